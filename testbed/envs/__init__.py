"""Gymnasium environments. Importing this package registers them."""

import gymnasium

from testbed.envs.agent import Agent
from testbed.envs.pick_place import PickPlaceEnv
from testbed.envs.setup import Setup

__all__ = ["Agent", "PickPlaceEnv", "Setup"]

gymnasium.register("testbed/PickPlace-v0", "testbed.envs:PickPlaceEnv")
