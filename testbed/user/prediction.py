"""The user's forward model: what each effort does, and how late. It is learnt by watching."""

import math
from dataclasses import dataclass, field

import numpy as np

from testbed.arrays import Floats, clamp
from testbed.user.parameters import USUAL_EFFORT, UserProfile

KNOTS = 6
LONGEST_LAG_S = 1.0
FAIR_SHARE = 0.25


class ResponseCurve:
    """One movement's response against its effort, as a line through some knots.

    A response is a share of full speed, or under position control of the range. Until it has seen
    one, the user expects that of the usual effort to be 1.

    Attributes:
        means: at each knot, the mean response in the movement's own direction.
        watched_s: for how long it has seen that, up to its memory.
        powers: the mean square of the whole response, stray directions included.
    """

    def __init__(self, profile: UserProfile) -> None:
        least = min(profile.min_effort, profile.max_effort / 2)
        self.efforts: list[float] = np.linspace(least, profile.max_effort, KNOTS).tolist()
        self.means = [min(effort / USUAL_EFFORT, 1) for effort in self.efforts]
        self.powers = [mean**2 for mean in self.means]
        self.watched_s, self._reliable = [0.0] * KNOTS, (0, KNOTS - 1)
        self._total_response, self._total_effort = 1.0, USUAL_EFFORT
        self._memory_s, self._reliability = profile.memory_s, profile.reliability
        self._tried_s = min(profile.try_s, profile.memory_s)
        # At each knot that it has tried, the share of the power that is steady and the right way.
        self._shares: dict[int, float] = {}

    @property
    def slope(self) -> float:
        """Response over effort, of all that it has seen; at least 1, a full one at maximum."""
        return max(self._total_response / self._total_effort, 1)

    def effort_for(self, wanted: float) -> tuple[float, float]:
        """The least effort that gives this response, of those that are reliable; or else the
        greatest of them. With it, the response to expect.
        """
        efforts, means, (weakest, strongest) = self.efforts, self.means, self._reliable
        if means[weakest] >= wanted:
            return efforts[weakest], means[weakest]
        for knot in range(weakest + 1, strongest + 1):
            if means[knot] >= wanted:
                share = (means[knot] - wanted) / (means[knot] - means[knot - 1])
                return efforts[knot] - share * (efforts[knot] - efforts[knot - 1]), wanted
        return efforts[strongest], max(means[strongest], 0)

    def learn(self, effort: float, along: float, power: float, tick_s: float) -> None:
        self._total_response += along * tick_s
        self._total_effort += effort * tick_s
        place = (effort - self.efforts[0]) / (self.efforts[1] - self.efforts[0])
        below = int(clamp(place, 0, KNOTS - 2))
        means, powers, watched_s, shares = self.means, self.powers, self.watched_s, self._shares
        for knot in (below, below + 1):
            weight_s = clamp(1 - abs(place - knot), 0, 1) * tick_s
            watched_s[knot] = clamp(watched_s[knot] + weight_s, 0, self._memory_s)
            rate = weight_s / (watched_s[knot] + tick_s)
            means[knot] += rate * (along - means[knot])
            powers[knot] += rate * (power - powers[knot])
            if watched_s[knot] >= self._tried_s:
                shares[knot] = (means[knot] > 0) * means[knot] ** 2 / (powers[knot] + 1e-12)
        if shares:
            best = max(shares, key=shares.__getitem__)
            least, weakest, strongest = self._reliability * shares[best], 0, KNOTS - 1
            for knot, share in shares.items():
                if share < least and weakest <= knot <= strongest:
                    weakest, strongest = (
                        (knot + 1, strongest) if knot < best else (weakest, knot - 1)
                    )
            self._reliable = weakest, strongest


@dataclass
class ForwardModel:
    """Attributes:
    curves: by movement.
    pairs: for movements made at once, how long it has watched them, and for how much of that time
        both gave a fair share of what was expected.
    agreement: for each lag in ticks, how well the responses have matched those expected.
    contractions, ticks_run_on: how many it has seen, and their travel beyond what it expected, in
        ticks of full speed.
    answer_s: the soonest that it has seen a contraction answered.
    effects: by movement, how each digit really goes, beside the one that goes farthest.
    """

    curves: dict[str, ResponseCurve] = field(default_factory=dict)
    pairs: dict[frozenset[str], tuple[float, float]] = field(default_factory=dict)
    agreement: Floats = field(default_factory=lambda: np.zeros(1))
    contractions: int = 0
    ticks_run_on: float = 0.0
    answer_s: float = math.inf
    effects: dict[str, Floats] = field(default_factory=dict)

    @property
    def lag_ticks(self) -> int:
        return int(self.agreement.argmax())

    @property
    def run_on_ticks(self) -> float:
        """For how much longer than a contraction its motion lasts."""
        return max(self.ticks_run_on, 0) / (self.contractions + 1)

    def go_together(self, pair: frozenset[str], try_s: float, is_curious: bool) -> bool:
        watched_s, worked_s = self.pairs.get(pair, (0, 0))
        if watched_s < try_s:  # It tries two at once when it knows each alone.
            return is_curious and all(sum(self.curves[name].watched_s) > try_s for name in pair)
        return worked_s > watched_s / 2

    def learn_pair(self, pair: frozenset[str], kept: float, tick_s: float) -> None:
        """`kept` is the smaller share of its expected response that either gave."""
        watched_s, worked_s = self.pairs.get(pair, (0, 0))
        self.pairs[pair] = watched_s + tick_s, worked_s + tick_s * (kept > FAIR_SHARE)

    def learn_lag(self, expected: Floats, response: Floats) -> None:
        """`expected` (lags, axes) are the responses that this one may be, the newest first."""
        self.agreement = self.agreement + expected.dot(response)
