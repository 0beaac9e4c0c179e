"""From decisions to the duties of six motors."""

from testbed.control.base import Controller
from testbed.control.digits import DigitController
from testbed.control.grips import GripController
from testbed.control.two_site import TwoSiteController
from testbed.decoders.base import SCHEMES
from testbed.errors import InputError, unknown_name
from testbed.hand import HandSettings

__all__ = [
    "Controller",
    "DigitController",
    "GripController",
    "TwoSiteController",
    "make_controller",
]


def make_controller(scheme: str, hand: HandSettings, step_size: float) -> Controller:
    if scheme not in SCHEMES:
        raise InputError(unknown_name("control scheme", scheme, SCHEMES))
    if scheme == "digits":
        return DigitController(hand, step_size)
    return GripController(hand) if scheme == "grip" else TwoSiteController(hand)
