"""Causal filters that keep their state between chunks."""

from functools import lru_cache
from importlib import import_module

import numpy as np

# `signal` takes a second, so it loads on first use. Limits on threads need SciPy's BLAS loaded.
import scipy.linalg

from testbed.arrays import Floats
from testbed.errors import InputError

BAND_ORDER = 4
# 5 Hz wide at 50 Hz: a narrower notch would still be ringing when the first window is read.
NOTCH_QUALITY = 10.0
# Up to here one matrix product is quicker than sosfilt, whose checks outweigh a tick's arithmetic.
SHORT_CHUNK = 160


def design_filter(
    rate_hz: float, band_hz: tuple[float, float] | None, mains_hz: float | None
) -> Floats:
    """A Butterworth band-pass and a mains notch, each optional, as (sections, 6)."""
    sections = [np.empty((0, 6))]
    nyquist_hz = rate_hz / 2
    if band_hz is not None:
        if not 0 < band_hz[0] < band_hz[1] < nyquist_hz:
            raise InputError(
                f"band_hz: cannot pass {band_hz[0]:g}-{band_hz[1]:g} Hz at a rate of "
                f"{rate_hz:g} Hz. Give rising edges between 0 and {nyquist_hz:g} Hz."
            )
        sections.append(
            scipy.signal.butter(BAND_ORDER, band_hz, "bandpass", fs=rate_hz, output="sos")
        )
    if mains_hz is not None:
        if not 0 < mains_hz < nyquist_hz:
            raise InputError(
                f"mains_hz: cannot notch {mains_hz:g} Hz at a rate of {rate_hz:g} Hz. "
                "Leave the notch out."
            )
        sections.append(
            np.concatenate(scipy.signal.iirnotch(mains_hz, NOTCH_QUALITY, rate_hz))[None]
        )
    return np.concatenate(sections)


class CausalFilter:
    """Second-order sections whose output, but for rounding, is the same however chunks are cut.

    It starts as if the first sample had always been there, so an offset makes no transient.
    """

    def __init__(self, sections: Floats) -> None:
        import_module("scipy.signal")  # Now, and not in the first tick of a live loop.
        self.sections = sections
        self._dc_gain = float(np.prod(sections[:, :3].sum(1) / sections[:, 3:].sum(1)))
        self._key = np.asarray(sections, np.float64).tobytes()
        self.reset()

    def reset(self) -> None:
        self._first: Floats | None = None
        self._state: Floats = np.empty(0)

    def __call__(self, chunk: Floats) -> Floats:
        """Filter the next (samples, channels)."""
        chunk = np.asarray(chunk, dtype=np.float64)
        if len(chunk) == 0 or len(self.sections) == 0:
            return chunk
        if self._first is None:
            self._first = chunk[0].copy()
            self._state = np.zeros((2 * len(self.sections), chunk.shape[1]))
        # Filtering the change since the first sample, rather than loading a steady state, keeps
        # a flat channel exactly flat and a large offset out of the rounding.
        change = chunk - self._first
        if len(chunk) <= SHORT_CHUNK:
            both = _chunk_matrix(self._key, len(chunk)) @ np.concatenate((change, self._state))
            change, self._state = both[: len(chunk)], both[len(chunk) :]
        else:
            change, self._state = _run(self.sections, change, self._state)
        filtered: Floats = change + self._dc_gain * self._first
        return filtered


def _run(sections: Floats, chunk: Floats, state: Floats) -> tuple[Floats, Floats]:
    """The output (samples, channels) and the next state (2 * sections, channels)."""
    output, after = scipy.signal.sosfilt(sections, chunk, 0, state.reshape(len(sections), 2, -1))
    return output, after.reshape(state.shape)


@lru_cache(maxsize=128)
def _chunk_matrix(packed_sections: bytes, samples: int) -> Floats:
    """`_run` is linear, so this matrix takes a chunk above a state to an output above a state."""
    sections = np.frombuffer(packed_sections).reshape(-1, 6).copy()
    impulses = np.eye(samples + 2 * len(sections))
    return np.concatenate(_run(sections, impulses[:samples], impulses[samples:]))
