"""Steering digits to a posture, one contraction at a time."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np

from testbed.arrays import Floats
from testbed.data.movements import DIGITS, digit_actions
from testbed.hand.commands import ROTATOR, THUMB
from testbed.timing import ticks
from testbed.user.mind import VISIBLE, Doing, Mind, is_quiet

TRAVELS = np.linspace(0.05, 1, 20)  # How far a contraction might be meant to move its digits.
MARGIN = 0.08  # The user aims this far inside a goal's edges.
EFFORT_COST = 0.02  # Of a contraction, and of a whole range of travel, against the gap left.
FULL_SPEED = 0.05  # Of the range in a tick: what the user expects until it has seen the hand move.
ROTATOR_SPEED = 0.85  # Beside a finger.
THUMB_FREE = 0.62  # Up to this closure, the thumb swings clear of the fingers.
DISTRUST = 0.1  # The cost of a movement that last ended a whole range from where it should have.
STRAYED = 0.2
STUCK_S = 0.5
SETTLE_S = 1.0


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
    """Chooses the movement that best closes the gap, and judges when to let go of it.

    It sees late, so it lets go early by as much as it expects the digits to coast. What it
    learns of the hand's speed and coasting, and of which movements misfire, lasts for one trial.
    """

    def __init__(self, mind: Mind) -> None:
        self._mind = mind
        # One movement for each effect: other efforts of it would only crowd the search.
        effects = {digit_actions(name): name for name in reversed(mind.repertoire)}
        self._movements = [name for actions, name in effects.items() if any(actions)]
        self._actions = np.array([digit_actions(name) for name in self._movements])
        self._changes = (self._actions[:, None] * TRAVELS[:, None]).reshape(-1, len(DIGITS))
        self._efforts = EFFORT_COST * (1 + np.tile(TRAVELS, len(self._movements)))
        self._misses = np.zeros(len(self._movements))
        self._speed, self._coast_ticks = FULL_SPEED, 0.0
        self._shortest_ticks, self._failures = 1, 0

    def reach(self, goal: Goal) -> Doing[None]:
        while not goal.is_met(self._mind.seen.closure):
            yield from self._nudge(goal, *self._choose(goal))

    def _choose(self, goal: Goal) -> tuple[int, float]:
        """Look two contractions ahead: a movement that works several digits may need undoing."""
        first = _foresee(self._mind.seen.closure, self._changes)
        gaps = goal.gaps(first, MARGIN).sum(-1)
        second = goal.gaps(_foresee(first[:, None], self._changes), MARGIN).sum(-1)
        # Of two orders that end alike, take the one that gains more at once.
        efforts = self._efforts + DISTRUST * self._misses.repeat(len(TRAVELS))
        costs = np.minimum(gaps, (second + efforts).min(1)) + efforts + 1e-3 * gaps
        moves = np.abs(first - self._mind.seen.closure).max(1) > VISIBLE
        movement, travel = divmod(int(np.where(moves, costs, np.inf).argmin()), len(TRAVELS))
        return movement, float(TRAVELS[travel])

    def _nudge(self, goal: Goal, movement: int, travel: float) -> Doing[None]:
        mind, actions = self._mind, self._actions[movement]
        yield from mind.contract(self._movements[movement], self._failures)
        start = mind.seen.closure
        end = _foresee(start, actions * travel)
        # Watch the digit that has farthest to go, of those that matter if any do.
        matters = np.isfinite(goal.low) | np.isfinite(goal.high)
        lead = int((np.abs(end - start) * (1 + 10 * matters)).argmax())
        distance = abs(end[lead] - start[lead])
        to_stop = not VISIBLE < end[lead] < 1 - VISIBLE
        allowed = Goal(np.minimum(start, end), np.maximum(start, end))
        best, held, stuck, moving, strayed = 0.0, 0, 0, 0, False
        while not strayed and stuck < ticks(STUCK_S if moving else mind.profile.patience_s):
            yield
            held += 1
            done = (mind.seen.closure[lead] - start[lead]) * actions[lead]
            moving += bool(moving or done > VISIBLE / 2)
            best, stuck = (done, 0) if done > best + VISIBLE / 2 else (best, stuck + 1)
            if moving > 2 and best < distance:
                self._speed = max(best / moving, VISIBLE / 5)
            unseen_ticks = min(held, mind.reaction_ticks) + (0 if to_stop else self._coast_ticks)
            expected = done + self._speed * unseen_ticks * bool(moving or not to_stop)
            strayed = bool((allowed.gaps(mind.seen.closure) * matters > STRAYED).any())
            if held >= self._shortest_ticks and expected >= distance - VISIBLE:
                break
        let_go = not strayed and stuck < ticks(STUCK_S if moving else mind.profile.patience_s)
        mind.relax()
        yield from mind.wait_ticks(mind.reaction_ticks + 1)
        yield from mind.wait_for(is_quiet, SETTLE_S)
        done = (mind.seen.closure[lead] - start[lead]) * actions[lead]
        self._failures = 0 if done > VISIBLE and not strayed else self._failures + 1
        self._misses[movement] += (
            np.abs(mind.seen.closure - end).max() - self._misses[movement]
        ) / 2
        if let_go:
            self._learn(done, distance, to_stop, held)

    def _learn(self, done: float, distance: float, to_stop: bool, held: int) -> None:
        if done <= VISIBLE:  # Too brief for the decoder to notice.
            self._shortest_ticks = held + 2
        elif not to_stop:
            error_ticks = (done - distance) / self._speed
            self._coast_ticks = float(np.clip(self._coast_ticks + error_ticks / 2, -5, 20))
            if error_ticks > 1:
                self._shortest_ticks = max(1, self._shortest_ticks - 1)
