"""Trials of the bundled task, for the tests of every part of the loop."""

from contextlib import closing
from dataclasses import dataclass
from functools import cache

from testbed.data import load_recordings
from testbed.data.splits import folds
from testbed.decoders.ideal import IdealDecoder
from testbed.envs import Agent, PickPlaceEnv, Setup
from testbed.envs.setup import read_setup
from testbed.sim.props import PropState

OBJECTS = ("bottle", "card", "cd")


@cache
def fold():
    return folds(load_recordings("synthetic")[0])[0]


def bundled_setup(only=None, task=(), **blocks):
    """The bundled task, or `only` one of its objects, with some settings changed."""
    settings = read_setup("pick_place").task.model_dump()
    if only:
        settings |= {"objects": {only: settings["objects"][only]}, "space_bar": False}
    return Setup.model_validate({"task": settings | dict(task), **blocks})


@dataclass(frozen=True)
class Tick:
    intent: str
    time_s: float
    outcome: str | None
    helpful: tuple[str, ...]
    scores: dict[str, float]
    reward: float
    props: dict[str, PropState]


def play(setup, decode=lambda tick: tick.intent, trial=0):
    """Every tick of a trial. `decode` says what the hand takes the last tick's intent to be."""
    agent = Agent(IdealDecoder(), setup.hand)
    with closing(PickPlaceEnv(setup, fold())) as env:
        observation, info = env.reset(seed=trial, options={"trial": trial})
        ticks = [Tick(**info, reward=0, props=env.world.props)]
        while not ticks[-1].outcome:
            action = agent.act(observation, {"intent": decode(ticks[-1])})
            observation, reward, _, _, info = env.step(action)
            ticks.append(Tick(**info, reward=reward, props=env.world.props))
    return ticks


def carried_m(tick, name):
    """How far a lone object has come from its start, which is 0.25 m left of the middle."""
    return 0.25 - tick.props[f"object {name}"].centre_m[1]
