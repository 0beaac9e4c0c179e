"""The rules of posture matching: bring digits to partial closures, and hold them there."""

import numpy as np

from testbed.arrays import Floats
from testbed.data.movements import singles_of
from testbed.data.recording import REST
from testbed.hand import DIGITS
from testbed.tasks.base import Cause, Judge, Outcome
from testbed.tasks.posture_match.settings import PostureSettings
from testbed.timing import ticks
from testbed.user.perception import HandSight


class PostureJudge(Judge):
    """Judges one trial. An overshoot is a digit's passing right through its band."""

    def __init__(self, settings: PostureSettings, trial: int) -> None:
        posture = settings.posture(trial)
        self._digits = [DIGITS.index(name) for name in posture]
        self._target = np.array(list(posture.values()))
        self._tolerance, self._hold_ticks = settings.tolerance, ticks(settings.hold_s)
        self._errors = -self._target  # The hand starts open.
        self._sides = self._outside()
        self._held_ticks = self._overshoots = 0
        self._reached, self.helpful = self._sides == 0, self._towards(self._sides)

    @property
    def scores(self) -> dict[str, float]:
        final_error = round(float(np.abs(self._errors).mean()), 4)
        return {"final_error": final_error, "overshoots": self._overshoots}

    @property
    def mishap(self) -> Cause:
        """Of a digit that never came into its band, or else of the one that is farthest out."""
        worst = int(np.argmax(np.abs(self._errors) + ~self._reached))
        digit = DIGITS[self._digits[worst]]
        if self._reached[worst]:
            return Cause(digit, "holding", "would not stay in its band", "unsteady")
        return Cause(digit, "approaching", "never reached its band", "short")

    def judge(self, sight: HandSight) -> Outcome | None:
        self._errors = sight.closure[self._digits] - self._target
        sides = self._outside()
        self.helpful = self._towards(sides)
        self._overshoots += int((sides * self._sides < 0).sum())
        self._reached |= sides * self._sides <= 0
        self._sides = np.where(sides, sides, self._sides)
        self._held_ticks = 0 if sides.any() else self._held_ticks + 1
        return Outcome.COMPLETED if self._held_ticks > self._hold_ticks else None

    def _towards(self, sides: Floats) -> tuple[str, ...]:
        actions = np.zeros(len(DIGITS), int)
        actions[self._digits] = -sides
        return singles_of(tuple(actions)) or (REST,)

    def _outside(self) -> Floats:
        """For each digit: -1 short of its band, 1 beyond it, 0 within."""
        sides: Floats = np.sign(self._errors) * (np.abs(self._errors) > self._tolerance)
        return sides
