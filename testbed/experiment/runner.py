"""Running every trial of a plan."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from functools import partial
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING

from testbed.arguments import checked
from testbed.envs.rehearsal import troubles_of
from testbed.errors import InputError
from testbed.experiment.execution.batches import Batch, inspect_subject, run_batch
from testbed.experiment.execution.local import LocalWorkers, usable_jobs
from testbed.experiment.execution.subjects import Subject
from testbed.experiment.execution.trial import Trial
from testbed.experiment.fitting import WARNING
from testbed.experiment.plan import Plan
from testbed.experiment.runs.reading import Entry
from testbed.experiment.runs.results import Note, RecordingFacts, Results, TrialResult
from testbed.experiment.runs.writing import RunWriter

if TYPE_CHECKING:
    from testbed.experiment.execution.cluster import Cluster


BATCH_TRIALS = 10  # Enough to be worth a fit, and few enough to show progress.
LONGEST_BATCH_S = 750  # Of time limits. Each batch repeats its users' practice.
TRIAL_COST_S = 15  # A trial with a shorter limit still costs about this much to set up.


@checked
def run(
    plan: Plan,
    *,
    jobs: int | None = None,
    gui: bool = False,
    on_trial: Callable[[TrialResult], None] | None = None,
    out: str | Path | None = None,
    scheduler: str | None = None,
    traced: bool = False,
    warn: Callable[[str], None] | None = None,
) -> Results:
    """Run a plan's simulated trials.

    Args:
        plan: from `load_plan`.
        jobs: how many processes; by default, one for each core.
        gui: show a window, in real time and one process.
        on_trial: called in this process with each result as it arrives, in no set order.
        out: a folder to keep the run in. Where it holds part of this run, that is resumed or
            extended.
        scheduler: the address of a Dask cluster to run on.
        traced: keep traces and offline scores, for a report, even without `out`.
        warn: is told, before any trial, of each object that cannot be moved, and of signals
            that are unlike a decoder's training.

    Returns:
        Every trial. They do not depend on `jobs` or `scheduler`.
    """
    if plan.scenario.is_live:
        raise InputError(
            "a real hand or a live stream needs `testbed simulate`, or testbed.simulate."
        )
    subjects, folder = plan.subjects(), None if out is None else Path(out).expanduser()
    traced = traced or folder is not None
    with closing(open_workers(1 if gui else jobs, plan.total_trials, scheduler)) as workers:
        # Every recording is checked first, so that a bad one cannot end a long run near its end.
        found: list[tuple[RecordingFacts, list[Note]]] = []
        workers.inspect(inspect_subject, subjects, found.append)
        facts = {facts.name: facts for facts, _ in found}
        recordings = [facts[source.name] for source in plan.sources]
        troubles = troubles_of(plan.scenario)
        warnings = [
            note.text for _, notes in found for note in notes if note.text.startswith(WARNING)
        ]
        if warn and (warnings := warnings + [WARNING + trouble for trouble in troubles]):
            warn("\n".join(f"{warning}." for warning in warnings))
        found += [(each, [Note(each.name, None, text) for text in troubles]) for each in recordings]
        with closing(RunWriter(folder, plan.scenario, recordings)) as writer:
            if not writer.entries:
                writer.add(Entry(notes=tuple(note for _, notes in found for note in notes)))

            def announce(trials: tuple[TrialResult, ...]) -> None:
                for trial in trials:
                    if on_trial:
                        on_trial(trial)

            def keep(finished: tuple[Entry, list[bytes]]) -> None:
                writer.add(*finished)
                announce(finished[0].trials)

            earlier = tuple(t for t in writer.results.trials if t.decoder in plan.scenario.decoders)
            announce(earlier)
            batches = [
                batch
                for subject, recording in zip(subjects, recordings, strict=True)
                for batch in _batches(subject, recording, earlier, traced)
            ]
            workers.play(partial(run_batch, render_mode="human" if gui else None), batches, keep)
    return writer.results


def open_workers(jobs: int | None, units: int, scheduler: str | None) -> "LocalWorkers | Cluster":
    if scheduler is None:
        return LocalWorkers(usable_jobs(jobs, units))
    from testbed.experiment.execution.cluster import Cluster

    return Cluster(scheduler)


def _batches(
    subject: Subject, recording: RecordingFacts, earlier: Sequence[TrialResult], traced: bool
) -> Iterator[Batch]:
    """Of the virtual users who have trials still to run."""
    scenario, folds = subject.scenario, len(recording.held_out)
    trials = [Trial.numbered(number, folds, scenario) for number in range(scenario.trials)]
    users = [trials[user :: scenario.users] for user in range(min(scenario.users, len(trials)))]
    # Fold by fold, so that a decoder that cannot be fitted is met early. `ideal` needs neither a
    # fit nor practice, so its short batches come last, to fill the time until the others end.
    pairs = product(range(folds), scenario.decoders)
    for fold, decoder in sorted(
        pairs, key=lambda p: not scenario.decoders[p[1]].settings.reads_emg
    ):
        stored = frozenset(
            t.trial for t in earlier if (t.recording, t.decoder) == (recording.name, decoder)
        )
        series = users[fold::folds]
        if not scenario.decoders[decoder].settings.keeps_state:  # Any trial can be played alone.
            most = math.ceil(LONGEST_BATCH_S / max(scenario.task.time_limit_s, TRIAL_COST_S))
            series = [[t for t in own if t.number not in stored] for own in series]
            series = [own[at : at + most] for own in series for at in range(0, len(own), most)]
        left = [own for own in series if not stored >= {t.number for t in own}]
        count = min(len(left), math.ceil(sum(map(len, left)) / BATCH_TRIALS))
        for first in range(count):
            some = tuple(trial for own in left[first::count] for trial in own)
            scored = traced and some[0].number == fold and fold not in stored
            yield Batch(
                subject,
                decoder,
                some,
                recording.checksum + recording.others,
                stored,
                traced,
                scored,
            )
