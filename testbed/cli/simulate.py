"""`testbed simulate`"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from testbed.errors import InputError

if TYPE_CHECKING:
    from testbed.experiment import Plan


def simulate(
    scenario: Annotated[
        str, typer.Argument(help="A YAML file, or a bundled name such as pick_place.")
    ],
    recordings: Annotated[
        list[str] | None,
        typer.Option(
            "--recording", metavar="PATH", help="A file, folder or catalogue name. Repeatable."
        ),
    ] = None,
    decoders: Annotated[
        list[str] | None,
        typer.Option(
            "--decoder",
            metavar="NAME",
            help="A preset, a name in the scenario, or a saved file. Repeatable.",
        ),
    ] = None,
    plugins: Annotated[
        list[str] | None,
        typer.Option(
            "--plugin",
            metavar="FILE.py",
            help="Your own decoder: FILE.py, FILE.py:Class or module:Class. Repeatable.",
        ),
    ] = None,
    trials: Annotated[
        int | None, typer.Option(metavar="N", help="Trials for each recording and decoder.")
    ] = None,
    seed: Annotated[
        int | None, typer.Option(metavar="N", help="The same seed gives the same trials.")
    ] = None,
    user: Annotated[
        str | None, typer.Option(metavar="NAME", help="trained, novice or rigid.")
    ] = None,
    changes: Annotated[
        list[str] | None,
        typer.Option(
            "--set",
            metavar="KEY=VALUE",
            help="Change any scenario field, as in decoders.lda.vote=5. Repeatable.",
        ),
    ] = None,
    jobs: Annotated[
        int | None, typer.Option(metavar="N", min=1, help="Processes.", show_default="all cores")
    ] = None,
    as_json: Annotated[
        bool, typer.Option("--json", help="Print every trial and the summary as JSON.")
    ] = False,
    gui: Annotated[
        bool, typer.Option("--gui", help="Watch in a window, in real time and one process.")
    ] = False,
    video: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Film each decoder's first trial: a new .mp4 or .gif."),
    ] = None,
    backend: Annotated[
        str | None, typer.Option(metavar="sim|can", help="can drives a real hand, in real time.")
    ] = None,
    can_interface: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="One of python-can's, such as pcan; or emulator."),
    ] = None,
    can_channel: Annotated[
        str | None, typer.Option(metavar="NAME", help="Such as PCAN_USBBUS1 or can0.")
    ] = None,
    source: Annotated[
        str | None, typer.Option(metavar="replay|lsl", help="lsl takes a person's live EMG.")
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR",
            help="The run's folder. If it holds part of this run, that is resumed.",
            show_default="runs/DATE",
        ),
    ] = None,
    sweeps: Annotated[
        list[str] | None,
        typer.Option("--sweep", metavar="KEY=A,B,C", help="A run for each value. Repeatable."),
    ] = None,
    profiles: Annotated[
        bool,
        typer.Option("--profiles", help="Run every user profile, and say which differences hold."),
    ] = False,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")
    ] = None,
) -> None:
    """Run a scenario's trials and rank its decoders by capped time."""
    from testbed.cli.running import Options, run_plan, run_sweep
    from testbed.experiment import load_plan
    from testbed.experiment.sweep import sweep_points
    from testbed.user.profile import PROFILES

    def load(more_changes: list[str]) -> "Plan":
        return load_plan(
            scenario,
            recordings=recordings or (),
            decoders=decoders or (),
            plugins=plugins or (),
            trials=trials,
            seed=seed,
            user=user,
            changes=[*(changes or ()), *more_changes],
            backend=backend,
            source=source,
            can_interface=can_interface,
            can_channel=can_channel,
        )

    plan = load([])
    if (can_interface or can_channel) and plan.scenario.backend != "can":
        raise InputError("--can-interface and --can-channel need --backend can. Add it.")
    if profiles and user:
        raise InputError("--profiles runs every user. Leave out --user.")
    options = Options(out, jobs, scheduler, gui, video, as_json)
    axes = [f"user={','.join(PROFILES)}"] * profiles + (sweeps or [])
    if axes:
        run_sweep(sweep_points(axes, load), options, profiles)
    else:
        run_plan(plan, options)
