from contextlib import closing
from functools import cache

import numpy as np
import pytest

from testbed.data import load_recordings
from testbed.data.splits import folds
from testbed.decoders.ideal import IdealDecoder
from testbed.envs import Agent, PickPlaceEnv, Setup
from testbed.envs.setup import read_setup


@cache
def fold():
    return folds(load_recordings("synthetic-force")[0])[0]


def trial(name, effort):
    """An environment and an ideal agent, for one of the scenario's objects."""
    task = read_setup("fragile").task.model_dump()
    task["objects"] = {name: task["objects"][name] | {"effort": effort}}
    setup = Setup.model_validate({"task": task})
    return closing(PickPlaceEnv(setup, fold())), Agent(IdealDecoder(), setup.hand)


@pytest.mark.parametrize(
    ("name", "effort", "outcome"), [("steel", 0.2, "dropped"), ("wafer", 0.8, "crushed")]
)
@pytest.mark.slow
def test_the_wrong_effort_loses_the_object(name, effort, outcome):
    opened, agent = trial(name, effort)
    with opened as env:
        observation, info = env.reset(seed=0)
        while not info["outcome"]:
            observation, reward, _, _, info = env.step(agent.act(observation, info))
    assert (info["outcome"], reward) == (outcome, -1)


def test_a_weak_close_does_not_loosen_a_firm_grip():
    opened, agent = trial("steel", 0.8)
    with opened as env:
        observation, info = env.reset(seed=0)
        start_m = env.world.props["object steel"].centre_m[2]
        while env.world.props["object steel"].centre_m[2] < start_m + 0.02:
            assert not info["outcome"]
            observation, *_, info = env.step(agent.act(observation, info))
        firm_n = env.world.props["object steel"].force_n
        for _ in range(10):
            *_, info = env.step(np.array([0.1, 0.1, 0.1, 0, 0, 0]))
        assert not info["outcome"]
        assert env.world.props["object steel"].force_n > 0.8 * firm_n > 0
