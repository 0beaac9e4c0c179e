"""Gymnasium environments, one for each task. Importing this package registers them."""

import inspect

import gymnasium

from testbed.envs.agent import Agent
from testbed.envs.setup import Setup
from testbed.envs.virtual import VirtualEnv
from testbed.envs.wrappers import DigitActions, GripActions
from testbed.tasks import TASKS
from testbed.tasks.targets.behaviour import behaviour

__all__ = [
    "Agent",
    "BoxBlocksEnv",
    "DigitActions",
    "GripActions",
    "PickPlaceEnv",
    "PostureMatchEnv",
    "Setup",
    "TargetsEnv",
    "behaviour",
]


def _register(kind: str) -> type[VirtualEnv]:
    """The task `PickPlace` gets the class `PickPlaceEnv` here, and the id testbed/PickPlace-v0."""
    task = TASKS[kind]
    name = f"{task.__name__}Env"
    text = f"{inspect.getdoc(task)}\n\n{inspect.getdoc(VirtualEnv)}"
    members = {"kind": kind, "__doc__": text, "__module__": __name__}
    environment = globals()[name] = type(name, (VirtualEnv,), members)
    gymnasium.register(f"testbed/{task.__name__}-v0", f"{__name__}:{name}")
    return environment


ENVIRONMENTS = {kind: _register(kind) for kind in TASKS}
PickPlaceEnv, PostureMatchEnv = ENVIRONMENTS["pick_place"], ENVIRONMENTS["posture_match"]
TargetsEnv, BoxBlocksEnv = ENVIRONMENTS["targets"], ENVIRONMENTS["box_blocks"]
