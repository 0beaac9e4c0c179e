"""A file's columns: picking them by name, number or range, and telling counters from signals."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from itertools import groupby
from typing import Any
from unicodedata import normalize

import numpy as np
from numpy.typing import NDArray

from testbed.arrays import Bools
from testbed.data.gaps import runs
from testbed.data.importing.contents import Contents, Kind, Stream
from testbed.data.importing.vocabulary import is_other_unit, kind_of

_LOOKED_AT = 200_000
_MIN_ROWS = 8
_MIN_LABEL_RUN = 50
_MAX_PULSE_S, _MAX_PULSE_SHARE = 0.15, 0.1


@dataclass(frozen=True)
class Column:
    """`index` counts from 0 in its stream, and `number` from 1 through the whole file.

    Attributes:
        made: values and texts that were worked out, in place of the file's.
    """

    stream: Stream
    index: int
    number: int
    made: tuple[NDArray[Any], tuple[str, ...] | None] | None = field(default=None, compare=False)

    @property
    def values(self) -> NDArray[Any]:
        if self.made:
            return self.made[0]
        return dict(self.stream.precise).get(self.index, self.stream.values[:, self.index])

    @property
    def texts(self) -> tuple[str, ...] | None:
        return self.made[1] if self.made else dict(self.stream.texts).get(self.index)

    @property
    def name(self) -> str:
        """As a manifest would give it."""
        own = self.stream.columns[self.index]
        if own.strip() and not own.isdecimal():
            return own
        alone = len(self.stream.columns) == 1 and self.stream.name
        return self.stream.name if alone else str(self.number)

    @property
    def reference(self) -> str:
        """Its name, or its number if another column shares the name."""
        return self.name if self.stream.columns.count(self.name) <= 1 else str(self.number)

    @property
    def unit(self) -> str:
        """As the file words it, which may be in its name."""
        return (self.stream.units and self.stream.units[self.index]) or self.name

    @property
    def kind(self) -> Kind:
        """By the format, else by the column's name or its variable's, unless its unit is amiss."""
        own, variable = self.stream.columns[self.index], self.stream.name
        kinds = [self.stream.kinds[self.index], kind_of(own)]
        if own.isdecimal() or (self.stream.aliases and self.stream.aliases[0].isdecimal()):
            kinds.append(kind_of(re.split(r"[./]", variable)[-1]))
        kind: Kind = next((kind for kind in kinds if kind != "unknown"), "unknown")
        if kind == "other" and "marker" in kinds:
            return "marker"
        is_stated = self.unit != self.name or self.name.endswith((")", "]")) or "_" in self.name
        if kind in ("unknown", "imu") and is_stated and is_other_unit(self.unit, kind):
            return "other"
        return kind

    def text_of(self, value: float) -> str:
        return self.texts[int(value)] if self.texts else f"{value:.15g}"

    def counts(self) -> bool:
        """Whether it rises like a clock or a counter, which may start again now and then."""
        head = self.values[:_LOOKED_AT].astype(np.float64)
        steps = np.diff(head[np.isfinite(head)])
        rises, falls = np.count_nonzero(steps > 0), np.count_nonzero(steps < 0)
        if len(steps) < _MIN_ROWS or rises < len(steps) / _MIN_LABEL_RUN:
            return False
        usual = np.count_nonzero(np.isclose(steps, np.median(steps[steps > 0]), rtol=0.01))
        return bool(falls <= rises / 200 or usual > 0.85 * len(steps))

    def holds(self) -> bool:
        """Whether it keeps whole numbers for long runs, as labels do and muscles do not."""
        values = self.values[np.isfinite(self.values)]
        changes = np.count_nonzero(values[1:] != values[:-1])
        return bool(0 < changes < len(values) / _MIN_LABEL_RUN and not (values % 1).any())

    def is_constant(self) -> bool:
        return bool((self.values == self.values[0]).all())

    def is_line(self) -> bool:
        """Whether it has at most two levels, as a digital input does."""
        values = self.values
        return not self.texts and bool(((values == values.min()) | (values == values.max())).all())

    def marked(self) -> Bools:
        """The rows that are neither zero nor blank."""
        zero = 0 if not self.texts else self.texts.index("0") if "0" in self.texts else -1
        return np.asarray(np.isfinite(self.values) & (self.values != zero))

    def pulses(self, rate_hz: float) -> bool:
        """Whether it is marked only for moments, too brief to be movements."""
        marked = self.marked()
        lengths = [stop - start for start, stop in runs(marked)]
        is_brief = bool(lengths) and np.median(lengths) <= max(_MAX_PULSE_S * rate_hz, 1)
        return bool(is_brief and marked.mean() <= _MAX_PULSE_SHARE)


def filled_down(values: NDArray[Any]) -> NDArray[Any]:
    """A blank row has the value above it, or at the top the first that there is."""
    known = np.isfinite(values)
    newest = np.maximum.accumulate(np.where(known, np.arange(len(known)), known.argmax()))
    return np.asarray(np.nan_to_num(values[newest]))


def columns_of(contents: Contents) -> list[Column]:
    places = [(s, index) for s in contents.streams for index in range(len(s.columns))]
    places.sort(key=lambda place: place[0].places[place[1]] if place[0].places else np.inf)
    return [Column(*place, number) for number, place in enumerate(places, 1)]


def select(columns: Sequence[Column], wanted: str) -> list[Column]:
    """The columns that one entry of a manifest stands for; none if any part of it is unknown."""
    text = _plain(wanted)
    if numbers := re.fullmatch(r"(\d{1,9})(?:\.0)?(?: ?(?:-|\u2013|\.\.) ?(\d{1,9}))?", text):
        first, last = int(numbers[1]), int(numbers[2] or numbers[1])
        return list(columns[first - 1 : last]) if first >= 1 and last <= len(columns) else []
    if named := _named(columns, text):
        return named
    if "," in text:
        parts = [select(columns, part) for part in text.split(",")]
        return [column for part in parts for column in part] if all(parts) else []
    stream, slash, inner = text.rpartition("/")
    if slash:
        return select([c for c in columns if _plain(c.stream.name) == stream.strip()], inner)
    for dash in re.finditer(r"-|\.\.", text):
        start, stop = _named(columns, text[: dash.start()]), _named(columns, text[dash.end() :])
        if start and stop:
            return [c for c in columns if start[0].number <= c.number <= stop[-1].number]
    return []


def ranges(columns: Sequence[Column]) -> list[str]:
    """By number, as a manifest would give them: `1-4`, `7`."""
    found = []
    for _, run in groupby(enumerate(columns), key=lambda pair: pair[1].number - pair[0]):
        start, *others = (column.number for _, column in run)
        found.append(f"{start}-{others[-1]}" if others else str(start))
    return found


def _named(columns: Sequence[Column], text: str) -> list[Column]:
    text = text.strip()
    own = [(c, _plain(c.stream.columns[c.index])) for c in columns]
    streams = [(c, _plain(c.stream.name)) for c in columns]
    endings = [(c, name.rpartition(".")[2]) for c, name in streams]
    aliases = [(c, _plain(c.stream.aliases[c.index])) for c in columns if c.stream.aliases]
    for names in (own, aliases, streams, endings):
        if found := [c for c, name in names if text and name == text]:
            return found
    for names in (own, aliases, streams) if "*" in text else ():
        if found := [c for c, name in names if fnmatchcase(name, text.replace("[", "[[]"))]:
            return found
    return []


def _plain(name: str) -> str:
    return " ".join(normalize("NFKC", name).casefold().split())
