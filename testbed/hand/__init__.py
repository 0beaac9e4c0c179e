"""The hand as a controller knows it: commands, feedback and parameters."""

from testbed.hand.backend import Backend
from testbed.hand.commands import DIGITS, MAX_PWM, Action, Command, Feedback, Status
from testbed.hand.model import HandSettings

__all__ = [
    "DIGITS",
    "MAX_PWM",
    "Action",
    "Backend",
    "Command",
    "Feedback",
    "HandSettings",
    "Status",
]
