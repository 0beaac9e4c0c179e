"""How a user gets the hand to do things. There is one skill for each control scheme."""

from testbed.user.skills.base import Skill
from testbed.user.skills.digits import DigitSkill
from testbed.user.skills.grips import GripSkill
from testbed.user.skills.two_site import TwoSiteSkill

__all__ = ["SKILLS", "Skill"]

SKILLS: dict[str, type[Skill]] = {"grip": GripSkill, "digits": DigitSkill, "two-site": TwoSiteSkill}
