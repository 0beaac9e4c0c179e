"""Moving a cursor by any scheme whose decisions have strengths."""

from collections.abc import Mapping

import numpy as np

from testbed.arrays import Floats, clamp
from testbed.schemes.base import Scheme
from testbed.schemes.controller import Controller
from testbed.schemes.decision import Decision


class CursorController(Controller):
    """Each movement pushes along its direction, by its strength."""

    def __init__(self, scheme: Scheme, directions: Mapping[str, tuple[float, ...]]) -> None:
        self._scheme, self._directions = scheme, directions
        self._still = [0.0] * len(next(iter(directions.values())))

    def reset(self) -> None:
        """It remembers nothing."""

    def step(self, decision: Decision) -> Floats:
        pushes = self._still.copy()
        for name, strength in self._scheme.strengths(decision).items():
            for axis, way in enumerate(self._directions.get(name, ())):
                pushes[axis] += strength * way
        return np.array([clamp(push, -1.0, 1.0) for push in pushes])
