"""The units of work that a process is sent. Each holds all that it needs, or says where it is."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from itertools import groupby

import scipy.linalg  # noqa: F401  # A BLAS that loads later would escape the limit on threads.
from threadpoolctl import threadpool_limits

from testbed.data.inspection.faults import fault_notes
from testbed.envs import ENVIRONMENTS, Agent
from testbed.envs.virtual import VirtualEnv
from testbed.errors import InputError, TestbedError
from testbed.experiment.execution.subjects import (
    Subject,
    check_protocols,
    checksums_of,
    folds_of,
    own_decoder,
)
from testbed.experiment.execution.trial import Trial, play
from testbed.experiment.fitting import (
    check_saved,
    condition_notes,
    condition_scores,
    effort_notes,
    finite,
    level_warnings,
    score_decoder,
)
from testbed.experiment.runs.captions import face
from testbed.experiment.runs.reading import Entry, OfflineScores
from testbed.experiment.runs.results import Note, RecordingFacts
from testbed.experiment.runs.trace import Tracer
from testbed.live.rig import Rig
from testbed.user.learning import Memory


@dataclass(frozen=True)
class Batch:
    """The trials of a few virtual users of one fold, with one decoder, user by user and in order.

    Attributes:
        checksum: the recording's and then its `others`, when the run began.
        stored: the numbers of trials that the run has already. They are played again for a
            decoder that keeps state.
        scored: whether to give the fold's offline scores too.
    """

    subject: Subject
    decoder: str
    trials: tuple[Trial, ...]
    checksum: str
    stored: frozenset[int] = frozenset()
    traced: bool = False
    scored: bool = False


def inspect_subject(subject: Subject) -> tuple[RecordingFacts, list[Note]]:
    """Read and split a recording, which refuses one that does not suit the scenario."""
    name = subject.source.name
    with working_on(name):
        folds, scenario = folds_of(subject), subject.scenario
        for choice in scenario.decoders.values():
            if choice.saved:
                numbers = range(scenario.trials)
                used = {Trial.numbered(number, len(folds), scenario).fold for number in numbers}
                check_saved(choice.saved, scenario, [folds[fold].held_out for fold in used])
                choice.saved.build()  # A state that cannot be restored is met before any trial.
        check_protocols(subject)
        fold, (own, others) = folds[0], checksums_of(subject)
        scenario.stress.check(fold.held_out)
        facts = RecordingFacts(
            name,
            fold.train.synthetic or fold.held_out.synthetic,
            tuple(each.held_out.repetitions for each in folds),
            own,
            subject.fit_source.name if subject.fit_source else None,
            others,
        )
        notes = (*fold.held_out.notes, *scenario.task.notes, *effort_notes(scenario, fold.held_out))
        notes += (
            *fault_notes(fold.held_out, fold.train),
            *condition_notes(scenario, folds),
            *level_warnings(scenario, fold),
            *scenario.user.notes,
        )
    return facts, [Note(name, None, text) for text in notes]


def run_batch(batch: Batch, render_mode: str | None = None) -> tuple[Entry, list[bytes]]:
    """The batch's results, and its traces if asked for."""
    subject, name = batch.subject, batch.subject.source.name
    results, traces, texts = [], [], set()
    with working_on(f"{name}, {batch.decoder}"):
        for _, own in groupby(batch.trials, key=lambda trial: trial.user):
            trials = list(own)
            user = Participant(subject, batch.decoder, trials[0], batch.checksum)
            with user.environment(render_mode) as env:
                for trial in trials:
                    tracer = _tracer(batch, env, user, trial)
                    ending = play(env, user.agent, trial, tracer=tracer)
                    if trial.number not in batch.stored:
                        result = ending.result(
                            name, batch.decoder, trial, user.synthetic, **user.conditions
                        )
                        results.append(result.capped(env.task.time_limit_s))
                        traces += [tracer.finish().to_bytes()] if tracer and batch.traced else []
            texts |= set(user.agent.decoder.notes)
        offline = (
            offline_scores(subject, batch.decoder, batch.trials[0].fold) if batch.scored else None
        )
    notes = tuple(Note(name, batch.decoder, text) for text in sorted(texts))
    return Entry(tuple(results), notes, offline), traces


class Participant:
    """The virtual user of a trial, once it has practised with its own copy of the decoder."""

    def __init__(self, subject: Subject, decoder: str, trial: Trial, checksum: str) -> None:
        if "".join(checksums_of(subject)) != checksum:
            raise InputError(
                f"{subject.source.path}: changed during the run, or what it is fitted on did. "
                "Restore it and resume, or begin a new run."
            )
        scenario = self._scenario = subject.scenario
        self._fold = folds_of(subject)[trial.fold]
        self.synthetic = self._fold.train.synthetic or self._fold.held_out.synthetic
        played = self._fold.held_out
        self.conditions = {
            kind: names[0] if len(names) == 1 else None
            for kind, names in (("day", played.days), ("position", played.positions))
        }
        self.agent = Agent(own_decoder(subject, decoder, trial.fold), scenario.hand, scenario.task)
        self._memory: Memory | None = None
        # With `ideal` there is nothing to learn, but for a cursor's speed.
        learns = scenario.decoders[decoder].settings.reads_emg or scenario.task.directions
        if learns and scenario.user.practice_s:
            with self.environment() as env:
                play(env, self.agent, trial.practice(scenario))
            self._memory = env.memory

    def environment(self, render_mode: str | None = None, rig: Rig | None = None) -> VirtualEnv:
        make, scheme = ENVIRONMENTS[self._scenario.task.kind], self.agent.decoder.scheme
        env = make(self._scenario, self._fold, render_mode, scheme=scheme, rig=rig)
        env.memory = self._memory or env.memory
        return env


def _tracer(batch: Batch, env: VirtualEnv, user: Participant, trial: Trial) -> Tracer | None:
    if env.render_mode == "human":
        from testbed.experiment.showing.window import PanelTracer

        origin = f"{face([user.synthetic], 'replay')}: {batch.subject.source.name}"
        return PanelTracer(env, user.agent, trial, batch.decoder, origin)
    return Tracer(env, user.agent) if batch.traced else None


def offline_scores(subject: Subject, name: str, fold: int) -> OfflineScores | None:
    spare, held_out = partial(own_decoder, subject, name, fold), folds_of(subject)[fold].held_out
    decoder = spare()
    try:
        scores = score_decoder(decoder, held_out, subject.scenario)
        conditions = condition_scores(spare, held_out, scores, subject.scenario)
    except InputError:  # A decoder may do the task without knowing every movement.
        return None
    return OfflineScores(
        subject.source.name,
        name,
        fold,
        finite(scores),
        {
            output: {"classes": list(confusion.classes), "counts": confusion.counts.tolist()}
            for output, confusion in scores.confusions.items()
        },
        conditions,
    )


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
