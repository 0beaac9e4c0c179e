"""Working a hand that runs whole grips."""

from testbed.data.movements import effort_of
from testbed.hand.commands import ROTATOR
from testbed.hand.grips import OPEN
from testbed.user.perception import HandSight, Steps, is_quiet
from testbed.user.skill import OPEN_CLOSURE, Skill, heading, is_open, shape_errors

RECOGNITION_S = 0.15  # From the first sign of a grip until any two grips look different.
SLOWEST = 10  # A gentle grip takes up to this many times longer to close.


class GripSkill(Skill):
    """Contract until the hand answers, see which grip it is, then relax.

    Where the effort matters, the contraction is held until the hand begins to close.
    """

    closes_itself = True

    def open(self) -> Steps[None]:
        user = self.user
        while self.misfires or _gripping(user.seen) or not is_open(user.seen):
            if self.misfires or _gripping(user.seen):  # The hand is deaf until it ends.
                yield from user.wait_for(lambda sight: not self._is_preshaping(sight), self._grip_s)
                for _ in range(2):  # It also pauses for a tick before it closes.
                    yield from user.wait_for(is_quiet, self._grip_s * SLOWEST)
                    yield
            yield from user.contract(OPEN)
            self.misfires = _gripping(user.seen)
            if self.misfires:
                user.relax()
                continue
            answered = yield from user.insist(lambda sight: not is_quiet(sight))
            user.relax()  # Once begun, the hand opens by itself.
            yield from user.wait(RECOGNITION_S)
            self.misfires = _gripping(user.seen)
            user.reward(answered and not self.misfires)
            yield from user.wait_for(lambda s: is_open(s) or not _opening(s), self._grip_s)

    def preshape(self, grip: str, attempt: int, effort: float | None = None) -> Steps[bool]:
        user = self.user
        yield from self.open()
        yield from user.contract(grip, effort)
        answered = yield from user.insist(_gripping)
        if answered:
            times_s = [step.at_s for step in self.model.grips[grip].steps]
            yield from user.wait(max(RECOGNITION_S, times_s[-1] - times_s[0] - RECOGNITION_S))
        right = answered and self._fits(user.seen, grip, ignoring=())
        user.reward(right)
        self.misfires = answered and not right
        if not right or effort_of(user.intent.movement) is None:
            user.relax()
        return right

    def close(self, grip: str) -> Steps[bool]:
        user, closing = self.user, self.model.grips[grip].closing

        def began(sight: HandSight) -> bool:
            return {d for d, way in enumerate(sight.directions) if way > 0} == set(closing)

        def wrong(sight: HandSight) -> bool:
            return not self._fits(sight, grip, ignoring=closing)

        yield from user.wait_for(lambda s: began(s) or wrong(s), self._grip_s)
        user.relax()
        if not began(user.seen):
            return False
        yield from user.wait_for(lambda s: is_quiet(s) or wrong(s), self._grip_s * SLOWEST)
        if wrong(user.seen):
            return False
        user.expect_still()
        return True

    def _is_preshaping(self, sight: HandSight) -> bool:
        return (
            any(
                self._fits(sight, name, ignoring=grip.closing)
                and all(heading(sight)[digit] < 1 for digit in grip.closing)
                and sight.closure[list(grip.closing)].min() < OPEN_CLOSURE
                for name, grip in self.model.grips.items()
            )
            or sight.directions[ROTATOR] != 0
        )

    def _fits(self, sight: HandSight, grip: str, ignoring: tuple[int, ...]) -> bool:
        errors = shape_errors(sight, self.model.grips[grip])
        return all(error < 0.25 for digit, error in enumerate(errors) if digit not in ignoring)


def _gripping(sight: HandSight) -> bool:
    """Every grip works the rotator, which opening never does."""
    return sight.directions[ROTATOR] != 0 or max(sight.directions) > 0


def _opening(sight: HandSight) -> bool:
    return not is_quiet(sight) and not _gripping(sight)
