"""A decision's strengths say how far each digit is closed. At rest the hand opens."""

from collections.abc import Sequence

from testbed.hand import HandSettings
from testbed.hand.grips import GRIPS
from testbed.schemes.controller import Controller
from testbed.schemes.position.controller import PositionController
from testbed.schemes.position.skill import PositionSkill
from testbed.schemes.proportional import ProportionalScheme


class PositionScheme(ProportionalScheme):
    skill = PositionSkill
    moves_cursor = False  # The target test has its own `control`.

    def controller(
        self, hand: HandSettings, step_size: float, modes: Sequence[str] = GRIPS
    ) -> Controller:
        return PositionController(hand)
