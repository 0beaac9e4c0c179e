"""Working a hand whose closure follows the effort."""

from collections.abc import Mapping

from testbed.data.movements import Actions
from testbed.schemes.proportional.skill import OPEN_AND_CLOSED, ProportionalSkill
from testbed.user.positioning import Positioning


class PositionSkill(ProportionalSkill):
    """It holds postures. It carries nothing, since the user would rest on the way."""

    grasps = False

    def _tracking(self, directions: Mapping[str, Actions]) -> Positioning:
        closing = {name: actions for name, actions in directions.items() if max(actions) > 0}
        return Positioning(self.mind, closing, OPEN_AND_CLOSED)
