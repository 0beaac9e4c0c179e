"""Running whole grips, one at a time."""

import numpy as np

from testbed.arrays import Floats
from testbed.control.base import Controller
from testbed.decoders import Decision
from testbed.hand import DIGITS, MAX_PWM, HandSettings
from testbed.hand.commands import ROTATOR
from testbed.hand.model import OPEN, bundled_model
from testbed.timing import ticks


class GripController(Controller):
    """Starts a grip when the decision names another than the last, unless one is running."""

    def __init__(self, hand: HandSettings) -> None:
        self._sequences = {name: grip_sequence(name, hand) for name in (OPEN, *hand.model.grips)}
        self.reset()

    def reset(self) -> None:
        self._grip = OPEN
        self._tick = len(self._sequences[OPEN])
        self.started = None

    def step(self, decision: Decision) -> Floats:
        self.started = None
        if self._tick >= len(self._sequences[self._grip]):
            if decision.grip == self._grip or decision.grip not in self._sequences:
                return np.zeros(len(DIGITS))
            self._grip = self.started = decision.grip
            self._tick = 0
        self._tick += 1
        duties: Floats = self._sequences[self._grip][self._tick - 1].copy()
        return duties


def grip_sequence(name: str, hand: HandSettings) -> Floats:
    """The duties (ticks, 6) of a grip, or of "open". Each phase ends with all digits stopped."""
    model = hand.model
    # The timings suit the bundled motors at full PWM. Slower ones need longer.
    slowest = max(np.divide(model.travel_s, bundled_model().travel_s))
    stretch = max(1.0, slowest) * MAX_PWM / hand.max_pwm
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
