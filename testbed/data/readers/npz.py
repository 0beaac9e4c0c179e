"""The testbed's own format: a NumPy archive of `emg`, a JSON `header` and optional arrays."""

import json
from dataclasses import asdict
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import BaseModel, Field, ValidationError

from testbed.data.movements import DIGITS
from testbed.data.readers.arrays.numpy_files import load_archive
from testbed.data.recording import Recording, Take
from testbed.errors import InputError
from testbed.files import new_file

FORMAT = 2  # Its takes have a day or a position. A recording with neither is written as 1.
_OPTIONAL = ("imu", "glove", "grid")
_MEND = "Write it again with testbed.data.save_recording."


class Header(BaseModel):
    """All of a `Recording` but its signals."""

    name: str
    rate_hz: Annotated[float, Field(gt=0, allow_inf_nan=False)]
    takes: tuple[Take, ...] = ()
    imu_sensors: tuple[int, ...] = ()
    envelope: bool = False
    synthetic: bool = False
    notes: tuple[str, ...] = ()
    held_out: tuple[int, ...] = ()
    unit: Literal["V", "mV", "uV"] | None = None


def save_recording(recording: Recording, path: str | Path) -> None:
    """Write a recording in the testbed's own format.

    Args:
        recording: what to write.
        path: a new .npz file. An existing one is never replaced.
    """
    if fault := fault_of(recording):
        raise InputError(f"{path}: not saved, because {fault}. Correct the recording first.")
    header = {field: getattr(recording, field) for field in Header.model_fields}
    takes = [
        {
            key: value
            for key, value in asdict(take).items()
            if key != "person" and (value or key not in ("day", "position"))
        }
        for take in recording.takes
    ]
    header |= {"format": FORMAT if recording.days or recording.positions else 1, "takes": takes}
    text = json.dumps(header, default=lambda scalar: scalar.item())
    arrays: dict[str, Any] = {"header": np.array(text), "emg": recording.emg}
    arrays |= {name: a for name in _OPTIONAL if (a := getattr(recording, name)) is not None}
    with new_file(Path(path), ".npz") as draft:
        np.savez_compressed(draft, **arrays)


def read(path: Path) -> Recording:
    arrays = _arrays(path, ("header", "emg", *_OPTIONAL))
    header = _header(path, arrays)
    if "emg" not in arrays:
        raise InputError(f"{path}: has no 'emg' array. {_MEND}")
    del arrays["header"]
    recording = Recording(**arrays, **dict(header))
    if fault := fault_of(recording):
        raise InputError(f"{path}: {fault}. {_MEND}")
    return recording


def is_synthetic(path: Path) -> bool:
    try:
        return _header(path, _arrays(path, ("header",))).synthetic
    except (InputError, OSError):
        return False  # Reading it will say what is wrong.


def _arrays(path: Path, names: tuple[str, ...]) -> dict[str, Any]:
    arrays = load_archive(path, names)
    if any(array is None for array in arrays.values()):
        raise InputError(f"{path}: not an archive of plain arrays. {_MEND}")
    return arrays


def _header(path: Path, arrays: dict[str, Any]) -> Header:
    try:
        values = json.loads(arrays["header"].item())
        version = values["format"]
    except (KeyError, TypeError, ValueError, RecursionError):
        raise InputError(f"{path}: has no testbed recording header. {_MEND}") from None
    if version not in (1, FORMAT):
        raise InputError(
            f"{path}: is in format {version!r:.20}, and this testbed reads format {FORMAT}. "
            "Upgrade the testbed."
        )
    try:
        return Header.model_validate(values)
    except ValidationError as error:
        first = error.errors()[0]
        place = ".".join(map(str, first["loc"]))
        raise InputError(f"{path}, header.{place}: {first['msg']}. {_MEND}") from None


def fault_of(recording: Recording) -> str | None:
    """The first promise of `Recording` and `Take` that this one breaks."""
    if not 0 < recording.rate_hz < np.inf:
        return "rate_hz is not a positive number"
    for name, signal in (
        ("emg", recording.emg),
        ("imu", recording.imu),
        ("glove", recording.glove),
    ):
        if signal is None:
            continue
        if signal.ndim != 2 or signal.dtype.kind != "f" or not signal.size:
            return f"{name} is not a table of floats, samples x columns"
        if len(signal) != len(recording.emg):
            return f"{name} has {len(signal)} samples and emg has {len(recording.emg)}"
        if not np.isfinite(signal).all():
            sample, column = np.argwhere(~np.isfinite(signal))[0]
            return f"{name}[{sample}, {column}] is not a finite number"
    sensors = recording.imu_sensors
    if len(sensors) not in (0, recording.imu_columns) or not all(
        0 <= sensor < recording.channels for sensor in sensors
    ):
        return "imu_sensors does not give one EMG channel for each IMU column"
    if recording.glove is not None and recording.glove.shape[1] != len(DIGITS):
        return f"glove does not have one column for each of {', '.join(DIGITS)}"
    grid = recording.grid
    if grid is not None and not (
        grid.ndim == 2
        and grid.dtype.kind in "iu"
        and grid.size
        and 0 <= grid.min() <= grid.max() < recording.channels
    ):
        return "grid is not a table of EMG channel indices, rows x columns"
    return _take_fault(recording)


def _take_fault(recording: Recording) -> str | None:
    for take in recording.takes:
        if not 0 <= take.begin <= take.onset <= take.offset <= take.end <= len(recording.emg):
            return f"take {take.movement} {take.repetition} is out of order or outside the signal"
    for one, other in pairwise(sorted(recording.takes, key=lambda take: (take.begin, take.end))):
        if other.begin < one.end:
            return f"take {other.movement} {other.repetition} overlaps the one before it"
    return None
