"""Working a hand with two antagonist muscles."""

from testbed.data.movements import closing_of
from testbed.hand.grips import OPEN
from testbed.user.perception import HandSight, Steps, is_quiet
from testbed.user.skill import OPEN_CLOSURE, Skill, shape_errors


class TwoSiteSkill(Skill):
    """Co-contract until the hand takes the right shape; then close and open it directly."""

    _pauses = 0

    @property
    def _closer(self) -> str:
        return closing_of(self.user.memory.movements)

    def open(self) -> Steps[None]:
        user = self.user
        while self._shape(user.seen) is None:
            yield from user.contract(OPEN)
            limit_s = user.profile.patience_s + self._grip_s
            user.reward((yield from user.wait_for(self._is_open, limit_s)))
            user.relax()

    def preshape(self, grip: str, attempt: int, effort: float | None = None) -> Steps[bool]:
        user = self.user
        yield from self.open()
        before = self._shape(user.seen)
        if before != grip:
            # Two co-contractions count as one unless the muscles go quiet in between.
            yield from user.wait(user.profile.pause_s * self._pauses)
            yield from user.contract(f"{self._closer}+{OPEN}")
            switched = yield from user.wait_for(
                lambda sight: self._shape(sight) not in (before, None), user.answer_due_s
            )
            if switched:
                user.note_answer()
            user.relax()
            user.reward(switched)
            self._pauses = 2 if switched else 3
        if self._shape(user.seen) == grip:
            yield from user.wait_for(is_quiet, self._grip_s)
            user.expect_still()
        return self._shape(user.seen) == grip

    def close(self, grip: str) -> Steps[bool]:
        self._pauses = 0
        return (yield from self._squeeze(self._closer, self.model.grips[grip].closing))

    def tighten(self, grip: str) -> Steps[None]:
        yield from self._pulse(self._closer)

    def _is_open(self, sight: HandSight) -> bool:
        shape = self._shape(sight)
        if shape is None:
            return False
        grip = self.model.grips[shape]
        return bool(((sight.closure - grip.ready)[list(grip.closing)] < OPEN_CLOSURE).all())

    def _shape(self, sight: HandSight) -> str | None:
        """The grip whose open shape the hand has, or is taking."""
        for name in dict.fromkeys((*self._needed, *self.model.grips)):  # Two may look alike.
            if not (grip := self.model.grips.get(name)):
                continue
            errors = shape_errors(sight, grip)
            if max(errors) < 0.3 and all(errors[digit] < OPEN_CLOSURE for digit in grip.closing):
                return name
        return None
