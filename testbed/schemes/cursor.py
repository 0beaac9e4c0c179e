"""Moving a cursor by any scheme whose decisions have strengths."""

from collections.abc import Mapping

import numpy as np

from testbed.arrays import Floats
from testbed.schemes.base import Scheme
from testbed.schemes.controller import Controller
from testbed.schemes.decision import Decision


class CursorController(Controller):
    """Each movement pushes along its direction, by its strength."""

    def __init__(self, scheme: Scheme, directions: Mapping[str, tuple[float, ...]]) -> None:
        self._scheme, self._names = scheme, list(directions)
        self._directions = np.array(list(directions.values()))

    def reset(self) -> None:
        """It remembers nothing."""

    def step(self, decision: Decision) -> Floats:
        strengths = self._scheme.strengths(decision)
        pushes: Floats = [strengths.get(name, 0.0) for name in self._names] @ self._directions
        return np.minimum(np.maximum(pushes, -1), 1)
