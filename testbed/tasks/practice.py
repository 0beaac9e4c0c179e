"""Practice: the user works the plant freely, and nothing is scored."""

from typing import Any

import numpy as np

from testbed.tasks.base import Judge, ScoredTask, Task
from testbed.user.perception import Steps


class Practice(Task):
    def __init__(self, task: ScoredTask, duration_s: float) -> None:
        self._task, self.time_limit_s = task, duration_s

    def scene(self, trial: int) -> Any:
        return self._task.practice_scene

    def judge(self, trial: int) -> Judge:
        return Judge()

    def plan(self, trial: int, skill: Any, rng: np.random.Generator) -> Steps[None]:
        drills: Steps[None] = skill.practise(rng)
        return drills
