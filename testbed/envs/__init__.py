"""Gymnasium environments. Importing this package registers them."""

import gymnasium

from testbed.envs.agent import Agent
from testbed.envs.pick_place import PickPlaceEnv
from testbed.envs.posture_match import PostureMatchEnv
from testbed.envs.setup import Setup
from testbed.envs.wrappers import DigitActions, GripActions

__all__ = ["Agent", "DigitActions", "GripActions", "PickPlaceEnv", "PostureMatchEnv", "Setup"]

ENVIRONMENTS: dict[str, type[PickPlaceEnv | PostureMatchEnv]] = {
    env.kind: env for env in (PickPlaceEnv, PostureMatchEnv)
}

gymnasium.register("testbed/PickPlace-v0", "testbed.envs:PickPlaceEnv")
gymnasium.register("testbed/PostureMatch-v0", "testbed.envs:PostureMatchEnv")
