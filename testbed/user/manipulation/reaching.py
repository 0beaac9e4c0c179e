"""The user's arm: reaches at a person's pace, which stop at a touch."""

import math
from collections.abc import Callable
from statistics import NormalDist

import numpy as np

from testbed.arrays import Floats
from testbed.sim.arm import ArmPath
from testbed.user.core import User
from testbed.user.parameters import UserProfile
from testbed.user.perception import HandSight, Steps

FINE_M, COARSE_M = 0.01, 0.05  # Tolerances for Fitts's law.
BLEND = 0.45  # The share of a reach that is left when the next one begins.
GOLDEN = (5**0.5 - 1) / 2


def pace_of(profile: UserProfile, trial: int, rng: np.random.Generator) -> float:
    """Successive trials cover the paces evenly, so that even a few of them are typical."""
    share = (0.5 + trial * GOLDEN) % 1 + rng.uniform(-0.05, 0.05)
    deviation = NormalDist().inv_cdf(min(max(share, 0.03), 0.9))
    return profile.pace * math.exp(profile.pace_spread * deviation)


class Reaching:
    def __init__(self, user: User[HandSight], path: ArmPath, pace: float) -> None:
        self._user, self._path, self._pace = user, path, pace
        self._last_reach_s = 0.0

    @property
    def goal(self) -> Floats:
        return self._path.goal

    @property
    def is_moving(self) -> bool:
        return self._path.remaining_s > 0

    def reach(self, goal: Floats, tolerance_m: float, within_s: float = math.inf) -> None:
        """Add a reach, which begins as the last one slows down. It hurries to be in time."""
        distance_m = math.dist(goal[:3], self.goal[:3])
        if distance_m < 1e-3:
            return
        profile = self._user.profile
        bits = math.log2(1 + distance_m / tolerance_m)
        quickest_s = profile.fitts_intercept_s + profile.fitts_slope_s * bits
        delay_s = max(0.0, self._path.remaining_s - BLEND * self._last_reach_s)
        self._last_reach_s = min(quickest_s * self._pace, max(quickest_s, within_s))
        self._path.reach(goal, self._last_reach_s, delay_s)

    def correct(self, change: Floats) -> None:
        """Add a small movement, as quick as any can be, to whatever the arm is doing."""
        self._path.reach(self.goal + change, self._user.profile.fitts_intercept_s)

    def arrive(
        self, early: float = 0.0, touch: Callable[[HandSight], bool] | None = None
    ) -> Steps[bool]:
        """Wait until only this share of the last reach is left. False if a `touch` stopped it."""
        while self._path.remaining_s > early * self._last_reach_s:
            if touch and touch(self._user.felt):
                self._path.stop()
                self.correct(self._user.felt.pose - self.goal)
                return False
            yield
        return True
