"""The search: candidates race on the same trials of the training repetitions."""

import json
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from statistics import fmean
from typing import Any

import numpy as np
from pydantic import ValidationError

from testbed.config.document import explain
from testbed.errors import InputError, TestbedError
from testbed.experiment.execution.batches import Batch, offline_scores, run_batch, working_on
from testbed.experiment.execution.subjects import Subject
from testbed.experiment.execution.trial import Trial
from testbed.experiment.runs.results import RecordingFacts
from testbed.experiment.scenario import DecoderChoice
from testbed.experiment.tuning.journal import Journal, Played
from testbed.experiment.tuning.proposals import Proposals
from testbed.experiment.tuning.space import Axis, Values, value_of, with_values
from testbed.scoring.scores import main_score

HEAT = 4  # Candidates that race at once. It is fixed, so that no result depends on the cores.
LAPS = (0.25, 0.5, 1.0)  # Shares of the virtual users, after which the hopeless stop.
PRUNING_LEVEL = 0.25  # A candidate stops when its chance of beating the leader is below this.

Unit = tuple[str, int | None]  # A recording, and a virtual user or None for its offline score.


@dataclass
class Candidate:
    """Attributes:
    scores: the task's measure in each trial so far.
    score: their mean. If it stopped early: the leader's mean, plus the gap between the two.
    """

    values: Values
    choice: DecoderChoice | None = None
    scores: list[float] = field(default_factory=list)
    score: float | None = None
    offline: float | None = None
    is_stopped: bool = False
    problem: str | None = None

    def to_json(self) -> dict[str, Any]:
        state = "failed" if self.problem else "stopped early" if self.is_stopped else "finished"
        return {
            "settings": self.values,
            "state": state,
            "trials": len(self.scores),
            "score": self.score and round(self.score, 6),
            "offline": self.offline and round(self.offline, 6),
            "problem": self.problem,
        }


class Search:
    """Args:
        subjects: in the search's stage, each with its facts. Their scenario has one decoder.
        workers: local ones, or a cluster.

    Attributes:
        untuned: the decoder as it was given. It can win if its values are within the space.
        offline_score: the name of the candidates' `offline`.
    """

    def __init__(
        self,
        subjects: Sequence[tuple[Subject, RecordingFacts]],
        space: dict[str, Axis],
        journal: Journal,
        workers: Any,
    ) -> None:
        self._subjects = {facts.name: (subject, facts) for subject, facts in subjects}
        self._space, self._journal, self._workers = space, journal, workers
        self._scenario = scenario = subjects[0][0].scenario
        [self._choice] = scenario.decoders.values()
        self._sign, users = scenario.task.measure.sign, min(scenario.users, scenario.trials)
        self._units = [(name, user) for user in range(users) for name in self._subjects]
        self.untuned = Candidate({key: value_of(self._choice, key) for key in space}, self._choice)
        self.candidates: list[Candidate] = []
        self.offline_score: str | None = None

    @property
    def eligible(self) -> list[Candidate]:
        is_within = all(axis.has(self.untuned.values[key]) for key, axis in self._space.items())
        entrants = [self.untuned] * is_within + self.candidates
        return [one for one in entrants if one.score is not None]

    @property
    def leader(self) -> Candidate | None:
        finished = (one for one in self.eligible if not one.is_stopped)
        return min(finished, key=self._loss, default=None)

    @property
    def offline_leader(self) -> Candidate | None:
        """None where the offline score cannot tell the candidates apart."""
        scored = [one for one in self.eligible if one.offline is not None]
        differ = len({round(one.offline or 0, 9) for one in scored}) > 1
        return max(scored, key=lambda one: one.offline or 0) if differ else None

    def run(self, budget: int, advance: Callable[[int], None]) -> Candidate:
        """`advance` is told how many candidates are done. Returns the winner."""
        self._race([self.untuned])
        if self.untuned.problem:
            raise InputError(self.untuned.problem)
        proposals = Proposals(self._space, budget, self._scenario.seed)
        proposed = map(self._candidate, islice(iter(proposals.ask, None), budget))
        while heat := [*islice(proposed, HEAT)]:
            self._race(heat)
            self.candidates += heat
            for one in heat:
                proposals.tell(one.values, self._loss(one))
            advance(len(self.candidates))
        if (winner := self.leader) is None or not any(c.scores for c in self.candidates):
            raise InputError(f"--search: no candidate could be run. {self.candidates[0].problem}")
        return winner

    def _loss(self, candidate: Candidate) -> float:
        return math.inf if candidate.score is None else self._sign * candidate.score

    def _candidate(self, values: Values) -> Candidate:
        try:
            return Candidate(values, with_values(self._choice, values))
        except ValidationError as error:
            first = error.errors()[0]
            keys = ".".join(map(str, (*first["loc"], *first.get("ctx", {}).get("below", ()))))
            return Candidate(values, problem=f"{keys}: {explain(first)}")

    def _race(self, heat: Sequence[Candidate]) -> None:
        leader, done = self.leader, 0
        offline: list[Unit] = [(name, None) for name in self._subjects]
        for share in LAPS if leader else LAPS[-1:]:
            lap = self._units[done : math.ceil(share * len(self._units))]
            units = [*offline * (not done and self._choice.settings.reads_emg), *lap]
            running = [one for one in heat if not (one.problem or one.is_stopped)]
            self._play(running, units)
            done += len(lap)
            for one in running:
                self._collect(one, units)
                if one.problem:
                    one.score = one.offline = None
                elif leader and done < len(self._units):
                    gaps = np.subtract(one.scores, leader.scores[: len(one.scores)])
                    one.score = fmean(leader.scores) + float(gaps.mean())
                    one.is_stopped = _is_hopeless(self._sign * gaps)
                else:
                    one.score = fmean(one.scores)

    def _collect(self, candidate: Candidate, units: Sequence[Unit]) -> None:
        offline = []
        for played in filter(None, (self._journal.find(candidate.values, *at) for at in units)):
            candidate.problem = candidate.problem or played.problem
            if played.user is not None:
                candidate.scores += played.scores
            elif played.scores:
                self.offline_score = played.offline_score
                offline.append(fmean(played.scores))
        candidate.offline = fmean(offline) if offline else candidate.offline

    def _play(self, candidates: Sequence[Candidate], units: Sequence[Unit]) -> None:
        """Those that the journal lacks. A process keeps a decoder's fits under its name."""
        named = {json.dumps(one.values): one for one in candidates}
        choices = {name: one.choice for name, one in named.items()}
        scenario = self._scenario.model_copy(update={"decoders": choices})

        def keep(finished: tuple[str, Played]) -> None:
            self._journal.add(replace(finished[1], values=named[finished[0]].values))

        batches = [
            batch
            for recording, (subject, _) in self._subjects.items()
            for name, one in named.items()
            for batch in self._batches(replace(subject, scenario=scenario), name, one, units)
        ]
        self._workers.play(_play, batches, keep)

    def _batches(
        self, subject: Subject, name: str, candidate: Candidate, units: Sequence[Unit]
    ) -> Iterator[Batch]:
        scenario, facts = self._scenario, self._subjects[subject.source.name][1]
        folds = len(facts.held_out)
        for recording, user in units:
            if recording == facts.name and not self._journal.find(
                candidate.values, recording, user
            ):
                own = range(folds) if user is None else range(user, scenario.trials, scenario.users)
                trials = tuple(Trial.numbered(number, folds, scenario) for number in own)
                checksum = facts.checksum + facts.others
                yield Batch(subject, name, trials, checksum, scored=user is None)


def _is_hopeless(losses: Any) -> bool:
    """From how much worse than the leader it was in each trial, by a paired t test."""
    from scipy.stats import t

    if len(losses) < 3:
        return False
    error = losses.std(ddof=1) / math.sqrt(len(losses))
    return bool(losses.mean() > t.isf(PRUNING_LEVEL, len(losses) - 1) * error + 1e-9)


def _play(batch: Batch) -> tuple[str, Played]:
    """In a worker. A fault ends the candidate, and not the search."""
    recording, measure = batch.subject.source.name, batch.subject.scenario.task.measure.name
    played = Played({}, recording, None if batch.scored else batch.trials[0].user)
    try:
        if batch.scored:
            with working_on(recording):
                folds = dict.fromkeys(trial.fold for trial in batch.trials)
                found = [offline_scores(batch.subject, batch.decoder, fold) for fold in folds]
            metrics = [one.metrics for one in found if one and one.metrics]
            name = main_score(metrics[0]) if metrics else None
            scores = tuple(one[name] for one in metrics if name and name in one)
            played = replace(played, scores=scores, offline_score=name)
        else:
            trials = run_batch(batch)[0].trials
            played = replace(played, scores=tuple(trial.to_row()[measure] for trial in trials))
    except TestbedError as error:
        played = replace(played, problem=str(error).replace(f", {batch.decoder}", ""))
    return batch.decoder, played
