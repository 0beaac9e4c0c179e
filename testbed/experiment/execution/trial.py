"""One trial: what makes it the same for every decoder, and the loop that plays it."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from testbed.data.movements import without_effort
from testbed.data.recording import REST
from testbed.envs import Agent
from testbed.envs.loop import Loop
from testbed.envs.plants import Hand
from testbed.experiment.execution.causes import Activity, find_cause
from testbed.experiment.runs.trace import Tracer
from testbed.experiment.scenario import Scenario
from testbed.hand.commands import MAX_PWM, MIN_PWM
from testbed.schemes import find_scheme
from testbed.schemes.base import Tick

Watcher = Callable[[dict[str, Any]], None]


def variation_of(number: int, folds: int, variations: int) -> int:
    """Folds and variations both count up. Each time they would come round together, the
    variations slip by one, so that variations x folds trials hold every pairing once.
    """
    return number + number // math.lcm(folds, variations)


@dataclass(frozen=True)
class Trial:
    """The conditions of a trial, which no decoder and no other trial can affect."""

    number: int
    fold: int
    order: int
    seed: int
    is_practice: bool = False

    @classmethod
    def numbered(cls, number: int, folds: int, scenario: Scenario) -> Self:
        seed = np.random.SeedSequence(scenario.seed, spawn_key=(number,)).generate_state(1)[0]
        return cls(
            number, number % folds, variation_of(number, folds, scenario.task.variations), int(seed)
        )

    @classmethod
    def practice(cls, fold: int, scenario: Scenario) -> Self:
        seed = np.random.SeedSequence(scenario.seed, spawn_key=(fold, 0)).generate_state(1)[0]
        return cls(0, fold, 0, int(seed), is_practice=True)


@dataclass(frozen=True)
class Ending:
    outcome: str
    time_s: float
    unintended: int | None
    scores: dict[str, float] = field(default_factory=dict)
    cause: str | None = None
    cause_kind: str | None = None


def play(
    env: Loop,
    agent: Agent,
    trial: Trial,
    watch: Watcher | None = None,
    tracer: Tracer | None = None,
) -> Ending:
    """Run a trial to its end. `watch` gets the environment's `info` at the start and each tick."""
    options = {"trial": trial.order, "practice": trial.is_practice}
    observation, info = env.reset(seed=trial.seed, options=options)
    agent.reset()
    history: list[Tick] = []
    activities: list[Activity] = []
    while True:
        if watch:
            watch(info)
        if tracer:
            tracer(observation, info)
        if info["outcome"]:
            break
        before, activity = agent.unintended, env.activity
        action = agent.act(observation, info)
        # A cursor's trial is explained by its judge alone, and practice needs no explaining.
        if isinstance(env.plant, Hand) and not trial.is_practice:
            pwm = np.trunc(action * (MAX_PWM / MIN_PWM)).astype(int)  # Only its signs count.
            intent, carrying = without_effort(info["intent"] or REST), activity[1] == "carrying"
            history.append(Tick(intent, agent.started, agent.unintended != before, pwm, carrying))
            activities.append(activity)
        observation, *_, info = env.step(action)
    outcome, unintended = str(info["outcome"]), None if info["intent"] is None else agent.unintended
    ending = Ending(outcome, float(info["time_s"]), unintended, info["scores"])
    if outcome in ("completed", "aborted") or trial.is_practice:
        return ending
    if info["intent"] is None:  # Nobody knows what a person meant.
        history = [Tick(REST, None, False, 0 * tick.pwm, False) for tick in history]
    scheme = find_scheme(agent.decoder.scheme)
    cause = find_cause(outcome, scheme, history, activities, env.mishap)
    return replace(ending, cause=str(cause), cause_kind=cause.kind)
