"""The units of work that a process is sent. Each holds all that it needs, and no signals."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import asdict, dataclass, field
from functools import lru_cache
from uuid import uuid4

from threadpoolctl import threadpool_limits

from testbed.data import RecordingSource
from testbed.data.splits import Fold
from testbed.decoders import Decoder
from testbed.envs import ENVIRONMENTS, Agent
from testbed.envs.simulated import SimulatedEnv
from testbed.errors import TestbedError
from testbed.experiment.fitting import check_saved, fit_decoder, scheme_of, split_recording
from testbed.experiment.results import Note, RecordingFacts, TrialResult
from testbed.experiment.scenario import Scenario
from testbed.experiment.trial import Trial, play

__all__ = ["Batch", "Subject", "inspect_subject", "prepared", "run_batch"]


@dataclass(frozen=True)
class Subject:
    """One recording in one run.

    Its `key` is what a process caches by. Processes outlive a run, and a file may change
    between two runs, so no two subjects share one.
    """

    scenario: Scenario = field(compare=False)
    source: RecordingSource
    key: str = field(default_factory=lambda: uuid4().hex)


@dataclass(frozen=True)
class Batch:
    """A few trials of one decoder, all on the same fold."""

    subject: Subject
    decoder: str
    fold: int
    trials: tuple[Trial, ...]


def inspect_subject(subject: Subject) -> tuple[RecordingFacts, list[Note]]:
    """Read and split a recording, which refuses one that does not suit the scenario."""
    name = subject.source.name
    with working_on(name):
        folds, scenario = _folds(subject), subject.scenario
        for choice in scenario.decoders.values():
            if choice.saved:
                numbers = range(scenario.trials)
                used = {Trial.numbered(number, len(folds), scenario).fold for number in numbers}
                check_saved(choice.saved, scenario, [folds[fold].held_out for fold in used])
                choice.saved.build()  # A state that cannot be restored is met before any trial.
    recording = folds[0].train
    held_out = tuple(fold.held_out.repetitions for fold in folds)
    notes = [Note(name, None, text) for text in recording.notes]
    return RecordingFacts(name, recording.synthetic, held_out), notes


def run_batch(batch: Batch, render_mode: str | None = None) -> tuple[list[TrialResult], list[Note]]:
    name = batch.subject.source.name
    with prepared(batch, render_mode) as (env, agent):
        endings = [play(env, agent, trial) for trial in batch.trials]
    synthetic = _folds(batch.subject)[0].train.synthetic
    results = [
        TrialResult(
            name, batch.decoder, trial.number, **asdict(end), fold=trial.fold, synthetic=synthetic
        )
        for trial, end in zip(batch.trials, endings, strict=True)
    ]
    fitted = _fitted(batch.subject, batch.decoder, batch.fold)
    return results, [Note(name, batch.decoder, text) for text in fitted.notes]


@contextmanager
def prepared(batch: Batch, render_mode: str | None) -> Iterator[tuple[SimulatedEnv, Agent]]:
    """The environment that plays the batch's held-out takes, and an agent fitted on the others."""
    subject, scenario = batch.subject, batch.subject.scenario
    with working_on(f"{subject.source.name}, {batch.decoder}"):
        agent = Agent(_fitted(subject, batch.decoder, batch.fold), scenario.hand)
        fold = _folds(subject)[batch.fold]
        make = ENVIRONMENTS[scenario.task.kind]
        with closing(make(scenario, fold, render_mode, scheme=agent.decoder.scheme)) as env:
            yield env, agent


@contextmanager
def working_on(place: str) -> Iterator[None]:
    """One BLAS thread, so that sums come out alike in any process, and faults as one message."""
    try:
        with threadpool_limits(1):
            yield
    except TestbedError:
        raise
    except Exception as error:
        raise TestbedError(f"{place}: {type(error).__name__}: {error}") from error


@lru_cache(maxsize=1)  # Batches come recording by recording.
def _folds(subject: Subject) -> list[Fold]:
    return split_recording(subject.scenario, subject.source.load())


@lru_cache(maxsize=8)
def _fitted(subject: Subject, decoder: str, fold: int) -> Decoder:
    scenario, choice = subject.scenario, subject.scenario.decoders[decoder]
    fitted = fit_decoder(choice, _folds(subject)[fold].train, scenario.seed)
    fitted.scheme = scheme_of(choice, scenario)
    if fitted.scheme == "two-site":
        fitted.notes += ("each co-contraction is made by adding a recorded power and open",)
    return fitted
