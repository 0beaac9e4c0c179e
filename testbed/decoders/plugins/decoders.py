"""A plug-in's class as a decoder whose faults are messages."""

from copy import deepcopy
from typing import Any, Self

import numpy as np

from testbed.arrays import Floats, Ints
from testbed.data.recording import REST, Recording, without_efforts
from testbed.decoders.base import Context, Decoder, adapts, defines
from testbed.decoders.grip.decoder import GripDecoder
from testbed.decoders.grip.settings import GripSettings
from testbed.decoders.pipeline.classifiers import FittedClassifier
from testbed.decoders.plugins.checking import DecisionCheck, is_within
from testbed.decoders.plugins.code import Plugin
from testbed.decoders.proportional.regression import RegressionDecoder
from testbed.decoders.proportional.settings import RegressionSettings
from testbed.decoders.state import DecoderState
from testbed.errors import InputError, unknown_name
from testbed.schemes import SCHEMES
from testbed.schemes.decision import Decision
from testbed.scoring.scores import Scores

ATTRIBUTES = ("scheme", "step_size", "classes", "notes", "reads_imu")


class PluginDecoder(Decoder):
    """Any class with `fit` and `step`. With neither `reset` nor `adapt` it is taken to keep no
    state, and each trial gets a copy of it as fitted.
    """

    def __init__(self, plugin: Plugin, parameters: dict[str, Any]) -> None:
        self._plugin, self._kind = plugin, plugin.load()
        self.plugged_in = self._playing = plugin.create(parameters)
        self._adopt_attributes()

    def fit(self, recording: Recording) -> Self:
        with self._plugin.running():
            self.plugged_in.fit(recording)
        self._adopt_attributes(recording.movements)
        self.classes = self.classes or (REST, *without_efforts(recording).movements)
        if self._scores_itself:
            self.notes += ("its offline scores are by its own `score`, and not by the common rule",)
        if defines(self, "adapt") and not adapts(self):
            self.notes += ("its `adapt` is never called: it must take one argument, the context",)
        self.reset()
        return self

    def reset(self) -> None:
        with self._plugin.running():
            if defines(self, "reset"):
                self.plugged_in.reset()
            elif not adapts(self):
                self._playing = deepcopy(self.plugged_in)

    def step(self, emg: Floats, imu: Floats | None) -> Decision:
        if len(emg) == 0 or not np.isfinite(emg).all():
            return Decision()
        with self._plugin.running():
            decision = self._playing.step(emg, imu)
            if problem := self._check.problem_with(decision):
                raise self._refusal("step", problem)
            self.step_size = getattr(self._playing, "step_size", self.step_size)
            if not is_within(self.step_size, 1e-9, 1):
                raise self._refusal("step", "must leave a step_size above 0 and at most 1")
        checked: Decision = decision
        return checked

    def adapt(self, context: Context) -> None:
        with self._plugin.running():
            self._playing.adapt(context)

    def score(self, recording: Recording) -> Scores:
        if not self._scores_itself:
            return super().score(recording)
        with self._plugin.running():
            scores = self.plugged_in.score(recording)
        if not isinstance(scores, Scores) or "f1_macro" not in scores.metrics:
            raise self._refusal("score", "must return Scores with the metric f1_macro")
        return scores

    def export_state(self) -> DecoderState:
        self._check_storable()
        with self._plugin.running():
            state = self.plugged_in.export_state()
        if not isinstance(state, DecoderState):
            raise self._refusal("export_state", "must return a DecoderState")
        return state

    def restore_state(self, state: DecoderState) -> None:
        self._check_storable()
        with self._plugin.running():
            for name in ("classes", "notes", "reads_imu"):
                setattr(self.plugged_in, name, getattr(self, name))
            self.plugged_in.restore_state(state)
        self._check = DecisionCheck(self)

    @property
    def _scores_itself(self) -> bool:
        return issubclass(self._kind, Decoder) and defines(self, "score")

    def _check_storable(self) -> None:
        if not (defines(self, "export_state") and defines(self, "restore_state")):
            raise InputError(
                f"{self._plugin.origin}: {self._plugin.class_name} cannot be saved or loaded. "
                "Give it export_state and restore_state."
            )

    def _adopt_attributes(self, recorded: tuple[str, ...] = ()) -> None:
        with self._plugin.running():
            for name in ATTRIBUTES:
                setattr(self, name, getattr(self.plugged_in, name, getattr(Decoder, name)))
            self.classes, self.notes = tuple(map(str, self.classes)), tuple(map(str, self.notes))
        if self.scheme not in SCHEMES:
            problem = unknown_name("scheme", self.scheme, SCHEMES)
            raise InputError(f"{self._plugin.origin}: {problem}")
        if not is_within(self.step_size, 1e-9, 1):
            raise InputError(f"{self._plugin.origin}: give a step_size above 0 and at most 1.")
        self._check = DecisionCheck(self, recorded)

    def _refusal(self, method: str, problem: str) -> InputError:
        code = getattr(getattr(self._kind, method), "__code__", None)
        place = f"{code.co_filename}, line {code.co_firstlineno}" if code else self._plugin.origin
        return InputError(f"{place}: {method} {problem}.")


class PluginClassifierDecoder(GripDecoder):
    """The grip decoder around a class with scikit-learn's `fit` and `predict`."""

    def __init__(self, settings: GripSettings, plugin: Plugin, parameters: dict[str, Any]) -> None:
        super().__init__(settings)
        self._plugin, self._parameters = plugin, parameters
        self._discriminant = self._is_gaussian = False

    def _fit_classifier(self, features: Floats, labels: Ints) -> FittedClassifier:
        estimator = self._plugin.create(self._parameters, seeded=True)
        with self._plugin.running():
            estimator.fit(features, labels)
        seen = np.unique(labels)
        model = _Guarded(self._plugin, estimator, len(seen))
        return FittedClassifier(len(seen), seen, model, (features, labels))

    def _restore_classifier(self, state: DecoderState, columns: int) -> FittedClassifier:
        labels = state.indices("classifier_labels", len(self.classes))
        features = state.floats("classifier_features", len(labels), columns)
        return self._fit_classifier(features, labels)


class PluginRegressionDecoder(RegressionDecoder):
    """The regression decoder around a class with scikit-learn's `fit` and `predict`."""

    def __init__(
        self, settings: RegressionSettings, plugin: Plugin, parameters: dict[str, Any]
    ) -> None:
        super().__init__(settings)
        self._plugin, self._parameters = plugin, parameters

    def _estimator(self) -> Any:
        return self._plugin.create(self._parameters, seeded=True)

    def _learn(self, features: Floats, targets: Floats) -> None:
        with self._plugin.running():
            super()._learn(features, targets)

    def _predict(self, features: Floats) -> Floats:
        with self._plugin.running():
            return super()._predict(features)


class _Guarded:
    def __init__(self, plugin: Plugin, estimator: Any, classes: int) -> None:
        self._plugin, self._estimator, self._classes = plugin, estimator, classes

    def predict_proba(self, features: Floats) -> Floats:
        with self._plugin.running():
            if hasattr(self._estimator, "predict_proba"):
                found = np.asarray(self._estimator.predict_proba(features), dtype=np.float64)
            else:
                decided = np.asarray(self._estimator.predict(features)).reshape(-1, 1)
                found = 1.0 * (decided == np.arange(self._classes))
        if found.shape != (len(features), self._classes) or not (found.sum(1) > 0).all():
            raise InputError(
                f"{self._plugin.origin}: {self._plugin.class_name} must give each row one of the "
                f"{self._classes} labels that it was fitted on, or a probability for each."
            )
        return found
