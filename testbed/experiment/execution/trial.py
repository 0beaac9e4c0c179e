"""One trial: what makes it the same for every decoder, and the loop that plays it."""

from collections.abc import Callable
from dataclasses import asdict, dataclass, field, replace
from typing import Any, Self

import numpy as np

from testbed.data.movements import without_effort
from testbed.data.recording import REST
from testbed.envs import Agent
from testbed.envs.loop import Loop
from testbed.envs.plants import Hand
from testbed.experiment.execution.causes import Activity, find_cause
from testbed.experiment.execution.seeding import seeded_globals
from testbed.experiment.runs.results import TrialResult
from testbed.experiment.scenario import Scenario
from testbed.experiment.variations import variation_of
from testbed.hand.commands import MAX_PWM, MIN_PWM
from testbed.schemes import find_scheme
from testbed.schemes.base import Tick

Watcher = Callable[[dict[str, Any]], None]
Observer = Callable[[dict[str, Any], dict[str, Any]], None]  # It gets the observation too.


@dataclass(frozen=True)
class Trial:
    """The conditions of a trial, which are the same for every decoder.

    Attributes:
        order: the task's variation.
        user: the virtual user; None for a person.
        earlier: how many trials that user has done before it.
    """

    number: int
    fold: int
    order: int
    seed: int
    user: int | None = 0
    earlier: int = 0
    is_practice: bool = False

    @classmethod
    def numbered(cls, number: int, folds: int, scenario: Scenario) -> Self:
        virtual = scenario.source == "replay"
        users = scenario.users if virtual else 1
        earlier, user = divmod(number, users)
        order = variation_of(number, users, scenario.task.variations)
        seed = _seed(scenario, number)
        return cls(number, user % folds, order, seed, user if virtual else None, earlier)

    def practice(self, scenario: Scenario) -> Self:
        """That of this trial's user."""
        return replace(self, order=0, seed=_seed(scenario, self.user or 0, 0), is_practice=True)


def _seed(scenario: Scenario, *key: int) -> int:
    return int(np.random.SeedSequence(scenario.seed, spawn_key=key).generate_state(1)[0])


@dataclass(frozen=True)
class Ending:
    outcome: str
    time_s: float
    unintended: int | None
    scores: dict[str, float] = field(default_factory=dict)
    cause: str | None = None
    cause_kind: str | None = None

    def result(
        self, recording: str, decoder: str, trial: Trial, synthetic: bool, **conditions: Any
    ) -> TrialResult:
        conditions |= {"fold": trial.fold, "virtual_user": trial.user}
        return TrialResult(
            recording, decoder, trial.number, **asdict(self), **conditions, synthetic=synthetic
        )


def play(
    env: Loop,
    agent: Agent,
    trial: Trial,
    watch: Watcher | None = None,
    tracer: Observer | None = None,
) -> Ending:
    """Run a trial to its end. `watch` gets the environment's `info` at the start and each tick."""
    with seeded_globals(trial.seed):
        return _play(env, agent, trial, watch, tracer)


def _play(
    env: Loop, agent: Agent, trial: Trial, watch: Watcher | None, tracer: Observer | None
) -> Ending:
    options = {"trial": trial.order, "practice": trial.is_practice, "earlier": trial.earlier}
    observation, info = env.reset(seed=trial.seed, options=options)
    agent.reset()
    history: list[Tick] = []
    activities: list[Activity] = []
    # A cursor's trial is explained by its judge alone, and practice needs no explaining.
    explained = isinstance(env.plant, Hand) and not trial.is_practice
    while True:
        if watch:
            watch(info)
        if tracer:
            tracer(observation, info)
        if info["outcome"]:
            break
        before = agent.unintended
        action = agent.act(observation, info)
        if explained:
            activity = env.activity
            pwm = np.trunc(action * (MAX_PWM / MIN_PWM)).astype(int)  # Only its signs count.
            intent, carrying = without_effort(info["intent"] or REST), activity[1] == "carrying"
            history.append(Tick(intent, agent.started, agent.unintended != before, pwm, carrying))
            activities.append((*activity, env.source.position))
        observation, *_, info = env.step(action)
    outcome, unintended = str(info["outcome"]), None if info["intent"] is None else agent.unintended
    ending = Ending(outcome, float(info["time_s"]), unintended, info["scores"])
    if trial.is_practice:
        return ending
    if agent.adapts:
        agent.act(observation, info)  # Its last step brings it the outcome.
    if outcome in ("completed", "aborted"):
        return ending
    if info["intent"] is None:  # Nobody knows what a person meant.
        history = [Tick(REST, None, False, 0 * tick.pwm, False) for tick in history]
    scheme = find_scheme(agent.decoder.scheme)
    cause = find_cause(outcome, scheme, history, activities, env.mishap)
    return replace(ending, cause=str(cause), cause_kind=cause.kind)
