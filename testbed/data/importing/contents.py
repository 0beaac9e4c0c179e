"""What a file holds, before anything is decided about what it means."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

from numpy.typing import NDArray

from testbed.arrays import Floats, Ints

Kind = Literal[
    "emg",
    "imu",
    "glove",
    "label",
    "repetition",
    "subject",
    "day",
    "position",
    "time",
    "marker",
    "other",
    "unknown",
]


@dataclass(frozen=True, eq=False)
class Stream:
    """Columns on one clock: a table, a variable, or one stream of a file that has several.

    Attributes:
        values: (samples, columns) in the file's own units; NaN where a value is missing. A
            column of text holds indices into its entry in `texts`: (column, names).
        columns: each column's name; "1", "2", ... where the file gives none.
        kinds: what the format itself says that each column is, else "unknown".
        rate_hz: as the file states it, if it does.
        times_s: (samples,) where the format has its own time stamps, on the file's one clock.
        start_s: the time of the first sample, where there are no stamps.
        precise: (column, float64 values) for columns of times, which `values` may round.
        units: of each column, as the file words them; or none at all.
        aliases: of each column, a second name that a manifest may give it by; or none at all.
        places: of each column in the file, where the streams' columns alternate there.
        trial_rows: where trials that were recorded apart lie end to end, the length of each.
    """

    name: str
    values: NDArray[Any]
    columns: tuple[str, ...]
    kinds: tuple[Kind, ...]
    rate_hz: float | None = None
    times_s: Floats | None = None
    start_s: float = 0.0
    texts: tuple[tuple[int, tuple[str, ...]], ...] = ()
    precise: tuple[tuple[int, Floats], ...] = ()
    units: tuple[str, ...] = ()
    aliases: tuple[str, ...] = ()
    places: tuple[int, ...] = ()
    trial_rows: tuple[int, ...] = ()

    def part(self, columns: Sequence[int], rows: slice | Ints) -> "Stream":
        """Some of its columns and rows, which are no longer cut into trials."""
        new = {old: index for index, old in enumerate(columns)}
        return Stream(
            self.name,
            self.values[:, columns][rows],
            tuple(self.columns[n] for n in columns),
            tuple(self.kinds[n] for n in columns),
            self.rate_hz,
            texts=tuple((new[n], texts) for n, texts in self.texts if n in new),
            precise=tuple((new[n], own[rows]) for n, own in self.precise if n in new),
            units=self.units and tuple(self.units[n] for n in columns),
            aliases=self.aliases and tuple(self.aliases[n] for n in columns),
        )


@dataclass(frozen=True)
class Event:
    """A marker or an annotation. Without a duration, it lasts until the next."""

    label: str
    start_s: float
    duration_s: float | None = None


@dataclass(frozen=True, eq=False)
class Contents:
    """Attributes:
    format: its name for people, such as "Delsys Trigno".
    numbers: single values by name, such as a variable that holds the rate.
    notes: what the reader skipped, mended or assumed.
    """

    format: str
    streams: tuple[Stream, ...]
    events: tuple[Event, ...] = ()
    numbers: tuple[tuple[str, float], ...] = ()
    notes: tuple[str, ...] = ()
