"""Tables whose columns have several rates, so that one row is not one moment."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from testbed.arrays import Bools
from testbed.data.importing.contents import Event, Stream
from testbed.data.importing.vocabulary import kind_of
from testbed.data.readers.tables.cells import number, split
from testbed.data.readers.tables.dialect import Dialect, rate_in

_DURATION = re.compile(r"(?:length|duration) \((?:s|seconds)\)\W+(\d+(?:[.,]\d+)?)", re.I)
_PADDED = 1.5  # A column that seems to last this much longer than the table has blanks or repeats.
_RATE_IN_NAME = re.compile(r"[(\[][\d., ]+k?hz[)\]]", re.I)

Clocks = dict[tuple[float, int], list[int]]  # The columns of each rate and number of rows.


def by_clock(table: Stream, dialect: Dialect) -> tuple[Stream, ...]:
    """A stream for each rate that the header states, or else for each length of time column."""
    times = [n for n, name in enumerate(table.columns) if kind_of(name) == "time"]
    rates_hz = dialect.rates_hz or (() if times or table.rate_hz else _rates_in_names(table))
    if not any(rates_hz) and len(times) < 2:
        return (table,)
    lengths = _lengths(table, times)
    clocks = _by_rate(rates_hz, lengths, times) if any(rates_hz) else _by_length(lengths, times)
    if not clocks:
        return (table,)
    table = _named_apart(table, dialect)
    return tuple(
        _part(table, sorted(own), rows, _unrounded(rate_hz, rows, dialect.preamble))
        for (rate_hz, rows), own in clocks.items()
    )


def _by_rate(stated_hz: Sequence[float], lengths: Sequence[int], times: Sequence[int]) -> Clocks:
    fastest_hz, columns = max(stated_hz), defaultdict[float, list[int]](list)
    for column, rate_hz in enumerate(stated_hz):
        if column in times:  # It times the column after it.
            rate_hz = next(filter(None, stated_hz[column:]), 0)
        if rate_hz and lengths[column] / rate_hz > _PADDED * max(lengths) / fastest_hz:
            rate_hz = fastest_hz
        columns[rate_hz].append(column)
    unrated = columns.pop(0, [])
    clocks = {(hz, max(lengths[n] for n in own)): own for hz, own in columns.items()}
    for column in unrated:  # Such as a label that was added by hand.
        clocks[max(clocks, key=lambda key: (key[1] == lengths[column], key[1]))].append(column)
    return clocks


def _by_length(lengths: Sequence[int], times: Sequence[int]) -> Clocks:
    """Empty unless there are several, each with a time column and then its signals."""
    clocks: Clocks = {}
    for column, rows in enumerate(lengths):
        clocks.setdefault((0, rows), []).append(column)
    are_timed = all(own[0] in times and own[1:] for own in clocks.values())
    return clocks if len(clocks) > 1 and are_timed else {}


def events_beside(head: Sequence[str], dialect: Dialect) -> tuple[Event, ...]:
    """From a small table of markers to the right of the samples."""
    below = head[max(dialect.first_line - 2, 0) :] if dialect.ragged else ()
    names, *rows = [split(line, dialect.delimiter)[len(dialect.types) :] for line in below] or [[]]
    kinds = [kind_of(name) for name in names]
    if "label" not in kinds or "time" not in kinds:
        return ()
    label, time = kinds.index("label"), kinds.index("time")
    found = ((row[label], number(row[time], None)) for row in rows if len(row) > max(label, time))
    return tuple(Event(text, start_s) for text, start_s in found if text and start_s is not None)


def _rates_in_names(table: Stream) -> list[float]:
    """Only if every signal has one: the 50 Hz in a single name is more likely a filter's."""
    rates_hz = [rate_in(name) if _RATE_IN_NAME.search(name) else 0 for name in table.columns]
    pairs = zip(rates_hz, table.columns, strict=True)
    return rates_hz if all(hz or kind_of(name) == "label" for hz, name in pairs) else []


def _lengths(table: Stream, times: Sequence[int]) -> list[int]:
    """Without the blanks at each column's end, or the zeros after its time column's."""

    def length(filled: Bools) -> int:
        return len(filled) - int(filled[::-1].argmax()) if filled.any() else 0

    lengths, of_time = [], 0
    for column, values in enumerate(table.values.T):
        own = length(np.isfinite(values) & ((values != 0) | (len(times) < 2 or column < times[0])))
        of_time = own if column in times else of_time
        lengths.append(max(own, of_time if len(times) > 1 else 0))
    return lengths


def _unrounded(rate_hz: float, samples: int, preamble: Sequence[str]) -> float | None:
    """148 Hz in place of 148.148 would put an IMU half a second out within ten minutes."""
    stated = _DURATION.search("\n".join(preamble))
    duration_s = number(stated[1], None) if stated else None
    if duration_s and rate_hz % 50 and round(samples / duration_s) == rate_hz:
        return round(samples / duration_s, 4)
    return rate_hz or None


def _named_apart(table: Stream, dialect: Dialect) -> Stream:
    """Every sensor has an `EMG 1`, and a line above says whose each is."""
    width = len(table.columns)
    for line in reversed(dialect.preamble) if len({*table.columns}) < width else ():
        cells = [*split(line, dialect.delimiter), *[""] * width][:width]
        owners = [next(filter(None, cells[n::-1]), "") for n in range(width)]
        names = tuple(f"{a}: {b}" for a, b in zip(owners, table.columns, strict=True))
        if len({*names}) == width and ":" not in line:
            kinds = tuple(map(kind_of, table.columns))
            return replace(table, columns=names, aliases=table.columns, kinds=kinds)
    return table


def _part(table: Stream, columns: list[int], rows: int, rate_hz: float | None) -> Stream:
    name = f"{rate_hz:g} Hz" if rate_hz else f"{rows} rows"
    own = replace(table, values=table.values[:rows]).part(columns, slice(rows))
    return replace(own, name=name, rate_hz=rate_hz, places=tuple(columns))
