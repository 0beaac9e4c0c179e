"""`testbed simulate`"""

import ctypes
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from testbed.cli.console import progress_bar, tell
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
        typer.Option(metavar="DIR", help="A new folder for the run.", show_default="runs/DATE"),
    ] = None,
) -> None:
    """Run a scenario's trials and rank its decoders by capped time."""
    from testbed.cli.ranking import print_results
    from testbed.experiment import load_plan, run

    plan = load_plan(
        scenario,
        recordings=recordings or (),
        decoders=decoders or (),
        plugins=plugins or (),
        trials=trials,
        seed=seed,
        user=user,
        changes=changes or (),
        backend=backend,
        source=source,
        can_interface=can_interface,
        can_channel=can_channel,
    )
    if (can_interface or can_channel) and plan.scenario.backend != "can":
        raise InputError("--can-interface and --can-channel need --backend can. Add it.")
    if plan.scenario.is_live:
        if video is not None:
            raise InputError("--video cannot keep up with a run in real time. Leave it out.")
        _run_live(plan, out, gui, as_json)
        return
    if video is not None:
        from testbed.experiment.video import check_video_path, record_video

        check_video_path(video)

    with _stdout_to_stderr(), progress_bar() as progress:
        bar = progress.add_task("Trials", total=plan.total_trials)
        results = run(plan, jobs=jobs, gui=gui, on_trial=lambda _: progress.advance(bar))
    print_results(results, as_json)

    if video is not None:
        with progress_bar() as progress:
            bar = progress.add_task("Filming", total=len(plan.scenario.decoders))
            record_video(plan, video, lambda: progress.advance(bar))
        tell(f"Wrote {video}")


def _run_live(plan: "Plan", out: Path | None, gui: bool, as_json: bool) -> None:
    from testbed.cli.ranking import print_results
    from testbed.experiment.folder import new_run_folder
    from testbed.experiment.live import LiveRun

    live, folder = LiveRun(plan, tell, gui), new_run_folder(out)
    try:
        with _stdout_to_stderr():
            live.run(folder)
    finally:
        if live.results.trials:
            print_results(live.results, as_json)
        if any(folder.iterdir()):
            tell(f"Kept in {folder}")
        else:
            folder.rmdir()


@contextmanager
def _stdout_to_stderr() -> Iterator[None]:
    """PyBullet's window prints from C, which would land in front of the JSON."""
    stdout = os.dup(1)
    os.dup2(2, 1)
    try:
        yield
    finally:
        if os.name == "posix":
            ctypes.CDLL(None).fflush(None)
        os.dup2(stdout, 1)
        os.close(stdout)
