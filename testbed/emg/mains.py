"""Mains hum in whole signals: finding its frequency, and removing it offline."""

from collections.abc import Iterable

import numpy as np
from scipy import fft, ndimage

from testbed.arrays import Floats
from testbed.errors import InputError

__all__ = ["MAINS_HZ", "detect_mains", "spectral_hampel"]

MAINS_HZ = (50.0, 60.0)
MIN_PROMINENCE = 3.0
SEGMENT_S = 0.5
MAD_TO_SD = 1.4826


def detect_mains(signals: Iterable[Floats], rate_hz: float) -> float | None:
    """50 or 60 Hz if either stands out in any channel of these (samples, channels), else None."""
    length = round(SEGMENT_S * rate_hz)
    candidates = [mains for mains in MAINS_HZ if mains + 8 < rate_hz / 2]
    pieces = [s[: len(s) // length * length] for s in signals] if candidates else []
    if not any(len(piece) for piece in pieces):
        return None
    joined = np.concatenate(pieces)
    segments = joined.reshape(-1, length, joined.shape[1])
    segments = segments - segments[:, :1]
    probes_hz = np.add.outer(candidates, [0, -8, -6, -4, 4, 6, 8])
    phase = np.multiply.outer(2 * np.pi * probes_hz.ravel() / rate_hz, np.arange(length))
    taper = np.hanning(length)
    power = ((np.cos(phase) * taper) @ segments) ** 2 + ((np.sin(phase) * taper) @ segments) ** 2
    # Hum is there all the time, so the median finds it where contractions would swamp a mean.
    typical = np.median(power, axis=0).reshape(*probes_hz.shape, -1)
    prominence = (typical[:, 0] / (typical[:, 1:].mean(axis=1) + 1e-200)).max(axis=1)
    return candidates[prominence.argmax()] if prominence.max() > MIN_PROMINENCE else None


def spectral_hampel(
    emg: Floats, rate_hz: float, width_hz: float = 10.0, deviations: float = 3.0
) -> Floats:
    """Flatten narrow spectral peaks of (samples, channels). It looks ahead: offline use only.

    A bin whose magnitude is over `deviations` robust standard deviations from the median of the
    `width_hz` around it takes that median, and keeps its phase. The mean is left as it is.
    """
    emg = np.asarray(emg, dtype=np.float64)
    if emg.ndim != 2 or len(emg) == 0:
        raise InputError(f"emg: has shape {emg.shape}. Give an array of (samples, channels).")
    mean = emg.mean(axis=0)
    spectra = fft.rfft((emg - mean).T)
    bins = max(3, round(width_hz * len(emg) / rate_hz) | 1)
    for spectrum in spectra:
        magnitude = np.abs(spectrum)
        median = ndimage.median_filter(magnitude, bins)
        distance = np.abs(magnitude - median)
        outlier = distance > deviations * MAD_TO_SD * ndimage.median_filter(distance, bins)
        outlier[0] = False
        spectrum[outlier] = median[outlier] * np.exp(1j * np.angle(spectrum[outlier]))
    cleaned: Floats = fft.irfft(spectra, len(emg)).T + mean
    return cleaned
