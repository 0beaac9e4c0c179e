"""What the user has learnt of one hand and decoder, from watching the hand alone."""

import math
from dataclasses import dataclass, field

import numpy as np

from testbed.arrays import Floats
from testbed.user.intent import Way
from testbed.user.muscles.variability import BOUND, USUAL_SPREAD

UNTRIED = 0.5  # What a way is expected to be worth, from 0 to 1, before any has been tried.
FADING = 0.85  # Each try of a way leaves this much of the memory of the earlier ones.
DOUBT = 0.4  # In practice, how much better than it seems a way may be after one try.
# How much more readily a stretch of rest is played, after the hand moved or stayed; and the limits.
REST_FACTORS, REST_LIMITS = {True: 0.1, False: 1.6}, (0.02, 4.0)


@dataclass
class Record:
    """How a way has served: its first success, and the fading sums of its successes and tries."""

    first: float
    successes: float = 0.0
    tries: float = 0.0


@dataclass
class Habits:
    """Attributes:
    movements: those that the user can make.
    channels, spread: of its EMG; see `repetition_spread`.
    rests: how readily it plays each stretch of rest.
    ways: for each movement, those that it has tried.
    speeds: for each movement, the share of their range that it moves digits in a tick.
    effects: for each movement, how each digit really goes, beside the one that goes farthest.
    misses: for each movement, how far from its aim it lately left the hand.
    graded: for each movement and level of effort, the speed that it gave and the stray speed.
    gains: under position control, the share of the range that each gives at the usual effort.
    pairs: for two movements, how much of their speeds they keep when made at once.
    lag_ticks: how long after a change of effort the speed changes.
    answer_s: the soonest that it has seen the hand answer.
    coast_ticks: how long digits run on after it lets go.
    shortest_ticks: the briefest contraction that the hand notices.
    """

    movements: tuple[str, ...]
    channels: int = 0
    spread: float = USUAL_SPREAD
    rests: Floats = field(default_factory=lambda: np.ones(0))
    ways: dict[str, dict[Way | None, Record]] = field(default_factory=dict)
    speeds: dict[str, float] = field(default_factory=dict)
    effects: dict[str, Floats] = field(default_factory=dict)
    misses: dict[str, float] = field(default_factory=dict)
    graded: dict[str, Floats] = field(default_factory=dict)
    gains: dict[str, float] = field(default_factory=dict)
    pairs: dict[frozenset[str], float] = field(default_factory=dict)
    lag_ticks: float = 1.0
    answer_s: float = math.inf
    coast_ticks: float = 0.0
    shortest_ticks: int = 1

    def mastery(self, movement: str) -> float:
        """The worth of its best way."""
        return max(self._worths(movement)[0].values(), default=UNTRIED)

    def choose(
        self, movement: str, effort_spread: float, curious: bool, rng: np.random.Generator
    ) -> Way | None:
        """Keep a way that has worked, else try another. The curious also try for a better one."""
        worths, of_new = self._worths(movement)
        best = max(worths, key=worths.__getitem__, default=None)
        promising = best if worths.get(best, 0) > of_new else None
        # Every choice makes the same draws, so that trials stay paired.
        whim, new = rng.random(), self._invent(promising, effort_spread, 1 - of_new / UNTRIED, rng)
        if not worths:
            return None
        if worths[best] <= of_new or (curious and whim < 0.8 * (1 - worths[best])):
            return new
        doubts = {
            way: DOUBT * curious / math.sqrt(r.tries) for way, r in self.ways[movement].items()
        }
        return max(worths, key=lambda way: worths[way] * (1 + doubts[way]))

    def learn(self, movement: str, way: Way | None, success: float) -> None:
        record = self.ways.setdefault(movement, {}).setdefault(way, Record(success))
        record.successes = FADING * record.successes + success
        record.tries = FADING * record.tries + 1

    def learn_rest(self, stretch: int, moved: bool) -> None:
        known = min(self.rests[stretch], 1) if moved else self.rests[stretch]
        self.rests[stretch] = np.clip(known * REST_FACTORS[moved], *REST_LIMITS)

    def _worths(self, movement: str) -> tuple[dict[Way | None, float], float]:
        """The success that is expected of each way tried, and of a new one."""
        records = self.ways.get(movement, {})
        of_new = (UNTRIED + sum(record.first for record in records.values())) / (1 + len(records))
        return {way: (of_new + r.successes) / (1 + r.tries) for way, r in records.items()}, of_new

    def _invent(
        self, best: Way | None, effort_spread: float, despair: float, rng: np.random.Generator
    ) -> Way:
        """A variant of a way that is of some use; or another, the bolder the less has worked."""
        take, start, release, boldness, whim = rng.random(5)
        nudges, bound = rng.normal(0, 0.15, 2), BOUND * self.spread
        gains = rng.normal(0, effort_spread) + rng.uniform(-1, 1, self.channels) * bound * max(
            boldness**0.5, despair
        )
        if best is not None and whim < 0.6:
            start, release = np.clip(nudges + np.array([best.start, best.release]), 0, 0.999)
            take, gains = best.take, gains / 3 + best.gains
        bounded = tuple(np.clip(gains, -bound, bound).tolist())
        return Way(float(take), float(start), float(release), bounded)
