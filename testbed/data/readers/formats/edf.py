"""EDF and BDF files, with their annotations. Signals of different rates are different streams."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

import numpy as np

from testbed.arrays import Floats
from testbed.data.importing.contents import Contents, Event, Kind, Stream
from testbed.data.limits import check_size
from testbed.data.readers.formats import bids
from testbed.data.readers.guards import check_memory, opened
from testbed.errors import InputError

BLOCK_BYTES = 2**22  # edfio holds several copies of what it reads, so it gets a little at a time.
_FIELD_BYTES = 256  # Of the general header, and of each signal's.
_RECORDS = slice(236, 244)
_STATUS = "Status"  # BioSemi's 16 trigger inputs, below a byte of the amplifier's own flags.
_ANNOTATION = re.compile(r"([+-]\d+(?:\.\d+)?)(?:\x15(\d+(?:\.\d+)?))?\x14([^\0]*)")


@dataclass(frozen=True)
class _Header:
    """`counts` are each signal's samples in one record, and `annotations` where its text lies."""

    raw: bytes
    format: str
    records: int
    record_s: float
    record_bytes: int
    labels: list[str]
    units: list[str]
    counts: list[int]
    annotations: list[slice]

    def members(self, count: int) -> list[int]:
        return [index for index, own in enumerate(self.counts) if own == count]


def read_contents(path: Path) -> Contents:
    notes: list[str] = []
    with opened(path, "an EDF or BDF file") as file:
        header = _header(path, file, notes)
        tables, onsets_s, events = _records(header, file, notes)
    described = bids.channel_kinds(path, header.labels, notes)
    has_gaps = not np.allclose(np.diff(onsets_s), header.record_s, rtol=0, atol=1e-4)
    if has_gaps:
        notes.append("the recording was paused: its samples keep their own times")
    streams = []
    for count, values in tables.items():
        rate_hz = count / header.record_s
        columns = tuple(header.labels[index] or str(index + 1) for index in header.members(count))
        kinds = tuple(described.get(column) or _kind(column) for column in columns)
        times_s = (onsets_s[:, None] + np.arange(count) / rate_hz).ravel() if has_gaps else None
        name = "signals" if len(tables) == 1 else f"{rate_hz:g} Hz"
        units = tuple(header.units[index] for index in header.members(count))
        streams.append(Stream(name, values, columns, kinds, rate_hz, times_s, units=units))
    if listed := bids.events(path, notes):
        if events:
            notes.append(f"the file's own {len(events)} annotations give way to those events")
        events = listed
    events.sort(key=lambda event: event.start_s)
    return Contents(header.format, tuple(streams), tuple(events), notes=tuple(notes))


def _header(path: Path, file: BinaryIO, notes: list[str]) -> _Header:
    """edfio only warns of a file that is cut short, so the sizes are compared here."""
    raw = file.read(_FIELD_BYTES)
    format_, value_bytes = {b"0": ("EDF", 2), b"\xff": ("BDF", 3)}[raw[:1]]
    signals, records, record_s = int(raw[252:256]), int(raw[_RECORDS]), float(raw[244:252])
    check_size(path, 0, signals)
    raw += file.read(_FIELD_BYTES * max(0, signals))
    labels, units, counts, annotations, record_bytes = [], [], [], [], 0
    for index in range(signals):
        label = raw[_FIELD_BYTES + 16 * index :][:16].decode("latin-1").strip()
        count = int(raw[_FIELD_BYTES + 216 * signals + 8 * index :][:8])
        if label != f"{format_} Annotations":
            labels.append(label)
            units.append(raw[_FIELD_BYTES + 96 * signals + 8 * index :][:8].decode("latin-1"))
            counts.append(count)
        else:
            annotations.append(slice(record_bytes, record_bytes + count * value_bytes))
        record_bytes += count * value_bytes
    if not counts or not records:
        raise InputError(f"{path}: holds no samples. Give the file that has the signals.")
    if min(counts) < 1 or not 0 < record_s < np.inf or int(raw[184:192]) != len(raw):
        raise ValueError("an impossible header")
    present, spare_bytes = divmod(path.stat().st_size - len(raw), record_bytes)
    if records == -1 and present:
        records = present
        notes.append("the file was never closed: the recorder may have stopped early")
    for count in set(counts):
        check_size(path, records * count, counts.count(count))
    if stray := (present >= records > 0) * ((present - records) * record_bytes + spare_bytes):
        notes.append(f"{stray:,} stray bytes follow the last record, and are left out")
    if not present >= records > 0:
        raise InputError(
            f"{path}: damaged or cut short: it should hold {records:,} records, and has "
            f"{present:,}{' and part of another' if spare_bytes else ''}. Copy or export it again."
        )
    check_memory(path, 4 * records * sum(counts))
    return _Header(
        raw, format_, records, record_s, record_bytes, labels, units, counts, annotations
    )


def _records(
    header: _Header, file: BinaryIO, notes: list[str]
) -> tuple[dict[int, Floats], Floats, list[Event]]:
    """A table for each count of samples in a record, each record's time, and the annotations."""
    import edfio

    read = edfio.read_bdf if header.format == "BDF" else edfio.read_edf
    tables: dict[int, Floats] = {
        count: np.empty((header.records * count, header.counts.count(count)), np.float32)
        for count in sorted(set(header.counts), reverse=True)
    }
    onsets_s = np.arange(header.records) * header.record_s
    annotations: list[tuple[float, float, str]] = []
    step = max(1, BLOCK_BYTES // header.record_bytes)
    for first in range(0, header.records, step):
        records = min(step, header.records - first)
        block = file.read(records * header.record_bytes)
        heading = bytearray(header.raw)
        heading[_RECORDS] = b"%-8d" % records
        signals = read(bytes(heading) + block).signals
        for count, table in tables.items():
            for column, index in enumerate(header.members(count)):
                signal = signals[index]
                is_status = signal.label == _STATUS and header.format == "BDF"
                values = signal.digital & 0xFFFF if is_status else signal.data
                table[first * count : (first + records) * count, column] = values
        for index in range(records if header.annotations else 0):
            record = block[index * header.record_bytes : (index + 1) * header.record_bytes]
            onsets_s[first + index] = float(record[header.annotations[0]].split(b"\x14")[0])
            annotations += (
                each for part in header.annotations for each in _annotations(record[part])
            )
    for count, table in tables.items():
        for column, index in enumerate(header.members(count)):
            if (header.format, header.labels[index]) == ("BDF", _STATUS) and not np.ptp(
                table[:, column] // 256
            ):
                table[:, column] %= 256  # Inputs that are not wired stay high.
    notes += [
        f"{signal.label} has no calibration, and is in the converter's steps"
        for signal in signals
        if signal.physical_min == signal.physical_max or signal.digital_min == signal.digital_max
    ]
    events = [
        Event(text, round(onset_s - float(onsets_s[0]), 9), duration_s or None)
        for onset_s, duration_s, text in sorted(annotations)
    ]
    return tables, onsets_s - onsets_s[0], events


def _annotations(raw: bytes) -> Iterator[tuple[float, float, str]]:
    """Each one's onset, duration and text. edfio refuses the Latin-1 that many recorders write."""
    try:
        text = raw.decode()
    except UnicodeDecodeError:
        text = raw.decode("latin-1")
    for onset_s, duration_s, labels in _ANNOTATION.findall(text):
        for label in filter(None, map(str.strip, labels.split("\x14"))):
            yield float(onset_s), float(duration_s or 0), label


def _kind(label: str) -> Kind:
    """EDF+ starts a label with the signal's type."""
    if label.upper().startswith("EMG"):
        return "emg"
    return "marker" if label == _STATUS else "unknown"
