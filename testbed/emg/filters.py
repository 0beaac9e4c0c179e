"""Causal filters that keep their state between chunks."""

import numpy as np

# `signal` takes a second, so it loads on first use. Limits on threads need SciPy's BLAS loaded.
import scipy.linalg

from testbed.arrays import Floats
from testbed.emg.loops import run_sections
from testbed.errors import InputError

BAND_ORDER = 4
# 5 Hz wide at 50 Hz: a narrower notch would still be ringing when the first window is read.
NOTCH_QUALITY = 10.0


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
    """Second-order sections whose output is the same however chunks are cut.

    It starts as if the first sample had always been there, so an offset makes no transient.
    """

    def __init__(self, sections: Floats) -> None:
        self.sections = np.array(sections, np.float64, order="C")
        self._dc_gain = float(np.prod(sections[:, :3].sum(1) / sections[:, 3:].sum(1)))
        self.reset()

    def reset(self) -> None:
        self._first: Floats | None = None

    def __call__(self, chunk: Floats) -> Floats:
        """Filter the next (samples, channels)."""
        chunk = np.ascontiguousarray(chunk, np.float64)
        if len(chunk) == 0 or len(self.sections) == 0:
            return chunk
        if self._first is None:
            self._first = chunk[0].copy()
            self._state = np.zeros((len(self.sections), 2, chunk.shape[1]))
        if chunk.shape[1:] != self._first.shape:
            raise ValueError(f"a chunk of shape {chunk.shape} follows {len(self._first)} channels")
        # Filtering the change since the first sample, rather than loading a steady state, keeps
        # a flat channel exactly flat and a large offset out of the rounding.
        change = run_sections(self.sections, chunk, self._first, self._state)
        return change + self._dc_gain * self._first if self._dc_gain else change
