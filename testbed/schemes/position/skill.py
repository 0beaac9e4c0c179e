"""Working a hand whose closure follows the effort."""

from collections.abc import Mapping

from testbed.arrays import Floats
from testbed.data.movements import Actions
from testbed.schemes.proportional.skill import ProportionalSkill
from testbed.user.control import PositionControl
from testbed.user.steering import OPEN_AND_CLOSED


class PositionSkill(ProportionalSkill):
    """It holds postures. It carries nothing, since the user would rest on the way."""

    grasps = False

    def _control_of(self, directions: Mapping[str, Actions], speeds: Floats) -> PositionControl:
        closing = {name: actions for name, actions in directions.items() if max(actions) > 0}
        return PositionControl(self.user, closing, OPEN_AND_CLOSED, OPEN_AND_CLOSED[1])
