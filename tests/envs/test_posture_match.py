from functools import cache

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env

from testbed.data import load_recordings
from testbed.data.splits import folds
from testbed.decoders.ideal import IdealDecoder
from testbed.envs import Agent, DigitActions, GripActions
from testbed.hand.commands import INDEX
from tests.envs.trials import fold

pytestmark = pytest.mark.filterwarnings("error", "ignore:.*different from the unwrapped version")


@cache
def digits_fold():
    return folds(load_recordings("synthetic-digits")[0])[0]


def make():
    return gymnasium.make("testbed/PostureMatch-v0", recording=digits_fold())


def test_gymnasiums_checker_passes():
    with make() as env:
        check_env(env.unwrapped, skip_render_check=True)


def test_digit_actions_pass_the_checker_and_move_by_steps():
    with DigitActions(make(), step_size=0.02) as env:
        check_env(env, skip_render_check=True)
        env.reset(seed=0)
        for action in [1] * 15 + [2] * 5 + [0] * 3:
            env.step([0, action, 0, 0, 0, 0])
        assert env.unwrapped.world.hand.closure == pytest.approx([0, 0.2, 0, 0, 0, 0], abs=0.02)


def test_grip_actions_pass_the_checker_and_form_the_named_grip():
    with GripActions(gymnasium.make("testbed/PickPlace-v0", recording=fold())) as env:
        check_env(env, skip_render_check=True)
        env.reset(seed=0)
        for action in [GripActions.names.index("pointer")] + [0] * 52:
            env.step(action)
        assert (env.unwrapped.world.hand.closure[1:5] > 0.5).tolist() == [False, True, True, True]


def test_the_user_corrects_an_overshoot():
    with make() as env:
        agent = Agent(IdealDecoder("digits"), env.unwrapped.setup.hand)
        observation, info = env.reset(seed=0, options={"trial": 0})
        intents = []
        while not info["outcome"]:
            duties = agent.act(observation, info)
            if not info["scores"]["overshoots"]:  # The finger runs on until it is past its band.
                duties = np.eye(6)[INDEX]
            observation, *_, info = env.step(duties)
            intents.append(info["intent"])
    assert info["outcome"] == "completed"
    assert info["scores"]["overshoots"] >= 1
    assert "index-open" in intents
