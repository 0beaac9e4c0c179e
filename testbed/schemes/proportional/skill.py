"""Working a hand whose speed follows the effort."""

from collections.abc import Mapping, Sequence

import numpy as np

from testbed.arrays import Floats
from testbed.data.movements import DIGIT_MOVEMENTS, DIGITS, Actions, without_effort
from testbed.hand import HandSettings
from testbed.schemes.digits.skill import DigitSkill
from testbed.sim.arm import ArmPath
from testbed.user.mind import Doing, Mind
from testbed.user.positioning import Positioning
from testbed.user.pursuit import Pursuit
from testbed.user.sight import HandSight
from testbed.user.steering import Goal

OPEN_AND_CLOSED = np.zeros(len(DIGITS)), np.ones(len(DIGITS))


class ProportionalSkill(DigitSkill):
    """Grips are formed as with digit actions, but gently where the way is short. Single digits
    are brought to a posture as a cursor is to a target.
    """

    grades_effort = True

    def __init__(
        self, mind: Mind[HandSight], arm: ArmPath, hand: HandSettings, needed: Sequence[str]
    ) -> None:
        super().__init__(mind, arm, hand, needed)
        self.steering.eases = True
        self._pursuit: Pursuit | Positioning | None = None
        if DIGIT_MOVEMENTS.keys() >= set(needed):
            known = map(without_effort, mind.habits.movements)
            directions = {name: DIGIT_MOVEMENTS[name] for name in known if name in needed}
            self._pursuit = self._tracking(directions)

    def _tracking(self, directions: Mapping[str, Actions]) -> Pursuit | Positioning:
        speeds = np.full(len(DIGITS), 1 / max(self.model.travel_s[:-1]))
        return Pursuit(self.mind, directions, OPEN_AND_CLOSED, speeds)

    def keep_posture(self, goal: Goal) -> Doing[None]:
        if self._pursuit is None:
            return super().keep_posture(goal)
        low, high = goal.low.clip(0, 1), goal.high.clip(0, 1)
        matters = np.isfinite(goal.low) | np.isfinite(goal.high)
        reach = np.where(matters, np.maximum(high - low, 0.02) / 2, np.inf)

        def offset(closure: Floats) -> tuple[Floats, float]:
            errors = np.where(matters, (low + high) / 2 - closure, 0)
            return errors, float(np.abs(errors / reach).max())

        return self._pursuit.keep_on(offset)

    def practise(self, rng: np.random.Generator) -> Doing[None]:
        return self._pursuit.practise(rng) if self._pursuit else super().practise(rng)
