"""Running every trial of a plan."""

import math
from collections.abc import Callable, Iterator
from functools import partial

from testbed.errors import InputError
from testbed.experiment.plan import Plan
from testbed.experiment.pool import share, usable_jobs
from testbed.experiment.results import Note, RecordingFacts, Results, TrialResult
from testbed.experiment.trial import Trial
from testbed.experiment.work import Batch, Subject, inspect_subject, run_batch

__all__ = ["run"]

BATCH_TRIALS = 4  # Enough to be worth a fit and a new world, and few enough to show progress.


def run(
    plan: Plan,
    *,
    jobs: int | None = None,
    gui: bool = False,
    on_trial: Callable[[TrialResult], None] | None = None,
) -> Results:
    """Run the trials in `jobs` processes, or in this one with a window if `gui`.

    `on_trial` is called in this process as results arrive, in no set order.
    """
    scenario = plan.scenario
    if scenario.is_live:
        raise InputError("a real hand or a live stream needs `testbed simulate`, or a LiveRun.")
    jobs = 1 if gui else usable_jobs(jobs, plan.total_trials)
    subjects = [Subject(scenario, source) for source in plan.sources]
    facts: dict[str, RecordingFacts] = {}
    trials: dict[tuple[str, str, int], TrialResult] = {}
    notes: set[Note] = set()

    def keep_facts(found: tuple[RecordingFacts, list[Note]]) -> None:
        facts[found[0].name] = found[0]
        notes.update(found[1])

    def keep_trials(finished: tuple[list[TrialResult], list[Note]]) -> None:
        notes.update(finished[1])
        for result in finished[0]:
            trials[result.recording, result.decoder, result.trial] = result
            if on_trial:
                on_trial(result)

    # Every recording is checked first, so that a bad one cannot end a long run near its end.
    share(inspect_subject, subjects, jobs, keep_facts)
    names = [source.name for source in plan.sources]
    batches = [
        batch
        for subject in subjects
        for batch in _batches(subject, len(facts[subject.source.name].held_out))
    ]
    share(partial(run_batch, render_mode="human" if gui else None), batches, jobs, keep_trials)

    return Results(
        seed=scenario.seed,
        user=scenario.user.profile,
        time_limit_s=scenario.task.time_limit_s,
        recordings=tuple(facts[name] for name in names),
        trials=tuple(
            trials[name, decoder, number]
            for name in names
            for decoder in scenario.decoders
            for number in range(scenario.trials)
        ),
        notes=tuple(
            sorted(notes, key=lambda n: (names.index(n.recording), n.decoder or "", n.text))
        ),
    )


def _batches(subject: Subject, folds: int) -> Iterator[Batch]:
    scenario = subject.scenario
    trials = [Trial.numbered(number, folds, scenario) for number in range(scenario.trials)]
    # Fold by fold, so that a decoder that cannot be fitted is met early.
    for fold in range(folds):
        on_fold = [trial for trial in trials if trial.fold == fold]
        count = math.ceil(len(on_fold) / BATCH_TRIALS)
        for decoder in scenario.decoders:
            for first in range(count):
                yield Batch(subject, decoder, fold, tuple(on_fold[first::count]))
