"""Steering digits to a posture, one contraction at a time."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from testbed.arrays import Floats, Ints
from testbed.data.movements import DIGITS, digit_actions, without_effort
from testbed.hand.commands import ROTATOR, THUMB
from testbed.user.control import VelocityControl
from testbed.user.core import User
from testbed.user.perception import VISIBLE, HandSight, Steps, is_quiet

OPEN_AND_CLOSED = np.zeros(len(DIGITS)), np.ones(len(DIGITS))
TRAVELS = np.linspace(0.05, 1, 20)  # How far a contraction might be meant to move its digits.
MARGIN = 0.08  # The user aims this far inside a goal's edges.
EFFORT_COST = 0.02  # Of a contraction, and of a whole range of travel, against the gap left.
ROTATOR_SPEED = 0.85  # Beside a finger.
THUMB_FREE = 0.62  # Up to this closure, the thumb swings clear of the fingers.
CLEAR_TRAVEL = 0.2  # A digit that goes this far has clearly moved, or strayed.
EXACT_TRIES = 3  # Contractions.


@dataclass(frozen=True, eq=False)
class Goal:
    """For each digit, the least and the most closure that will do."""

    low: Floats
    high: Floats

    @classmethod
    def of(cls, bands: Mapping[str, tuple[float, float]]) -> Self:
        low, high = np.array([bands.get(digit, (0, 1)) for digit in DIGITS], dtype=float).T
        return cls(np.where(low <= 0, -np.inf, low), np.where(high >= 1, np.inf, high))

    def gaps(self, closure: Floats, margin: float = 0.0) -> Floats:
        """(..., 6): how far each digit is from its band, narrowed by the margin."""
        inset = np.minimum(margin, (self.high - self.low) / 2)
        return np.maximum(0, np.maximum(self.low + inset - closure, closure - self.high + inset))

    def widened(self, by: Floats | float) -> Self:
        return type(self)(self.low - by, self.high + by)

    def is_met(self, closure: Floats) -> bool:
        return not self.gaps(closure).any()


def _foresee(closure: Floats, change: Floats) -> Floats:
    """The closure after a change. A thumb that closes meets the fingers, and stops swinging."""
    after = closure + change
    room = np.where(change[..., THUMB] > 0, (THUMB_FREE - closure[..., THUMB]).clip(0), 1)
    swing = (change[..., ROTATOR] * ROTATOR_SPEED).clip(-room, room)
    after[..., ROTATOR] = closure[..., ROTATOR] + swing
    return after.clip(0, 1)


class Steering:
    """Chooses the movement that best closes the gap, by what it has seen each one do.

    Args:
        together: sums of recorded movements that it may also try.
        speeds, grades: as the `gains` and `grades` of `VelocityControl`.
    """

    def __init__(
        self, user: User[HandSight], together: Sequence[str], speeds: Floats, grades: bool
    ) -> None:
        self._user, self._effects = user, user.memory.forward_model.effects
        known = (*together, *map(without_effort, user.memory.movements[::-1]))
        directions = {
            name: way for way, name in {digit_actions(n): n for n in known}.items() if any(way)
        }
        self.movements, self._actions = [*directions], np.array([*directions.values()])
        self._control = VelocityControl(user, directions, OPEN_AND_CLOSED, speeds, grades)

    def reach(self, goal: Goal, slack: Floats | float = 0.0, gives_up: bool = False) -> Steps[Goal]:
        """After a few contractions, each widens the goal by `slack`.

        Returns the goal as it is by then: met, unless a few in a row brought it no nearer and the
        user `gives_up`.
        """
        user, made, in_vain, nearest = self._user, 0, 0, math.inf
        while not goal.is_met(user.seen.closure) and not (gives_up and in_vain > EXACT_TRIES):
            yield from self._nudge(goal, *self._choose(goal))
            made, gap = made + 1, goal.gaps(user.seen.closure).sum()
            in_vain, nearest = (0, gap) if gap < nearest - 5 * VISIBLE else (in_vain + 1, nearest)
            if made > EXACT_TRIES:
                goal = goal.widened(slack)
        return goal

    def effect(self, movement: str) -> Floats:
        return self._effects.get(movement, np.array(digit_actions(movement), float))

    def trusts(self, movement: str) -> bool:
        """A sum of movements is a short cut, which is given up if it goes badly."""
        return "+" not in movement or self._user.expects(movement) > 0.5

    def try_out(self, movement: str, travel: float) -> Steps[None]:
        """Make a movement for its own sake, after making room for it."""
        index = self.movements.index(movement)
        actions, closure = self._actions[index], self._user.seen.closure
        room = np.where(actions > 0, 1 - closure, closure)
        if np.median(room[actions != 0]) < travel:
            trusted = [self.trusts(name) for name in self.movements]
            opposite = int(
                (self._actions @ actions * trusted / np.abs(self._actions).sum(1)).argmin()
            )
            yield from self._nudge(Goal.of({}), opposite, 1.0)
        yield from self._nudge(Goal.of({}), index, travel)

    def _choose(self, goal: Goal) -> tuple[int, float]:
        """Look two contractions ahead: a movement that works several digits may need undoing."""
        effects = np.array([self.effect(name) for name in self.movements])
        changes = (effects[:, None] * TRAVELS[:, None]).reshape(-1, len(DIGITS))
        first = _foresee(self._user.seen.closure, changes)
        gaps = goal.gaps(first, MARGIN).sum(-1)
        second = goal.gaps(_foresee(first[:, None], changes), MARGIN).sum(-1)
        # A movement that often fails costs as many tries as it is expected to take.
        odds = np.array([self._user.expects(name) * self.trusts(name) for name in self.movements])
        efforts = EFFORT_COST * np.outer(1 / (odds + 1e-3), 1 + TRAVELS).ravel()
        # Of two orders that end alike, take the one that gains more at once.
        costs = np.minimum(gaps, (second + efforts).min(1)) + efforts + 1e-3 * gaps
        moves = np.abs(first - self._user.seen.closure).max(1) > VISIBLE
        movement, travel = divmod(int(np.where(moves, costs, np.inf).argmin()), len(TRAVELS))
        return movement, float(TRAVELS[travel])

    def _nudge(self, goal: Goal, movement: int, travel: float) -> Steps[None]:
        user, name, actions = self._user, self.movements[movement], self._actions[movement]
        yield from user.pause()
        start = user.seen.closure
        end = _foresee(start, self.effect(name) * travel)
        # Watch the digit that has farthest to go as meant, of those that matter if any do.
        matters = np.isfinite(goal.low) | np.isfinite(goal.high)
        lead = int((((end - start) * actions + 1e-6 * abs(actions)) * (1 + 10 * matters)).argmax())
        middle, allowed = (
            (start + end) / 2,
            np.where(matters, abs(end - start) / 2 + CLEAR_TRAVEL, 9),
        )

        def strayed() -> bool:
            return any((abs(user.seen.closure - middle) > allowed).tolist())

        yield from self._control.move(name, lead, end, strayed)
        yield from user.wait_for(is_quiet, user.profile.try_s)
        user.expect_still()
        self._learn_effect(name, actions, start, user.seen.closure)

    def _learn_effect(self, name: str, actions: Ints, start: Floats, end: Floats) -> None:
        travel, known = float(((end - start) * actions).max()), self.effect(name)
        if travel > CLEAR_TRAVEL:
            # A digit that ends at a stop, or a thumb that could not swing, may have gone farther.
            room = np.abs(_foresee(start, actions * travel) - start) / travel
            rate = np.where(actions == 0, 1, room) * self._user.profile.learning_rate
            error = (end - _foresee(start, known * travel)) / travel
            self._effects[name] = (known + rate * error).clip(-1, 1)
