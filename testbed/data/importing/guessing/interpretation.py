"""What has been decided about a file, what was guessed, and what is left open."""

from dataclasses import dataclass, field

from testbed.arrays import Floats
from testbed.data.importing.columns import Column
from testbed.data.importing.contents import Event, Kind, Stream


@dataclass(frozen=True)
class Missing:
    """What the file leaves open, and the manifest's `line` that would settle it."""

    key: str
    cause: str
    line: str

    def __str__(self) -> str:
        return f"{self.cause}. Say so in a manifest, with a line such as `{self.line}`."


@dataclass
class Interpretation:
    """Attributes:
    columns: all of the file's, once any packed rows are unpacked.
    roles: the columns of each kind that is used, such as "emg" or "label".
    label: one for each row, made from the label's columns. `events` stand in where there is none.
    offers: columns that are named like a day or a position, and are not used.
    hints: a manifest's lines that would give another likely reading, each with its reason.
    guesses: by a manifest's key, the reason for what the file does not state.
    stamps_s: the time of each row, for the streams that have stamps.
    movements: each label in the file, with its movement; None for an unexplained number.
    missing: a recording can be made only if this is empty.
    """

    columns: list[Column] = field(default_factory=list)
    roles: dict[Kind, list[Column]] = field(default_factory=dict)
    label: Column | None = None
    events: list[Event] = field(default_factory=list)
    offers: dict[Kind, Column] = field(default_factory=dict)
    hints: dict[str, str] = field(default_factory=dict)
    guesses: dict[str, str] = field(default_factory=dict)
    rate_hz: float | None = None
    stamps_s: dict[Stream, Floats] = field(default_factory=dict)
    movements: dict[str, str | None] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    missing: list[Missing] = field(default_factory=list)

    @property
    def clock(self) -> Stream:
        """The fastest EMG stream, to which the others are aligned."""
        return max((column.stream for column in self.roles["emg"]), key=lambda s: len(s.values))

    def guess(self, key: str, note: str) -> None:
        self.guesses.setdefault(key, note)
        self.notes.append(note)

    def ask(self, key: str, cause: str, value: object) -> None:
        self.missing.append(Missing(key, cause, f"{key}: {value}"))
