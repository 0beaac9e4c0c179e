"""A recording: signals on one clock, cut into takes."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from testbed.arrays import Floats, Ints
from testbed.data.movements import without_effort

REST = "rest"
GRIP_MOVEMENTS = ("power", "lateral", "tripod", "pointer", "open")
POSES = ("near", "reach", "palm-down", "raised")  # The positions that the simulated arm takes.


@dataclass(frozen=True)
class Take:
    """One repetition of one movement, with the rest on either side of it.

    Takes never overlap, so a split by repetition shares no sample.

    Attributes:
        movement: its name. A take of `REST` has `onset == offset == end`.
        repetition: its number.
        begin, onset, offset, end: sample indices, in this order. The muscles work in
            `onset:offset`, and rest elsewhere.
        day, position: which putting-on of the electrodes, and how the arm was held. Each is text,
            such as "2" or "reach", and empty if it is not known.
        person: the name of the recording that it came from. A decoder's `fit` is always told.
    """

    movement: str
    repetition: int
    begin: int
    onset: int
    offset: int
    end: int
    day: str = ""
    position: str = ""
    person: str = field(default="", compare=False)

    def moved(self, by: int) -> "Take":
        """Put it elsewhere in a signal.

        Args:
            by: how many samples later.

        Returns:
            The same take there.
        """
        edges = {name: getattr(self, name) + by for name in ("begin", "onset", "offset", "end")}
        return replace(self, **edges)


@dataclass(frozen=True, eq=False)
class Recording:
    """One person's signals.

    Attributes:
        name: what results call it.
        rate_hz: samples a second.
        emg: (samples, channels), in the file's own units.
        takes: its repetitions. Read the signals through these.
        imu: (samples, columns) on the EMG's clock, or None.
        imu_sensors: for each IMU column, the EMG channel whose sensor carries it; empty when
            the IMU belongs to no channel.
        envelope: the EMG is already rectified and smoothed.
        synthetic: it was made up, and its results will say so.
        notes: what the reader changed or assumed, for the user to see.
        glove: (samples, 6) on the EMG's clock: how far thumb, index, middle, ring, little and
            rotator are closed, in the glove's own units; or None.
        grid: (rows, columns) of EMG channel indices, for a high-density grid; or None.
        held_out: the repetitions that the data set's authors set aside for testing, if any.
        file: the one that it was read from, if no manifest described it; for messages.
        unit: of the EMG, if known: `V`, `mV` or `uV`.
    """

    name: str
    rate_hz: float
    emg: Floats
    takes: tuple[Take, ...] = ()
    imu: Floats | None = None
    imu_sensors: tuple[int, ...] = ()
    envelope: bool = False
    synthetic: bool = False
    notes: tuple[str, ...] = ()
    glove: Floats | None = None
    grid: Ints | None = None
    held_out: tuple[int, ...] = ()
    file: Path | None = None
    unit: str | None = None

    if TYPE_CHECKING:  # It needs the importer, which needs this class: `testbed.data` supplies it.
        from_arrays: ClassVar[Callable[..., "Recording"]]

    @property
    def channels(self) -> int:
        """How many EMG channels there are."""
        return int(self.emg.shape[1])

    @property
    def imu_columns(self) -> int:
        """How many IMU columns there are; 0 without an IMU."""
        return 0 if self.imu is None else int(self.imu.shape[1])

    @property
    def movements(self) -> tuple[str, ...]:
        """Every movement but rest, in order of appearance."""
        return tuple(dict.fromkeys(t.movement for t in self.takes if t.movement != REST))

    @property
    def repetitions(self) -> tuple[int, ...]:
        """Their numbers, in order."""
        return tuple(sorted({take.repetition for take in self.takes}))

    @property
    def days(self) -> tuple[str, ...]:
        """Those that its takes know, in order of appearance."""
        return tuple(dict.fromkeys(take.day for take in self.takes if take.day))

    @property
    def positions(self) -> tuple[str, ...]:
        """Likewise, of the arm."""
        return tuple(dict.fromkeys(take.position for take in self.takes if take.position))

    def with_repetitions(self, repetitions: Collection[int]) -> "Recording":
        """Keep some repetitions.

        Args:
            repetitions: their numbers.

        Returns:
            A recording with only their takes. It shares the signals, so read them through its
            takes.
        """
        return replace(self, takes=tuple(t for t in self.takes if t.repetition in repetitions))

    def with_movements(self, movements: Collection[str]) -> "Recording":
        """Keep some movements.

        Args:
            movements: their names. `tripod` keeps `tripod@20` too.

        Returns:
            A recording with only the takes of these and of rest.
        """
        kept = {*movements, REST}
        takes = (t for t in self.takes if kept & {t.movement, without_effort(t.movement)})
        return replace(self, takes=tuple(takes))


def without_efforts(recording: Recording) -> Recording:
    """The recording with all efforts of a gesture as one movement."""
    takes = (replace(take, movement=without_effort(take.movement)) for take in recording.takes)
    return replace(recording, takes=tuple(takes))


def of_person(recording: Recording) -> Recording:
    """With its name on every take that has none yet."""
    takes = (replace(take, person=take.person or recording.name) for take in recording.takes)
    return replace(recording, takes=tuple(takes))


def cut_out(recording: Recording) -> Recording:
    """A copy whose signals are its takes alone, end to end."""
    rows = [slice(take.begin, take.end) for take in recording.takes]
    takes, end = [], 0
    for take in recording.takes:
        takes.append(take.moved(end - take.begin))
        end = takes[-1].end
    signals: dict[str, Any] = {
        name: np.concatenate([signal[:0], *(signal[some] for some in rows)])
        for name in ("emg", "imu", "glove")
        if (signal := getattr(recording, name)) is not None
    }
    return replace(recording, takes=tuple(takes), **signals)


def renamed(recording: Recording, names: Mapping[str, str]) -> Recording:
    """With new names for some movements, at every effort. Those that had the names are left out."""
    takes = []
    for take in recording.takes:
        own = without_effort(take.movement)
        if own in names:
            takes.append(replace(take, movement=names[own] + take.movement.removeprefix(own)))
        elif own not in names.values():
            takes.append(take)
    return replace(recording, takes=tuple(takes))
