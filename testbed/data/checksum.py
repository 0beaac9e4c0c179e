"""A recording's identity, whatever file it came in."""

import hashlib
from collections.abc import Sequence

import numpy as np

from testbed.data.recording import Recording, Take

ROWS_AT_ONCE = 65_536


def checksum(recordings: Sequence[Recording]) -> str:
    """SHA-256 of the rate, the takes and the samples."""
    digest = hashlib.sha256()
    for recording in recordings:
        takes = sorted(map(_facts, recording.takes), key=lambda facts: facts[:6])
        digest.update(repr((float(recording.rate_hz), takes)).encode())
        for signal in (recording.emg, recording.imu, recording.glove):
            if signal is not None:
                for first in range(0, len(signal), ROWS_AT_ONCE):
                    rows = signal[first : first + ROWS_AT_ONCE]
                    digest.update(np.ascontiguousarray(rows, "<f4").data)
    return digest.hexdigest()


def _facts(take: Take) -> list[object]:
    """A take with no day or position has the digest that stored runs know it by."""
    numbers = map(int, (take.repetition, take.begin, take.onset, take.offset, take.end))
    return [take.movement, *numbers, *[(take.day, take.position)] * bool(take.day or take.position)]
