"""The errors that reach a user as one message, without a traceback."""

from collections.abc import Iterable
from difflib import get_close_matches

__all__ = ["DeviceError", "InputError", "TestbedError"]


class TestbedError(Exception):
    """A run-time fault."""

    __test__ = False  # The name would make pytest collect it.
    exit_status = 1


class InputError(TestbedError, ValueError):
    """Bad input. The message names the file, the place and the mend.

    Attributes:
        cause: what is wrong, without the place and the mend; None if not told apart.
    """

    exit_status = 2
    cause: str | None = None


class FixableError(InputError):
    """Bad input that some further settings would mend.

    Attributes:
        settings: by dotted key.
        problem: the message without them, for whoever words them otherwise.
    """

    settings: dict[str, object]
    problem: str


def fixable(problem: InputError, settings: dict[str, object]) -> FixableError:
    error = FixableError(f"{problem} It runs with settings={settings}.")
    error.settings, error.problem, error.cause = settings, str(problem), problem.cause
    return error


def set_flags(settings: dict[str, object]) -> list[str]:
    return [word for key, value in settings.items() for word in ("--set", f"{key}={value}")]


def refusal(place: object, cause: str, mend: str) -> InputError:
    error = InputError(f"{place}: {cause}. {mend}")
    error.cause = cause
    return error


class DeviceError(TestbedError):
    """A hand, bus, stream or server failed."""


def unknown_name(kind: str, name: object, valid: Iterable[str], listed: str = "") -> str:
    """Word the refusal of a name, with the nearest valid one. `listed` stands for a long list."""
    choices = {choice.lower(): choice for choice in valid}
    nearest = get_close_matches(str(name).lower(), choices, n=1, cutoff=0.5)
    hint = f" Did you mean '{choices[nearest[0]]}'?" if nearest else ""
    return f"unknown {kind} '{name}'.{hint} Choose from: {listed or ', '.join(choices.values())}."
