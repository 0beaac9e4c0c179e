"""What a plan asks of a skill, and the signs that all skills watch for."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence

import numpy as np

from testbed.arrays import Floats
from testbed.data.movements import (
    DIGIT_MOVEMENTS,
    Actions,
    digit_actions,
    made_of,
    singles_of,
    without_effort,
)
from testbed.hand import HandSettings
from testbed.hand.commands import ROTATOR
from testbed.hand.grips import Grip
from testbed.sim.arm import ArmPath
from testbed.user.control import VelocityControl
from testbed.user.core import User
from testbed.user.perception import VISIBLE, HandSight, Steps, is_quiet
from testbed.user.steering import OPEN_AND_CLOSED, Goal, Steering

OPEN_CLOSURE = 0.1
THUMB_ERROR = 0.12  # A thumb that swings this far the wrong way will miss the fingers.


def is_open(sight: HandSight) -> bool:
    return bool(max(sight.closure.tolist()[:ROTATOR]) < OPEN_CLOSURE)


def heading(sight: HandSight) -> list[float]:
    """The closures that the digits will have if the running ones go on to their ends."""
    digits = zip(sight.directions, sight.closure.tolist(), strict=True)
    return [way > 0 if way else closure for way, closure in digits]


def shape_errors(sight: HandSight, grip: Grip) -> list[float]:
    """How far each digit will be from the grip's shape. One that is to stop part of the way may
    run in either direction.
    """
    digits = zip(sight.directions, heading(sight), grip.ready, strict=True)
    return [0 if way and ready % 1 else abs(end - ready) for way, end, ready in digits]


class Skill(ABC):
    """Attributes:
    closes_itself: the hand closes after its preshape whether or not the arm has arrived.
    shaping_s, ready_s: then, how long a slow hand's digits are still in the way, and how long
        there is after that to move in.
    grasps: it can take hold of objects.
    grades_effort: it plays efforts that were not recorded.
    misfires: a wrong grip has begun. The hand may look open for a while, but it will close.
    closing: the digits that will close after the last preshape; None for all of the grip's.
    """

    closes_itself = grades_effort = misfires = False
    closing: Sequence[int] | None = None
    grasps = True

    def __init__(
        self, user: User[HandSight], arm: ArmPath, hand: HandSettings, needed: Sequence[str]
    ) -> None:
        """`needed` is what the task asks of the hand."""
        self.user, self.arm, self.model, self._needed = user, arm, hand.model, needed
        preshape_s, extra = self.model.preshape_s, hand.slowdown - 1
        self.shaping_s = min(self.model.close_s, preshape_s) * extra
        self.ready_s = preshape_s * (0.55 + extra) - self.shaping_s
        self._grip_s = (self.model.preshape_s + self.model.close_s) * hand.slowdown
        if any(share % 1 for grip in hand.grips.values() for share in grip.ready):
            self._grip_s += max(self.model.travel_s) * hand.slowdown  # Digits back off.

    @abstractmethod
    def open(self) -> Steps[None]:
        """Keep trying until the hand is open."""

    @abstractmethod
    def preshape(self, grip: str, attempt: int, effort: float | None = None) -> Steps[bool]:
        """One try, from any shape. True when it is time to move in on the object."""

    @abstractmethod
    def close(self, grip: str) -> Steps[bool]:
        """Follow a good preshape. True when the digits have closed as the grip should."""

    @staticmethod
    def shape_of(grip: Grip) -> tuple[float, ...]:
        """The closure (6,) from which the grip usually closes."""
        return grip.ready

    def keeps_shape(self) -> bool:
        """Whether the last preshape still looks good enough to move in with."""
        return True

    def tighten(self, grip: str) -> Steps[None]:
        """Squeeze a held object again, where the hand allows that."""
        yield from ()

    def release(self, grip: str, attempt: int) -> Steps[None]:
        """Open as far as it takes to let go."""
        yield from self.open()

    def practise(self, rng: np.random.Generator) -> Steps[None]:
        """Form the task's grips, the worst most often, and see whether each stays."""
        user, grips = self.user, [name for name in self._needed if name in self.model.grips]
        while True:
            grip = self._pick(grips, rng)
            if (yield from self.preshape(grip, 0)) and (yield from self.close(grip)):
                yield from user.wait_for(lambda s: not is_quiet(s), user.profile.hold_s)

    def _pick(self, movements: Sequence[str], rng: np.random.Generator) -> str:
        needs = 1.1 - np.array([self.user.expects(name) for name in movements])
        return movements[rng.choice(len(needs), p=needs / needs.sum())]

    def _pulse(self, movement: str) -> Steps[None]:
        """A short contraction, and a wait to see what it did."""
        user = self.user
        yield from user.contract(movement)
        yield from user.wait(user.profile.try_s)
        user.relax()
        yield from user.wait(user.profile.pause_s + user.profile.reaction_s)

    def _squeeze(self, movement: str, closing: Sequence[int]) -> Steps[bool]:
        """Contract until these digits have closed and then stopped."""
        user, digits = self.user, list(closing)
        yield from user.contract(movement)
        start = best = user.seen.closure[digits].mean()
        waited, swing = 0, user.seen.closure[ROTATOR]
        limit_s, was_short = user.profile.patience_s, False
        while waited < user.ticks(limit_s):
            yield
            now = user.seen.closure[digits].mean()
            if (user.seen.closure[ROTATOR] - swing) * digit_actions(movement)[
                ROTATOR
            ] < -THUMB_ERROR:
                user.relax()
                user.reward(0)
                return False
            best, waited = (now, 0) if now > best + VISIBLE else (best, waited + 1)
            is_short = not any(prop.force_n for prop in user.felt.props.values())
            if was_short and not is_short:  # It feels the touch before it sees the digits move.
                waited = 0
            if best > start + 5 * VISIBLE:  # Digits that stop short of an object have faltered.
                limit_s = user.profile.reaction_s + is_short * user.profile.try_s
            was_short = is_short
        user.relax()
        firm = user.seen.closure
        # Letting go can twitch the digits, so see that the grip has lasted.
        yield from user.wait(user.profile.pause_s + user.profile.reaction_s)
        lasted = best > start and user.seen.closure[digits].mean() > best - 5 * VISIBLE
        # Digits that hold nothing and are not half closed have answered too weakly.
        user.reward(float(lasted * (min(2 * best, 1) if was_short else 1)))
        if best > start and (user.seen.closure < firm - VISIBLE)[digits].any():
            yield from self._pulse(movement)
        user.expect_still()
        return bool(best > start)


class SteeringSkill(Skill):
    """Of a scheme in which digits can be stopped part of the way."""

    def __init__(
        self, user: User[HandSight], arm: ArmPath, hand: HandSettings, needed: Sequence[str]
    ) -> None:
        super().__init__(user, arm, hand, needed)
        together = [self._movement(name) for name in needed]
        sums, speeds = [name for name in together if "+" in name], 1 / np.array(self.model.travel_s)
        self.steering = Steering(user, sums, speeds, self.grades_effort)
        self._control: VelocityControl | None = None
        if DIGIT_MOVEMENTS.keys() >= set(needed):  # Single digits are steered as a cursor is.
            known = map(without_effort, user.memory.movements)
            directions = {name: DIGIT_MOVEMENTS[name] for name in known if name in needed}
            self._control = self._control_of(directions, speeds)

    def _control_of(self, directions: Mapping[str, Actions], speeds: Floats) -> VelocityControl:
        return VelocityControl(self.user, directions, OPEN_AND_CLOSED, speeds, self.grades_effort)

    def practise(self, rng: np.random.Generator) -> Steps[None]:
        """Make each movement over various distances, and see whether the hand then stays."""
        if self._control:
            yield from self._control.practise(rng)
        while True:
            movement = self._pick(self.steering.movements, rng)
            yield from self.steering.try_out(movement, rng.uniform(0.3, 0.8))
            yield from self.user.wait(rng.uniform(0, self.user.profile.try_s))

    def keep_posture(self, goal: Goal) -> Steps[None]:
        """Steer each digit into its band, and back whenever it strays."""
        if self._control:
            low, high = goal.low.clip(0, 1), goal.high.clip(0, 1)
            matters = np.isfinite(goal.low) | np.isfinite(goal.high)
            reach = np.where(matters, np.maximum(high - low, 2 * VISIBLE) / 2, np.inf)
            yield from self._control.keep_on((low + high) / 2, reach)
        while True:
            yield from self.steering.reach(goal)
            yield

    def _movement(self, grip: str) -> str:
        """Where only single digits were recorded, the user moves several of them at once."""
        recorded = self.user.memory.movements
        if grip in self.model.grips and not any(digit_actions(grip)):  # The researcher's own.
            parts = singles_of(self.model.grips[grip].actions)
            return "+".join(parts) if set(parts) <= set(recorded) else grip
        return "+".join(made_of(grip, recorded))
