"""Delimited text as people and devices save it: CSV, TSV and amplifiers' exports."""

import re
from dataclasses import replace
from pathlib import Path

from testbed.config.text import encoding_of
from testbed.data.importing.contents import Contents, Kind, Stream
from testbed.data.importing.vocabulary import kind_of
from testbed.data.readers.tables.clocks import by_clock, events_beside
from testbed.data.readers.tables.devices import device_of, stated_rate_hz
from testbed.data.readers.tables.dialect import Dialect, RowError, detect_dialect
from testbed.data.readers.tables.lists import unlisted_lines
from testbed.data.readers.tables.preambles import (
    acqknowledge,
    described,
    labchart,
    vicon_devices,
    with_channels,
)
from testbed.data.readers.tables.serial import is_log, log_lines
from testbed.data.readers.tables.table import HEAD_LINES, read_head, read_table
from testbed.data.readers.tables.transposed import transposed_lines
from testbed.errors import InputError

__all__ = ["read_contents", "read_lines", "read_names"]

_TRANSPOSED = "the file's rows are read as columns, and its columns as lines of samples"
_OR_TRIALS = "if each row is a trial instead, add `trials: rows` to a manifest"
_TIME_UNITS = ("s", "ms", "us", "µs", "μs", "ns")


def read_contents(
    path: Path,
    *,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    header: bool | None = None,
    transposed: bool | None = None,
    packed: bool = False,
) -> Contents:
    """Whatever is None is found from the file. `header` says whether a row names the columns."""
    if not packed and (lines := transposed_lines(path, encoding, delimiter, transposed)):
        return read_lines(path, lines, decimal, header, transposed=True)
    head = read_head(path, encoding)
    if lines := unlisted_lines(path, head, encoding):
        return read_lines(path, lines, decimal, header, transposed=False)
    if is_log(head) and (log := _log(path, encoding, decimal)):
        return log
    try:
        dialect = _dialect(path, head, delimiter, decimal, header, packed)
        contents = _contents(path, dialect, encoding, None)
    except RowError:
        if log := _log(path, encoding, decimal):
            return log
        raise
    return replace(contents, events=events_beside(head, dialect))


def _log(path: Path, encoding: str | None, decimal: str | None) -> Contents | None:
    notes: list[str] = []
    if not (found := log_lines(path, encoding, notes)):
        return None
    names, lines = found
    contents = read_lines(path, lines, decimal, header=False, transposed=False)
    [table] = contents.streams
    table = replace(table, columns=tuple(names)) if len(names) == len(table.columns) else table
    return Contents("serial log", (table,), notes=(*notes, *contents.notes))


def read_lines(
    place: Path, lines: list[str], decimal: str | None, header: bool | None, transposed: bool
) -> Contents:
    """Of cells parted by tabs, which were made from the file."""
    try:
        dialect = _dialect(place, lines[:HEAD_LINES], "\t", decimal, header)
        contents = _contents(place, dialect, "utf-8", lines)
    except InputError as error:
        raise type(error)(f"{error}{f' Note that {_TRANSPOSED}.' * transposed}") from None
    return replace(
        contents, notes=(*[f"{_TRANSPOSED}; {_OR_TRIALS}"] * transposed, *contents.notes)
    )


def read_names(path: Path) -> tuple[str, ...]:
    """Of the columns, from the first lines alone."""
    return _dialect(path, read_head(path, None), None, None, None).names


def _dialect(
    path: Path,
    head: list[str],
    delimiter: str | None,
    decimal: str | None,
    header: bool | None,
    packed: bool = False,
) -> Dialect:
    devices = vicon_devices(head)
    lines, channels = acqknowledge(head) or labchart(head) or (devices or head, [])
    dialect = detect_dialect(path, lines, delimiter, decimal, header, packed)
    return replace(with_channels(dialect, channels), ends_at_blank=devices is not None)


def _contents(
    path: Path, dialect: Dialect, encoding: str | None, lines: list[str] | None
) -> Contents:
    device = device_of(dialect)
    times = [column for column in range(len(dialect.types)) if _may_be_time(dialect, column)]
    trim = bool(device) or dialect.ragged
    table = read_table(path, dialect, encoding, trim_cut_row=trim, times=times, lines=lines)
    kinds: list[Kind] = ["time" if type_ == "clock" else "unknown" for type_ in table.types]
    stream = Stream(
        "table",
        table.values,
        tuple(_name(dialect, column) for column in range(len(kinds))),
        tuple(kinds),
        stated_rate_hz(dialect.preamble),
        texts=table.texts,
        precise=table.precise,
        units=dialect.units,
        aliases=dialect.aliases,
    )
    if device is not None:
        notes = list(table.notes)
        streams = device.streams(path, dialect, stream, notes)
        if streams != (stream,):
            return Contents(device.name, streams, notes=tuple(notes))
    notes = [*dialect.notes, *table.notes]
    if not dialect.names:
        stream = described(stream, dialect.preamble, notes)
    notes += [
        f"column {stream.columns[column]} is read as text: {texts[0][:40]!r} is not a plain number"
        for column, texts in table.texts
        if texts and all(re.match(r"[-+(]?\d", text) for text in texts)
    ]
    words = [*dialect.names, *(text for _, texts in table.texts for text in texts)]
    accented = next((word for word in words if not word.isascii()), None)
    if accented and encoding is None and encoding_of(path) == "cp1252":
        notes.append(
            f"not Unicode, so read as Western European; if {accented[:40]!r} looks wrong, "
            "set `encoding` in a manifest"
        )
    if stream.rate_hz:
        notes.append(f"the text above the table gives the rate as {stream.rate_hz:g} Hz")
    return Contents("delimited text", by_clock(stream, dialect), notes=tuple(notes))


def _may_be_time(dialect: Dialect, column: int) -> bool:
    return dialect.types[column] == "clock" or kind_of(_name(dialect, column)) == "time"


def _name(dialect: Dialect, column: int) -> str:
    """With its unit where that is one of time, since the rate depends on it."""
    name = " ".join(dialect.names[column].split()) if dialect.names else ""
    unit = dialect.units[column].strip("[]() ").lower() if dialect.units else ""
    return f"{name} ({unit})" if name and unit in _TIME_UNITS else name or str(column + 1)
