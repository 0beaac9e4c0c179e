"""A two-axis target test at Aalborg University, with three regression decoders for each person.

The data are in TrainingData/ of github.com/Mathildefg/ST7, branch 2DoF.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, Self

import numpy as np
import yaml
from scipy.io import loadmat
from scipy.linalg import solve
from scipy.spatial.distance import cdist

from benchmarks.validity.sessions import Session, measures
from testbed.data import REST, Recording, Take
from testbed.decoders import Decision, Decoder
from testbed.emg import WindowBuffer, cut_windows
from testbed.errors import InputError

TASK = yaml.safe_load(Path(__file__).with_name("aalborg.yaml").read_text())["task"]
SCORE, CONDITION, TRIALS = "capped_time_s", "decoder", 64
OFFLINE = ("offline_r2", "amplitude")
RATE_HZ, CHANNELS = 200, 8
STEP, TRAINING_WINDOW, ONLINE_WINDOW = 20, 40, 60  # Samples.
MOVEMENTS = [name for axis in TASK["axes"] for name in axis]
FILES = dict(
    zip(("Flexion", "Extension", "Ulnar_deviation", "Radial_deviation"), MOVEMENTS, strict=True)
)
# Each decoder's log, and how long a step really lasted with it.
LOGS = {"linear": "dataLR", "gp": "dataGPR_uc", "gp-gated": "dataGPR_mc"}
STEPS_S = {"linear": 0.105, "gp": 0.155, "gp-gated": 0.14}
LENGTH, SIGNAL_SD, NOISE_SD, SURE_WIDTH = 0.7, 0.7, 0.01, 0.2  # Of the Gaussian processes.


class Linear(Decoder):
    """A least-squares regression for each movement, from the channels' RMS."""

    scheme = "proportional"

    def __init__(self, thresholds: np.ndarray) -> None:
        self.thresholds = thresholds

    def fit(self, recording: Recording) -> Self:
        inputs, targets, _ = table(recording)
        self.weights = np.linalg.lstsq(np.column_stack([inputs, np.ones(len(inputs))]), targets)[0]
        return self

    def reset(self) -> None:
        self.window = WindowBuffer(CHANNELS, ONLINE_WINDOW)

    def step(self, emg: np.ndarray, imu: np.ndarray | None) -> Decision:
        if (window := self.window.push(emg[-STEP:])) is None:
            return Decision()
        outputs, merits = self.outputs(rms(window))
        chosen = [first + int(merits[first + 1] > merits[first]) for first in (0, 2)]
        return Decision(
            strengths={
                MOVEMENTS[own]: min(float(outputs[own]), 1)
                for own in chosen
                if outputs[own] > self.thresholds[own]
            }
        )

    def outputs(self, levels: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each movement's output, and what decides between the two of an axis."""
        outputs = levels @ self.weights[:-1] + self.weights[-1]
        return outputs, outputs


class GaussianProcess(Linear):
    def fit(self, recording: Recording) -> Self:
        self.inputs, targets, _ = table(recording)
        noisy = kernel(self.inputs, self.inputs) + NOISE_SD**2 * np.eye(len(targets))
        self.weights = solve(noisy, targets, assume_a="pos")
        return self

    def outputs(self, levels: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        outputs = kernel(levels[None], self.inputs)[0] @ self.weights
        return outputs, outputs


class GatedProcess(Linear):
    """Each is fitted on its own movement and rest, so it is unsure of any other."""

    def fit(self, recording: Recording) -> Self:
        inputs, targets, labels = table(recording)
        self.processes = []
        for place, name in enumerate(MOVEMENTS):
            rows = np.isin(labels, (name, REST))
            values, vectors = np.linalg.eigh(kernel(inputs[rows], inputs[rows]))
            kept = values > 1e-5 * NOISE_SD**2  # The others change no result, and cost most time.
            whitener = vectors[:, kept] / np.sqrt(values[kept] + NOISE_SD**2)
            self.processes.append((inputs[rows], whitener, targets[rows, place] @ whitener))
        return self

    def outputs(self, levels: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        outputs, widths = np.zeros((2, len(MOVEMENTS)))
        for place, (inputs, whitener, targets) in enumerate(self.processes):
            own = kernel(levels[None], inputs)[0] @ whitener
            outputs[place] = own @ targets
            widths[place] = 2 * 1.96 * np.sqrt(SIGNAL_SD**2 - own @ own + NOISE_SD**2)
        sure = widths < SURE_WIDTH
        opposite, other_axis = sure[[1, 0, 3, 2]], sure.reshape(2, 2).any(1)[[1, 1, 0, 0]]
        return outputs * ~(opposite | (other_axis & ~sure)), -widths


def kernel(some: np.ndarray, others: np.ndarray) -> np.ndarray:
    return SIGNAL_SD**2 * np.exp(cdist(some, others, "sqeuclidean") / (-2 * LENGTH**2))


def rms(windows: np.ndarray) -> np.ndarray:
    return np.sqrt(np.vecdot(windows, windows) / windows.shape[-1])


def table(recording: Recording) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Inputs, targets and labels. A movement's target is the RMS of the mean over channels in its
    own files, and else 0.
    """
    inputs, targets, labels = [], [], []
    for take in recording.takes:
        ends = np.arange(take.begin + TRAINING_WINDOW, take.end + 1, STEP)
        windows, name = cut_windows(recording.emg, ends, TRAINING_WINDOW), take.movement
        inputs.append(rms(windows))
        labels += [name.partition("@")[0]] * len(ends)
        targets.append(np.outer(rms(windows.mean(1)), np.equal(MOVEMENTS, labels[-1])))
    return np.concatenate(inputs), np.concatenate(targets), np.array(labels)


def folders_of(folder: Path) -> dict[str, Path]:
    """By `SubjectN`. Whatever follows that in a folder's name may be a person's, and is dropped."""
    found = {
        int(number[1]): path
        for path in folder.glob("Subject*")
        if path.is_dir() and (number := re.match(r"Subject[ _]?(\d+)", path.name))
    }
    if not found:
        raise InputError(
            f"{folder}: has no folder such as Subject3. Give the study's TrainingData."
        )
    return {f"Subject{number}": found[number] for number in sorted(found)}


def sessions(folder: Path) -> Iterator[Session]:
    """From the calibration files alone."""
    for name, own in folders_of(folder).items():
        recording, maxima = _calibration(name, own)
        decoders = {
            "linear": Linear(np.full(len(MOVEMENTS), 0.01)),
            "gp": GaussianProcess(0.1 * maxima),
            "gp-gated": GatedProcess(0.1 * maxima),
        }
        for kind, decoder in decoders.items():
            # The task went by steps, however long they took.
            slower = STEPS_S[kind] / TASK["decision_interval_s"]
            times = {
                k: TASK[k] * slower for k in ("decision_interval_s", "dwell_s", "time_limit_s")
            }
            task = TASK | times | {"speed": TASK["speed"] / slower}
            yield Session(name, kind, recording, decoder, task, TASK["decision_interval_s"])


def _calibration(name: str, folder: Path) -> tuple[Recording, np.ndarray]:
    """With each movement's maximum. A file is one take: it is nowhere quite at rest."""
    signals, takes, maxima, at = [], [], {}, 0
    for stem, movement in (FILES | {"Rest": REST}).items():
        for level in (1, 2, 3):
            file = f"{stem}_{level}.mat"
            try:
                found = loadmat(folder / file, simplify_cells=True)["emg"]
                emg = np.asarray(found["values"], float).reshape(len(found["values"]), CHANNELS)
                maxima[movement] = float(found["MVC"])
            except Exception:  # Its own message would show the folder's whole name.
                raise InputError(
                    f"{name}/{file}: is missing, or has no emg.values of 8 channels. Restore it."
                ) from None
            end = at + len(emg)
            if movement == REST:
                takes.append(Take(REST, 1, at, end, end, end))
            else:
                takes.append(Take(f"{movement}@{25 * level}", 1, at, at, end, end))
            signals.append(emg)
            at = end
    recording = Recording(name, RATE_HZ, np.concatenate(signals), tuple(takes))
    return recording, np.array([maxima[movement] for movement in MOVEMENTS])


def offline(session: Session) -> dict[str, float]:
    """R² of the linear fit to all the calibration, and the RMS of the movements' files."""
    recording = session.recording
    inputs, targets, _ = table(recording)
    weights = Linear(np.empty(0)).fit(recording).weights
    errors = inputs @ weights[:-1] + weights[-1] - targets
    active = np.concatenate([recording.emg[t.onset : t.offset] for t in recording.takes])
    r2 = float(np.mean(1 - (errors**2).mean(0) / targets.var(0)))
    return {"offline_r2": r2, "amplitude": float(rms(active.ravel()))}


def logged(session: Session, folder: Path) -> Iterator[dict[str, Any]]:
    """What the person did. A target can follow itself, so trials are split by the task's rule."""
    file = folders_of(folder)[session.subject] / f"{LOGS[session.condition]}.mat"
    if not file.is_file():
        return
    log, task = loadmat(file, simplify_cells=True), session.settings
    dwell, limit = (round(time_s / task.tick_s) for time_s in (task.dwell_s, task.time_limit_s))
    path, inside = [np.zeros(2)], 0
    centres = log["target"][:, :2]
    for row, (position, centre) in enumerate(zip(log["sysOut"], centres, strict=True)):
        target = replace(task.target(0), centre=centre)
        path.append(position)
        inside = (inside + 1) * (target.error(position) <= 1)
        is_last = row + 1 == len(centres) or (centres[row + 1] != centre).any()
        if inside > dwell or len(path) > limit or is_last:
            if len(path) > dwell:
                found = measures(session, target, np.array(path), inside > dwell)
                yield found | {"target": str(centre.round(3))}
            path, inside = [np.zeros(2)], 0
