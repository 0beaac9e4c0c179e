"""The user's plan for posture matching."""

from collections.abc import Mapping

from testbed.user.perception import Steps
from testbed.user.skill import SteeringSkill
from testbed.user.steering import Goal


def hold_posture(skill: SteeringSkill, posture: Mapping[str, float], reach: float) -> Steps[None]:
    """Steer each digit to within `reach` of its closure, and back whenever it strays."""
    goal = Goal.of({name: (at - reach, at + reach) for name, at in posture.items()})
    yield from skill.user.wait_ticks(skill.user.reaction_ticks)
    yield from skill.keep_posture(goal)
