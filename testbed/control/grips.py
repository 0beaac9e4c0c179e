"""Running whole grips, one at a time."""

from collections import deque

import numpy as np

from testbed.arrays import Floats
from testbed.control.base import Controller
from testbed.decoders import Decision
from testbed.hand import DIGITS, HandSettings
from testbed.hand.commands import ROTATOR
from testbed.hand.model import OPEN
from testbed.timing import ticks


class GripController(Controller):
    """Starts a grip when the decision names another than the last, unless one is running.

    "open" may be repeated, to free a digit that something blocked. A repeat gives way to any grip.
    """

    def __init__(self, hand: HandSettings) -> None:
        self._sequences = {name: grip_sequence(name, hand) for name in (OPEN, *hand.model.grips)}
        self.reset()

    def reset(self) -> None:
        self._grip = OPEN
        self._pending: deque[Floats] = deque()
        self._repeating = False
        self.started = None

    def step(self, decision: Decision) -> Floats:
        self.started = None
        grip = decision.grip
        if grip in self._sequences:
            if grip != self._grip and (self._repeating or not self._pending):
                self._grip = self.started = grip
                self._pending, self._repeating = deque(self._sequences[grip]), False
            elif grip == self._grip == OPEN and not self._pending:
                self._pending, self._repeating = deque(self._sequences[OPEN]), True
        return self._pending.popleft().copy() if self._pending else np.zeros(len(DIGITS))


def grip_sequence(name: str, hand: HandSettings) -> Floats:
    """The duties (ticks, 6) of a grip, or of "open". Each phase ends with all digits stopped."""
    model = hand.model
    stretch = hand.slowdown
    closing = np.zeros((ticks(model.close_s * stretch) + 1, len(DIGITS)))
    if name == OPEN:
        closing[:-1, :ROTATOR] = -1
        return closing
    grip = model.grips[name]
    closing[:-1, grip.closing] = 1
    preshape = np.zeros((ticks(model.preshape_s * stretch) + 1, len(DIGITS)))
    for step in grip.preshape:
        for names, duty in ((step.open, -1), (step.close, 1), (step.stop, 0)):
            preshape[ticks(step.at_s) : -1, [DIGITS.index(digit) for digit in names]] = duty
    return np.concatenate((preshape, closing))
