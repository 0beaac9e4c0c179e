"""What a decoder tells a controller."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache

from testbed.arrays import Floats
from testbed.data.movements import CLOSING_GRIPS, digit_actions, singles_of
from testbed.data.recording import REST

DEFAULT_STEP_SIZE = 0.04


@dataclass(frozen=True, eq=False)
class Decision:
    """One tick's output. A decoder fills the fields of its scheme; the defaults hold the hand.

    Attributes:
        grip: scheme "grip": the grip to run, or "open". None is rest, or a rejection.
        posteriors: (classes,), in the order of the decoder's `classes`. Kept for analysis only.
        force: scheme "grip": the share of full PWM to close with. None is all of it.
        digits: scheme "digits": for each of the six, 1 to close, -1 to open, 0 to stall.
        drive: scheme "two-site": from -1, open at full speed, to 1, close.
        switch: scheme "two-site": step to the next grip. True for one tick per co-contraction.
        strengths: by movement, how strongly it is meant, from 0 to 1. That sets its speed under
            scheme "proportional", and how far it closes its digits under "position".
    """

    grip: str | None = None
    posteriors: Floats | None = None
    force: float | None = None
    digits: tuple[int, ...] | None = None
    drive: float = 0.0
    switch: bool = False
    strengths: Mapping[str, float] | None = None

    def in_words(self) -> str:
        """The movement that it amounts to, or the strongest of several."""
        if self.switch or self.drive:
            return "switch" if self.switch else "close" if self.drive > 0 else "open"
        if self.digits is not None and any(self.digits):
            return _movement_of(tuple(map(int, self.digits)))
        if self.strengths and max(self.strengths.values()) > 0:
            return max(self.strengths, key=self.strengths.__getitem__)
        return self.grip or REST


@cache
def _movement_of(actions: tuple[int, ...]) -> str:
    whole = (name for name in (*CLOSING_GRIPS, "pointer", "open") if digit_actions(name) == actions)
    return next(whole, "+".join(singles_of(actions)))
