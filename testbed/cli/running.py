"""Running what `testbed simulate` was asked for, with progress, and saying where it is kept."""

import ctypes
import os
import shlex
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from testbed.cli.console import print_json, say, tell
from testbed.cli.progress import counting
from testbed.cli.ranking import print_notes, print_ranking, print_results
from testbed.errors import InputError
from testbed.experiment import Plan, Results, open_runs, run
from testbed.experiment.folder import run_folder
from testbed.experiment.stored import MANIFEST
from testbed.experiment.sweep import Point, begin_sweep, finish_sweep, label_of, sweep_json


@dataclass(frozen=True)
class Options:
    out: Path | None
    jobs: int | None
    scheduler: str | None
    gui: bool
    video: Path | None
    as_json: bool

    def __post_init__(self) -> None:
        if self.gui and self.scheduler:
            raise InputError("--gui runs here, not on a cluster. Leave out --scheduler.")


def run_plan(plan: Plan, options: Options) -> None:
    if plan.scenario.is_live:
        _run_live(plan, options)
        return
    if options.video is not None:
        from testbed.experiment.video import check_video_path, record_video

        check_video_path(options.video)
    with run_folder(options.out) as folder, _resumable(folder):
        (results,) = _run_all([plan], [folder], options)
    print_results(results, options.as_json)
    _tell_kept(folder)
    if options.video is not None:
        with counting("Filming", len(plan.scenario.decoders)) as advance:
            record_video(plan, options.video, advance)
        tell(f"Wrote {options.video}")


def run_sweep(points: Sequence[Point], options: Options, profiles: bool) -> None:
    if options.video or any(point.plan.scenario.is_live for point in points):
        raise InputError(
            "--sweep and --profiles cannot be filmed or run live. Use --set for one value."
        )
    with run_folder(options.out) as folder, _resumable(folder):
        results = _run_all([point.plan for point in points], begin_sweep(folder, points), options)
        finish_sweep(folder, points, results)
    if options.as_json:
        from testbed.report.robustness import profiles_json

        verdicts = {"profiles": profiles_json(open_runs(folder))} if profiles else {}
        print_json(sweep_json(points, results) | verdicts)
    else:
        for point, found in zip(points, results, strict=True):
            say(label_of(point.values))
            print_ranking(found, legend=point is points[-1])
            say("")
        if profiles:
            from testbed.cli.verdicts import print_profiles

            print_profiles(open_runs(folder))
    print_notes(results[0])
    _tell_kept(folder)


def _run_all(plans: Sequence[Plan], folders: Sequence[Path], options: Options) -> list[Results]:
    total = sum(plan.total_trials for plan in plans)
    with _stdout_to_stderr(), counting("Trials", total) as advance:
        return [
            run(
                plan,
                jobs=options.jobs,
                gui=options.gui,
                on_trial=lambda _: advance(),
                out=folder,
                scheduler=options.scheduler,
            )
            for plan, folder in zip(plans, folders, strict=True)
        ]


def _run_live(plan: Plan, options: Options) -> None:
    from testbed.experiment.live import LiveRun

    if options.video or options.scheduler:
        raise InputError("--video and --scheduler cannot be used in real time. Leave them out.")
    live = LiveRun(plan, tell, options.gui)
    with run_folder(options.out) as folder:
        try:
            with _stdout_to_stderr():
                live.run(folder)
        finally:
            if live.results and live.results.trials:
                print_results(live.results, options.as_json)
                _tell_kept(folder)


def _tell_kept(folder: Path) -> None:
    tell(
        f"Kept in {folder}. For statistics and a report: testbed compare {shlex.quote(str(folder))}"
    )


@contextmanager
def _resumable(folder: Path) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except BaseException:
        if any(folder.rglob(MANIFEST)):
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
