"""A regression from features to the strength of every movement at once."""

import math
import warnings
from collections import deque
from dataclasses import replace
from typing import Any, Self

import numpy as np

from testbed.arrays import Floats
from testbed.data.movements import DIGIT_MOVEMENTS, effort_of, without_effort
from testbed.data.recording import REST, Recording
from testbed.decoders.base import Decoder
from testbed.decoders.pipeline.front_end import FeatureStream, FeatureTable, fit_front_end
from testbed.decoders.pipeline.front_end_state import export_front_end, restore_front_end
from testbed.decoders.proportional.settings import RegressionSettings, regressors
from testbed.decoders.state import DecoderState
from testbed.errors import InputError
from testbed.schemes.decision import Decision
from testbed.scoring.classes import balanced_rows
from testbed.scoring.scores import Scores

MAX_GAIN = 4


class RegressionDecoder(Decoder):
    """Features, a regressor, a median of `vote` outputs, smoothing, a dead zone, then the gain.

    Attributes, once fitted:
        dead_zones: (movements,) the output below which each is still.
    """

    scheme = "proportional"
    dead_zones: Floats

    def __init__(self, settings: RegressionSettings) -> None:
        self.settings = settings

    def fit(self, recording: Recording) -> Self:
        settings = self.settings
        self.front_end, table = fit_front_end(settings, recording)
        if settings.labels == "glove":
            self.classes = (REST, *DIGIT_MOVEMENTS)
            self._scales = _glove_scales(recording, table, self.front_end.window)
        else:
            self.classes = (REST, *dict.fromkeys(map(without_effort, recording.movements)))
            self._scales = np.array([max(effort_of(m) or 0 for m in table.classes) or 1])
        rows = balanced_rows(table.labels)
        features, targets = table.features[rows], self._targets(recording, table)[rows]
        if not targets.any():
            raise InputError(f"{recording.name}: has only rest. Give a recording with movements.")
        self._learn(features, targets)
        self.dead_zones = np.full(targets.shape[1], settings.dead_zone)
        if settings.reject:
            unmeant = np.where(targets > 0, np.nan, self._predict(features))
            limits = np.nanquantile(unmeant, 1 - settings.false_positive_limit, axis=0)
            self.dead_zones = np.fmax(self.dead_zones, limits.clip(0, 0.9))
        self.notes = (*self.front_end.notes, f"strengths are learnt from the {settings.labels}")
        self.reads_imu = len(self.front_end.imu_columns) > 0
        self.reset()
        return self

    def reset(self) -> None:
        self._check_fitted()
        self._stream = FeatureStream(self.front_end)
        self._smooth = np.zeros(len(self.classes) - 1)
        self._recent = deque([self._smooth] * self.settings.vote, maxlen=self.settings.vote)

    def step(self, emg: Floats, imu: Floats | None) -> Decision:
        """Holds the hand when there is no full window or no new sample."""
        self._check_fitted()
        settings, features = self.settings, self._stream.push(emg, imu)
        if features is None or len(emg) == 0:
            return Decision()
        output = self._predict(features)[0]
        self._recent.append(output if math.isfinite(output.dot(output)) else np.nan_to_num(output))
        output = np.median(self._recent, axis=0) if settings.vote > 1 else self._recent[0]
        elapsed_s = len(emg) / self.front_end.rate_hz
        kept = math.exp(-elapsed_s / settings.smoothing_s) if settings.smoothing_s else 0
        self._smooth = kept * self._smooth + (1 - kept) * output
        named = zip(self.classes[1:], self._smooth.tolist(), self.dead_zones.tolist(), strict=True)
        return Decision(
            strengths={
                name: min(settings.gain * (value - zone) / (1 - zone), 1.0)
                for name, value, zone in named
                if value > zone
            }
        )

    def score(self, recording: Recording) -> Scores:
        """`r2` is of the regressor's own outputs, pooled over the movements."""
        scores = super().score(recording)
        table = self.front_end.table(recording, (REST, *recording.movements))
        targets = self._targets(recording, table)
        errors = np.mean((self._predict(table.features) - targets) ** 2)
        r2 = float(1 - errors / targets.var(0).mean()) if targets.any() else math.nan
        return replace(scores, metrics=scores.metrics | {"r2": r2})

    def export_state(self) -> DecoderState:
        """A regressor has no plain form, so it is stored as its training table."""
        self._check_fitted()
        front = export_front_end(self.front_end)
        own = {"dead_zones": self.dead_zones, "target_scales": self._scales}
        own["training_features"], own["training_targets"] = self._table
        return DecoderState(front.values, front.arrays | own)

    def restore_state(self, state: DecoderState) -> None:
        self.front_end = restore_front_end(self.settings, state)
        outputs = len(self.classes) - 1
        self.dead_zones = state.floats("dead_zones", outputs).clip(0, 0.99)
        self._scales = state.floats("target_scales", None)
        features = state.floats("training_features", None, len(self.front_end.centre))
        self._learn(features, state.floats("training_targets", len(features), outputs))

    def _estimator(self) -> Any:
        from sklearn import linear_model

        parameters = dict(self.settings.regressor)
        name = parameters.pop("name")
        # Listing every regressor imports all of scikit-learn, which takes seconds.
        estimator = (getattr(linear_model, name, None) or regressors()[name])(**parameters)
        if estimator.get_params().get("random_state", 0) is None:
            estimator.set_params(random_state=0)
        return estimator

    def _learn(self, features: Floats, targets: Floats) -> None:
        from sklearn.exceptions import ConvergenceWarning

        self._table, self._linear = (features, targets), None
        try:
            with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
                try:
                    self._models = [self._estimator().fit(features, targets)]
                except ValueError:  # It gives one output at a time.
                    self._models = [self._estimator().fit(features, own) for own in targets.T]
            outputs = self._predict(features[:50])
        except (ValueError, TypeError, LookupError) as error:
            reason = str(error).strip().partition("\n")[0].rstrip(".")
            raise InputError(
                f"regressor: {reason}. Change its parameters, or choose another."
            ) from error
        # A linear one is read off, since checking one row takes scikit-learn most of a tick's time.
        columns = features.shape[1]
        offsets = self._predict(np.zeros((1, columns)))
        weights = self._predict(np.eye(columns)) - offsets
        is_linear = all(type(m).__module__.startswith("sklearn.linear_model") for m in self._models)
        if is_linear and np.allclose(features[:50] @ weights + offsets, outputs):
            self._linear = weights, offsets

    def _predict(self, features: Floats) -> Floats:
        if self._linear:
            return np.asarray(features.dot(self._linear[0]) + self._linear[1])
        return np.column_stack([model.predict(features) for model in self._models])

    def _targets(self, recording: Recording, table: FeatureTable) -> Floats:
        """(rows, movements)."""
        if self.settings.labels == "glove":
            return (_excursions(recording, table, self.front_end.window) / self._scales).clip(0, 1)
        names = np.array([without_effort(name) for name in table.classes])
        efforts = np.array([(effort_of(name) or self._scales[0]) for name in table.classes])
        by_class = np.equal.outer(names, self.classes[1:]) * efforts[:, None] / self._scales[0]
        return np.asarray(by_class[table.labels])


class PositionDecoder(RegressionDecoder):
    """Least squares shrinks its outputs, so no digit would close fully. Each is scaled back."""

    scheme = "position"

    def _learn(self, features: Floats, targets: Floats) -> None:
        self._gains = np.ones(targets.shape[1])
        super()._learn(features, targets)
        wanted, given = (targets**2).sum(0), (targets * self._predict(features)).sum(0)
        self._gains = wanted / np.maximum(given, wanted / MAX_GAIN + 1e-12)

    def _predict(self, features: Floats) -> Floats:
        return super()._predict(features) * self._gains


def _glove_scales(recording: Recording, table: FeatureTable, window: int) -> Floats:
    return np.maximum(np.percentile(_excursions(recording, table, window), 99, axis=0), 1e-9)


def _excursions(recording: Recording, table: FeatureTable, window: int) -> Floats:
    """(rows, 12): how far each digit is closed, and opened, from where it rested in its take."""
    if recording.glove is None:
        raise InputError(f"{recording.name}: has no glove. Fit with 'labels: prompts'.")
    readings = np.nan_to_num(recording.glove[table.ends - window // 2]).astype(float)
    for take in np.unique(table.takes):
        rows = table.takes == take
        resting = rows & (table.labels == 0)
        readings[rows] -= np.median(readings[resting if resting.any() else rows], axis=0)
    return np.stack([readings, -readings], axis=2).reshape(len(readings), -1).clip(0)
