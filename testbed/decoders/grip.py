"""The decoder that picks one grip, or none, each tick."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from testbed.arrays import Floats, Ints
from testbed.data.recording import Recording
from testbed.decoders.base import Decision, Decoder
from testbed.decoders.front_end import FeatureStream, FeatureTable, FrontEnd, fit_front_end
from testbed.decoders.front_end_state import export_front_end, restore_front_end
from testbed.decoders.gaussians import Gaussians
from testbed.decoders.postprocess import MajorityVote, accept, fit_thresholds
from testbed.decoders.settings import GripSettings
from testbed.decoders.state import DecoderState
from testbed.decoders.tuning import CrossValidation, balanced_rows, split_runs
from testbed.errors import InputError, TestbedError

__all__ = ["GripDecoder", "Predictions"]

MIN_WINDOWS = 4  # Of each class: two in each of two folds.


@dataclass(frozen=True, eq=False)
class Predictions:
    """A decoder's output at each tick of each take. Classes are indices into its `classes`.

    Attributes:
        labels: (windows,) the true class.
        posteriors: (windows, classes).
        decisions: (windows,) the class after rejection and voting; 0 holds the hand.
        takes: (windows,) indices into the recording's takes.
    """

    labels: Ints
    posteriors: Floats
    decisions: Ints
    takes: Ints

    @property
    def balanced_accuracy(self) -> float:
        """The mean over classes of the share of windows in which the true one is likeliest."""
        right = self.posteriors.argmax(1) == self.labels
        return float(np.mean([right[self.labels == k].mean() for k in np.unique(self.labels)]))


class GripDecoder(Decoder):
    """Features, LDA or RDA, then optional rejection and voting.

    Attributes, once fitted:
        sensors: the EMG channels in use, counted from 0; if selected, in the order chosen.
        mixing: 0 for LDA, up to 1 for QDA.
        thresholds: (classes,) the posterior that a class must reach; zeros without rejection.
    """

    front_end: FrontEnd
    gaussians: Gaussians
    sensors: tuple[int, ...]
    mixing: float
    thresholds: Floats

    def __init__(self, settings: GripSettings) -> None:
        self.settings = settings

    def fit(self, recording: Recording) -> Self:
        from testbed.decoders.rda import RDA  # A worker that only decodes needs no scikit-learn.

        settings = self.settings
        front_end, table = fit_front_end(settings, recording)
        _check_classes(recording.name, table)
        notes = list(front_end.notes)
        rows = balanced_rows(table.labels)
        features, labels, folds = table.features[rows], table.labels[rows], table.repetitions[rows]

        sensors = [int(channel) for channel in front_end.channels[front_end.gains > 0]]
        count = min(settings.sensors or len(sensors), len(sensors))
        if settings.sensors and count == len(sensors):
            notes.append(f"no sensors to choose between: the recording has {count} in use")
        tuned = settings.classifier == "rda" or settings.reject
        if (tuned or count < len(sensors)) and any(
            np.ptp(folds[labels == label]) == 0 for label in range(len(table.classes))
        ):
            folds = split_runs(labels)
            notes.append(
                "tuned on halves of a repetition, which flatters: a class has only one to train on"
            )
        if count < len(sensors):
            columns = {sensor: front_end.columns_of(np.array([sensor])) for sensor in sensors}
            sensors = CrossValidation(features, labels, folds).select_sensors(columns, count)
            features = features[:, front_end.columns_of(np.array(sensors))]
            front_end = front_end.with_sensors(np.array(sensors))

        self.mixing, self.thresholds = 0.0, np.zeros(len(table.classes))
        if tuned:
            self._tune(CrossValidation(features, labels, folds), labels)
        self.gaussians = RDA(self.mixing).fit(features, labels).gaussians_
        self.front_end, self.sensors = front_end, tuple(sensors)
        self.classes, self.notes = table.classes, tuple(notes)
        self.reads_imu = len(front_end.imu_columns) > 0
        self.reset()
        return self

    def reset(self) -> None:
        self._check_fitted()
        self._stream = FeatureStream(self.front_end)
        self._vote = MajorityVote(self.settings.vote, len(self.classes))

    def step(self, emg: Floats, imu: Floats | None) -> Decision:
        """Holds the hand, without posteriors, when there is no full window or no new sample."""
        self._check_fitted()
        features = self._stream.push(emg, imu)
        if features is None or len(emg) == 0:  # A stalled stream must not repeat its last grip.
            return Decision()
        posteriors = np.exp(self.gaussians.log_posteriors(features))
        label = self._vote.push(int(accept(posteriors, self.thresholds)[0]))
        return Decision(self.classes[label] if label else None, posteriors[0])

    def predict(self, recording: Recording) -> Predictions:
        """What `step` would give at each tick, with a `reset` before each take."""
        self._check_fitted()
        table = self.front_end.table(recording, self.classes)
        posteriors = np.exp(self.gaussians.log_posteriors(table.features))
        decisions = accept(posteriors, self.thresholds)
        for take in np.unique(table.takes):
            vote = MajorityVote(self.settings.vote, len(self.classes))
            rows = table.takes == take
            decisions[rows] = [vote.push(label) for label in decisions[rows]]
        return Predictions(table.labels, posteriors, decisions, table.takes)

    def export_state(self) -> DecoderState:
        self._check_fitted()
        front = export_front_end(self.front_end)
        arrays = {
            "sensors": np.array(self.sensors),
            "thresholds": self.thresholds,
            "class_whiteners": self.gaussians.whiteners,
            "class_centres": self.gaussians.centres,
            "class_offsets": self.gaussians.offsets,
        }
        return DecoderState(front.values | {"mixing": self.mixing}, front.arrays | arrays)

    def restore_state(self, state: DecoderState) -> None:
        self.front_end = restore_front_end(self.settings, state)
        classes, columns = len(self.classes), len(self.front_end.centre)
        self.sensors = tuple(state.indices("sensors", self.front_end.inputs[0]).tolist())
        self.mixing = float(state.values["mixing"])
        self.thresholds = state.floats("thresholds", classes)
        self.gaussians = Gaussians(
            state.floats("class_whiteners", classes if self.mixing else 1, columns, columns),
            state.floats("class_centres", classes, 1, columns),
            state.floats("class_offsets", classes),
        )

    def _tune(self, validation: CrossValidation, labels: Ints) -> None:
        settings = self.settings
        if settings.classifier == "rda":
            self.mixing = validation.best_mixing()
        if settings.reject:
            posteriors = np.exp(validation.log_posteriors(self.mixing))
            self.thresholds = fit_thresholds(
                posteriors, labels, settings.false_positive_limit, settings.max_threshold
            )

    def _check_fitted(self) -> None:
        if not self.classes:
            raise TestbedError("the decoder is not fitted. Call fit(recording) first.")


def _check_classes(name: str, table: FeatureTable) -> None:
    if len(table.classes) < 2:
        raise InputError(f"{name}: only rest is labelled. Give a recording with a movement in it.")
    counts = np.bincount(table.labels, minlength=len(table.classes))
    if counts.min() < MIN_WINDOWS:
        raise InputError(
            f"{name}: '{table.classes[counts.argmin()]}' has {counts.min()} training windows and "
            f"needs {MIN_WINDOWS}. Record more of it, or lower window_s."
        )
