"""Moving the digits at the speed that the decoder's strengths ask."""

from collections.abc import Mapping
from functools import cache

import numpy as np

from testbed.arrays import Floats
from testbed.data.movements import digit_actions
from testbed.hand import DIGITS
from testbed.schemes.controller import Controller
from testbed.schemes.decision import Decision

SPEEDS = 20  # Finer steps would send a frame to each digit on every tick.


class ProportionalController(Controller):
    """Each movement adds its digit actions, scaled by its strength. 1 is full PWM."""

    def reset(self) -> None:
        """It remembers nothing."""

    def step(self, decision: Decision) -> Floats:
        duties = summed_actions(decision.strengths or {})
        rounded: Floats = (duties.clip(-1, 1) * SPEEDS).round() / SPEEDS
        return rounded


def summed_actions(strengths: Mapping[str, float]) -> Floats:
    total = np.zeros(len(DIGITS))
    for movement, strength in strengths.items():
        if strength > 0:
            total += strength * _actions(movement)
    return total


@cache
def _actions(movement: str) -> Floats:
    return np.array(digit_actions(movement), float)
