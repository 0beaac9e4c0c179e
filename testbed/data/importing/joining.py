"""Several files' signals, end to end, as one recording."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from statistics import mode

import numpy as np

from testbed.arrays import Floats
from testbed.data.recording import Recording
from testbed.errors import InputError

RATE_TOLERANCE = 0.02  # Rates that come from time stamps differ a little from file to file.


def joined(pieces: Mapping[Path, Recording]) -> Recording:
    """Takes keep their repetition numbers. A glove or an IMU is kept if every piece has it."""
    # The usual file is the measure, so that the odd one is blamed even if it comes first.
    channels = mode(piece.channels for piece in pieces.values())
    first_path, first = next(item for item in pieces.items() if item[1].channels == channels)
    if len(pieces) == 1:
        return first
    takes, start = [], 0
    for path, piece in pieces.items():
        if piece.channels != channels or abs(piece.rate_hz / first.rate_hz - 1) > RATE_TOLERANCE:
            raise InputError(
                f"{path}: has {piece.channels} channels at {piece.rate_hz:g} Hz, but "
                f"{first_path.name} has {first.channels} at {first.rate_hz:g} Hz. "
                "Move the odd file out of the folder."
            )
        takes += [take.moved(start) for take in piece.takes]
        start += len(piece.emg)
    notes = list(dict.fromkeys(note for piece in pieces.values() for note in piece.notes))
    imu = _shared("IMU", {path: piece.imu for path, piece in pieces.items()}, notes)
    glove = _shared("glove", {path: piece.glove for path, piece in pieces.items()}, notes)
    return replace(
        first,
        emg=np.concatenate([piece.emg for piece in pieces.values()]),
        takes=tuple(takes),
        imu=imu,
        imu_sensors=() if imu is None else first.imu_sensors,
        glove=glove,
        notes=tuple(notes),
    )


def _shared(name: str, signals: Mapping[Path, Floats | None], notes: list[str]) -> Floats | None:
    present = [signal for signal in signals.values() if signal is not None]
    if not present:
        return None
    columns = max(signal.shape[1] for signal in present)
    for path, signal in signals.items():
        if signal is None or signal.shape[1] < columns:
            notes.append(f"the {name} is left out, because {path.name} lacks some or all of it")
            return None
    return np.concatenate(present)
