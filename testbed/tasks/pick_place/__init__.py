"""Pick and place: move each object with its own grip, then press the space bar."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from testbed.sim.objects import ObjectSettings
from testbed.tasks.base import HandTask, Outcome, Rehearsal
from testbed.tasks.pick_place.judge import PickPlaceJudge
from testbed.tasks.pick_place.plan import START_POSE, pick_and_place
from testbed.tasks.pick_place.scene import lay_out
from testbed.tasks.pick_place.settings import PickPlaceSettings
from testbed.user.manipulation.holds import Hold
from testbed.user.manipulation.reaching import Reaching, pace_of
from testbed.user.manipulation.trying import Finding, try_out
from testbed.user.perception import Steps
from testbed.user.skill import Skill

TRY_S = 30


class PickPlace(HandTask):
    """A virtual user moves objects with a hand that the agent drives from the user's EMG.

    Action:
        Six duties in [-1, 1]: thumb, index, middle, ring, little, rotator. Positive closes.
    Observation:
        `emg` (samples, channels) of the last 50 ms, and `imu` where the recording has one;
        `samples`, how many of their rows are filled; `status` and `current` of each digit.
        `info` has the user's `intent`, `time_s` and, at the end, the `outcome`.
    Reward:
        1 for each object placed, 1 more for completing the trial, -1 for a drop or a crush.
    Start:
        The hand is open. `options={"trial": k}` picks the k-th order of the objects;
        otherwise it is drawn.
    End:
        Terminated by completion, a drop or a crush; truncated at the time limit.
    """

    settings: PickPlaceSettings
    settings_class = PickPlaceSettings
    start_pose = START_POSE

    def __init__(self, settings: PickPlaceSettings, holds: Sequence[Hold] = ()) -> None:
        super().__init__(settings)
        self._bench, self._holds = lay_out(settings), holds
        self.props = self._bench.props

    def prepare(self, rehearsal: Rehearsal) -> list[str]:
        found = {name: _tried(thing, rehearsal) for name, thing in self.settings.present.items()}
        self._holds = [finding.hold for finding in found.values()]
        return [
            f"ideal cannot move {name}, which is {f.trouble}"
            for name, f in found.items()
            if f.trouble
        ]

    def judge(self, trial: int) -> PickPlaceJudge:
        return PickPlaceJudge(self.settings, self._bench, trial)

    def plan(self, trial: int, skill: Skill, rng: np.random.Generator) -> Steps[None]:
        reaching = Reaching(skill.user, skill.arm, pace_of(skill.user.profile, trial, rng))
        order = self.settings.order(trial)
        return pick_and_place(self._bench, self._holds, order, skill, reaching, rng)


@lru_cache(maxsize=256)
def _tried(thing: ObjectSettings, rehearsal: Rehearsal) -> Finding:
    def attempt(thing: ObjectSettings, hold: Hold, trial: int) -> Outcome:
        alone = PickPlaceSettings(objects={"": thing}, space_bar=False, time_limit_s=TRY_S)
        return rehearsal.play(PickPlace(alone, [hold]), trial)

    shape = rehearsal.skill.shape_of(rehearsal.model.grips[thing.grip])
    return try_out(thing, rehearsal.model, shape, attempt)
