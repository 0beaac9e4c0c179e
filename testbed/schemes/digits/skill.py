"""Forming grips digit by digit."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from testbed.data.movements import digit_actions
from testbed.hand.commands import DIGITS, INDEX, MIDDLE, ROTATOR, THUMB
from testbed.hand.grips import Grip
from testbed.user.perception import Steps
from testbed.user.skill import SteeringSkill
from testbed.user.steering import Goal

_OPEN, _CURLED = (0, 0.2), (0.68, 1)
_OPPOSED = (0.55, 1)  # Closing a power or tripod grip swings the thumb the rest of the way round.
_ALL_OPEN = dict.fromkeys(("thumb", "index", "middle", "ring", "little"), _OPEN)
_POINTING = Goal.of(dict.fromkeys(("middle", "ring", "little"), (0.62, 1)) | {"index": (0, 0.28)})
SLACK = 0.025  # After a few contractions, each further one makes the user this much less fussy.
# A digit that would strike the object may stray less than one that is only tidy.
SLACK_WEIGHTS = {
    "wrap": np.array([0.4, 0.2, 0.2, 0.2, 0.2, 1]),
    "tips": np.array([1, 1, 1, 2, 2, 0.5]),
    "side": np.array([0, 0.5, 1, 2, 2, 1]),
}
PARTING = 0.2
OWN_BONUS = 0.6  # Another movement must close a grip's digits this much better, to be used for it.


def _ready_for(grip: Grip, in_turn: bool) -> Goal:
    """The shapes in which the hand can go round, over or under an object without touching it."""
    if grip.holds == "tips" and in_turn:  # The fingers wait where the thumb will meet them.
        fingers = {DIGITS[digit]: (0.6, 0.74) for digit in grip.opposing}
        return Goal.of(fingers | {"thumb": (0, 0.45), "rotator": (0.9, 1)})
    bands = {
        name: _CURLED if share > 0.8 else (share - 0.2, share + 0.2)
        for name, share in zip(DIGITS, DigitSkill.shape_of(grip), strict=True)
    }
    for digit, share in enumerate(grip.ready[:ROTATOR]):
        if grip.holds == "tips":  # The tips should start level, to meet squarely.
            bands[DIGITS[digit]] = (0, share + 0.08) if digit in grip.closing else (0, 0.3)
    if grip.holds == "side":
        bands["thumb"] = (0, 0.85)
    return Goal.of(bands | {"rotator": _OPPOSED if grip.actions[ROTATOR] > 0 else _OPEN})


def _in_turn(grip: Grip) -> Sequence[int]:
    """Which digits close on the object, where they move only one at a time."""
    first = [digit for digit in (MIDDLE, THUMB, INDEX) if digit in grip.closing]
    return (first or grip.closing) if grip.holds == "wrap" else (THUMB,)


class DigitSkill(SteeringSkill):
    _in_turn = False
    _ready: Goal
    _closer: str
    closing: Sequence[int] = ()

    @staticmethod
    def shape_of(grip: Grip) -> tuple[float, ...]:
        """No movement curls the spare fingers of a pinch, so they stay out."""
        if grip.holds != "tips":
            return grip.ready
        return (*(share * (d in grip.closing) for d, share in enumerate(grip.ready[:-1])), 1)

    def open(self) -> Steps[None]:
        yield from self.steering.reach(Goal.of(_ALL_OPEN), SLACK, gives_up=True)

    def preshape(self, grip: str, attempt: int, effort: float | None = None) -> Steps[bool]:
        own, points = self.model.grips[grip], grip == "pointer"
        movement = self._closer = self._best_closer(grip)
        effect = self.steering.effect(movement)
        works = self.steering.trusts(movement) and not attempt
        self._in_turn = "+" in movement and not works
        self.closing = _in_turn(own) if self._in_turn else own.closing
        ready = _POINTING if points else _ready_for(own, self._in_turn)
        if ready.low[ROTATOR] > 0:  # A rotator that lags needs a longer start.
            swing = 0 if self._in_turn else max(effect[ROTATOR], 0) * (1 - _OPPOSED[0])
            ready = replace(ready, low=np.append(ready.low[:ROTATOR], min(1 - swing, 0.9)))
        elif attempt and not self._in_turn:  # Start afresh: the digits may block each other.
            yield from self.open()
        slack = SLACK * SLACK_WEIGHTS[own.holds] * (not points)
        ready = yield from self.steering.reach(ready.widened(2 * attempt * slack), slack, True)
        self._ready = ready.widened(slack + 0.05)
        return ready.is_met(self.user.seen.closure)

    def keeps_shape(self) -> bool:
        return self._ready.is_met(self.user.seen.closure)

    def close(self, grip: str) -> Steps[bool]:
        if grip == "pointer":
            return True
        if not self._in_turn:
            return (yield from self._squeeze(self._closer, self.closing))
        closed = False
        for digit in self.closing:
            closed |= yield from self._squeeze(f"{DIGITS[digit]}-close", (digit,))
        return closed

    def tighten(self, grip: str) -> Steps[None]:
        yield from self._pulse("thumb-close" if self._in_turn else self._closer)

    def release(self, grip: str, attempt: int) -> Steps[None]:
        """A pinch need only part. If something catches even so, open more."""
        closure = self.user.seen.closure
        parting = 1 if self.model.grips[grip].holds == "wrap" else PARTING
        digits = range(ROTATOR) if attempt else self.closing
        most = {DIGITS[d]: (0, max(closure[d] - parting, 0.2 / (1 + attempt))) for d in digits}
        yield from self.steering.reach(Goal.of(most), SLACK)

    def _best_closer(self, grip: str) -> str:
        """The grip's own movement, unless another has been seen to close its digits much better."""
        own, digits = self._movement(grip), [*self.model.grips[grip].closing, ROTATOR]
        wanted = np.array(self.model.grips[grip].actions)[digits]

        def fit(movement: str) -> float:
            agreement = (self.steering.effect(movement)[digits] * wanted).min()
            return float(agreement) + OWN_BONUS * (movement == own)

        others = [] if "+" in own else self.steering.movements
        return max([own] * any(digit_actions(own)) + others, key=fit)
