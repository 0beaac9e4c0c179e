"""A prompted calibration: cues go to a person, and a labelled recording comes back."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from testbed.arrays import Floats, Ints
from testbed.data import GRIP_MOVEMENTS, REST, Recording, Take
from testbed.data.labels.cues import cued_takes, relabel
from testbed.errors import InputError
from testbed.live.lsl.inlet import LslSource

POLL_S = 0.01
MIN_PHASE_S = 0.5
MAX_PHASE_S = 60.0
RATE_TOLERANCE = 0.05
MIN_RATE_CHECK_S = 5.0


@dataclass(frozen=True)
class Cue:
    """The start, or the end, of one repetition's hold."""

    time_s: float
    movement: str
    repetition: int
    hold: bool


@dataclass(frozen=True)
class Calibration:
    """A rest, then each movement's repetitions in a row, each followed by a rest."""

    movements: tuple[str, ...] = GRIP_MOVEMENTS
    repetitions: int = 10
    hold_s: float = 5.0
    rest_s: float = 3.0

    def __post_init__(self) -> None:
        for movement in self.movements:
            if not movement or self.movements.count(movement) > 1:
                raise InputError(f"movement '{movement}' is empty or repeated. Name each one once.")
        if REST in self.movements:
            raise InputError("rest is recorded between the movements. Leave it out of the list.")
        if self.repetitions < 1:
            raise InputError(f"{self.repetitions} repetitions record nothing. Give at least 1.")
        for phase, duration_s in (("hold", self.hold_s), ("rest", self.rest_s)):
            if not MIN_PHASE_S <= duration_s <= MAX_PHASE_S:
                raise InputError(
                    f"a {phase} of {duration_s:g} s is out of range. "
                    f"Give {MIN_PHASE_S:g} to {MAX_PHASE_S:g} s."
                )

    @property
    def order(self) -> list[tuple[str, int]]:
        """Movement and repetition of each take."""
        return [(m, r + 1) for m in self.movements for r in range(self.repetitions)]

    @property
    def duration_s(self) -> float:
        return self.rest_s + len(self.order) * (self.hold_s + self.rest_s)

    def cues(self) -> list[Cue]:
        cues = []
        for index, take in enumerate(self.order):
            start_s = self.rest_s + index * (self.hold_s + self.rest_s)
            cues += [Cue(start_s, *take, hold=True), Cue(start_s + self.hold_s, *take, hold=False)]
        return cues

    def takes(self, rate_hz: float) -> list[Take]:
        """Labelled by the cues."""
        order = self.order
        block = range(round(self.rest_s * rate_hz), round(self.duration_s * rate_hz))
        takes = cued_takes("", block, len(order), self.hold_s, self.rest_s, rate_hz)
        takes[0] = replace(takes[0], begin=block.start // 2)
        return [
            replace(take, movement=movement, repetition=repetition)
            for take, (movement, repetition) in zip(takes, order, strict=True)
        ]


class Recorder:
    """Collects a calibration. However `run` ends, `recording` gives the complete takes.

    Cues are timed by counting samples, so labels cannot drift from the amplifier's clock.
    """

    def __init__(
        self, source: LslSource, calibration: Calibration, grid: Ints | None = None
    ) -> None:
        self._source = source
        self._grid = np.array(source.layout.grid) if grid is None and source.layout.grid else grid
        self._calibration = calibration
        self._blocks: list[Floats] = []
        self._first_stamp_s = 0.0
        self._skipped_before = 0

    def run(self, prompt: Callable[[Cue], None], warn: Callable[[str], None]) -> None:
        """Record to the end. Flat channels are reported early, while starting again is cheap."""
        source, samples = self._source, 0
        source.flush()
        self._first_stamp_s, self._skipped_before = source.newest_stamp_s, source.skipped_samples

        def collect(until_s: float) -> None:
            nonlocal samples
            while samples < round(until_s * source.rate_hz):
                time.sleep(POLL_S)
                emg, imu = source.read()
                self._blocks.append(emg if imu is None else np.hstack([emg, imu]))
                samples += len(emg)

        for index, cue in enumerate(self._calibration.cues()):
            collect(cue.time_s)
            if index == 1 and (flat := _flat(np.concatenate(self._blocks)[:, : source.channels])):
                warn(flat)
            prompt(cue)
        collect(self._calibration.duration_s)

    def recording(self, name: str) -> Recording | None:
        """The complete takes, relabelled by activity, or None if there is none."""
        source = self._source
        samples = sum(map(len, self._blocks))
        planned = self._calibration.takes(source.rate_hz)
        takes = tuple(take for take in planned if take.end <= samples)
        if not takes:
            return None
        signals = np.concatenate(self._blocks)[: takes[-1].end]
        emg, imu = np.hsplit(signals, [source.channels])
        notes = [f"recorded from LSL stream '{source.name}'"]
        if len(takes) < len(planned):
            notes.append(f"stopped early, after {len(takes)} of {len(planned)} takes")
        notes += filter(None, [_flat(emg), *self._stream_faults(samples)])
        return relabel(
            Recording(
                name,
                source.rate_hz,
                emg,
                takes,
                imu=imu if source.imu_columns else None,
                imu_sensors=source.layout.imu_sensors,
                envelope=source.layout.envelope,
                synthetic=source.synthetic,
                grid=self._grid,
                unit=source.layout.unit,
                notes=tuple(notes),
            )
        )

    def _stream_faults(self, samples: int) -> list[str]:
        source, faults = self._source, []
        if skipped := source.skipped_samples - self._skipped_before:
            faults.append(f"{skipped} samples with NaN or infinity were left out")
        elapsed_s = source.newest_stamp_s - self._first_stamp_s
        if elapsed_s >= MIN_RATE_CHECK_S:
            rate_hz = samples / elapsed_s
            if abs(rate_hz / source.rate_hz - 1) > RATE_TOLERANCE:
                faults.append(
                    f"the stream declares {source.rate_hz:g} Hz and delivered {rate_hz:.0f} Hz: "
                    "check the amplifier's rate and its connection"
                )
        return faults


def _flat(emg: Floats) -> str | None:
    """A warning that names the channels of (samples, channels) that never change."""
    flat = np.flatnonzero(np.ptp(emg, axis=0) == 0) + 1
    if not flat.size:
        return None
    return f"flat EMG channels: {', '.join(map(str, flat))}. Check their electrodes"
