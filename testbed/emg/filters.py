"""Causal filters that keep their state between chunks."""

import numpy as np
from scipy import signal

from testbed.arrays import Floats
from testbed.errors import InputError

__all__ = ["CausalFilter", "design_filter"]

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
        sections.append(signal.butter(BAND_ORDER, band_hz, "bandpass", fs=rate_hz, output="sos"))
    if mains_hz is not None:
        if not 0 < mains_hz < nyquist_hz:
            raise InputError(
                f"mains_hz: cannot notch {mains_hz:g} Hz at a rate of {rate_hz:g} Hz. "
                "Leave the notch out."
            )
        sections.append(np.concatenate(signal.iirnotch(mains_hz, NOTCH_QUALITY, rate_hz))[None])
    return np.concatenate(sections)


class CausalFilter:
    """Second-order sections whose output does not depend on how the input is cut into chunks.

    It starts as if the first sample had always been there, so an offset makes no transient.
    """

    def __init__(self, sections: Floats) -> None:
        self.sections = sections
        self._dc_gain = float(np.prod(sections[:, :3].sum(1) / sections[:, 3:].sum(1)))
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
            self._state = np.zeros((len(self.sections), 2, chunk.shape[1]))
        # Filtering the change since the first sample, rather than loading a steady state, keeps
        # a flat channel exactly flat and a large offset out of the rounding.
        change, self._state = signal.sosfilt(self.sections, chunk - self._first, 0, self._state)
        filtered: Floats = change + self._dc_gain * self._first
        return filtered
