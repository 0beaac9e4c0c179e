"""Posture matching: bring digits to partial closures, and hold them there."""

import numpy as np

from testbed.sim.arm import shift
from testbed.sim.viewing.camera import Camera
from testbed.tasks.base import HandTask
from testbed.tasks.posture_match.judge import PostureJudge
from testbed.tasks.posture_match.settings import PostureSettings
from testbed.user.perception import Steps
from testbed.user.skill import Skill, SteeringSkill
from testbed.user.steering import Goal


class PostureMatch(HandTask):
    """A virtual user steers single digits to a partial posture, and holds it.

    Action:
        Six duties in [-1, 1]: thumb, index, middle, ring, little, rotator. Positive closes.
    Observation:
        As in `PickPlaceEnv`. At the end, `info["scores"]` has `final_error` and `overshoots`.
    Reward:
        1 for completing the trial.
    Start:
        The hand is open. `options={"trial": k}` picks the k-th posture; otherwise it is drawn.
    End:
        Terminated when the posture has been held; truncated at the time limit.
    """

    settings: PostureSettings
    settings_class = PostureSettings
    recording = "synthetic-digits"
    camera = Camera((0.07, 0.03, 0.22), 0.45, yaw_deg=155, pitch_deg=-35)
    start_pose = shift(0, 0, 0.2)

    def __init__(self, settings: PostureSettings) -> None:
        super().__init__(settings)
        self.props = {}

    @staticmethod
    def suits(skill: type[Skill]) -> bool:
        return issubclass(skill, SteeringSkill)

    def judge(self, trial: int) -> PostureJudge:
        return PostureJudge(self.settings, trial)

    def plan(self, trial: int, skill: SteeringSkill, rng: np.random.Generator) -> Steps[None]:
        """Steer each digit to within the tolerance, and back whenever it strays."""
        posture, reach = self.settings.posture(trial), self.settings.tolerance
        goal = Goal.of({name: (at - reach, at + reach) for name, at in posture.items()})
        yield from skill.user.wait_ticks(skill.user.reaction_ticks)
        yield from skill.keep_posture(goal)
