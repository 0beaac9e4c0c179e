"""The Box and Block Test: carry as many cubes as possible over a partition in a minute."""

import numpy as np

from testbed.sim.arm import shift
from testbed.sim.viewing.camera import Camera
from testbed.tasks.base import HandTask
from testbed.tasks.box_blocks.judge import BlockJudge
from testbed.tasks.box_blocks.plan import move_blocks
from testbed.tasks.box_blocks.scene import lay_out
from testbed.tasks.box_blocks.settings import BlockSettings
from testbed.user.manipulation.reaching import Reaching, pace_of
from testbed.user.perception import Steps
from testbed.user.skill import Skill

HURRY = 0.5  # Nothing is set down with care, and the instruction is to be as quick as possible.


class BoxBlocks(HandTask):
    """A virtual user carries blocks over a partition, with a hand that the agent drives.

    Action:
        Six duties in [-1, 1]: thumb, index, middle, ring, little, rotator. Positive closes.
    Observation:
        As in `PickPlaceEnv`. `info["scores"]` has `blocks_per_minute` and `blocks_dropped`.
    Reward:
        1 for each block, and 1 more at the end if there was any.
    Start:
        The hand is open, palm down above the blocks.
    End:
        Terminated at the time limit, or when no block is left; truncated if none was moved.
    """

    settings: BlockSettings
    settings_class = BlockSettings
    camera = Camera((0, 0, 0.13), 0.8, yaw_deg=110, pitch_deg=-42)
    start_pose = shift(-0.08, 0.13, 0.32) + np.radians([0, 0, 0, -90, -20, 0])

    def __init__(self, settings: BlockSettings) -> None:
        super().__init__(settings)
        self.props = lay_out(settings)

    def judge(self, trial: int) -> BlockJudge:
        return BlockJudge(self.settings)

    def plan(self, trial: int, skill: Skill, rng: np.random.Generator) -> Steps[None]:
        reaching = Reaching(skill.user, skill.arm, HURRY * pace_of(skill.user.profile, trial, rng))
        return move_blocks(self.settings, skill, reaching, rng)
