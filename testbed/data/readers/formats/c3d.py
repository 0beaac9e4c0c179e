"""C3D files from motion capture: the analog channels and the events, without the markers."""

from collections.abc import Iterator
from itertools import count, takewhile
from pathlib import Path
from typing import Any

import numpy as np

from testbed.arrays import Floats
from testbed.data.importing.contents import Contents, Event
from testbed.data.limits import check_size
from testbed.data.readers.columns import Channel, by_rate, text_of
from testbed.data.readers.guards import check_memory, library, opened
from testbed.errors import InputError

_BLOCK_BYTES = 512


def read_contents(path: Path) -> Contents:
    c3d = library(path, "c3d")
    with opened(path, "a C3D file") as file:
        # Its own check wants rates such as 59.94 Hz to divide exactly. `_analog` checks the sizes.
        changed = {"_check_metadata": lambda _: None, "get_analog_transform_parameters": _scaling}
        reader, notes = type("Reader", (c3d.Reader,), changed)(file), list[str]()
        if not reader.analog_used:
            raise InputError(f"{path}: has no analog channels. Export it again, with the EMG.")
        values, rate_hz = _analog(path, reader, notes), float(f"{reader.analog_rate:.7g}")
        names, units = (_texts(reader, f"ANALOG:{key}", len(values)) for key in ("LABELS", "UNITS"))
        channels = [Channel(n, u, rate_hz, v) for n, u, v in zip(names, units, values, strict=True)]
        return Contents("C3D", by_rate(channels), tuple(_events(reader)), notes=tuple(notes))


def _analog(path: Path, reader: Any, notes: list[str]) -> Floats:
    """(channels, samples). The library only warns of a file that is cut short."""
    channels, per_frame = int(reader.analog_used), int(reader.analog_per_frame)
    samples = int(reader.frame_count) * per_frame
    check_size(path, samples, channels)
    if reader.header.analog_count != channels * per_frame:
        frame_bytes = (4 * int(reader.point_used) + channels * per_frame) * (
            4 if reader.point_scale < 0 else 2
        )
        data_bytes = path.stat().st_size - (reader.header.data_block - 1) * _BLOCK_BYTES
        if not 0 <= data_bytes - int(reader.frame_count) * frame_bytes <= _BLOCK_BYTES:
            raise ValueError("the header, the parameters and the size all differ")
        notes.append(
            f"the header counts {reader.header.analog_count} analog values to a frame; the "
            f"parameters and the file's size give {channels * per_frame}, which is used"
        )
    if not 0 < 2 * samples * channels <= path.stat().st_size:
        raise EOFError
    check_memory(path, 4 * samples * channels)
    values, frames = np.empty((channels, samples), np.float32), reader.read_frames(copy=False)
    for first, (*_, analog) in zip(range(0, samples, per_frame), frames, strict=True):
        values[:, first : first + per_frame] = analog
    return values


def _continued(reader: Any, key: str) -> Iterator[Any]:
    """A parameter holds 255 entries at most, and goes on in `LABELS2`, `LABELS3` and so on."""
    found = (reader.get(f"{key}{number}" if number > 1 else key) for number in count(1))
    return takewhile(lambda parameter: parameter and parameter.bytes, found)


def _scaling(reader: Any) -> tuple[float, Floats, Floats]:
    """The overall scale, and each channel's scale and offset. The library stops at 255."""

    def entries(key: str, array: str, default: float) -> Floats:
        parts = [np.ravel(getattr(found, array)) for found in _continued(reader, f"ANALOG:{key}")]
        values = np.concatenate(parts, dtype=float) if parts else np.full(channels, float(default))
        return values[:channels]

    channels, overall = int(reader.analog_used), reader.get("ANALOG:GEN_SCALE")
    offsets = entries(
        "OFFSET", "uint16_array" if reader.analog_format_unsigned else "int16_array", 0
    )
    return overall.float_value if overall else 1.0, entries("SCALE", "float_array", 1), offsets


def _texts(reader: Any, key: str, wanted: int) -> list[str]:
    texts = [text for found in _continued(reader, key) for text in np.ravel(found.string_array)]
    return [text_of(str(text)) for text in [*texts, *[""] * wanted][:wanted]]


def _events(reader: Any) -> Iterator[Event]:
    """Their times count from the first frame of the uncut trial. Older files use the header."""
    times_s, labels = reader.header.event_timings, [*map(text_of, reader.header.event_labels)]
    if (found := reader.get("EVENT:TIMES")) and found.bytes:
        times_s = np.reshape(found.float_array, (-1, 2)) @ (60, 1)  # Minutes and seconds.
        labels = _texts(reader, "EVENT:LABELS", len(times_s))
    for label, time_s in zip(labels, times_s, strict=True):
        if label:
            yield Event(
                label, round(float(time_s - (reader.first_frame - 1) / reader.point_rate), 5)
            )
