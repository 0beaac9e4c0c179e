"""A recording played as a live stream, in place of an amplifier."""

import itertools
import threading
from collections.abc import Callable, Iterator, Sequence
from typing import Any, Self

import numpy as np

from testbed.data import Recording, Take
from testbed.errors import DeviceError
from testbed.live.lsl.layout import describe
from testbed.live.lsl.library import load_pylsl, local_clock, new_stream_info

LINGER_S = 0.2
WAIT_S = 0.1


class Player:
    """Plays in a thread while inside a `with` block. Sample n is stamped `began_s + n / rate`.

    Args:
        takes: play only these, in this order, instead of the whole recording.
        imu_rate_hz: send the IMU at about this rate, as the stream NAME-imu.
        on_take: called from the thread as each take's contraction begins.
    """

    def __init__(
        self,
        recording: Recording,
        name: str,
        loop: bool = True,
        chunk_s: float = 0.005,
        *,
        takes: Sequence[Take] = (),
        on_take: Callable[[Take], None] = lambda take: None,
        imu_rate_hz: float | None = None,
    ) -> None:
        self.name = name
        self._recording = recording
        self._loop = loop
        self._chunk = max(1, round(chunk_s * recording.rate_hz))
        self._spans = [(take.begin, take.end) for take in takes] or [(0, len(recording.emg))]
        self._cues = {  # A take of rest has no contraction, and begins with its first sample.
            take.onset if take.onset < take.end else take.begin: take
            for take in takes or recording.takes
        }
        self._on_take = on_take
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._run, name="lsl-player", daemon=True)
        self._outlets: list[Any] = []
        self._imu_stride = imu_rate_hz and max(1, round(recording.rate_hz / imu_rate_hz))
        self._error: Exception | None = None

    @property
    def duration_s(self) -> float:
        """Of one pass."""
        return sum(end - begin for begin, end in self._spans) / self._recording.rate_hz

    def __enter__(self) -> Self:
        recording = self._recording
        emg, imu, rate_hz = recording.channels, recording.imu_columns, recording.rate_hz
        streams = [(self.name, ["EMG", "IMU"], emg + imu, rate_hz)]
        if self._imu_stride:
            streams = [(self.name, ["EMG"], emg, rate_hz)]
            streams += [(f"{self.name}-imu", ["IMU"], imu, rate_hz / self._imu_stride)]
        for name, kinds, columns, rate_hz in streams:
            info = new_stream_info(name, kinds[0], columns, rate_hz, "double64")
            describe(info, recording, kinds)
            self._outlets.append(load_pylsl().StreamOutlet(info, max_buffered=30))
        self.began_s = local_clock()
        self._thread.start()
        return self

    def __exit__(self, kind: object, *_: object) -> None:
        self._stop.set()
        self._thread.join()
        self._outlets = []
        if self._error and kind is None:
            raise DeviceError(f"LSL stream '{self.name}' stopped: {self._error}") from self._error

    def wait(self) -> None:
        """Until the recording ends, which a looping one never does."""
        while self._thread.is_alive():
            self._thread.join(WAIT_S)  # An endless join is deaf to Ctrl-C on Windows.

    def _run(self) -> None:
        try:
            self._play()
        except Exception as error:
            self._error = error

    def _play(self) -> None:
        recording, sent = self._recording, 0
        signals = [signal for signal in (recording.emg, recording.imu) if signal is not None]
        for begin, end in self._chunks():
            sent += end - begin
            # Counted from the start, so a late chunk delays no later one.
            due_s = self.began_s + (sent - 1) / recording.rate_hz
            if self._stop.wait(max(0.0, due_s - local_clock())):
                return
            chunk = np.hstack([signal[begin:end] for signal in signals], dtype=np.float64)
            if stride := int(self._imu_stride or 0):
                chunk, imu = np.hsplit(chunk, [recording.channels])
                for age in range(len(imu) - 1, -1, -1):
                    if not (sent - 1 - age) % stride:
                        stamp_s = due_s - age / recording.rate_hz
                        self._outlets[1].push_sample(imu[-1 - age].tolist(), stamp_s)
            self._outlets[0].push_chunk(np.ascontiguousarray(chunk), due_s)
            for sample in range(begin, end):
                if take := self._cues.get(sample):
                    self._on_take(take)
        self._stop.wait(LINGER_S)  # Closing discards what is still on its way.

    def _chunks(self) -> Iterator[tuple[int, int]]:
        spans = [(begin, end) for begin, end in self._spans if end > begin]
        for begin, end in itertools.cycle(spans) if self._loop else spans:
            for start in range(begin, end, self._chunk):
                yield start, min(start + self._chunk, end)
