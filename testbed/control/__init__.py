"""From decisions to the duties of six motors."""

from testbed.control.base import Controller
from testbed.control.grips import GripController

__all__ = ["Controller", "GripController"]
