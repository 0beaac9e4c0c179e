"""Text above a table that says what its columns are, or where it lies."""

import json
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain, pairwise, repeat, takewhile

from testbed.data.importing.contents import Kind, Stream
from testbed.data.readers.tables.cells import is_blank, number, split, trimmed
from testbed.data.readers.tables.dialect import Dialect

_CHANNEL = re.compile(r"[#%/\s\"]*(?:channel|column|ch|col) ?\d+ ?[:=]\s*(.*)", re.I)
_UNIT = re.compile(r"\bunits? ?[:=] ?([^,;\"]+)|[\[(]([^])]+)[])]", re.I)
_VICON_RATE = re.compile(r'"?(\d+(?:[.,]\d+)?)"?[,;\s]*')
_SAMPLE_PERIOD = re.compile(r"([\d.,]+) *(m|milli|[uµμ]|micro|)sec/sample", re.I)
_PROPERTY = re.compile(r"\ufeff?\w+=")
_COUNT = re.compile(r"\d{1,12}( samples)?")
_ACQKNOWLEDGE_LINES = 8
_PER_SECOND = {"": 1, "m": 1e3, "milli": 1e3}
_SENSORS: dict[str, Kind] = {"EMG": "emg", "ACC": "imu", "XYZ": "imu", "RAW": "unknown"}
_SENSORS["CUS"] = "unknown"  # By their first three letters: this is CUSTOM.

Channels = list[tuple[str, str, float]]


def vicon_devices(head: Sequence[str]) -> list[str] | None:
    """Of a Vicon export's tables, only the analog devices', with its rate put in words."""
    for n, (title, rate) in enumerate(pairwise(head)):
        if title.strip(' \t,;"') == "Devices" and (found := _VICON_RATE.fullmatch(rate)):
            end = next((k for k in range(n + 4, len(head)) if is_blank(head[k])), len(head))
            stated = f"# sample rate: {found[1]}"
            return [*[""] * (n + 1), stated, "", *head[n + 3 : end]]
    return None


def acqknowledge(head: Sequence[str]) -> tuple[list[str], Channels] | None:
    """AcqKnowledge lists its channels above the table, and their lengths below the header.

    Gives the lines without those, and each channel's name, unit and rate.
    """
    bare = [line.strip(' \t,;"') for line in head]
    for n, (period, count) in enumerate(pairwise(bare[:_ACQKNOWLEDGE_LINES])):
        step, listed = _SAMPLE_PERIOD.match(period), re.fullmatch(r"(\d{1,3}) channels?", count)
        if not (step and listed and (length := number(step[1], None))):
            continue
        header = n + 2 + 2 * int(listed[1])
        if len(head) <= header + 2:
            return None
        cells = re.split(r"[\t,;]", bare[header + 1])
        counts = [int(cell.split()[0]) for cell in cells if _COUNT.fullmatch(cell.strip())]
        has_counts = len(counts) == len(cells) == int(listed[1]) and max(counts) > 0
        rate_hz = _PER_SECOND.get(step[2].lower(), 1e6) / length
        dividers = [round(max(counts) / max(own, 1)) for own in counts] if has_counts else []
        rates_hz = [float(f"{rate_hz / each:.7g}") for each in dividers or [1] * int(listed[1])]
        lines = [*[""] * header, head[header], "" if has_counts else head[header + 1]]
        channels = zip(bare[n + 2 : header : 2], bare[n + 3 : header : 2], rates_hz, strict=True)
        return [*lines, *head[header + 2 :]], list(channels)
    return None


def labchart(head: Sequence[str]) -> tuple[list[str], Channels] | None:
    """LabChart has a row for each property of its channels, such as `ChannelTitle=`."""
    above = list(takewhile(_PROPERTY.match, head))
    rows = {key.lower(): cells for key, *cells in (trimmed(split(line, "\t")) for line in above)}
    interval = re.match(r"(\S+) (m?)s", "".join(rows.get("interval=", ())))
    if not (
        interval and (names := rows.get("channeltitle=")) and (step := number(interval[1], None))
    ):
        return None
    units = [cell.rpartition(" ")[2] for cell in rows.get("unitname=") or rows.get("range=") or []]
    rate_hz = float(f"{_PER_SECOND[interval[2]] / step:.7g}")
    channels = zip(names, chain(units, repeat("")), repeat(rate_hz))
    return [*[""] * len(above), *head[len(above) :]], list(channels)


def with_channels(dialect: Dialect, channels: Channels) -> Dialect:
    """They are its last columns: a time may come first."""
    first = len(dialect.types) - len(channels)
    if first < 0 or not channels:
        return dialect
    own = dialect.names or ("",) * len(dialect.types)
    names, units, rates_hz = zip(*[(name, "", 0) for name in own[:first]], *channels, strict=True)
    return replace(dialect, names=names, units=units, rates_hz=rates_hz, aliases=dialect.names)


def described(table: Stream, preamble: Sequence[str], notes: list[str]) -> Stream:
    """A table without a header, with the names, kinds and units that its preamble gives."""
    with suppress(ValueError, LookupError, TypeError, AttributeError, RecursionError):
        if "opensignals" in preamble[0].lower():
            names, kinds = zip(*_opensignals(preamble[1]), strict=True)
            if len(names) == len(table.columns):
                return replace(table, columns=names, kinds=kinds)
    lines = [found[1] for line in preamble if (found := _CHANNEL.match(line))]
    if len(lines) != len(table.columns):
        if lines:
            notes.append(
                f"the text above the table describes {len(lines)} channels, and the table has "
                f"{len(table.columns)} columns, so it is not used"
            )
        return table
    units = [(m[1] or m[2]).strip() if (m := _UNIT.search(line)) else "" for line in lines]
    named = (re.split(r"[,;\t(\[]", line)[0].strip("'\" ") for line in lines)
    columns = tuple(name or own for name, own in zip(named, table.columns, strict=True))
    return replace(table, columns=columns, units=tuple(units))


def _opensignals(line: str) -> list[tuple[str, Kind]]:
    """Each device has a counter and its digital lines, then one column for each sensor."""
    columns: list[tuple[str, Kind]] = []
    for device in json.loads(line.strip("# \t,;")).values():
        names = [str(name) for name in device["column"]]
        kinds = [_SENSORS.get(sensor.upper()[:3], "other") for sensor in device["sensor"]]
        lines: list[Kind] = ["marker"] * (len(names) - len(kinds) - 1)
        columns += zip(names, ["other", *lines, *kinds], strict=True)
    return columns
