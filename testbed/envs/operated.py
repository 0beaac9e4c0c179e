"""A real person, a real hand and real objects, judged by an operator at the keyboard."""

from typing import Any

import numpy as np

from testbed.envs.loop import Loop
from testbed.envs.plants import Hand
from testbed.envs.setup import Setup
from testbed.envs.sources import LiveStream
from testbed.live.keys import Keys
from testbed.live.rig import Rig
from testbed.tasks.base import Judge, Outcome, Task
from testbed.user.perception import Steps

ENDINGS = {"f": Outcome.COMPLETED, "d": Outcome.DROPPED, "q": Outcome.ABORTED}


def operated_loop(setup: Setup, rig: Rig, keys: Keys) -> Loop:
    task = OperatedTask(setup.task.time_limit_s, keys)
    return Loop(Hand(setup.hand, rig), LiveStream(rig), task, rig)


class OperatedTask(Task):
    """The operator sets the scene, and the person makes their own plan."""

    def __init__(self, time_limit_s: float, keys: Keys) -> None:
        self.time_limit_s, self._keys = time_limit_s, keys

    def scene(self, trial: int) -> None:
        return None

    def judge(self, trial: int) -> Judge:
        return Operator(self._keys)

    def plan(self, trial: int, skill: Any, rng: np.random.Generator) -> Steps[None]:
        yield from ()


class Operator(Judge):
    def __init__(self, keys: Keys) -> None:
        self._keys = keys

    def judge(self, sight: None) -> Outcome | None:
        return ENDINGS.get(self._keys.poll())
