"""How a user gets the hand to do things. There is one skill for each control scheme."""

from abc import ABC, abstractmethod

import numpy as np

from testbed.arrays import Floats
from testbed.hand import MAX_PWM, HandSettings
from testbed.hand.commands import ROTATOR
from testbed.hand.model import OPEN
from testbed.tasks.base import Sight
from testbed.user.mind import Doing, Mind

OPEN_CLOSURE = 0.1
TELL_S = 0.15  # From the first sign of a grip until any two grips look different.


def is_open(sight: Sight) -> bool:
    return bool((sight.closure[:ROTATOR] < OPEN_CLOSURE).all())


def is_quiet(sight: Sight) -> bool:
    return not any(sight.directions)


def heading(sight: Sight) -> Floats:
    """The closure (6,) that the digits will have if the running ones go on to their ends."""
    directions = np.array(sight.directions)
    return np.where(directions == 0, sight.closure, directions > 0)


class Skill(ABC):
    def __init__(self, mind: Mind, hand: HandSettings) -> None:
        self.mind, self.model = mind, hand.model
        self._slowness = MAX_PWM / hand.max_pwm * max(self.model.travel_s[:ROTATOR])

    @abstractmethod
    def open(self) -> Doing[None]:
        """Keep trying until the hand is open."""

    @abstractmethod
    def preshape(self, grip: str, attempt: int) -> Doing[bool]:
        """One try, from an open hand. True when it is time to move in on the object."""

    @abstractmethod
    def close(self, grip: str) -> Doing[bool]:
        """Follow a good preshape. True when the digits have closed as the grip should."""


class GripSkill(Skill):
    """For whole grips: contract until the hand answers, see which grip it is, then relax."""

    # A wrong grip can leave the hand looking open for a while, but it will close.
    _wrong_grip_begun = False
    # Since the last good grip. Having to open again is a retry: the release may be to blame.
    _openings = 0

    def open(self) -> Doing[None]:
        mind = self.mind
        while self._wrong_grip_begun or _gripping(mind.seen) or not is_open(mind.seen):
            self._wrong_grip_begun = False
            yield from mind.contract(OPEN, self._openings)
            # The hand ignores a contraction while it is busy, so patience starts after that.
            yield from mind.wait_for(lambda s: is_quiet(s) or _opening(s), self._grip_s)
            if (yield from mind.wait_for(_opening, mind.profile.patience_s)):
                yield from mind.wait_for(lambda s: is_open(s) or _gripping(s), self._grip_s)
            mind.relax()
            self._openings += 1

    def preshape(self, grip: str, attempt: int) -> Doing[bool]:
        mind = self.mind
        yield from mind.contract(grip, attempt)
        answered = yield from mind.wait_for(_gripping, mind.profile.patience_s)
        if answered:
            yield from mind.wait(TELL_S)
        mind.relax()
        self._wrong_grip_begun = answered and not self._fits(mind.seen, grip, ignoring=())
        return answered and not self._wrong_grip_begun

    def close(self, grip: str) -> Doing[bool]:
        mind, closing = self.mind, self.model.grips[grip].closing

        def began(sight: Sight) -> bool:
            return all(sight.directions[digit] > 0 for digit in closing)

        def wrong(sight: Sight) -> bool:
            return not self._fits(sight, grip, ignoring=closing)

        yield from mind.wait_for(lambda s: began(s) or wrong(s), self._grip_s)
        if not began(mind.seen):
            return False
        yield from mind.wait_for(lambda s: is_quiet(s) or wrong(s), self._grip_s)
        if wrong(mind.seen):
            return False
        self._openings = 0
        return True

    @property
    def _grip_s(self) -> float:
        return (self.model.preshape_s + self.model.close_s) * self._slowness

    def _fits(self, sight: Sight, grip: str, ignoring: tuple[int, ...]) -> bool:
        errors = np.abs(heading(sight) - self.model.grips[grip].ready)
        return bool((np.delete(errors, ignoring) < 0.25).all())


def _gripping(sight: Sight) -> bool:
    """Every grip works the rotator, which opening never does."""
    return sight.directions[ROTATOR] != 0 or max(sight.directions) > 0


def _opening(sight: Sight) -> bool:
    return not is_quiet(sight) and not _gripping(sight)
