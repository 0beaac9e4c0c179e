"""The target test: steer a cursor into a target and dwell there, with no hand and no physics."""

import math

import numpy as np

from testbed.arrays import Floats
from testbed.tasks.base import ScoredTask
from testbed.tasks.targets.judge import TargetJudge
from testbed.tasks.targets.settings import Target, TargetSettings
from testbed.user.mind import Doing
from testbed.user.pursuit import Pursuit


class Targets(ScoredTask):
    """A virtual user steers a cursor that the agent moves by the user's EMG.

    Action:
        A velocity in [-1, 1] for each axis, as a share of the task's `speed`.
    Observation:
        `emg`, `imu` and `samples`, as in `PickPlaceEnv`. `info` has the `intent`, the `strengths`
        of its parts, and the `scores`: `throughput_bps`, `path_efficiency` and `overshoots`.
    Reward:
        1 for completing the trial.
    Start:
        The cursor is at 0. `options={"trial": k}` picks the k-th target; otherwise it is drawn.
    End:
        Terminated when the dwell is over; truncated at the time limit.
    """

    settings: TargetSettings
    settings_class = TargetSettings
    recording = "synthetic-wrist"

    def scene(self, trial: int) -> Target:
        return self.settings.target(trial)

    def judge(self, trial: int) -> TargetJudge:
        return TargetJudge(self.settings.target(trial), self.settings.dwell_s)

    def plan(self, trial: int, skill: Pursuit, rng: np.random.Generator) -> Doing[None]:
        target = self.settings.target(trial)

        def offset(cursor: Floats) -> tuple[Floats, float]:
            gaps = target.centre - cursor
            return gaps, math.hypot(*gaps) / target.radius

        yield from skill.mind.wait_ticks(skill.mind.reaction_ticks)
        yield from skill.keep_on(offset)
