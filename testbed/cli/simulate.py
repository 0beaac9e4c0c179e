"""`testbed simulate`"""

import ctypes
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from testbed.cli.console import out, plain, print_json, progress_bar, tell

if TYPE_CHECKING:
    from testbed.experiment import Results
    from testbed.experiment.results import Note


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
            "--decoder", metavar="NAME", help="A preset, or a name in the scenario. Repeatable."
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
) -> None:
    """Run a scenario's trials and rank its decoders by capped time."""
    from testbed.experiment import load_plan, run

    plan = load_plan(
        scenario,
        recordings=recordings or (),
        decoders=decoders or (),
        trials=trials,
        seed=seed,
        user=user,
        changes=changes or (),
    )
    if video is not None:
        from testbed.experiment.video import check_video_path, record_video

        check_video_path(video)

    with _stdout_to_stderr(), progress_bar() as progress:
        bar = progress.add_task("Trials", total=plan.total_trials)
        results = run(plan, jobs=jobs, gui=gui, on_trial=lambda _: progress.advance(bar))
    if as_json:
        print_json(results.to_json())
    else:
        _print_ranking(results)
    for line in _note_lines(results):
        tell(line, style="dim")

    if video is not None:
        with progress_bar() as progress:
            bar = progress.add_task("Filming", total=len(plan.scenario.decoders))
            record_video(plan, video, lambda: progress.advance(bar))
        tell(f"Wrote {video}")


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


def _print_ranking(results: "Results") -> None:
    from rich import box
    from rich.table import Table

    summary = results.summary
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    table.add_column("Decoder", overflow="fold")
    for heading in (
        "Capped\ntime (s)",
        "Completed",
        "Median\ntime (s)",
        "Drops\nper trial",
        "Unintended\nper trial",
    ):
        table.add_column(heading, justify="right", no_wrap=True)
    for row in summary:
        table.add_row(
            plain(row.decoder),
            f"{row.capped_time_s:.1f}",
            f"{row.completion_rate:.0%}",
            "-" if row.median_time_s is None else f"{row.median_time_s:.1f}",
            f"{row.drops_per_trial:.2f}",
            f"{row.unintended_per_trial:.1f}",
        )
    count = f"{summary[0].trials} trial{'s' * (summary[0].trials > 1)}"
    out.print(plain(f"{_origin(results)}: {count} per decoder, {results.user} user"), end="\n\n")
    out.print(table)
    out.print(f"\nCapped time is the mean with each failure counted as {results.time_limit_s:g} s.")
    out.print("The median is of completed trials. Unintended: grips the user did not ask for.")


def _origin(results: "Results") -> str:
    recordings = results.recordings
    synthetic = sum(recording.synthetic for recording in recordings)
    which = recordings[0].name if len(recordings) == 1 else f"{len(recordings)} recordings"
    if 0 < synthetic < len(recordings):
        return f"Recorded and synthetic EMG ({which}, {synthetic} synthetic)"
    kind = "Synthetic EMG" if synthetic else "Recorded EMG"
    return kind if which == "synthetic" else f"{kind} ({which})"


def _note_lines(results: "Results") -> list[str]:
    """Each note once, with whom it concerns when that is not everyone."""
    groups: dict[str, list[Note]] = {}
    for note in results.notes:
        # A reader says the same of every subject, with other figures: one example will do.
        gist = note.text if note.decoder else re.sub(r"-?\d+", "", note.text)
        groups.setdefault(gist, []).append(note)
    fitted = {note.decoder for note in results.notes if note.decoder}
    lines = []
    for notes in groups.values():
        first, recordings = notes[0], len({note.recording for note in notes})
        decoders = {note.decoder for note in notes if note.decoder}
        scope = sorted(decoders) if decoders != fitted else []
        if any(note.text != first.text for note in notes):
            scope.append(f"{first.recording}; --json has {len(notes) - 1} more like it")
        elif recordings < len(results.recordings):
            scope.append(first.recording if recordings == 1 else f"{recordings} recordings")
        lines.append(f"note: {first.text}" + (f" ({', '.join(scope)})" if scope else ""))
    return lines
