"""NinaPro files in the layouts of DB1 to DB8, most of which do not state their rate."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import permutations
from pathlib import Path

import numpy as np

from testbed.arrays import Floats
from testbed.data.gaps import fill_gaps
from testbed.data.importing.glove import SENSOR_COUNTS, digit_positions, return_start
from testbed.data.labels.cues import labelled_takes
from testbed.data.limits import MAX_RATE_HZ
from testbed.data.movements import digit_actions
from testbed.data.readers.arrays.matlab import load_variables, table, variable_names
from testbed.data.recording import Recording, Take
from testbed.errors import InputError

_IMU = ("acc", "gyro", "mag")
_AXES = 3
_SIGNALS = ("emg", "glove", *_IMU, "restimulus", "stimulus")
_FINGERS = tuple(
    f"{finger}-{way}"
    for finger in ("index", "middle", "ring", "little")
    for way in ("close", "open")
)
_THUMB = ("thumb-open", "thumb-close", "rotator-open", "rotator-close")
# The exercises of Atzori et al. (2014), by label. The fist is left numbered, so that power is
# one grasp when a person's exercises are joined.
_DIGIT_EXERCISE = dict(enumerate(_FINGERS + _THUMB, 1))
_POSTURES = {5: "open", 7: "pointer", 13: "wrist-flexion", 14: "wrist-extension"}
_GRASPS = {5: "power", 13: "tripod", 17: "lateral"}  # Power is the medium wrap.
_POSTURE_COUNT = 17


class UnknownRateError(InputError):
    """The file can be read, once a manifest gives its rate."""


@dataclass(frozen=True)
class _Database:
    """`exercises` has the names of each exercise's labels, from exercise 1 on."""

    name: str
    rate_hz: float | None
    exercises: tuple[Mapping[int, str], ...] = ()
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
_THREE_EXERCISES = (_DIGIT_EXERCISE, _POSTURES, _GRASPS)
_COUNTED_ON = (_POSTURES, {_POSTURE_COUNT + label: name for label, name in _GRASPS.items()})
_UNKNOWN = _Database("of an unknown layout", None)
_DB1 = _Database("DB1", 100, _THREE_EXERCISES, envelope=True)
_DB2 = _Database("DB2 or DB3", 2000, _COUNTED_ON)
_DB4 = _Database("DB4", 2000, _THREE_EXERCISES)
_DB5 = _Database("DB5", 200, _THREE_EXERCISES)
_DB6 = _Database("DB6", 2000)
_DB7 = _Database("DB7", 2000, _COUNTED_ON)
_DB8 = _Database(
    "DB8",
    2000,
    (dict(enumerate(_DB8_DIGITS + _DB8_GRIPS, 1)),),
    returns={name: name.replace("close", "open") for name in _DB8_DIGITS}
    | dict.fromkeys(_DB8_GRIPS, "open"),
)


def recognises(names: Collection[str]) -> bool:
    """Whether a .mat file with these variables is NinaPro's, and not just one that has `emg`."""
    companions = ("repetition", "exercise", "glove", "acc")
    is_cued = "stimulus" in names and any(name in names for name in companions)
    return "emg" in names and ("restimulus" in names or is_cued)


def read(
    path: Path, rate_hz: float | None = None, movements: Mapping[int, str] | None = None
) -> Recording:
    """A manifest's `rate_hz`, and its `movements` by label, come before the file's own."""
    present = variable_names(path)
    variables = load_variables(path, (*_SIGNALS, "exercise", "frequency"), single=True)
    exercise = int(table(path, "exercise", variables.pop("exercise", [[1]]))[0, 0])
    labels = "restimulus" if np.size(variables.get("restimulus", [])) else "stimulus"
    wanted = ["emg", labels, *(n for n in ("glove", *_IMU) if np.size(variables.get(n, [])))]
    signals = {
        name: table(path, name, variables.pop(name, None), gaps=name != labels) for name in wanted
    }
    database = _database(signals, present)
    rate_hz = rate_hz or _rate_hz(path, variables, database, signals["emg"].shape[1])
    notes = [f"read as NinaPro {database.name}, at {rate_hz:g} Hz"]
    if database is _DB6 and signals["emg"].shape[1] == 16:
        _drop_empty_sensors(signals, notes)
    if labels == "stimulus":
        notes.append("no restimulus: labelled by the cues, which run ahead of the movements")
    signals[labels] = _label_column(path, labels, signals[labels])
    lengths = {name: len(signal) for name, signal in signals.items()}
    shortest = min(lengths, key=lengths.__getitem__)
    if extra := max(lengths.values()) - lengths[shortest]:
        notes.append(f"unequal lengths: trimmed by up to {extra} samples, to that of {shortest}")
        signals = {name: signal[: lengths[shortest]] for name, signal in signals.items()}

    names = _movement_names(database, exercise, signals[labels], notes)
    given = movements or {}
    takes = labelled_takes(
        signals[labels][:, 0].astype(int),
        lambda label: given.get(label) or names.get(label, f"exercise-{exercise}-movement-{label}"),
    )
    glove = _glove(path, signals["glove"]) if "glove" in signals else None
    imu, imu_sensors = _imu(signals)
    recording = fill_gaps(
        Recording(
            str(path),
            rate_hz,
            signals["emg"],
            tuple(takes),
            imu,
            imu_sensors,
            envelope=database.envelope,
            notes=tuple(notes),
            glove=glove,
        )
    )
    takes, notes = list(recording.takes), list(recording.notes)
    names_thumb = any(names.get(n) in _THUMB or name in _THUMB for n, name in given.items())
    if recording.glove is not None and names is _DIGIT_EXERCISE and not names_thumb:
        takes = _with_thumb_directions(takes, recording.glove, notes)
    if recording.glove is not None and database.returns:
        takes = _with_returns(takes, recording.glove, database.returns, notes)
    return replace(recording, name=path.stem, takes=tuple(takes), notes=tuple(notes))


def _database(signals: Mapping[str, Floats], present: Collection[str]) -> _Database:
    channels = signals["emg"].shape[1]
    widths = {name: signal.shape[1] for name, signal in signals.items()}
    if channels == 10 and not (signals["emg"] < 0).any():
        return _DB1
    if channels in (14, 16) and ("daytesting" in present or "reobject" in present):
        return _DB6
    if channels == 16 and ("gyro" in signals or widths.get("glove") == min(SENSOR_COUNTS)):
        return _DB8
    if channels == 16 and widths.get("acc") == _AXES:  # Two Myo bands, with one accelerometer.
        return _DB5
    if channels == 12 and "gyro" in signals:
        return _DB7
    if channels in (10, 12) and widths.get("acc") in (_AXES * channels, _AXES * 12):
        return _DB2  # Two people in DB3 had room for only ten sensors.
    if channels == 12 and "acc" not in signals and "sensor" in present:
        return _DB4
    return _UNKNOWN


def _rate_hz(
    path: Path, variables: Mapping[str, Floats], database: _Database, channels: int
) -> float:
    if np.size(variables.get("frequency", [])):
        stated = table(path, "frequency", variables["frequency"])
        if stated.size > 1 or not 0 < stated.item() <= MAX_RATE_HZ:
            raise InputError(
                f"{path}, frequency: should be one rate, up to {MAX_RATE_HZ:,} Hz. Correct it, or "
                "give the rate in a manifest, with a line such as 'rate_hz: 2000'."
            )
        return float(stated.item())
    if database.rate_hz is None:
        raise UnknownRateError(
            f"{path}, emg: {channels} channels in a layout unlike NinaPro DB1 to DB8, so the rate "
            "is not known. Give it in a manifest, with a line such as 'rate_hz: 2000'."
        )
    return database.rate_hz


def _drop_empty_sensors(signals: dict[str, Floats], notes: list[str]) -> None:
    """DB6 keeps its 14 sensors in 16 columns."""
    used = signals["emg"].any(axis=0)
    if used.any() and not used.all():
        empty = ", ".join(map(str, np.flatnonzero(~used) + 1))
        notes.append(f"left out the empty columns of emg: {empty}")
        signals["emg"] = signals["emg"].compress(used, axis=1)
        if "acc" in signals and signals["acc"].shape[1] == _AXES * used.size:
            signals["acc"] = signals["acc"].compress(used.repeat(_AXES), axis=1)


def _movement_names(
    database: _Database, exercise: int, labels: Floats, notes: list[str]
) -> Mapping[int, str]:
    names = dict(enumerate(database.exercises, 1)).get(exercise, {})
    if database in (_DB4, _DB5):
        # A whole exercise is known by its count of movements, whatever number the file gives it.
        found = set(np.unique(labels).tolist()) - {0}
        for count, own in zip((12, _POSTURE_COUNT, 23), _THREE_EXERCISES, strict=True):
            if found == set(range(1, count + 1)) and own is not names:
                notes.append(f"exercise {exercise} is named as the one that has {count} movements")
                return own
    if names is _COUNTED_ON[1] and ((labels > 0) & (labels <= _POSTURE_COUNT)).any():
        notes.append(f"the labels of exercise 2 should start at {_POSTURE_COUNT + 1}: not named")
        return {}
    return names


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
