"""One target, and where the cursor starts."""

import math
from dataclasses import dataclass

import numpy as np

from testbed.arrays import Floats


@dataclass(frozen=True, eq=False)
class Target:
    """Each array has a value for each axis, in the task's own units.

    Attributes:
        tolerance: from the centre to the edge: a sphere's radius, or half a box's side.
        low, high: the cursor's range.
    """

    centre: Floats
    tolerance: Floats
    start: Floats
    low: Floats
    high: Floats
    is_box: bool = False

    @property
    def bits(self) -> float:
        """Shannon's index of difficulty, with each axis measured in the target's width."""
        return math.log2(1 + math.hypot(*(self.centre - self.start) / (2 * self.tolerance)))

    def error(self, position: Floats) -> float:
        """How far from the centre, where the edge is 1."""
        return self._norm(self.errors(position))

    def errors(self, position: Floats) -> list[float]:
        """Likewise on each axis, with its sign."""
        errors: list[float] = ((position - self.centre) / self.tolerance).tolist()
        return errors

    def contains(self, errors: list[float]) -> bool:
        return self._norm(errors) <= 1

    def _norm(self, errors: list[float]) -> float:
        return max(map(abs, errors)) if self.is_box else math.hypot(*errors)

    def on_screen(self, positions: Floats) -> Floats:
        """(..., axes), with each range running from -1 to 1."""
        return np.asarray((2 * positions - self.low - self.high) / (self.high - self.low))

    @property
    def half_size_on_screen(self) -> Floats:
        return 2 * self.tolerance / (self.high - self.low)
