"""What a plan asks of a skill, and the signs that all skills watch for."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np

from testbed.arrays import Floats
from testbed.data.movements import digit_actions, made_of, singles_of
from testbed.hand import HandSettings
from testbed.hand.commands import ROTATOR
from testbed.hand.grips import Grip
from testbed.sim.arm import ArmPath
from testbed.timing import TICK_S, ticks
from testbed.user.mind import VISIBLE, Doing, Mind, is_quiet
from testbed.user.sight import HandSight
from testbed.user.steering import Goal, Steering

OPEN_CLOSURE = 0.1
ASTRAY = 0.12  # A thumb that swings this far the wrong way will miss the fingers.
HOLD_S = 4.0  # In practice, about as long as a carry.
STOPPED_S = 0.3  # Digits that have not advanced for this long have closed on something.
FALTERED_S = 1.0  # Short of an object, they have more likely faltered, so a person pushes on.


def is_open(sight: HandSight) -> bool:
    return bool((sight.closure[:ROTATOR] < OPEN_CLOSURE).all())


def heading(sight: HandSight) -> Floats:
    """The closure (6,) that the digits will have if the running ones go on to their ends."""
    directions = np.array(sight.directions)
    return np.where(directions == 0, sight.closure, directions > 0)


def shape_errors(sight: HandSight, grip: Grip) -> Floats:
    """How far each digit will be from the grip's shape. One that is to stop part of the way may
    run in either direction.
    """
    ready = np.array(grip.ready)
    on_its_way = (ready % 1 > 0) & (np.array(sight.directions) != 0)
    return np.where(on_its_way, 0, np.abs(heading(sight) - ready))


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
        self, mind: Mind[HandSight], arm: ArmPath, hand: HandSettings, needed: Sequence[str]
    ) -> None:
        """`needed` is what the task asks of the hand."""
        self.mind, self.arm, self.model, self._needed = mind, arm, hand.model, needed
        preshape_s, extra = self.model.preshape_s, hand.slowdown - 1
        self.shaping_s = min(self.model.close_s, preshape_s) * extra
        self.ready_s = preshape_s * (0.55 + extra) - self.shaping_s
        self._grip_s = (self.model.preshape_s + self.model.close_s) * hand.slowdown
        if any(share % 1 for grip in hand.grips.values() for share in grip.ready):
            self._grip_s += max(self.model.travel_s) * hand.slowdown  # Digits back off.

    @abstractmethod
    def open(self) -> Doing[None]:
        """Keep trying until the hand is open."""

    @abstractmethod
    def preshape(self, grip: str, attempt: int, effort: float | None = None) -> Doing[bool]:
        """One try, from any shape. True when it is time to move in on the object."""

    @abstractmethod
    def close(self, grip: str) -> Doing[bool]:
        """Follow a good preshape. True when the digits have closed as the grip should."""

    @staticmethod
    def shape_of(grip: Grip) -> tuple[float, ...]:
        """The closure (6,) from which the grip usually closes."""
        return grip.ready

    def keeps_shape(self) -> bool:
        """Whether the last preshape still looks good enough to move in with."""
        return True

    def tighten(self, grip: str) -> Doing[None]:
        """Squeeze a held object again, where the hand allows that."""
        yield from ()

    def release(self, grip: str, attempt: int) -> Doing[None]:
        """Open as far as it takes to let go."""
        yield from self.open()

    def practise(self, rng: np.random.Generator) -> Doing[None]:
        """Form the task's grips, the worst most often, and see whether each stays."""
        grips = [name for name in self._needed if name in self.model.grips]
        while True:
            grip = self._pick(grips, rng)
            if (yield from self.preshape(grip, 0)) and (yield from self.close(grip)):
                yield from self.mind.wait_for(lambda sight: not is_quiet(sight), HOLD_S)

    def _pick(self, movements: Sequence[str], rng: np.random.Generator) -> str:
        needs = np.array([self.mind.need_of_practice(name) for name in movements])
        return movements[rng.choice(len(needs), p=needs / needs.sum())]

    def _pulse(self, movement: str) -> Doing[None]:
        mind = self.mind
        yield from mind.contract(movement, 0)
        yield from mind.wait(min(mind.habits.answer_s, STOPPED_S) + STOPPED_S)
        mind.relax()
        yield from mind.wait_ticks(mind.reaction_ticks + ticks(STOPPED_S))

    def _squeeze(self, movement: str, closing: Sequence[int], attempt: int) -> Doing[bool]:
        """Contract until these digits have closed and then stopped."""
        mind, digits = self.mind, list(closing)
        yield from mind.contract(movement, attempt)
        start = best = mind.seen.closure[digits].mean()
        waited, held, swing = 0, 0, mind.seen.closure[ROTATOR]
        limit_s, was_short = mind.profile.patience_s, False
        while waited < ticks(limit_s):
            yield
            held += 1
            now = mind.seen.closure[digits].mean()
            if (mind.seen.closure[ROTATOR] - swing) * digit_actions(movement)[ROTATOR] < -ASTRAY:
                mind.relax()
                mind.rate(0)
                return False
            best, waited = (now, 0) if now > best + VISIBLE else (best, waited + 1)
            props = mind.felt.props.values()
            is_short = bool(props) and not any(prop.force_n for prop in props)
            if was_short and not is_short:  # It feels the touch before it sees the digits move.
                waited = 0
            if best > start + 5 * VISIBLE:
                limit_s = FALTERED_S if is_short else STOPPED_S
            was_short = is_short
        mind.relax()
        firm = mind.seen.closure
        # Letting go can twitch the digits, so see that the grip has lasted.
        yield from mind.wait(mind.profile.pause_s + mind.profile.reaction_s)
        lasted = best > start and mind.seen.closure[digits].mean() > best - 5 * VISIBLE
        mind.rate(mind.promptness(held * TICK_S - STOPPED_S - self.model.close_s) * lasted)
        if best > start and (mind.seen.closure < firm - VISIBLE)[digits].any():
            yield from self._pulse(movement)
        mind.expect_still()
        return bool(best > start)


class SteeringSkill(Skill):
    """Of a scheme in which digits can be stopped part of the way."""

    def __init__(
        self, mind: Mind[HandSight], arm: ArmPath, hand: HandSettings, needed: Sequence[str]
    ) -> None:
        super().__init__(mind, arm, hand, needed)
        together = [self._movement(name) for name in needed]
        self.steering = Steering(mind, [name for name in together if "+" in name])

    def practise(self, rng: np.random.Generator) -> Doing[None]:
        """Make each movement over various distances, and see whether the hand then stays."""
        while True:
            movement = self._pick(self.steering.movements, rng)
            yield from self.steering.try_out(movement, rng.uniform(0.3, 0.8))
            yield from self.mind.wait(rng.uniform(0, HOLD_S / 4))

    def keep_posture(self, goal: Goal) -> Doing[None]:
        """Steer each digit into its band, and back whenever it strays."""
        while True:
            yield from self.steering.reach(goal)
            yield

    def _movement(self, grip: str) -> str:
        """Where only single digits were recorded, the user moves several of them at once."""
        recorded = self.mind.habits.movements
        if grip in self.model.grips and not any(digit_actions(grip)):  # The researcher's own.
            parts = singles_of(self.model.grips[grip].actions)
            return "+".join(parts) if set(parts) <= set(recorded) else grip
        return "+".join(made_of(grip, recorded))
