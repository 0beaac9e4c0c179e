"""The decoder that picks one grip, or none, each tick."""

from typing import Self

import numpy as np

from testbed.arrays import Floats, Ints
from testbed.data.recording import Recording, without_efforts
from testbed.decoders.base import Decoder
from testbed.decoders.grip.settings import GripSettings
from testbed.decoders.pipeline.classifiers import (
    FittedClassifier,
    fit_classifier,
    make_classifier,
    restore_classifier,
)
from testbed.decoders.pipeline.front_end import FeatureStream, FrontEnd, fit_front_end
from testbed.decoders.pipeline.front_end_state import export_front_end, restore_front_end
from testbed.decoders.pipeline.gaussians import Gaussians
from testbed.decoders.pipeline.predictions import Predictions, check_classes
from testbed.decoders.pipeline.rejection import accept, fit_thresholds
from testbed.decoders.pipeline.tuning import CrossValidation, spans_folds, split_runs
from testbed.decoders.pipeline.voting import MajorityVote
from testbed.decoders.state import DecoderState
from testbed.decoders.tuning import balanced_rows
from testbed.schemes.decision import Decision
from testbed.scoring.scores import Scores, with_own


class GripDecoder(Decoder):
    """Features, a classifier, then optional rejection and voting. Efforts are not told apart.

    Attributes, once fitted:
        sensors: the EMG channels in use, counted from 0; if selected, in the order chosen.
        mixing: 0 for LDA, up to 1 for QDA.
        thresholds: (classes,) the posterior that a class must reach; zeros without rejection.
    """

    front_end: FrontEnd
    classifier: FittedClassifier
    sensors: tuple[int, ...]
    mixing: float
    thresholds: Floats

    def __init__(self, settings: GripSettings) -> None:
        self.settings = settings
        self._is_gaussian = settings.classifier.name in ("lda", "rda", "qda")  # Quickly tuned.
        # Plain LDA and RDA have their own names in a saved file.
        self._discriminant = str(settings.classifier) in ("lda", "rda")

    @property
    def gaussians(self) -> Gaussians:
        """The arrays of a discriminant analysis."""
        if not isinstance(self.classifier.model, Gaussians):
            raise AttributeError("only a discriminant analysis has gaussians")
        return self.classifier.model

    def fit(self, recording: Recording) -> Self:
        settings = self.settings
        front_end, table = fit_front_end(settings, without_efforts(recording))
        check_classes(recording.name, table)
        notes = list(front_end.notes)
        rows = balanced_rows(table.labels)
        features, labels, folds = table.features[rows], table.labels[rows], table.repetitions[rows]

        sensors = [int(channel) for channel in front_end.channels[front_end.gains > 0]]
        count = min(settings.sensors or len(sensors), len(sensors))
        if settings.sensors and count == len(sensors):
            notes.append(f"no sensors to choose between: the recording has {count} in use")
        tuned = settings.classifier.leaves_mixing_open or settings.reject is True
        if (tuned or count < len(sensors)) and not spans_folds(labels, folds):
            folds = split_runs(labels)
            notes.append(
                "tuned on halves of a repetition, which flatters: a class has only one to train on"
            )
        if count < len(sensors):
            columns = {sensor: front_end.columns_of(np.array([sensor])) for sensor in sensors}
            sensors = CrossValidation(features, labels, folds).select_sensors(columns, count)
            features = features[:, front_end.columns_of(np.array(sensors))]
            front_end = front_end.with_sensors(np.array(sensors))

        self.mixing = make_classifier(settings.classifier).mixing if self._is_gaussian else 0.0
        self.thresholds = np.full(len(table.classes), float(settings.reject))
        if tuned:
            self._tune(features, labels, folds)
        self.classifier = self._fit_classifier(features, labels)
        if settings.reject and np.isin(self.classifier.probabilities(features), (0, 1)).all():
            notes.append("little or nothing is rejected: the classifier is always certain")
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
        posteriors = self.classifier.probabilities(features)[0]
        best = int(posteriors.argmax())  # As `accept`, which is slow on one row.
        label = self._vote.push(best if posteriors[best] >= self.thresholds[best] else 0)
        return Decision(self.classes[label] if label else None, posteriors)

    def predict(self, recording: Recording) -> Predictions:
        """What `step` would give at each tick, with a `reset` before each take."""
        self._check_fitted()
        table = self.front_end.table(without_efforts(recording), self.classes)
        posteriors = self.classifier.probabilities(table.features)
        vote = MajorityVote(self.settings.vote, len(self.classes))
        decisions = vote.by_take(accept(posteriors, self.thresholds), table.takes)
        return Predictions(table.labels, posteriors, decisions, table.takes)

    def score(self, recording: Recording) -> Scores:
        """A rejection counts as rest. The paper labels each window at its middle."""
        predictions = self.predict(recording)
        posteriors = predictions.posteriors
        own = {
            "rejected": float(np.mean(accept(posteriors, self.thresholds) != posteriors.argmax(1))),
            "accuracy": float(np.mean(predictions.decisions == predictions.labels)),
        }
        return with_own(super().score(recording), own)

    def export_state(self) -> DecoderState:
        self._check_fitted()
        front, model = export_front_end(self.front_end), self._export_classifier()
        arrays = {"sensors": np.array(self.sensors), "thresholds": self.thresholds}
        return DecoderState(
            front.values | {"mixing": self.mixing} | model.values,
            front.arrays | arrays | model.arrays,
        )

    def restore_state(self, state: DecoderState) -> None:
        self.front_end = restore_front_end(self.settings, state)
        self.sensors = tuple(state.indices("sensors", self.front_end.inputs[0]).tolist())
        self.mixing = float(state.values["mixing"])
        self.thresholds = state.floats("thresholds", len(self.classes))
        self.classifier = self._restore_classifier(state, len(self.front_end.centre))

    def _fit_classifier(self, features: Floats, labels: Ints) -> FittedClassifier:
        choice = self.settings.classifier
        if choice.leaves_mixing_open:
            choice = choice.with_parameters(mixing=self.mixing)
        return fit_classifier(choice, features, labels, int(labels.max()) + 1)

    def _export_classifier(self) -> DecoderState:
        if not self._discriminant:
            return self.classifier.export_state()
        arrays = {
            "class_whiteners": self.gaussians.whiteners,
            "class_centres": self.gaussians.centres,
            "class_offsets": self.gaussians.offsets,
        }
        return DecoderState(arrays=arrays)

    def _restore_classifier(self, state: DecoderState, columns: int) -> FittedClassifier:
        classes = len(self.classes)
        if not self._discriminant:
            return restore_classifier(self.settings.classifier, state, classes, columns)
        gaussians = Gaussians(
            state.floats("class_whiteners", classes if self.mixing else 1, columns, columns),
            state.floats("class_centres", classes, 1, columns),
            state.floats("class_offsets", classes),
        )
        return FittedClassifier(classes, np.arange(classes), gaussians)

    def _tune(self, features: Floats, labels: Ints, folds: Ints) -> None:
        settings = self.settings
        if self._is_gaussian:
            self._fit_classifier(features, labels)  # Which refuses impossible parameters.
            ridge = make_classifier(settings.classifier).ridge
            validation = CrossValidation(features, labels, folds, ridge)
            if settings.classifier.leaves_mixing_open:
                self.mixing = validation.best_mixing()
            posteriors = np.exp(validation.log_posteriors(self.mixing))
        else:
            posteriors = np.empty((len(labels), len(self.thresholds)))
            for rows in (folds == fold for fold in np.unique(folds)):
                others = self._fit_classifier(features[~rows], labels[~rows])
                posteriors[rows] = others.probabilities(features[rows])
        if settings.reject is True:
            self.thresholds = fit_thresholds(
                posteriors, labels, settings.false_positive_limit, settings.max_threshold
            )
