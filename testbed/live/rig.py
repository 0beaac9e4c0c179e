"""The real things in a trial: the clock, and a hand, an EMG stream or both."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, Self

import numpy as np

from testbed.arrays import Floats
from testbed.compiled import load_loops
from testbed.errors import DeviceError
from testbed.hand import Command, Feedback
from testbed.live.clock import TickClock
from testbed.live.pacing import Pacing
from testbed.live.twin import Disagreement, TwinComparison
from testbed.timing import TICK_S

if TYPE_CHECKING:
    from testbed.hand.can.driver import Driver
    from testbed.live.lsl.guard import SignalGuard
    from testbed.live.lsl.inlet import LslSource


@dataclass(frozen=True)
class Spread:
    median_ms: float
    p99_ms: float
    max_ms: float

    @classmethod
    def of(cls, times_s: Sequence[float]) -> Self | None:
        if not times_s:
            return None
        return cls(*(np.percentile(times_s, (50, 99, 100)) * 1000).round(3).tolist())


@dataclass(frozen=True)
class LiveReport:
    """How one trial went in real time.

    Attributes:
        jitter: how late the ticks began.
        latency: from the newest decoded sample's time stamp until that tick's commands were sent.
        disagreements: None without a twin, or without feedback.
        followed: whether the real hand's feedback showed its commands; None if there was none.
    """

    ticks: int
    missed_ticks: int
    jitter: Spread | None
    latency: Spread | None
    disagreements: tuple[Disagreement, ...] | None
    followed: bool | None = None


@dataclass(frozen=True)
class Placing:
    """Where a stream's few channels and IMU columns lie among all that a decoder was trained on."""

    emg: list[int]
    imu: list[int]
    channels: int
    imu_columns: int

    def apply(self, emg: Floats, imu: Floats | None) -> tuple[Floats, Floats | None]:
        all_emg, all_imu = (
            np.zeros((len(emg), self.channels)),
            np.zeros((len(emg), self.imu_columns)),
        )
        all_emg[:, self.emg] = emg
        if self.imu:
            all_imu[:, self.imu] = imu
        return all_emg, all_imu if self.imu else None


class Rig:
    """An environment calls `begin`, then `send`, `wait` and the readers each tick, then `end`."""

    guard: "SignalGuard | None" = None
    placing: Placing | None = None
    _twin: TwinComparison | None

    def __init__(
        self,
        hand: "Driver | None" = None,
        stream: "LslSource | None" = None,
        tick_s: float = TICK_S,
    ) -> None:
        self.hand, self.stream, self._tick_s = hand, stream, tick_s
        self._start_records()

    @property
    def widths(self) -> tuple[int, int]:
        """How many EMG channels and IMU columns `read_samples` gives."""
        own = self.placing or self.stream
        assert own is not None
        return own.channels, own.imu_columns

    def begin(self) -> None:
        load_loops()
        self._start_records()  # Homing may fail, and the report must not be the last trial's.
        if self.hand:
            with self._watching():
                self.hand.home()
        if self.stream:
            self.stream.flush()
        if self.guard:
            self.guard.reset()
        self._start_records()

    def send(self, commands: Sequence[Command]) -> None:
        if self.hand:
            with self._watching():
                self.hand.send(commands)
        if self.stream and self._fresh:
            from testbed.live.lsl.library import local_clock

            age_s = local_clock() - self.stream.newest_stamp_s
            self.latencies_s.append(age_s + self._pacing.behind_s)

    def wait(self) -> None:
        self.clock.wait()

    def read_samples(self) -> tuple[Floats, Floats | None]:
        assert self.stream is not None
        emg, imu = self.stream.read()
        if self.guard:
            self.guard.check(emg)
        if self.placing:
            emg, imu = self.placing.apply(emg, imu)
        samples = self._pacing.step(emg if imu is None else np.hstack([emg, imu]))
        self._fresh, channels = len(samples) > 0, emg.shape[1]
        return samples[:, :channels], None if imu is None else samples[:, channels:]

    def read_feedback(self, twin: Feedback | None) -> Feedback:
        """The real hand's where it gives any, else the twin's."""
        with self._watching():
            real = self.hand.read() if self.hand else None
        if self.hand is None or real is None or self.hand.open_loop:
            return twin or Feedback()
        if twin:
            self._twin = self._twin or TwinComparison()
            self._twin.add(real, twin)
        return real

    def end(self) -> None:
        if self.hand:
            with self._watching():
                self.hand.stop_all()
                self._astray |= bool(self.hand.condition().deaf)

    def report(self) -> LiveReport:
        astray = self._astray or bool(self._twin and self._twin.hand_stood_still)
        return LiveReport(
            ticks=len(self.clock.lateness_s),
            missed_ticks=self.clock.missed,
            jitter=Spread.of(self.clock.lateness_s),
            latency=Spread.of(self.latencies_s),
            disagreements=self._twin.disagreements if self._twin else None,
            followed=not astray if self.hand and (astray or not self.hand.open_loop) else None,
        )

    @contextmanager
    def _watching(self) -> Iterator[None]:
        try:
            yield
        except DeviceError:
            self._astray = True
            raise

    def _start_records(self) -> None:
        self.clock = TickClock(tick_s=self._tick_s)
        self.latencies_s: list[float] = []
        if self.stream:
            self._pacing = Pacing(self.stream.rate_hz, self._tick_s)
        self._twin = None
        self._fresh = self._astray = False
