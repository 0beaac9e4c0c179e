"""The target test: steer a cursor into a target and dwell there, with no hand and no physics."""

import numpy as np

from testbed.tasks.base import ScoredTask
from testbed.tasks.targets.judge import TargetJudge
from testbed.tasks.targets.settings import TargetSettings
from testbed.tasks.targets.target import Target
from testbed.user.control import VelocityControl
from testbed.user.perception import Steps


class Targets(ScoredTask):
    """A virtual user steers a cursor that the agent moves by the user's EMG.

    Action:
        A number in [-1, 1] for each axis: a share of the task's `speed`, or under position
        control of the way from the start to the end of the range.
    Observation:
        `emg`, `imu` and `samples`, as in `PickPlaceEnv`. `info` has the `intent`, the `strengths`
        of its parts, and the `scores`: `throughput_bps`, `path_efficiency` and `overshoots`.
    Reward:
        1 for completing the trial.
    Start:
        `options={"trial": k}` picks the k-th target and its start; otherwise they are drawn.
    End:
        Terminated when the dwell is over; truncated at the time limit.
    """

    settings: TargetSettings
    settings_class = TargetSettings
    recording = "synthetic-wrist"

    def scene(self, trial: int) -> Target:
        return self.settings.target(trial)

    def judge(self, trial: int) -> TargetJudge:
        return TargetJudge(self.settings, trial)

    def plan(self, trial: int, skill: VelocityControl, rng: np.random.Generator) -> Steps[None]:
        target = self.settings.target(trial)
        yield from skill.user.wait_ticks(skill.user.reaction_ticks)
        yield from skill.keep_on(target.centre, target.tolerance)
