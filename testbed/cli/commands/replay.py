"""`testbed replay`"""

import shlex
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from testbed.cli.options import AsJson
from testbed.cli.printing.console import print_json, say, tell
from testbed.errors import InputError

if TYPE_CHECKING:
    from testbed.experiment import StoredRun, TrialResult


def replay(
    folder: Annotated[Path, typer.Argument(metavar="RUN", help="The folder of a run.")],
    recording: Annotated[
        str | None, typer.Option(metavar="NAME", help="Only this recording's trials.")
    ] = None,
    decoders: Annotated[
        list[str] | None,
        typer.Option("--decoder", metavar="NAME", help="Only this decoder's. Two go side by side."),
    ] = None,
    failed: Annotated[bool, typer.Option("--failed", help="List only the failures.")] = False,
    trial: Annotated[
        int | None, typer.Option(metavar="N", help="Show this trial, in a window or a video.")
    ] = None,
    video: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Film it at 720p: a new .mp4 or .gif.")
    ] = None,
    start: Annotated[float, typer.Option(metavar="SECONDS", help="From this time.")] = 0,
    end: Annotated[float | None, typer.Option(metavar="SECONDS", help="Up to this time.")] = None,
    speed: Annotated[float, typer.Option(metavar="X", help="Times real time.")] = 1,
    as_json: AsJson = False,
) -> None:
    """List a run's trials, or show one from its stored trace."""
    from testbed.experiment.showing.choosing import matching, one_run, to_show

    run = one_run(folder)
    trials = matching(run, recording, decoders or ())
    if trial is not None:
        _show(run, to_show(run, trials, trial), video, start, end, speed)
    elif video:
        raise InputError("--video: choose what to film with --trial N. Without both, see a list.")
    else:
        _list(run, [t for t in trials if not failed or t.outcome != "completed"], as_json)


def _list(run: "StoredRun", trials: "list[TrialResult]", as_json: bool) -> None:
    if as_json:
        print_json({"format": 1, "trials": list(map(asdict, trials))})
        return
    say(run.results.caption)
    rows = [("Recording", "Decoder", "Trial", "Time (s)", "Outcome", "Cause")] + [
        (t.recording, t.decoder, str(t.trial), f"{t.time_s:.1f}", t.outcome, t.cause or "")
        for t in trials
    ]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:  # One line each, so that it can be searched.
        cells = zip(row, "<<>><<", widths, strict=True)
        say("  ".join(f"{cell:{side}{width}}" for cell, side, width in cells).rstrip())
    for one in sorted(trials, key=lambda each: each.cause is None)[:1]:
        choice = ("--recording", one.recording, "--decoder", one.decoder, "--trial", str(one.trial))
        tell(f"To show one: {shlex.join(('testbed', 'replay', str(run.folder), *choice))}")


def _show(
    run: "StoredRun",
    trials: "list[TrialResult]",
    video: Path | None,
    start_s: float,
    end_s: float | None,
    speed: float,
) -> None:
    from testbed.cli.printing.console import counting
    from testbed.experiment.showing.film import RATES_HZ, write_film
    from testbed.experiment.showing.stage import Shot
    from testbed.experiment.showing.window import play_in_window
    from testbed.files import require_new

    longest_s = max(trial.time_s for trial in trials)
    span_s = start_s, longest_s if end_s is None else min(end_s, longest_s)
    if not 0 <= span_s[0] < span_s[1]:
        raise InputError(f"--start and --end: give times in order, from 0 to {longest_s:g} s.")
    if not 0.05 <= speed <= 100:
        raise InputError("--speed: give a number from 0.05 to 100.")
    shots = [Shot.of(run, trial) for trial in trials]
    if video:
        require_new(video, *RATES_HZ)
        with counting("Filming") as advance:
            write_film(shots, video, span_s, speed, advance)
        tell(f"Wrote {video}")
    elif len(shots) > 1:
        raise InputError("a window shows one decoder. Give one --decoder, or add --video FILE.")
    else:
        play_in_window(shots[0], span_s, speed)
