"""Trying decoders on recordings: in a task, or offline."""

import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import ExitStack
from functools import partial
from itertools import count
from pathlib import Path
from typing import Any

from testbed.arguments import checked
from testbed.data.recording import Recording
from testbed.errors import InputError
from testbed.experiment import Plan, Results, Scenario, evaluation, load_plan, run
from testbed.experiment.objects import as_list, plain_value
from testbed.experiment.plan import Change
from testbed.experiment.runs.folder import locked, require_empty, run_folder, write_json
from testbed.experiment.sweep import Point, run_sweep, sweep_points

Progress = bool | Callable[[int, int], None]


@checked
def simulate(
    scenario: str | Path | Scenario | Plan | list[Point] = "pick_place",
    *,
    recordings: Any = None,
    decoders: Any = None,
    trials: int | None = None,
    seed: int | None = None,
    user: str | None = None,
    settings: Mapping[str, Any] | None = None,
    plugins: Sequence[str | Path] = (),
    sweep: Mapping[str, Iterable[Any]] | None = None,
    out: str | Path | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    gui: bool = False,
    progress: Progress = True,
    tell: Callable[[str], None] | None = None,
    users: int | None = None,
) -> Any:
    """Let the virtual user do a task with each decoder, on each recording.

    What is left out stays as the scenario has it. Bad input raises `InputError`.

    Args:
        scenario: a bundled name, a YAML file, or a `Scenario`. A `Plan`, or the planned points
            of a sweep, is run as it is.
        recordings: one or a list of: a `Recording`, a file, a folder or a catalogue name. A dict
            of `Recording`s names them.
        decoders: a dict by name, a list, or one of: a preset's name or a name in the scenario; a
            saved decoder's path; a dict like a scenario's block; a `DecoderSettings`; a classifier
            or pipeline with scikit-learn's `fit` and `predict`, which gets the features of `lda`;
            a `Decoder`, or any object with its `fit` and `step`. An object is copied, and fitted
            anew for each fold.
        trials: for each recording and decoder.
        users: how many virtual users share a recording's trials, each with its own practice and
            its own copy of every decoder.
        seed: the same seed gives the same trials.
        user: `trained`, `novice` or `rigid`.
        settings: values for any of the scenario's dotted keys, as in `{"user.reaction_s": 0.3}`
            or `{"decoders.forest.vote": 5}`. `fit_on` may be a `Recording`.
        plugins: `FILE.py`, `FILE.py:Class` or `module:Class`, whose classes become presets.
        sweep: several values for each of some dotted keys. Every combination is run.
        out: a folder to keep the run in, or to resume it from. Without one, nothing is written,
            unless the run is in real time.
        jobs: how many processes; by default, one for each core.
        scheduler: the address of a Dask cluster to run on.
        gui: show a window, in real time and one process.
        progress: count the trials in a terminal or a notebook; or a function that is told how
            many are done, and how many there are.
        tell: gets warnings, and the prompts of a run in real time. By default they go to stderr.

    Returns:
        `Results`; or, with `sweep`, `SweepResults`.
    """
    named = {"trials": trials, "seed": seed, "user": user, "users": users}
    load = plan_loader(scenario, recordings, decoders, plugins, named, settings)
    axes = {key: plain_value(as_list(values)) for key, values in (sweep or {}).items()}
    work = (
        scenario if isinstance(scenario, list) else sweep_points(axes, load) if axes else load([])
    )
    plans = [work] if isinstance(work, Plan) else [point.plan for point in work]
    live = any(plan.scenario.is_live for plan in plans)
    if scheduler and (gui or live):
        raise InputError(
            "a window and real time are here, not on a cluster. Leave out --scheduler."
        )
    if live and not isinstance(work, Plan):
        raise InputError("--sweep and --profiles cannot be run live. Use --set for one value.")
    folder = None if out is None else Path(out).expanduser()
    tell = tell or partial(print, file=sys.stderr)
    with ExitStack() as stack:
        if folder or live:
            folder = stack.enter_context(run_folder(folder))
            stack.enter_context(locked(folder))
        if folder and live:
            from testbed.experiment.live import LiveRun
            from testbed.experiment.person.run import PersonRun

            if plans[0].scenario.task.directions:
                return PersonRun(plans[0], tell).run(folder)
            return LiveRun(plans[0], tell, gui).run(folder)
        report, done = reporter("Trials", progress), count(1)
        total = sum(plan.total_trials for plan in plans)

        def run_one(plan: Plan, own: Path | None) -> Results:
            return run(
                plan,
                jobs=jobs,
                gui=gui,
                on_trial=lambda _: report(next(done), total),
                out=own,
                scheduler=scheduler,
                traced=True,
                warn=tell,
            )

        return run_one(work, folder) if isinstance(work, Plan) else run_sweep(work, folder, run_one)


@checked
def evaluate(
    scenario: str | Path | Scenario | Plan = "pick_place",
    *,
    recordings: Any = None,
    decoders: Any = None,
    trials: int | None = None,
    seed: int | None = None,
    user: str | None = None,
    settings: Mapping[str, Any] | None = None,
    plugins: Sequence[str | Path] = (),
    out: str | Path | None = None,
    jobs: int | None = None,
    progress: Progress = True,
    users: int | None = None,
) -> evaluation.Evaluation:
    """Score decoders offline, on the repetitions that `simulate` holds out.

    Args:
        scenario, recordings, decoders, seed, settings, plugins, jobs, progress: as for `simulate`.
        trials, user, users: accepted so that one set of arguments serves both. No score depends
            on them.
        out: a new folder for scores.json and the confusion matrices.

    Returns:
        An `Evaluation`, with a row for each recording and decoder but `ideal`.
    """
    named = {"trials": trials, "seed": seed, "user": user, "users": users}
    plan = plan_loader(scenario, recordings, decoders, plugins, named, settings)([])
    if not any(choice.settings.reads_emg for choice in plan.scenario.decoders.values()):
        raise InputError("'ideal' reads no EMG, so it has no score. Choose another --decoder.")
    folder = None if out is None else Path(out).expanduser()
    if folder:
        require_empty(folder)
    scores = evaluation.evaluate(plan, jobs=jobs, on_progress=reporter("Fits", progress))
    if folder:
        from testbed.report.figures.confusions import save_confusions

        write_json(folder / "scores.json", scores.to_json())
        save_confusions(scores, folder)
    return scores


def _changes_of(settings: Mapping[str, Any] | None) -> list[Change]:
    return [
        Change(str(key), value, f"{key}={value.name if isinstance(value, Recording) else value}")
        for key, value in (settings or {}).items()
    ]


def plan_loader(
    scenario: Any,
    recordings: Any,
    decoders: Any,
    plugins: Sequence[str | Path],
    named: Mapping[str, Any],
    settings: Mapping[str, Any] | None,
) -> Callable[[list[Change]], Plan]:
    """A function from further changes to a plan."""
    changes = _changes_of({key: value for key, value in named.items() if value is not None})
    if recordings is not None:
        own = recordings if isinstance(recordings, Mapping) else as_list(recordings)
        changes.append(Change("recordings", own, "recordings"))
    changes += _changes_of(settings)
    chosen = decoders if isinstance(decoders, Mapping) else as_list(decoders)
    if decoders is not None and not chosen:
        raise InputError("decoders: is empty. Give at least one, or leave the argument out.")

    def load(more: list[Change]) -> Plan:
        if not isinstance(scenario, Plan):
            return load_plan(scenario, decoders=chosen, plugins=plugins, changes=changes + more)
        if changes or more or chosen or plugins:
            raise InputError("a Plan takes no changes. Give its scenario instead.")
        return scenario

    return load


def reporter(what: str, progress: Progress) -> Callable[[int, int], None]:
    if callable(progress):
        return progress
    shown = progress and (sys.stderr.isatty() or "ipykernel" in sys.modules)

    def report(done: int, total: int) -> None:
        if shown:
            print(
                f"\r{what}: {done} of {total}",
                end="\n" * (done == total),
                file=sys.stderr,
                flush=True,
            )

    return report
