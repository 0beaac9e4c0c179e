"""A decision says how strongly each movement is meant, and that sets its speed."""

from collections.abc import Mapping, Sequence
from typing import ClassVar

from testbed.data.movements import parts_of
from testbed.data.recording import REST
from testbed.hand import HandSettings
from testbed.hand.grips import GRIPS
from testbed.schemes.controller import Controller
from testbed.schemes.decision import Decision
from testbed.schemes.digits import DigitScheme
from testbed.schemes.grip import GripScheme
from testbed.schemes.proportional.controller import ProportionalController
from testbed.schemes.proportional.skill import ProportionalSkill
from testbed.scoring.scores import Scores


class ProportionalScheme(DigitScheme):
    skill: ClassVar[type[ProportionalSkill]] = ProportionalSkill
    fields = ("strengths",)
    moves_cursor: ClassVar[bool] = True

    def controller(
        self, hand: HandSettings, step_size: float, modes: Sequence[str] = GRIPS
    ) -> Controller:
        return ProportionalController()

    def strengths(self, decision: Decision) -> Mapping[str, float]:
        return decision.strengths or {}

    def ideal_decision(
        self, intent: str, previous: str, strengths: Sequence[float] = ()
    ) -> Decision:
        parts = () if intent == REST else parts_of(intent)
        capped = [min(strength, 1.0) for strength in strengths] or [1.0] * len(parts)
        return Decision(strengths=dict(zip(parts, capped, strict=True)))

    def score(
        self, known: Sequence[str], movements: Sequence[str], decisions: Sequence[Decision]
    ) -> Scores:
        """As a classifier that decides for the strongest movement."""
        strongest = [
            Decision(
                max((m for m in own if own[m] > 0), key=own.__getitem__, default=None), d.posteriors
            )
            for d, own in zip(decisions, map(self.strengths, decisions), strict=True)
        ]
        return GripScheme().score(known, movements, strongest)
