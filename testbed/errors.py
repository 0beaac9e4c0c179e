"""The errors that reach a user as one message, without a traceback."""

from collections.abc import Iterable
from difflib import get_close_matches

__all__ = ["DeviceError", "InputError", "TestbedError"]


class TestbedError(Exception):
    """A run-time fault."""

    __test__ = False  # The name would make pytest collect it.
    exit_status = 1


class InputError(TestbedError, ValueError):
    """Bad input. The message names the file, the place and the mend."""

    exit_status = 2


class DeviceError(TestbedError):
    """A hand, bus, stream or server failed."""


def unknown_name(kind: str, name: object, valid: Iterable[str]) -> str:
    """Word the refusal of a name, with the nearest valid one."""
    choices = list(valid)
    nearest = get_close_matches(str(name).lower(), choices, n=1, cutoff=0.5)
    hint = f" Did you mean '{nearest[0]}'?" if nearest else ""
    return f"unknown {kind} '{name}'.{hint} Choose from: {', '.join(choices)}."
