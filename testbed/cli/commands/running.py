"""Running what `testbed simulate` was asked for, with progress, and saying where it is kept."""

import ctypes
import os
import shlex
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from testbed.api.studies import Progress, simulate
from testbed.cli.printing.console import counting, print_json, tell
from testbed.cli.printing.ranking import print_notes, print_results, print_sweep
from testbed.errors import InputError
from testbed.experiment import Plan, open_runs
from testbed.experiment.runs.folder import require_empty, run_folder
from testbed.experiment.runs.reading import MANIFEST
from testbed.experiment.sweep import Point


@dataclass(frozen=True)
class Options:
    out: Path | None
    jobs: int | None
    scheduler: str | None
    gui: bool
    video: Path | None
    as_json: bool


def run_plan(plan: Plan, options: Options) -> None:
    if options.video and plan.scenario.is_live:
        raise InputError("--video cannot be used in real time. Leave it out.")
    if options.video:
        from testbed.experiment.execution.video import check_video_path, record_video

        check_video_path(options.video)
    with run_folder(options.out) as folder:
        if plan.scenario.is_live:
            _run_live(plan, folder, options)
            return
        results = _run_counting(plan, folder, options)
    print_results(results, options.as_json)
    _tell_kept(folder)
    if options.video:
        with counting("Filming", len(plan.scenario.decoders)) as advance:
            record_video(plan, options.video, advance)
        tell(f"Wrote {options.video}")


def run_sweep(points: list[Point], options: Options, profiles: bool) -> None:
    if options.video:
        raise InputError("--sweep and --profiles cannot be filmed. Use --set for one value.")
    with run_folder(options.out) as folder:
        sweep = _run_counting(points, folder, options)
    if options.as_json:
        from testbed.report.stats.robustness import profiles_json

        verdicts = {"profiles": profiles_json(open_runs(folder))} if profiles else {}
        print_json(sweep.to_json() | verdicts)
    else:
        print_sweep(sweep)
        if profiles:
            from testbed.cli.printing.verdicts import print_profiles

            print_profiles(open_runs(folder))
    print_notes(sweep.runs[0][1])
    _tell_kept(folder)


def _run(work: Plan | list[Point], folder: Path, options: Options, progress: Progress) -> Any:
    with _stdout_to_stderr():
        return simulate(
            work,
            out=folder,
            progress=progress,
            tell=tell,
            jobs=options.jobs,
            scheduler=options.scheduler,
            gui=options.gui,
        )


def _run_counting(work: Plan | list[Point], folder: Path, options: Options) -> Any:
    with resumable(folder), counting("Trials") as advance:
        return _run(work, folder, options, advance)


def _run_live(plan: Plan, folder: Path, options: Options) -> None:
    """However it ends, the trials so far are shown."""
    if not plan.scenario.task.directions:  # Only the target test can be resumed.
        require_empty(folder)
    try:
        with resumable(folder) if plan.scenario.task.directions else nullcontext():
            _run(plan, folder, options, progress=False)
    finally:
        if (folder / MANIFEST).is_file() and (results := open_runs(folder)[0].results).trials:
            print_results(results, options.as_json)
            _tell_kept(folder)


def _tell_kept(folder: Path) -> None:
    tell(
        f"Kept in {folder}. For statistics and a report: testbed compare {shlex.quote(str(folder))}"
    )


@contextmanager
def resumable(folder: Path) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except BaseException:
        if any(folder.rglob("*.json")):
            tell(f"To resume, repeat the command with --out {shlex.quote(str(folder))}")
        raise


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
