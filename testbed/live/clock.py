"""Ticks in real time."""

import time
from collections.abc import Callable

from testbed.timing import TICK_S


class TickClock:
    """Attributes:
    lateness_s: how long after its deadline each tick began.
    missed: ticks whose work ran past the next one's deadline.
    """

    def __init__(
        self,
        now: Callable[[], float] = time.perf_counter,
        sleep: Callable[[float], None] = time.sleep,
        tick_s: float = TICK_S,
    ) -> None:
        self._now, self._sleep, self._tick_s = now, sleep, tick_s
        self._began_s = self._deadline_s = now()
        self.lateness_s: list[float] = []
        self.missed = 0

    @property
    def elapsed_s(self) -> float:
        return self._now() - self._began_s

    def wait(self) -> None:
        """Sleep until the next tick."""
        self._deadline_s += self._tick_s
        spare_s = self._deadline_s - self._now()
        if spare_s > 0:
            self._sleep(spare_s)
        late_s = max(0.0, self._now() - self._deadline_s)
        self.lateness_s.append(late_s)
        self.missed += spare_s < 0 or late_s > self._tick_s
        if late_s > self._tick_s:  # Hurrying to catch up would cut the motors' run times short.
            self._deadline_s += late_s
