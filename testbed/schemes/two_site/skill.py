"""Working a hand with two antagonist muscles."""

from testbed.data.movements import closing_of
from testbed.hand.grips import OPEN
from testbed.user.mind import Doing, is_quiet
from testbed.user.sight import HandSight
from testbed.user.skill import OPEN_CLOSURE, Skill, shape_errors

CO_CONTRACTION_S = 1.0  # If the hand has not switched by then, it will not.


class TwoSiteSkill(Skill):
    """Co-contract until the hand takes the right shape; then close and open it directly."""

    _failures = _squeezes = _pauses = 0

    @property
    def _closer(self) -> str:
        return closing_of(self.mind.habits.movements)

    def open(self) -> Doing[None]:
        mind, attempt = self.mind, 0
        while self._shape(mind.seen) is None:
            yield from mind.contract(OPEN, attempt)
            limit_s = mind.profile.patience_s + self._grip_s
            waited_s = yield from mind.time_to(self._is_open, limit_s)
            mind.relax()
            mind.rate(mind.promptness(waited_s and waited_s - self.model.close_s))
            attempt += 1

    def preshape(self, grip: str, attempt: int, effort: float | None = None) -> Doing[bool]:
        mind = self.mind
        yield from self.open()
        self._squeezes *= attempt > 0
        before = self._shape(mind.seen)
        if before != grip:
            # Two co-contractions count as one unless the muscles go quiet in between.
            yield from mind.wait(mind.profile.pause_s * self._pauses)
            yield from mind.contract(f"{self._closer}+{OPEN}", self._failures)
            limit_s = CO_CONTRACTION_S + mind.profile.reaction_s
            waited_s = yield from mind.time_to(
                lambda sight: self._shape(sight) not in (before, None), limit_s
            )
            mind.relax()
            mind.rate(mind.promptness(waited_s))
            switched = waited_s is not None
            self._failures = 0 if switched else self._failures + 1
            self._pauses = 2 if switched else 3
        if self._shape(mind.seen) == grip:
            yield from mind.wait_for(is_quiet, self._grip_s)
            mind.expect_still()
        return self._shape(mind.seen) == grip

    def close(self, grip: str) -> Doing[bool]:
        self._squeezes += 1
        self._pauses = 0
        return (
            yield from self._squeeze(
                self._closer, self.model.grips[grip].closing, self._squeezes - 1
            )
        )

    def tighten(self, grip: str) -> Doing[None]:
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
            if (errors < 0.3).all() and (errors[list(grip.closing)] < OPEN_CLOSURE).all():
                return name
        return None
