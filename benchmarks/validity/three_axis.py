"""A three-axis target test at Aalborg University, with one classifier on three days.

The data are in MyoMex-master/MyoMex/Data/ of github.com/oliverDam/7semester-code.
"""

import re
from collections import deque
from collections.abc import Iterator
from copy import copy
from dataclasses import replace
from pathlib import Path
from typing import Any, Self

import numpy as np
import yaml
from numba import njit
from scipy.io import loadmat
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

from benchmarks.validity.sessions import Session, measures
from testbed.data import REST, Recording, Take
from testbed.decoders import Decision, Decoder
from testbed.emg import WindowBuffer, cut_windows
from testbed.errors import InputError

TASK = yaml.safe_load(Path(__file__).with_name("three-axis.yaml").read_text())["task"]
SCORE, CONDITION, TRIALS = "completion_rate", "test", 128
OFFLINE = ("ramp_accuracy",)
RATE_HZ, CHANNELS, WINDOW, STEP = 200, 8, 40, 20
MOVEMENTS = [name for axis in TASK["axes"] for name in axis]
FILES = dict(
    zip(("Flexion", "Extension", "Ulnar", "Radial", "Fist", "Stretch"), MOVEMENTS, strict=True)
)
BORROWED_MAXIMA = {"Fist": "Radial", "Stretch": "Ulnar"}  # As the study's code had it.
EFFORTS, THRESHOLD = (40, 50, 70), 0.15
# In samples: a file rests, ramps up, holds, ramps down and rests.
RAMP_UP, HOLD, RAMP_DOWN, RELAXED = 400, 1000, 2000, 2600
FITTED, PLAYED = 1, 2  # The repetitions that the plateaus and the ramps count as.
ORDERS = {1: [*range(16)], 3: [*range(7, -1, -1), *range(8, 16)], 4: [*range(8, 16), *range(8)]}


class Classifier(Decoder):
    """LDA picks the movement, and that movement's regression on the amplitudes sets the speed."""

    scheme = "proportional"

    def __init__(self, maxima: np.ndarray, day: str) -> None:
        self.maxima, self.day = maxima, day

    def fit(self, recording: Recording) -> Self:
        windows, labels = windows_of(_on(self.day, recording))
        lda = LinearDiscriminantAnalysis().fit(features(windows), labels)
        self.weights, self.offsets = lda.coef_.T, lda.intercept_
        levels = np.abs(windows).mean(-1)
        inputs, self.speeds = np.column_stack([levels, np.ones(len(levels))]), []
        for label, maximum in enumerate(self.maxima, 1):
            rows = np.isin(labels, (0, label))
            targets = (levels.mean(1) / maximum).clip(0, 1) * (labels == label)
            self.speeds.append(np.linalg.lstsq(inputs[rows], targets[rows])[0])
        self.speeds = np.array(self.speeds)
        return self

    def reset(self) -> None:
        self.window, self.recent = WindowBuffer(CHANNELS, WINDOW), deque(maxlen=3)

    def step(self, emg: np.ndarray, imu: np.ndarray | None) -> Decision:
        if (window := self.window.push(emg)) is None:
            return Decision()
        scores = features(window[None])[0] @ self.weights + self.offsets
        posteriors = np.exp(scores - np.logaddexp.reduce(scores))
        speeds = self.speeds[:, :-1] @ np.abs(window).sum(-1) / WINDOW + self.speeds[:, -1]
        self.recent.append(posteriors)
        label = int(sum(self.recent).argmax())
        if speeds.max() <= THRESHOLD:
            self.recent[-1] = np.eye(len(scores))[0]
        speed = min(float(speeds[label - 1]), 1) if label else 0
        return Decision(strengths={MOVEMENTS[label - 1]: speed} if speed > 0 else {})


@njit
def features(windows: np.ndarray) -> np.ndarray:
    """(windows, channels, samples) to six for each channel. `z` lacks brackets, as it did then."""
    found = np.zeros((len(windows), 6, CHANNELS))
    for row, window in enumerate(windows):
        overall = np.abs(window).mean()
        shifts = [x.mean() / max(x.std() * (WINDOW / (WINDOW - 1)) ** 0.5, 1e-12) for x in window]
        for own in range(CHANNELS):
            other, length, level, z_apart, apart, product = (own + 1) % CHANNELS, 0, 0, 0, 0, 0
            for i in range(WINDOW):
                x, next_x = window[own, i], window[other, i]
                z, next_z = x - shifts[own], next_x - shifts[other]
                length += abs(abs(x) - abs(window[own, max(i - 1, 0)]))
                level += abs(x) / WINDOW
                z_apart += abs(z - next_z) / WINDOW
                apart += abs(x - next_x) / WINDOW
                product += z * next_z / WINDOW
            found[row, :, own] = length, level / overall, z_apart, apart, apart / overall, product
    return found.reshape(len(windows), 6 * CHANNELS)


def windows_of(recording: Recording) -> tuple[np.ndarray, np.ndarray]:
    """Of each contraction, and of the takes of rest, with labels from 0, rest."""
    windows, labels = [], []
    for take in recording.takes:
        begin, end = (take.begin, take.end) if take.movement == REST else (take.onset, take.offset)
        windows.append(cut_windows(recording.emg, np.arange(begin + WINDOW, end + 1, STEP), WINDOW))
        labels += [(REST, *MOVEMENTS).index(take.movement.partition("@")[0])] * len(windows[-1])
    return np.concatenate(windows), np.array(labels)


def folders_of(folder: Path) -> dict[str, Path]:
    """The study's own folders bear people's names, so those are numbered in order instead."""
    found = sorted({test.parent for test in folder.rglob("Test 1") if test.is_dir()})
    if not found:
        raise InputError(f"{folder}: has no folder such as Person01/Test 1. Give the study's Data.")
    return {
        path.name if re.fullmatch(r"Person\d+", path.name) else f"Person{number:02}": path
        for number, path in enumerate(found, 1)
    }


def sessions(folder: Path) -> Iterator[Session]:
    """From the calibration files alone. Test 2 used the first test's.

    A person's days are one recording, since a single day shows badly how much they vary.
    """
    for name, own in folders_of(folder).items():
        recording = _calibrations(own, name)
        for test, order in ORDERS.items():
            place, files = f"{name}/Test {test}", own / f"Test {test}"
            maxima = [_read(files, f"MVC{BORROWED_MAXIMA.get(s, s)}", place).mean() for s in FILES]
            listed = TASK["targets"]
            targets = [one | {"at": listed[k]["at"]} for one, k in zip(listed, order, strict=True)]
            task, step_s = TASK | {"targets": targets}, TASK["decision_interval_s"]
            decoder = Classifier(np.array(maxima), str(test))
            yield Session(name, test, recording, decoder, task, step_s, play={"day": test})


def _on(day: str, recording: Recording) -> Recording:
    return replace(recording, takes=tuple(take for take in recording.takes if take.day == day))


def _calibrations(own: Path, person: str) -> Recording:
    signals, takes = [], []
    for test in ORDERS:
        emg, own_takes = _calibration(own / f"Test {test}", f"{person}/Test {test}")
        takes += [replace(take.moved(sum(map(len, signals))), day=str(test)) for take in own_takes]
        signals.append(emg)
    return Recording(person, RATE_HZ, np.concatenate(signals), tuple(takes), held_out=(PLAYED,))


def _calibration(folder: Path, place: str) -> tuple[np.ndarray, list[Take]]:
    """The decoder is fitted on the plateaus, as the study's was. The user plays the ramps."""
    signals = [_read(folder, "EmgRest", place)[1000:4000]]
    at = len(signals[0])
    takes = [Take(REST, FITTED, 0, at, at, at)]
    for stem, name in FILES.items():
        for effort in EFFORTS:
            signals.append(_read(folder, f"Emg{stem}{effort}", place))
            end = at + len(signals[-1])
            up, hold, down, relaxed = (
                min(at + n, end) for n in (RAMP_UP, HOLD, RAMP_DOWN, RELAXED)
            )
            takes += [
                Take(f"{name}@{effort}", PLAYED, at, up, hold, hold),
                Take(f"{name}@{effort}", FITTED, hold, hold, down, down),
                Take(f"{name}@{effort}", PLAYED, down, down, relaxed, end),
            ]
            at = end
    return np.concatenate(signals), takes


def _read(folder: Path, name: str, place: str) -> np.ndarray:
    try:
        variables = loadmat(folder / f"{name}.mat", simplify_cells=True)
        return np.asarray(next(v for key, v in variables.items() if key[0] != "_"), float)
    except Exception:  # Its own message would show the person's name.
        raise InputError(f"{place}/{name}.mat: is missing or damaged. Restore it.") from None


def offline(session: Session) -> dict[str, float]:
    """Accuracy on the ramps, above a third of their height."""
    decoder = copy(session.decoder).fit(session.recording.with_repetitions([FITTED]))
    hits = []
    for take in _on(decoder.day, session.recording).with_repetitions([PLAYED]).takes:
        third = (take.offset - take.onset) // 3
        begin = take.onset + third * (take.begin < take.onset)
        ends = np.arange(begin + WINDOW, begin + 2 * third + 1, STEP)
        scores = features(cut_windows(session.recording.emg, ends, WINDOW)) @ decoder.weights
        own = MOVEMENTS.index(take.movement.partition("@")[0]) + 1
        hits += [*((scores + decoder.offsets).argmax(1) == own)]
    return {"ramp_accuracy": float(np.mean(hits))}


def logged(session: Session, folder: Path) -> Iterator[dict[str, Any]]:
    """What the person did. Each trial begins where the cursor jumps to its start."""
    files = folders_of(folder)[session.subject] / f"Test {session.condition}"
    if not (files / "outputValue2.mat").is_file():
        return
    place, task = f"{session.subject}/{files.name}", session.settings
    path, completed, times_s = (
        _read(files, n, place) for n in ("outputValue2", "gotIt", "timeDif")
    )
    starts, is_start = [2], (path[:, :2] == 0).all(1) & np.isin(path[:, 2], (30, 90))
    for time_s in times_s[:-1]:
        earliest = starts[-1] + round(0.7 * time_s / task.tick_s)
        starts.append(earliest + int(is_start[earliest:].argmax()))
    for trial, own in enumerate(np.split(path, starts)[1:]):
        own = own[int((own == task.target(trial).start).all(1).argmax()) :]
        row = measures(session, task.target(trial), own, completed[trial])
        yield row | {"capped_time_s": min(times_s[trial], task.time_limit_s)}
