"""Working a hand that runs whole grips."""

from testbed.data.movements import effort_of
from testbed.hand.commands import ROTATOR
from testbed.hand.grips import OPEN
from testbed.user.mind import Doing, is_quiet
from testbed.user.sight import HandSight
from testbed.user.skill import OPEN_CLOSURE, Skill, heading, is_open, shape_errors

TELL_S = 0.15  # From the first sign of a grip until any two grips look different.
SLOWEST = 10  # A gentle grip takes up to this many times longer to close.


class GripSkill(Skill):
    """Contract until the hand answers, see which grip it is, then relax.

    Where the effort matters, the contraction is held until the hand begins to close.
    """

    closes_itself = True

    # Since the last good grip. Having to open again is a retry: the release may be to blame.
    _openings = 0

    def open(self) -> Doing[None]:
        mind = self.mind
        while self.misfires or _gripping(mind.seen) or not is_open(mind.seen):
            if self.misfires or _gripping(mind.seen):  # The hand is deaf until it ends.
                yield from mind.wait_for(lambda sight: not self._is_preshaping(sight), self._grip_s)
                for _ in range(2):  # It also pauses for a tick before it closes.
                    yield from mind.wait_for(is_quiet, self._grip_s * SLOWEST)
                    yield
            yield from mind.contract(OPEN, self._openings)
            self.misfires = _gripping(mind.seen)
            if self.misfires:
                mind.relax()
                continue
            waited_s = yield from mind.insist(lambda sight: not is_quiet(sight))
            mind.relax()  # Once begun, the hand opens by itself.
            yield from mind.wait(TELL_S)
            self.misfires = _gripping(mind.seen)
            mind.rate(0 if self.misfires else mind.promptness(waited_s))
            yield from mind.wait_for(lambda s: is_open(s) or not _opening(s), self._grip_s)
            self._openings += 1

    def preshape(self, grip: str, attempt: int, effort: float | None = None) -> Doing[bool]:
        mind = self.mind
        yield from self.open()
        yield from mind.contract(grip, attempt, effort)
        waited_s = yield from mind.insist(_gripping)
        answered = waited_s is not None
        if answered:
            times_s = [step.at_s for step in self.model.grips[grip].steps]
            yield from mind.wait(max(TELL_S, times_s[-1] - times_s[0] - TELL_S))
        right = answered and self._fits(mind.seen, grip, ignoring=())
        mind.rate(mind.promptness(waited_s) * right)
        self.misfires = answered and not right
        if not right or effort_of(mind.intent.movement) is None:
            mind.relax()
        return right

    def close(self, grip: str) -> Doing[bool]:
        mind, closing = self.mind, self.model.grips[grip].closing

        def began(sight: HandSight) -> bool:
            return {d for d, way in enumerate(sight.directions) if way > 0} == set(closing)

        def wrong(sight: HandSight) -> bool:
            return not self._fits(sight, grip, ignoring=closing)

        yield from mind.wait_for(lambda s: began(s) or wrong(s), self._grip_s)
        mind.relax()
        if not began(mind.seen):
            return False
        yield from mind.wait_for(lambda s: is_quiet(s) or wrong(s), self._grip_s * SLOWEST)
        if wrong(mind.seen):
            return False
        self._openings = 0
        mind.expect_still()
        return True

    def _is_preshaping(self, sight: HandSight) -> bool:
        return (
            any(
                self._fits(sight, name, ignoring=grip.closing)
                and (heading(sight)[list(grip.closing)] < 1).all()
                and sight.closure[list(grip.closing)].min() < OPEN_CLOSURE
                for name, grip in self.model.grips.items()
            )
            or sight.directions[ROTATOR] != 0
        )

    def _fits(self, sight: HandSight, grip: str, ignoring: tuple[int, ...]) -> bool:
        errors = shape_errors(sight, self.model.grips[grip]).tolist()
        return all(error < 0.25 for digit, error in enumerate(errors) if digit not in ignoring)


def _gripping(sight: HandSight) -> bool:
    """Every grip works the rotator, which opening never does."""
    return sight.directions[ROTATOR] != 0 or max(sight.directions) > 0


def _opening(sight: HandSight) -> bool:
    return not is_quiet(sight) and not _gripping(sight)
