"""Live EMG from an LSL stream, with its IMU from the same one or from another."""

import math
import time
from contextlib import ExitStack
from dataclasses import replace
from typing import Any, Self

import numpy as np

from testbed.arrays import Floats
from testbed.errors import DeviceError, InputError
from testbed.live.lsl.layout import imu_layout, read_layout
from testbed.live.lsl.library import load_pylsl, local_clock
from testbed.live.lsl.resolve import find_stream
from testbed.live.lsl.settings import LslSettings

PULL_SAMPLES = 1024
BACKLOG_S = 30
CONNECT_S = 5.0
POLL_S = 0.001
JITTER_S = 0.01  # So that a tick that comes a little early does not put off a stop by another.
IMU_PERIODS = 4  # A slow IMU may be silent for so many of its own.


class Inlet:
    """One stream of numbers. Samples that hold NaN or infinity would poison every filter after
    them, so they are left out, and counted.

    Attributes:
        columns: those that are read.
    """

    def __init__(self, name: str | None, timeout_s: float) -> None:
        pylsl, found = load_pylsl(), find_stream(name, timeout_s)
        self.name: str = found.name()
        self.rate_hz: float = found.nominal_srate()
        if self.rate_hz <= 0 or found.channel_format() == pylsl.cf_string:
            raise InputError(
                f"LSL stream '{self.name}' does not carry numbers at a regular rate. "
                "Choose the amplifier's stream."
            )
        # No recovery: a hand must not start again by itself when a lost stream returns.
        self._inlet = pylsl.StreamInlet(
            found, max_buflen=BACKLOG_S, recover=False, processing_flags=pylsl.proc_clocksync
        )
        try:
            self.xml: str = self._inlet.info(CONNECT_S).as_xml()
            self._inlet.time_correction(CONNECT_S)  # The first estimate blocks; later ones do not.
            self._inlet.open_stream(CONNECT_S)
        except RuntimeError as error:
            raise DeviceError(
                f"LSL stream '{self.name}' is visible but did not connect. "
                "Check that it still runs, and that no firewall blocks it."
            ) from error
        self.count: int = found.channel_count()
        self.columns = [*range(self.count)]
        self._buffer = np.empty((PULL_SAMPLES, self.count), np.dtype(self._inlet.value_type))
        self._heard_s, self._ends_in_nan, self.skipped = local_clock(), False, 0

    def close(self) -> None:
        self._inlet.close_stream()

    def flush(self, limit_s: float) -> tuple[Floats, Floats]:
        """Drop what has queued, and wait for the next samples."""
        self._inlet.flush()
        self._heard_s = local_clock()
        while not len((found := self.read(limit_s))[0]):
            time.sleep(POLL_S)
        return found

    def read(self, silence_s: float) -> tuple[Floats, Floats]:
        """All that has queued, (samples, columns), and its time stamps."""
        blocks, stamps_s = [], []
        while True:
            try:
                _, stamps = self._inlet.pull_chunk(0.0, PULL_SAMPLES, self._buffer)
            except RuntimeError as error:
                raise DeviceError(
                    f"LSL stream '{self.name}' was lost. Check the amplifier and its program."
                ) from error
            block = self._buffer[: len(stamps), self.columns].astype(np.float64, copy=False)
            finite = np.asarray(np.isfinite(block).all(axis=1))
            blocks.append(block[finite])
            stamps_s.append(np.asarray(stamps, float)[finite])
            self._ends_in_nan = not finite[-1] if len(finite) else self._ends_in_nan
            self.skipped += len(block) - len(blocks[-1])
            if len(stamps) < PULL_SAMPLES:
                break
        if len(samples := np.concatenate(blocks)):
            self._heard_s = local_clock()  # The sender's stamps may be dated back.
        elif local_clock() - self._heard_s >= silence_s - JITTER_S:
            sent = "only samples with NaN or infinity" if self._ends_in_nan else "no samples"
            raise DeviceError(
                f"LSL stream '{self.name}' sent {sent} for {silence_s:g} s. "
                "Check the electrodes, the amplifier and its program."
            )
        return samples, np.concatenate(stamps_s)


class LslSource:
    """An EMG stream, open inside a `with` block.

    Args:
        patience_s: replaces `settings.silence_s`, for a caller that drives no hand.

    Attributes:
        scale: what the EMG is multiplied by.
    """

    def __init__(self, settings: LslSettings, patience_s: float | None = None) -> None:
        self.settings = settings
        self._silence_s = patience_s or settings.silence_s
        self._imu: Inlet | None = None
        self.newest_stamp_s, self.scale = math.nan, 1.0

    def __enter__(self) -> Self:
        settings = self.settings
        with ExitStack() as stack:
            self._emg = emg = Inlet(settings.stream, settings.resolve_timeout_s)
            stack.callback(emg.close)
            self.name, self.rate_hz = emg.name, emg.rate_hz
            own = settings.model_copy(update={"imu_channels": ()} if settings.imu_stream else {})
            self.layout = layout = read_layout(emg.name, emg.count, emg.xml, own)
            emg.columns = [*layout.emg, *layout.imu]
            if settings.imu_stream:
                self._imu = imu = Inlet(settings.imu_stream, settings.resolve_timeout_s)
                stack.callback(imu.close)
                columns, sensors = imu_layout(imu.name, imu.count, imu.xml, settings, layout.emg)
                self.layout, imu.columns = (
                    replace(layout, imu=columns, imu_sensors=sensors),
                    [*columns],
                )
                self._motion = imu.flush(settings.resolve_timeout_s)
            self._stack = stack.pop_all()
        self.channels, self.imu_columns = len(self.layout.emg), len(self.layout.imu)
        self.synthetic = self.layout.synthetic
        return self

    def __exit__(self, *_: Any) -> None:
        self._stack.close()

    @property
    def skipped_samples(self) -> int:
        return self._emg.skipped

    def flush(self) -> None:
        """Drop what has queued, and wait until the stream shows that it is alive."""
        if self._imu:
            self._motion = self._imu.flush(self.settings.resolve_timeout_s)
        self.newest_stamp_s = float(self._emg.flush(self.settings.resolve_timeout_s)[1][-1])

    def read(self) -> tuple[Floats, Floats | None]:
        """All that has queued, at once: EMG (samples, channels) and IMU (samples, columns)."""
        samples, stamps_s = self._emg.read(self._silence_s)
        if len(stamps_s):
            self.newest_stamp_s = float(stamps_s[-1])
        imu = self._motion_at(stamps_s, self._imu) if self._imu else samples[:, self.channels :]
        return samples[:, : self.channels] * self.scale, imu if self.imu_columns else None

    def _motion_at(self, stamps_s: Floats, inlet: Inlet) -> Floats:
        """For each EMG sample, the latest of the IMU's up to then: to wait would delay the hand."""
        new = inlet.read(max(self._silence_s, IMU_PERIODS / inlet.rate_hz))
        motion, times_s = (np.concatenate(both) for both in zip(self._motion, new, strict=True))
        places = (times_s.searchsorted(stamps_s, "right") - 1).clip(0)
        # Whatever its clock says, no more than a second of it is held back.
        first = max(places[-1] if len(places) else 0, len(motion) - math.ceil(inlet.rate_hz))
        self._motion = motion[first:], times_s[first:]
        return np.asarray(motion[places])
