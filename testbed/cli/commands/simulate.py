"""`testbed simulate`"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from testbed.cli.options import (
    DEVICES,
    STUDIES,
    AsJson,
    CanChannel,
    CanInterface,
    Changes,
    Decoders,
    Jobs,
    Plugins,
    Recordings,
    ScenarioName,
    Scheduler,
    Seed,
    Traceback,
    Trials,
    User,
    Users,
)
from testbed.errors import InputError

if TYPE_CHECKING:
    from testbed.experiment.plan import Change, Plan


def simulate(
    scenario: ScenarioName,
    recordings: Recordings = None,
    decoders: Decoders = None,
    plugins: Plugins = None,
    trials: Trials = None,
    users: Users = None,
    seed: Seed = None,
    user: User = None,
    changes: Changes = None,
    jobs: Jobs = None,
    as_json: AsJson = False,
    gui: Annotated[
        bool, typer.Option("--gui", help="Watch in a window, in real time and one process.")
    ] = False,
    video: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Film each decoder's first trial: a new .mp4 or .gif."),
    ] = None,
    backend: Annotated[
        str | None,
        typer.Option(
            metavar="sim|can", help="can drives a real hand, in real time.", rich_help_panel=DEVICES
        ),
    ] = None,
    can_interface: CanInterface = None,
    can_channel: CanChannel = None,
    source: Annotated[
        str | None,
        typer.Option(
            metavar="replay|lsl|keys",
            help="lsl takes a person's live EMG. keys lets you play the target test.",
            rich_help_panel=DEVICES,
        ),
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR",
            help="The run's folder. If it holds part of this run, that is resumed or extended.",
            show_default="runs/DATE",
        ),
    ] = None,
    sweeps: Annotated[
        list[str] | None,
        typer.Option(
            "--sweep",
            metavar="KEY=A,B,C",
            help="A run for each value of a --set key. Repeatable.",
            rich_help_panel=STUDIES,
        ),
    ] = None,
    profiles: Annotated[
        bool,
        typer.Option(
            "--profiles",
            help="Run every user profile, and say which differences hold.",
            rich_help_panel=STUDIES,
        ),
    ] = False,
    scheduler: Scheduler = None,
    traceback: Traceback = False,
) -> None:
    """Run a scenario's trials and rank its decoders by capped time."""
    from testbed.cli.commands.running import Options, run_plan, run_sweep
    from testbed.experiment import load_plan
    from testbed.experiment.sweep import read_axes, sweep_points
    from testbed.user.parameters import PROFILES

    def load(more_changes: "list[Change]") -> "Plan":
        return load_plan(
            scenario,
            recordings=recordings or (),
            decoders=decoders or (),
            plugins=plugins or (),
            trials=trials,
            users=users,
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
        run_sweep(sweep_points(read_axes(axes), load), options, profiles)
    else:
        run_plan(plan, options)
