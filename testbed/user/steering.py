"""Steering digits to a posture, one contraction at a time."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from testbed.arrays import Floats, Ints
from testbed.data.movements import DIGITS, digit_actions
from testbed.hand.commands import ROTATOR, THUMB
from testbed.timing import TICK_S, ticks
from testbed.user.habits import UNTRIED
from testbed.user.mind import VISIBLE, Doing, Mind, is_quiet
from testbed.user.sight import HandSight

TRAVELS = np.linspace(0.05, 1, 20)  # How far a contraction might be meant to move its digits.
MARGIN = 0.08  # The user aims this far inside a goal's edges.
EFFORT_COST = 0.02  # Of a contraction, and of a whole range of travel, against the gap left.
FULL_SPEED = 0.05  # Of the range in a tick: what the user expects until it has seen the hand move.
ROTATOR_SPEED = 0.85  # Beside a finger.
THUMB_FREE = 0.62  # Up to this closure, the thumb swings clear of the fingers.
DISTRUST = 0.1  # The cost of a movement that last ended a whole range from where it should have.
STRAYED = 0.2
FEW = 3  # Contractions.
EASING, GENTLEST, INSISTING = 0.3, 0.4, 0.02  # From this near; the least strength; more each tick.
RAGGED = 0.8  # What a try is worth for each tick by which its digits set off apart.
TIRING, FRUITLESS = 0.04, 0.6  # Costs of a movement that brought no gain, and that moved nothing.
HOPE = 0.15  # How much it still believes that a movement does what it is meant to.
TELLING = 0.15  # Less travel than this says little of a movement.
BACKWARDS = 0.15  # This much travel the wrong way, which is what upsets objects, spoils a try.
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
    """Chooses the movement that best closes the gap, and judges when to let go of it.

    It sees late, so it lets go early by as much as it expects the digits to coast. What it
    learns of speeds, of coasting and of which movements misfire goes into its habits.

    Attributes:
        eases: the hand's speed follows the effort, so it eases off towards the end of the way.
    """

    def __init__(self, mind: Mind[HandSight], together: Sequence[str] = ()) -> None:
        self._mind, self._habits = mind, mind.habits
        # One movement for each effect: other efforts of it would only crowd the search.
        effects = {digit_actions(name): name for name in (*together, *mind.habits.movements[::-1])}
        self.movements = [name for actions, name in effects.items() if any(actions)]
        self._actions = np.array([digit_actions(name) for name in self.movements])
        self._efforts = EFFORT_COST * (1 + np.tile(TRAVELS, len(self.movements)))
        self._failures, self.eases = 0, False

    def reach(self, goal: Goal, slack: Floats | float = 0.0, gives_up: bool = False) -> Doing[Goal]:
        """After a few contractions, each widens the goal by `slack`.

        Returns the goal as it is by then: met, unless a few in a row brought it no nearer and the
        user `gives_up`.
        """
        mind, made, in_vain, nearest = self._mind, 0, 0, math.inf
        reluctance = np.zeros(len(self.movements))
        while not goal.is_met(mind.seen.closure) and not (gives_up and in_vain > FEW):
            before = mind.seen.closure
            movement, travel = self._choose(goal, reluctance)
            yield from self._nudge(goal, movement, travel)
            made, gap = made + 1, goal.gaps(mind.seen.closure).sum()
            in_vain, nearest = (0, gap) if gap < nearest - 5 * VISIBLE else (in_vain + 1, nearest)
            idle = np.abs(mind.seen.closure - before).max() < 5 * VISIBLE and travel > TELLING
            reluctance *= 0.8
            reluctance[movement] += TIRING * bool(in_vain) + FRUITLESS * idle
            if made > FEW:
                goal = goal.widened(slack)
        return goal

    def effect(self, movement: str) -> Floats:
        """What the user expects of it: mostly what it has seen, and a little what it hopes."""
        meant = np.array(digit_actions(movement), float)
        known = self._habits.effects.get(movement, meant)
        expected: Floats = known + HOPE * (meant - known)
        return expected

    def try_out(self, movement: str, travel: float) -> Doing[None]:
        """Make a movement for its own sake, after making room for it."""
        index = self.movements.index(movement)
        actions, closure = self._actions[index], self._mind.seen.closure
        room = np.where(actions > 0, 1 - closure, closure)
        if np.median(room[actions != 0]) < travel:
            trusted = [self.trusts(name) for name in self.movements]
            opposite = int(
                (self._actions @ actions * trusted / np.abs(self._actions).sum(1)).argmin()
            )
            yield from self._nudge(Goal.of({}), opposite, 1.0)
        yield from self._nudge(Goal.of({}), index, travel)

    def _choose(self, goal: Goal, reluctance: Floats) -> tuple[int, float]:
        """Look two contractions ahead: a movement that works several digits may need undoing."""
        effects = np.array([self.effect(name) for name in self.movements])
        changes = (effects[:, None] * TRAVELS[:, None]).reshape(-1, len(DIGITS))
        first = _foresee(self._mind.seen.closure, changes)
        gaps = goal.gaps(first, MARGIN).sum(-1)
        second = goal.gaps(_foresee(first[:, None], changes), MARGIN).sum(-1)
        misses = np.array([self._distrust(name) for name in self.movements])
        efforts = self._efforts + (DISTRUST * misses + reluctance).repeat(len(TRAVELS))
        # Of two orders that end alike, take the one that gains more at once.
        costs = np.minimum(gaps, (second + efforts).min(1)) + efforts + 1e-3 * gaps
        moves = np.abs(first - self._mind.seen.closure).max(1) > VISIBLE
        movement, travel = divmod(int(np.where(moves, costs, np.inf).argmin()), len(TRAVELS))
        return movement, float(TRAVELS[travel])

    def trusts(self, movement: str) -> bool:
        """A sum of movements is a short cut, which is given up if it goes badly."""
        return "+" not in movement or self._habits.mastery(movement) >= UNTRIED

    def _distrust(self, movement: str) -> float:
        return self._habits.misses.get(movement, 0) + 100 * (not self.trusts(movement))

    def _nudge(self, goal: Goal, movement: int, travel: float) -> Doing[None]:
        mind, habits = self._mind, self._habits
        name, actions = self.movements[movement], self._actions[movement]
        yield from mind.contract(name, self._failures)
        start, speed = mind.seen.closure, habits.speeds.get(name, FULL_SPEED)
        end = _foresee(start, self.effect(name) * travel)
        # Watch the digit that has farthest to go as meant, of those that matter if any do.
        matters = np.isfinite(goal.low) | np.isfinite(goal.high)
        lead = int((((end - start) * actions + 1e-6 * abs(actions)) * (1 + 10 * matters)).argmax())
        distance = abs(end[lead] - start[lead])
        to_stop = not VISIBLE < end[lead] < 1 - VISIBLE
        allowed = Goal(np.minimum(start, end), np.maximum(start, end))
        path, best, stuck, moving, let_go = [start], 0.0, 0, 0, False
        strength, expected = 1.0, 0.0
        strengths: list[float] = []
        while not let_go and stuck < ticks(STUCK_S if moving else mind.answer_due_s):
            if self.eases:
                left = math.inf if to_stop else distance - expected
                # It goes on pushing a hand that does not answer.
                strength = min(max(left / EASING, GENTLEST) + stuck * INSISTING, 1)
                mind.ease(strength)
            strengths.append(strength)
            yield
            path.append(mind.seen.closure)
            held, done = len(path) - 1, (path[-1][lead] - start[lead]) * actions[lead]
            moving += bool(moving or done > VISIBLE / 2)
            best, stuck = (done, 0) if done > best + VISIBLE / 2 else (best, stuck + 1)
            if moving == 1:
                mind.note_answer(held * TICK_S)
            if moving > 2 and best < distance:
                speed = max(best / sum(strengths[:moving]), VISIBLE / 5)
            if (allowed.gaps(path[-1]) * matters > STRAYED).any():
                break
            unseen_ticks = sum(strengths[-mind.reaction_ticks :])
            unseen_ticks += 0 if to_stop else habits.coast_ticks * strength
            expected = done + speed * unseen_ticks * bool(moving or not to_stop)
            let_go = held >= habits.shortest_ticks and expected >= distance - VISIBLE
        mind.relax()
        held = len(path) - 1
        for waited in range(mind.reaction_ticks + 1 + ticks(SETTLE_S)):
            if waited > mind.reaction_ticks and is_quiet(mind.seen):
                break
            yield
            path.append(mind.seen.closure)
        done = (path[-1][lead] - start[lead]) * actions[lead]
        self._failures = 0 if done > VISIBLE and let_go else self._failures + 1
        if done > VISIBLE or not let_go:
            pace = min(1, done / (FULL_SPEED * held) + 0.2) if done > VISIBLE else 0
            mind.rate(fidelity(np.array(path), actions) * (0.7 + 0.3 * pace))
        mind.expect_still()
        self._learn_effect(name, actions, path[0], path[-1])
        miss = float(np.abs(path[-1] - end).max())
        habits.misses[name] = habits.misses.get(name, 0) * 0.7 + miss * 0.3
        if let_go:
            habits.speeds[name] = (habits.speeds.get(name, speed) + speed) / 2
            self._learn(done, (done - distance) / speed, to_stop, held)

    def _learn_effect(self, name: str, actions: Ints, start: Floats, end: Floats) -> None:
        travel = float(((end - start) * actions).max())
        if travel < TELLING:
            return
        known = self._habits.effects.get(name, actions.astype(float))
        # A digit that ends at a stop, or a thumb that could not swing, may have gone farther.
        foreseen = _foresee(start, known * travel)
        room = np.abs(_foresee(start, actions * travel) - start) / travel
        weight = np.where(actions == 0, 1, room) * min(travel, 0.4)
        self._habits.effects[name] = (known + weight * (end - foreseen) / travel).clip(-1, 1)

    def _learn(self, done: float, error_ticks: float, to_stop: bool, held: int) -> None:
        habits = self._habits
        if done <= VISIBLE:  # Too brief for the decoder to notice.
            habits.shortest_ticks = held + 2
        elif not to_stop:
            habits.coast_ticks = float(np.clip(habits.coast_ticks + error_ticks / 3, -5, 20))
            if error_ticks > 1:
                habits.shortest_ticks = max(1, habits.shortest_ticks - 1)


def fidelity(path: Floats, actions: Ints) -> float:
    """From 0 to 1, how nearly the closures (ticks, 6) went as `actions` ask, and all together."""
    steps = np.diff(path, axis=0)
    right = np.maximum(steps * actions, 0).sum(0)
    wrong = np.abs(steps).sum() - right.sum()
    could = np.abs(_foresee(path[0], actions * right.max()) - path[0])
    lagged = np.maximum(could - right, 0).sum()
    backwards = np.maximum(-steps * actions, 0).sum()
    share = right.sum() / max(right.sum() + 4 * (wrong + lagged), VISIBLE)
    return float(share * np.exp(-backwards / BACKWARDS) * RAGGED ** min(_ragged(path, actions), 3))


def _ragged(path: Floats, actions: Ints) -> int:
    """For how many ticks some digits had set off and others had not."""
    steps = np.diff(path, axis=0)[:, :ROTATOR]
    free = np.abs(_foresee(path[0], actions * 0.1) - path[0])[:ROTATOR] > 0.05
    going = (steps * actions[:ROTATOR] > 0)[:, free]
    return int(going.all(1).argmax() - going.any(1).argmax()) if going.all(1).any() else 3
