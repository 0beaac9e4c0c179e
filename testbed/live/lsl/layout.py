"""What a stream's channels mean: written into its description, and read back."""

import json
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any
from xml.etree import ElementTree

from testbed.data import Recording
from testbed.data.units import shared_unit
from testbed.errors import InputError
from testbed.live.lsl.settings import LslSettings

FORMAT = "1"
_WORDS = {"V": "volts", "mV": "millivolts", "uV": "microvolts"}
_IMU_TYPES = ("imu", "acc", "gyr", "mag")


@dataclass(frozen=True)
class Layout:
    """`emg` and `imu` are columns of the stream, from 0. The rest is as in `Recording`."""

    emg: tuple[int, ...]
    imu: tuple[int, ...]
    imu_sensors: tuple[int, ...]
    envelope: bool
    synthetic: bool
    unit: str | None = None
    grid: tuple[tuple[int, ...], ...] | None = None


def describe(info: Any, recording: Recording, kinds: Sequence[str] = ("EMG", "IMU")) -> None:
    """Write the layout of the recording's channels of these kinds into a pylsl StreamInfo."""
    channels = info.desc().append_child("channels")
    for kind, count in (("EMG", recording.channels), ("IMU", recording.imu_columns)):
        for index in range(count * (kind in kinds)):
            channel = channels.append_child("channel")
            channel.append_child_value("label", f"{kind}{index + 1}")
            channel.append_child_value("type", kind)
            if kind == "EMG" and recording.unit:
                channel.append_child_value("unit", _WORDS[recording.unit])
            if kind == "IMU" and recording.imu_sensors:
                channel.append_child_value("sensor", str(recording.imu_sensors[index] + 1))
    own = info.desc().append_child("testbed")
    own.append_child_value("format", FORMAT)
    own.append_child_value("synthetic", str(recording.synthetic).lower())
    own.append_child_value("envelope", str(recording.envelope).lower())
    if recording.grid is not None:
        own.append_child_value("grid", json.dumps((recording.grid + 1).tolist()))


def read_layout(name: str, count: int, xml: str, settings: LslSettings) -> Layout:
    """The layout of a stream of `count` channels, from the settings and then its description."""
    root, channels = _parse(name, count, xml)
    emg, imu = _columns(name, [c.findtext("type", "").strip().lower() for c in channels], settings)
    return Layout(
        emg,
        imu,
        imu_sensors=_sensors([channels[column] for column in imu], emg),
        envelope=root.findtext("desc/testbed/envelope") == "true",
        synthetic=root.findtext("desc/testbed/synthetic") == "true",
        unit=shared_unit([channels[column].findtext("unit", "") for column in emg]),
        grid=_grid(root.findtext("desc/testbed/grid", ""), emg),
    )


def imu_layout(
    name: str, count: int, xml: str, settings: LslSettings, emg: Sequence[int]
) -> tuple[tuple[int, ...], tuple[int, ...]]:
    """The `imu` and `imu_sensors` of a stream of its own. `emg` are the other stream's columns."""
    channels = _parse(name, count, xml)[1]
    types = [channel.findtext("type", "").strip().lower() for channel in channels]
    inertial = [column for column, kind in enumerate(types) if kind.startswith(_IMU_TYPES)]
    columns = (
        [channel - 1 for channel in settings.imu_channels or ()] or inertial or [*range(count)]
    )
    if max(columns) >= count:
        raise InputError(
            f"LSL stream '{name}' has {count} channels, so there is no channel {max(columns) + 1}. "
            "Correct the IMU channels; they count from 1."
        )
    return tuple(columns), _sensors([channels[column] for column in columns], emg)


def _parse(
    name: str, count: int, xml: str
) -> tuple[ElementTree.Element, list[ElementTree.Element]]:
    try:
        root = ElementTree.fromstring(xml)
    except ElementTree.ParseError as error:
        raise InputError(
            f"LSL stream '{name}': its description is not valid XML ({error}). "
            "Correct the program that sends it."
        ) from None
    if root.findtext("desc/testbed/format", FORMAT) != FORMAT:
        raise InputError(f"LSL stream '{name}' comes from a newer testbed. Upgrade this one.")
    channels = root.findall("desc/channels/channel")
    # A partial list does not say which channels it means.
    return root, channels if len(channels) == count else [ElementTree.Element("channel")] * count


def _sensors(channels: list[ElementTree.Element], emg: Sequence[int]) -> tuple[int, ...]:
    position = {str(column + 1): index for index, column in enumerate(emg)}
    sensors = [channel.findtext("sensor", "") for channel in channels]
    return tuple(position[s] for s in sensors) if set(sensors) <= set(position) else ()


def _grid(text: str, emg: tuple[int, ...]) -> tuple[tuple[int, ...], ...] | None:
    """None unless it is a whole rectangle of the channels that are read."""
    with suppress(ValueError, TypeError):
        rows = tuple(tuple(emg.index(cell - 1) for cell in row) for row in json.loads(text))
        return rows if len({*map(len, rows)}) == 1 and rows[0] else None
    return None


def _columns(
    name: str, types: list[str], settings: LslSettings
) -> tuple[tuple[int, ...], tuple[int, ...]]:
    emg = [channel - 1 for channel in settings.emg_channels or ()]
    imu = [channel - 1 for channel in settings.imu_channels or ()]
    if (last := max(emg + imu, default=0)) >= len(types):
        raise InputError(
            f"LSL stream '{name}' has {len(types)} channels, so there is no channel {last + 1}. "
            "Correct the EMG or IMU channels; they count from 1."
        )
    inertial = [column for column, kind in enumerate(types) if kind.startswith(_IMU_TYPES)]
    if settings.imu_channels is None:
        imu = [column for column in inertial if column not in emg]
    if settings.emg_channels is None:
        free = [column for column in range(len(types)) if column not in imu + inertial]
        emg = [column for column in free if types[column] == "emg"] or free
    if not emg:
        raise InputError(f"LSL stream '{name}' has only IMU channels. Say which ones are EMG.")
    return tuple(emg), tuple(imu)
