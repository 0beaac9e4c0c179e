"""Driving each digit to a closure, on a hand that has no encoders."""

import numpy as np

from testbed.arrays import Floats
from testbed.hand import DIGITS, MAX_PWM, HandSettings
from testbed.schemes.controller import Controller
from testbed.schemes.decision import Decision
from testbed.schemes.proportional.controller import SPEEDS, summed_actions
from testbed.timing import TICK_S


class PositionController(Controller):
    """It reckons where each digit is from its own duties and the travel times. A decision without
    strengths holds the hand.
    """

    def __init__(self, hand: HandSettings) -> None:
        self._ceiling = hand.max_pwm / MAX_PWM
        self._steps = TICK_S / np.array(hand.model.travel_s)
        self.reset()

    def reset(self) -> None:
        self._closure: Floats = np.zeros(len(DIGITS))

    def step(self, decision: Decision) -> Floats:
        if decision.strengths is None:
            return np.zeros(len(DIGITS))
        gaps = summed_actions(decision.strengths).clip(0, 1) - self._closure
        duties: Floats = np.trunc(gaps / self._steps * SPEEDS) / SPEEDS
        duties = duties.clip(-self._ceiling, self._ceiling)
        self._closure = self._closure + duties * self._steps
        return duties
