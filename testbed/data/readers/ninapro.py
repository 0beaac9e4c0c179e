"""NinaPro files in the layouts of DB1 and DB8, which do not state their rate."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import permutations
from pathlib import Path

import numpy as np

from testbed.arrays import Floats
from testbed.data.glove import SENSOR_COUNTS, digit_positions, return_start
from testbed.data.labelling import labelled_takes
from testbed.data.movements import digit_actions
from testbed.data.readers.matlab import load_variables, table
from testbed.data.recording import Recording, Take
from testbed.errors import InputError

__all__ = ["read"]

_IMU = ("acc", "gyro", "mag")
_AXES = 3
_SIGNALS = ("emg", "glove", *_IMU, "restimulus", "stimulus")
_FINGERS = tuple(
    f"{finger}-{way}"
    for finger in ("index", "middle", "ring", "little")
    for way in ("close", "open")
)
_THUMB = ("thumb-open", "thumb-close", "rotator-open", "rotator-close")


@dataclass(frozen=True)
class _Database:
    """`movements` are those of exercise 1, from label 1 on."""

    name: str
    rate_hz: float
    movements: tuple[str, ...]
    envelope: bool = False
    returns: Mapping[str, str] = field(default_factory=dict)  # The name of each way back.


_DB8_DIGITS = (
    "thumb-close",
    "rotator-close",
    "index-close",
    "middle-close",
    "ring-close+little-close",
)
_DB8_GRIPS = ("pointer", "power", "lateral", "tripod")
_DB1 = _Database("DB1", 100, _FINGERS + _THUMB, envelope=True)
_DB8 = _Database(
    "DB8",
    2000,
    _DB8_DIGITS + _DB8_GRIPS,
    returns={name: name.replace("close", "open") for name in _DB8_DIGITS}
    | dict.fromkeys(_DB8_GRIPS, "open"),
)


def read(path: Path) -> Recording:
    variables = load_variables(path, (*_SIGNALS, "exercise"))
    exercise = int(table(path, "exercise", variables.pop("exercise", [[1]]))[0, 0])
    labels = "restimulus" if np.size(variables.get("restimulus", [])) else "stimulus"
    wanted = ["emg", labels, *(n for n in ("glove", *_IMU) if np.size(variables.get(n, [])))]
    signals = {name: table(path, name, variables.pop(name, None)) for name in wanted}
    database = _database(path, signals)
    notes = [f"read as NinaPro {database.name}, at {database.rate_hz:g} Hz"]
    if labels == "stimulus":
        notes.append("no restimulus: labelled by the cues, which run ahead of the movements")
    signals[labels] = _label_column(path, labels, signals[labels])
    lengths = {name: len(signal) for name, signal in signals.items()}
    shortest = min(lengths, key=lengths.__getitem__)
    if extra := max(lengths.values()) - lengths[shortest]:
        notes.append(f"unequal lengths: trimmed by up to {extra} samples, to that of {shortest}")
        signals = {name: signal[: lengths[shortest]] for name, signal in signals.items()}

    names = dict(enumerate(database.movements, 1)) if exercise == 1 else {}
    takes = labelled_takes(
        signals[labels][:, 0].astype(int),
        lambda label: names.get(label, f"exercise-{exercise}-movement-{label}"),
    )
    glove = _glove(path, signals["glove"]) if "glove" in signals else None
    if glove is not None and database is _DB1:
        takes = _with_thumb_directions(takes, glove, notes)
    if glove is not None and database.returns:
        takes = _with_returns(takes, glove, database.returns, notes)
    imu, imu_sensors = _imu(signals)
    return Recording(
        path.stem,
        database.rate_hz,
        signals["emg"],
        tuple(takes),
        imu,
        imu_sensors,
        envelope=database.envelope,
        notes=tuple(notes),
        glove=glove,
    )


def _database(path: Path, signals: Mapping[str, Floats]) -> _Database:
    emg = signals["emg"]
    if emg.shape[1] == 10 and emg.min() >= 0:
        return _DB1
    # DB5 has 16 channels too, at a tenth of the rate, but no gyroscope and the larger glove.
    small_glove = "glove" in signals and signals["glove"].shape[1] == min(SENSOR_COUNTS)
    if emg.shape[1] == 16 and ("gyro" in signals or small_glove):
        return _DB8
    raise InputError(
        f"{path}, emg: {emg.shape[1]} channels in a layout whose rate is not known. Give a file "
        "of NinaPro DB1 (10 envelopes) or DB8 (16 channels, with gyro or an 18-sensor glove)."
    )


def _label_column(path: Path, name: str, labels: Floats) -> Floats:
    if min(labels.shape) > 1 or (labels % 1).any() or labels.min() < 0 or labels.max() > 1000:
        raise InputError(
            f"{path}, {name}: should be one movement number for each sample, with 0 for rest. "
            "Copy or download the file again."
        )
    return labels.reshape(-1, 1)


def _glove(path: Path, sensors: Floats) -> Floats:
    if sensors.shape[1] not in SENSOR_COUNTS:
        raise InputError(
            f"{path}, glove: has {sensors.shape[1]} columns, and a CyberGlove has 18 or 22. "
            "Correct or remove that variable."
        )
    return digit_positions(sensors)


def _imu(signals: Mapping[str, Floats]) -> tuple[Floats | None, tuple[int, ...]]:
    parts = [signals[name] for name in _IMU if name in signals]
    if not parts:
        return None, ()
    columns = _AXES * signals["emg"].shape[1]
    in_sensors = all(part.shape[1] == columns for part in parts)
    sensors = tuple(column // _AXES for column in range(columns)) * len(parts)
    return np.hstack(parts), sensors if in_sensors else ()


def _with_thumb_directions(takes: Sequence[Take], glove: Floats, notes: list[str]) -> list[Take]:
    """Give the four thumb movements the four names that best fit how this person moved."""
    shifts = {
        name: [
            glove[take.onset : take.offset].mean(axis=0) - glove[take.begin]
            for take in takes
            if take.movement == name
        ]
        for name in _THUMB
    }
    if not all(shifts.values()):
        return list(takes)
    usual = np.array([np.median(shifts[name], axis=0) for name in _THUMB])
    best = max(permutations(_THUMB), key=lambda o: (usual * [digit_actions(n) for n in o]).sum())
    notes.append(f"by the glove, movements 9 to 12 are nearest to {', '.join(best)}")
    notes += [
        f"{name} is only the name left over: the glove shows that digit going the other way"
        for name, shift in zip(best, usual, strict=True)
        if shift @ digit_actions(name) < 0
    ]
    renamed = dict(zip(_THUMB, best, strict=True))
    return [replace(take, movement=renamed.get(take.movement, take.movement)) for take in takes]


def _with_returns(
    takes: Sequence[Take], glove: Floats, returns: Mapping[str, str], notes: list[str]
) -> list[Take]:
    """Cut each take in two where the glove turns back."""
    cut = []
    for take in takes:
        turn = return_start(glove[take.onset : take.offset]) if take.movement in returns else None
        if turn is None:
            cut.append(take)
        else:
            at = take.onset + turn
            cut.append(replace(take, offset=at, end=at))
            cut.append(replace(take, movement=returns[take.movement], begin=at, onset=at))
    if len(cut) > len(takes):
        notes.append("every opening is the return phase of a closing, cut where the glove turns")
    return cut
