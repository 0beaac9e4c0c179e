"""One tick's samples for each tick, however an amplifier bundles them."""

from collections import deque

import numpy as np

from testbed.arrays import Floats
from testbed.timing import TICK_S

MEMORY_TICKS = 40
UNEVEN_SHARE = 0.15  # Of a tick's samples, too many or too few.
UNEVEN_TICKS = 3  # One late packet makes two.


class Pacing:
    """Cuts a chunked stream on its own clock, so that a decoder meets the same windows whatever
    the chunks. A stream that comes evenly passes at once, for holding it back would only delay it.
    """

    def __init__(self, rate_hz: float, tick_s: float = TICK_S) -> None:
        self._rate_hz, self._per_tick = rate_hz, rate_hz * tick_s
        self._arrivals: deque[int] = deque(maxlen=MEMORY_TICKS)
        self._waiting: Floats = np.empty((0, 0))
        self._given = 0

    @property
    def behind_s(self) -> float:
        """How much newer than those given out are the newest samples."""
        return len(self._waiting) / self._rate_hz

    def step(self, arrived: Floats) -> Floats:
        """Both are (samples, columns). Nothing is given until a whole tick's samples are here."""
        self._arrivals.append(len(arrived))
        waiting = np.vstack([self._waiting, arrived]) if len(self._waiting) else arrived
        count = self._due(len(waiting)) if self._chunked() else len(waiting)
        self._given += count
        self._waiting = waiting[count:]
        return waiting[:count]

    def _chunked(self) -> bool:
        slack = max(UNEVEN_SHARE * self._per_tick, 1)
        return sum(abs(n - self._per_tick) > slack for n in self._arrivals) >= UNEVEN_TICKS

    def _due(self, waiting: int) -> int:
        spare_ticks = (waiting - max(self._arrivals)) // self._per_tick  # Beyond one chunk in hand.
        tick = round(self._given / self._per_tick) + max(spare_ticks, 1)
        count = max(round(tick * self._per_tick) - self._given, 1)
        return count if count <= waiting else 0
