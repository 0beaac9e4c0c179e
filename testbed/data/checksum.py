"""A recording's identity, whatever file it came in."""

import hashlib
from collections.abc import Sequence
from dataclasses import astuple

import numpy as np

from testbed.data.recording import Recording

ROWS_AT_ONCE = 65_536


def checksum(recordings: Sequence[Recording]) -> str:
    """SHA-256 of the rate, the takes and the samples."""
    digest = hashlib.sha256()
    for recording in recordings:
        takes = sorted([name, *map(int, bounds)] for name, *bounds in map(astuple, recording.takes))
        digest.update(repr((float(recording.rate_hz), takes)).encode())
        for signal in (recording.emg, recording.imu, recording.glove):
            if signal is not None:
                for first in range(0, len(signal), ROWS_AT_ONCE):
                    rows = signal[first : first + ROWS_AT_ONCE]
                    digest.update(np.ascontiguousarray(rows, "<f4").data)
    return digest.hexdigest()
