"""Working a hand whose speed follows the effort."""

from testbed.schemes.digits.skill import DigitSkill


class ProportionalSkill(DigitSkill):
    """As with digit actions, but gently where the way is short."""

    grades_effort = True
