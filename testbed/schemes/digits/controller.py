"""Moving each digit by one step for each decision."""

import math
import operator

import numpy as np

from testbed.arrays import Floats, clamp
from testbed.hand import DIGITS, MAX_PWM, HandSettings
from testbed.hand.commands import MIN_PWM
from testbed.schemes.controller import Controller
from testbed.schemes.decision import Decision
from testbed.timing import TICK_S


class DigitController(Controller):
    """A step is a share of a digit's range, made of a PWM and a run time.

    A step that fits in a tick takes one, at the PWM that makes it. A larger one runs on at the
    highest PWM allowed; a new decision to move replaces what is left of it, and a stall does not.

    Args:
        hand: its travel times and highest PWM.
        step_size: the share that one decision moves a digit.
    """

    def __init__(self, hand: HandSettings, step_size: float) -> None:
        self._ceiling = hand.max_pwm / MAX_PWM
        self._travel_s, self.step_size = hand.model.travel_s, step_size
        self.reset()

    def reset(self) -> None:
        self._left = [0.0] * len(DIGITS)

    def step(self, decision: Decision) -> Floats:
        for digit, action in enumerate(() if decision.digits is None else decision.digits):
            if action:  # In ticks at full PWM, which for a step of one tick is also its duty.
                step = max(self.step_size * self._travel_s[digit] / TICK_S, MIN_PWM / MAX_PWM)
                self._left[digit] = math.copysign(step, action)
        duties = [clamp(left, -self._ceiling, self._ceiling) for left in self._left]
        self._left = [*map(operator.sub, self._left, duties)]
        return np.array(duties)
