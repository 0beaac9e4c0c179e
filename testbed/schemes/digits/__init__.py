"""A decision opens, closes or stalls each digit by one step."""

from collections.abc import Iterable, Iterator, Sequence
from typing import ClassVar

import numpy as np

from testbed.data.movements import digit_actions, made_of
from testbed.data.recording import REST
from testbed.hand import HandSettings
from testbed.hand.grips import GRIPS
from testbed.schemes.base import Scheme, Tick
from testbed.schemes.controller import Controller
from testbed.schemes.decision import Decision
from testbed.schemes.digits.controller import DigitController
from testbed.schemes.digits.skill import DigitSkill
from testbed.scoring.actions import score_actions
from testbed.scoring.scores import Scores


class DigitScheme(Scheme):
    skill: ClassVar[type[DigitSkill]] = DigitSkill
    fields: ClassVar[tuple[str, ...]] = ("digits",)
    has_grips = False

    def controller(
        self, hand: HandSettings, step_size: float, modes: Sequence[str] = GRIPS
    ) -> Controller:
        return DigitController(hand, step_size)

    def movements(self, of_task: tuple[str, ...], recorded: Sequence[str]) -> tuple[str, ...]:
        """A grip of the researcher's own is no digit action: the user forms it from the others."""
        known = (name for name in of_task if any(digit_actions(name)))
        return tuple(dict.fromkeys(part for name in known for part in made_of(name, recorded)))

    def ideal_decision(
        self, intent: str, previous: str, strengths: Sequence[float] = ()
    ) -> Decision:
        return Decision(digits=digit_actions(intent))

    def score(
        self, known: Sequence[str], movements: Sequence[str], decisions: Sequence[Decision]
    ) -> Scores:
        truth = np.array([digit_actions(movement) for movement in movements])
        stall = digit_actions(REST)
        decided = np.sign([stall if d.digits is None else d.digits for d in decisions]).astype(int)
        return score_actions(truth, decided)

    def delays(self, ticks: Iterable[Tick]) -> Iterator[tuple[bool, bool]]:
        """Wrong motion is a digit driven as it was not asked to be, while none moves as asked."""
        for tick in ticks:
            wanted = digit_actions(tick.intent)
            unanswered = not (tick.pwm * wanted > 0).any()
            yield any(wanted) and unanswered, bool(tick.pwm.any()) and unanswered
