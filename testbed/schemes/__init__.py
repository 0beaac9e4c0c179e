"""Control schemes. Each folder holds one: its controller, and the user's skill at working it."""

from testbed.errors import InputError, unknown_name
from testbed.schemes.base import Scheme
from testbed.schemes.digits import DigitScheme
from testbed.schemes.grip import GripScheme
from testbed.schemes.position import PositionScheme
from testbed.schemes.proportional import ProportionalScheme
from testbed.schemes.two_site import TwoSiteScheme

# A task's usual scheme is the first that can do it.
SCHEMES: dict[str, Scheme] = {
    "grip": GripScheme(),
    "digits": DigitScheme(),
    "two-site": TwoSiteScheme(),
    "proportional": ProportionalScheme(),
    "position": PositionScheme(),
}


def find_scheme(name: str) -> Scheme:
    if name not in SCHEMES:
        raise InputError(unknown_name("control scheme", name, SCHEMES))
    return SCHEMES[name]
