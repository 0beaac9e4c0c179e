"""Running whole grips, one at a time."""

from collections import deque

import numpy as np

from testbed.arrays import Floats
from testbed.data.movements import without_effort
from testbed.hand import DIGITS, MAX_PWM, HandSettings
from testbed.hand.commands import ROTATOR
from testbed.hand.grips import OPEN
from testbed.schemes.controller import Controller
from testbed.schemes.decision import Decision
from testbed.timing import TICK_S, ticks

MIN_FORCE = 0.1  # Any slower, and a grip would keep the hand busy for over ten seconds.


class GripController(Controller):
    """Starts a grip when the decision names another than the last, unless one is running.

    The grip closes with the last force decided for it during its preshape: a contraction is
    still weak when it is first recognised.
    "open" may be repeated, to free a digit that something blocked. A repeat gives way to any grip.

    Args:
        hand: its travel times and highest PWM.
    """

    def __init__(self, hand: HandSettings) -> None:
        self._hand, self._names = hand, (OPEN, *hand.model.grips)
        self._opening = _closing(OPEN, hand)
        self._preshapes = {name: _preshape(name, hand) for name in hand.model.grips}
        self.reset()

    def reset(self) -> None:
        self._grip, self._force = OPEN, 1.0
        self._pending: deque[Floats] = deque()
        self._repeating = self._preshaping = False
        self.started = None

    def step(self, decision: Decision) -> Floats:
        self.started = None
        grip = decision.grip and without_effort(decision.grip)
        if self._preshaping and not self._pending:
            self._pending = deque(_closing(self._grip, self._hand, self._force))
            self._preshaping = False
        if grip == self._grip == OPEN and not self._pending:
            self._pending, self._repeating = deque(self._opening.copy()), True
        elif grip in self._names and grip != self._grip and (self._repeating or not self._pending):
            self._grip = self.started = grip
            self._force, self._repeating, self._preshaping = 1.0, False, grip != OPEN
            self._pending = deque(self._preshapes.get(grip, self._opening).copy())
        if grip == self._grip and decision.force is not None:
            self._force = min(1.0, max(MIN_FORCE, decision.force))
        return self._pending.popleft() if self._pending else np.zeros(len(DIGITS))


def grip_sequence(name: str, hand: HandSettings) -> Floats:
    """The duties (ticks, 6) of a grip, or of "open". Each phase ends with all digits stopped."""
    if name == OPEN:
        return _closing(name, hand)
    return np.concatenate((_preshape(name, hand), _closing(name, hand)))


def _preshape(name: str, hand: HandSettings) -> Floats:
    duties = np.zeros((ticks(hand.model.preshape_s * hand.slowdown) + 1, len(DIGITS)))
    for step in hand.model.grips[name].steps:
        for names, duty in ((step.open, -1), (step.close, 1), (step.stop, 0)):
            duties[ticks(step.at_s) : -1, [DIGITS.index(digit) for digit in names]] = duty
    return np.concatenate((duties[:-1], backing_off(name, hand), duties[-1:]))


def backing_off(name: str, hand: HandSettings) -> Floats:
    """The duties that open digits from their end stops to a shape between the ends."""
    ready = np.array(hand.model.grips[name].ready)
    times_s = (1 - ready) * (ready > 0) * hand.model.travel_s * MAX_PWM / hand.max_pwm
    counts = (times_s / TICK_S).round()
    return np.where(np.arange(counts.max())[:, None] < counts, -1.0, 0.0)


def _closing(name: str, hand: HandSettings, force: float = 1.0) -> Floats:
    """The second phase, which is all of "open". A gentle grip is slower, so it runs for longer."""
    duties = np.zeros((ticks(hand.model.close_s * hand.slowdown / force) + 1, len(DIGITS)))
    if name == OPEN:
        duties[:-1, :ROTATOR] = -1
    else:
        duties[:-1, hand.model.grips[name].closing] = force
    return duties
