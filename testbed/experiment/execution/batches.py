"""The units of work that a process is sent. Each holds all that it needs, or says where it is."""

import math
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import asdict, dataclass, field, replace
from functools import lru_cache
from uuid import uuid4

import scipy.linalg  # noqa: F401  # A BLAS that loads later would escape the limit on threads.
from threadpoolctl import threadpool_limits

from testbed.data import Recording, RecordingSource
from testbed.data.checksum import checksum
from testbed.data.splits import Fold
from testbed.decoders import Decoder
from testbed.envs import ENVIRONMENTS, Agent
from testbed.envs.virtual import VirtualEnv
from testbed.errors import InputError, TestbedError
from testbed.experiment.execution.trial import Trial, play
from testbed.experiment.fitting import (
    check_saved,
    effort_notes,
    fit_decoder,
    level_warnings,
    split_recording,
)
from testbed.experiment.runs.captions import kind_of_emg
from testbed.experiment.runs.reading import Entry, OfflineScores
from testbed.experiment.runs.results import Note, RecordingFacts, TrialResult
from testbed.experiment.runs.trace import Tracer
from testbed.experiment.scenario import Scenario
from testbed.live.rig import Rig
from testbed.user.habits import Habits


@dataclass(frozen=True)
class Subject:
    """One recording in one run.

    Its `key` is what a process caches by. Processes outlive a run, and a file may change
    between two runs, so no two subjects share one.
    """

    scenario: Scenario = field(compare=False)
    source: RecordingSource
    key: str = field(default_factory=lambda: uuid4().hex)
    fit_source: RecordingSource | None = None


@dataclass(frozen=True)
class Batch:
    """A few trials of one decoder on one fold. If `scored`, that fold's offline scores too."""

    subject: Subject
    decoder: str
    fold: int
    trials: tuple[Trial, ...]
    traced: bool = False
    scored: bool = False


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
        fold = folds[0]
        scenario.stress.check(fold.held_out)
        # Folds share one set of signals, and between them every take.
        both = [fold.held_out, fold.train] if subject.fit_source else [_whole(fold)]
        facts = RecordingFacts(
            name,
            any(recording.synthetic for recording in both),
            tuple(each.held_out.repetitions for each in folds),
            checksum(both),
            subject.fit_source.name if subject.fit_source else None,
        )
        notes = (*fold.held_out.notes, *scenario.task.notes, *effort_notes(scenario, fold.held_out))
        notes += (*level_warnings(scenario, fold),)
    return facts, [Note(name, None, text) for text in notes]


def _whole(fold: Fold) -> Recording:
    return replace(fold.train, takes=fold.train.takes + fold.held_out.takes)


def run_batch(batch: Batch, render_mode: str | None = None) -> tuple[Entry, list[bytes]]:
    """The batch's results, and its traces if asked for."""
    name, results, traces = batch.subject.source.name, [], []
    with prepared(batch, render_mode) as (env, agent):
        fold = _folds(batch.subject)[batch.fold]
        synthetic = fold.train.synthetic or fold.held_out.synthetic
        for trial in batch.trials:
            tracer = Tracer(env, agent) if batch.traced else None
            if render_mode == "human":
                from testbed.experiment.showing.window import PanelTracer

                origin = f"{kind_of_emg([synthetic], False)}: {name}"
                tracer = PanelTracer(env, agent, trial, batch.decoder, origin)
            ending = asdict(play(env, agent, trial, tracer=tracer))
            results.append(
                TrialResult(
                    name,
                    batch.decoder,
                    trial.number,
                    **ending,
                    fold=trial.fold,
                    synthetic=synthetic,
                ).capped(env.setup.task.time_limit_s)
            )
            if tracer and batch.traced:
                traces.append(tracer.finish().to_bytes())
        offline = _score(batch, agent.decoder, fold) if batch.scored else None
    notes = tuple(Note(name, batch.decoder, text) for text in agent.decoder.notes)
    return Entry(tuple(results), notes, offline), traces


def _score(batch: Batch, decoder: Decoder, fold: Fold) -> OfflineScores | None:
    try:
        scores = decoder.score(fold.held_out)
    except InputError:  # A decoder may do the task without knowing every movement.
        return None
    return OfflineScores(
        batch.subject.source.name,
        batch.decoder,
        batch.fold,
        {name: float(value) for name, value in scores.metrics.items() if math.isfinite(value)},
        {
            output: {"classes": list(confusion.classes), "counts": confusion.counts.tolist()}
            for output, confusion in scores.confusions.items()
        },
    )


@contextmanager
def prepared(
    batch: Batch, render_mode: str | None, rig: Rig | None = None
) -> Iterator[tuple[VirtualEnv, Agent]]:
    """The environment that plays the batch's held-out takes, and an agent fitted on the others."""
    subject, decoder, fold = batch.subject, batch.decoder, batch.fold
    with working_on(f"{subject.source.name}, {decoder}"):
        env, agent = _loop(subject, decoder, fold, render_mode, rig)
        with closing(env):
            # With `ideal` there is nothing to learn, but for a cursor's speed.
            if subject.scenario.decoders[decoder].settings.reads_emg or env.setup.task.directions:
                env.habits = _practised(subject, decoder, fold)
            yield env, agent


def _loop(
    subject: Subject,
    decoder: str,
    fold: int,
    render_mode: str | None = None,
    rig: Rig | None = None,
) -> tuple[VirtualEnv, Agent]:
    scenario = subject.scenario
    agent = Agent(_fitted(subject, decoder, fold), scenario.hand, scenario.task)
    make = ENVIRONMENTS[scenario.task.kind]
    return make(
        scenario, _folds(subject)[fold], render_mode, scheme=agent.decoder.scheme, rig=rig
    ), agent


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
    other = subject.fit_source.load() if subject.fit_source else None
    return split_recording(subject.scenario, subject.source.load(), other)


@lru_cache(maxsize=8)
def _fitted(subject: Subject, decoder: str, fold: int) -> Decoder:
    scenario, choice = subject.scenario, subject.scenario.decoders[decoder]
    return fit_decoder(choice, _folds(subject)[fold].train, scenario)


@lru_cache(maxsize=8)
def _practised(subject: Subject, decoder: str, fold: int) -> Habits:
    env, agent = _loop(subject, decoder, fold)
    with closing(env):
        if subject.scenario.user.practice_s:
            play(env, agent, Trial.practice(fold, subject.scenario))
    return env.habits
