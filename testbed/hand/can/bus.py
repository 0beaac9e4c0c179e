"""Choosing and opening a python-can bus."""

import configparser
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

import can

from testbed.errors import DeviceError, InputError, unknown_name
from testbed.hand.can.settings import BITRATE, EMULATOR, CanSettings
from testbed.timeouts import within

OPEN_S, CLOSE_S = 10, 1  # An adapter that takes no bytes would hold either for ever.


def bus_options(settings: CanSettings) -> dict[str, Any]:
    """The arguments of `can.Bus`: the settings, then python-can's own configuration."""
    given = settings.model_dump(include={"interface", "channel", "bitrate"}, exclude_none=True)
    if settings.interface:
        name = given["interface"] = settings.interface.lower()
        if name not in (names := sorted({EMULATOR, *can.VALID_INTERFACES})):
            raise InputError(unknown_name("CAN interface", settings.interface, names))
    try:
        own = given if given.get("interface") == EMULATOR else _configured(given)
        if own.get("interface") == EMULATOR:
            return own
        loaded = can.util.load_config(config=dict(own))
        options = {"bitrate": BITRATE} | {k: v for k, v in loaded.items() if k in (*own, "channel")}
        options["channel"] = options["channel"] if "channel" in own else None
    except (can.CanError, configparser.Error, ValueError, TypeError, AttributeError) as error:
        problem = f"python-can's configuration: {error}"
        if isinstance(error, can.CanInterfaceNotImplementedError):
            problem = (
                "no CAN interface is chosen, or python-can's configuration names an unknown one"
            )
        raise InputError(
            f"{problem}. Give --can-interface and --can-channel (such as socketcan and can0), "
            "set can.interface in the scenario, or set CAN_INTERFACE or ~/.canrc for python-can. "
            f"Without a hand, use --can-interface {EMULATOR}."
        ) from None
    if str(options.get("channel")).startswith("socket://"):
        options.setdefault("sleep_after_open", 0)  # Only a serial adapter needs time to restart.
    return options


def _configured(given: dict[str, Any]) -> dict[str, Any]:
    """With python-can's own sources, but for those that describe another adapter."""
    merged = dict(given)
    sources = (can.rc, can.util.load_environment_config(), can.util.load_file_config())
    for source in sources:
        named = str(source.get("interface") or source.get("bustype") or "").lower()
        if not named or merged.setdefault("interface", named) == named:
            merged = {key: value for key, value in source.items() if key != "bustype"} | merged
    return merged


@contextmanager
def open_bus(options: dict[str, Any]) -> Iterator[can.BusABC]:
    channel = options.get("channel")
    name = options["interface"] + ("" if channel is None else f" {channel}")
    try:
        bus = within(OPEN_S, partial(can.Bus, ignore_config=True, **options))
    except Exception as error:  # Each maker's driver fails in its own way.
        mend = "Give --can-channel, and check" if channel is None else "Check the channel,"
        raise DeviceError(
            f"cannot open the CAN bus {name}: {str(error).rstrip('.') or type(error).__name__}. "
            f"{mend} the adapter and its driver."
        ) from None
    try:
        yield bus
    finally:
        with suppress(can.CanError, OSError):  # An unplugged bus has been reported already.
            within(CLOSE_S, bus.shutdown)
