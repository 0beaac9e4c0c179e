"""Classifiers by name. Checking a short name loads no scikit-learn."""

import inspect
import json
import warnings
from dataclasses import dataclass
from functools import cache
from typing import Any, Self

import numpy as np
from pydantic import BaseModel, ConfigDict, model_serializer, model_validator

from testbed.arrays import Floats, Ints
from testbed.config.settings import problem_at
from testbed.decoders.pipeline.gaussians import Gaussians
from testbed.decoders.state import DecoderState
from testbed.errors import InputError, unknown_name

ALWAYS_STALL = "always-stall"
SHORT_NAMES: dict[str, tuple[str, dict[str, Any]]] = {
    "lda": ("RDA", {"mixing": 0.0}),
    "rda": ("RDA", {}),
    "qda": ("RDA", {"mixing": 1.0}),
    "gnb": ("GaussianNB", {}),
    "knn": ("KNeighborsClassifier", {}),
    "lr": ("LogisticRegression", {}),
    "sgd": ("SGDClassifier", {}),
    # Passive-aggressive, in the form that replaces scikit-learn's class of that name.
    "pa": ("SGDClassifier", {"penalty": None, "learning_rate": "pa1", "eta0": 1.0}),
    "svm": ("SVC", {}),
    "svm-linear": ("SVC", {"kernel": "linear"}),
    "svm-poly": ("SVC", {"kernel": "poly"}),
    "svm-rbf": ("SVC", {"kernel": "rbf"}),
    "tree": ("DecisionTreeClassifier", {}),
    "ada": ("AdaBoostClassifier", {"n_estimators": 100}),
    "bagging": ("BaggingClassifier", {"n_estimators": 100}),
    "rf": ("RandomForestClassifier", {"n_estimators": 100}),
    "et": ("ExtraTreesClassifier", {"n_estimators": 100}),
    "mlp": ("MLPClassifier", {}),
    ALWAYS_STALL: ("DummyClassifier", {"strategy": "constant", "constant": 0}),
}


class ClassifierChoice(BaseModel):
    """A short name or a scikit-learn classifier's, alone or as `{name: ..., parameter: ...}`."""

    model_config = ConfigDict(frozen=True, extra="allow")

    name: str = "lda"

    @property
    def parameters(self) -> dict[str, Any]:
        return dict(self.model_extra or {})

    @property
    def leaves_mixing_open(self) -> bool:
        """Whether it is RDA with a mixing to be tuned."""
        return self.name == "rda" and "mixing" not in self.parameters

    def with_parameters(self, **parameters: Any) -> Self:
        return self.model_validate({"name": self.name, **self.parameters, **parameters})

    def __str__(self) -> str:
        listed = ", ".join(f"{key}={value}" for key, value in self.parameters.items())
        return f"{self.name}({listed})" if listed else self.name

    @model_validator(mode="before")
    @classmethod
    def _check(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            given = {"name": given}
        parameters = {str(key).strip(): value for key, value in given.items()}
        key = next((key for key in parameters if key.lower() == "name"), None)
        if given and key is None:
            raise ValueError("name the classifier, as in {name: rf, n_estimators: 50}.")
        name = _known_name(str(parameters.pop(key or "name", "lda")).strip())
        if parameters or name not in SHORT_NAMES:
            parameters = _known_parameters(name, parameters)
        return {"name": name, **parameters}

    @model_serializer
    def _dump(self) -> str | dict[str, Any]:
        return {"name": self.name, **self.parameters} if self.parameters else self.name


@dataclass(frozen=True, eq=False)
class FittedClassifier:
    """Any classifier, fitted to classes 0, 1, ..., of which 0 is rest or stall.

    Attributes:
        classes: how many there are.
        seen: the classes that occurred in training. The others have probability 0.
        model: Gaussians, a scikit-learn estimator, or None when one class was seen.
        table: an estimator's training features and labels, from which it is restored.
    """

    classes: int
    seen: Ints
    model: Any = None
    table: tuple[Floats, Ints] | None = None
    seed: int = 0
    components: int | None = None

    def probabilities(self, features: Floats) -> Floats:
        """(rows, columns) to (rows, classes); one-hot from a classifier that only decides."""
        if self.model is None:
            found: Floats = np.ones((len(features), 1))
        elif isinstance(self.model, Gaussians):
            found = self.model.posteriors(features)
        else:
            found = _estimator_probabilities(self.model, features, len(self.seen))
        if len(self.seen) == self.classes:
            return found
        probabilities = np.zeros((len(features), self.classes))
        probabilities[:, self.seen] = found
        return probabilities

    def export_state(self, prefix: str = "classifier") -> DecoderState:
        """Plain data for `restore_classifier`, with names that begin with `prefix`."""
        values: dict[str, Any] = {}
        arrays: dict[str, Any] = {"seen": self.seen}
        if isinstance(self.model, Gaussians):
            arrays["whiteners"] = self.model.whiteners
            arrays["centres"] = self.model.centres
            arrays["offsets"] = self.model.offsets
        elif self.table is not None:
            arrays["features"], arrays["labels"] = self.table
            values = {"seed": self.seed, "components": self.components}
        return DecoderState(
            {f"{prefix}_{name}": value for name, value in values.items()},
            {f"{prefix}_{name}": array for name, array in arrays.items()},
        )


def make_classifier(choice: ClassifierChoice, seed: int = 0) -> Any:
    """A scikit-learn estimator, not yet fitted."""
    kind, defaults = _recipe(choice.name)
    seeded = {"random_state": seed} if "random_state" in inspect.signature(kind).parameters else {}
    return kind(**(seeded | defaults | choice.parameters))


def fit_classifier(
    choice: ClassifierChoice,
    features: Floats,
    labels: Ints,
    classes: int,
    seed: int = 0,
    components: int | None = None,
) -> FittedClassifier:
    """Fit to (rows, columns) and (rows,) in `range(classes)`, after PCA to any `components`."""
    from sklearn.decomposition import PCA
    from sklearn.exceptions import ConvergenceWarning
    from sklearn.pipeline import make_pipeline

    seen, dense = np.unique(labels, return_inverse=True)
    if choice.name == ALWAYS_STALL:
        return FittedClassifier(classes, np.array([0]))
    if len(seen) == 1:
        return FittedClassifier(classes, seen)
    estimator = make_classifier(choice, seed)
    if components is not None and components < min(features.shape):
        estimator = make_pipeline(PCA(components, svd_solver="covariance_eigh"), estimator)
    try:
        with warnings.catch_warnings():
            # The papers keep the default limits on iterations, and score whatever is reached.
            warnings.simplefilter("ignore", ConvergenceWarning)
            estimator.fit(features, dense)
        estimator.predict(features[:1])  # Some parameters are checked no sooner.
    except (ValueError, TypeError, LookupError, NotImplementedError) as error:
        reason = str(error).strip().partition("\n")[0].rstrip(".")
        raise InputError(
            f"classifier {choice}: {reason}. Change its parameters, or choose another."
        ) from error
    if hasattr(estimator, "gaussians_"):
        return FittedClassifier(classes, seen, estimator.gaussians_)
    return FittedClassifier(classes, seen, estimator, (features, labels), seed, components)


def restore_classifier(
    choice: ClassifierChoice,
    state: DecoderState,
    classes: int,
    columns: int,
    prefix: str = "classifier",
) -> FittedClassifier:
    """The classifier that was exported. All but LDA, RDA and QDA are fitted again."""
    seen = state.indices(f"{prefix}_seen", classes)
    if len(seen) == 1:
        return FittedClassifier(classes, seen)
    if f"{prefix}_whiteners" in state.arrays:
        shared = len(state.arrays[f"{prefix}_whiteners"]) == 1
        gaussians = Gaussians(
            state.floats(f"{prefix}_whiteners", 1 if shared else len(seen), columns, columns),
            state.floats(f"{prefix}_centres", len(seen), 1, columns),
            state.floats(f"{prefix}_offsets", len(seen)),
        )
        return FittedClassifier(classes, seen, gaussians)
    labels = state.indices(f"{prefix}_labels", classes)
    features = state.floats(f"{prefix}_features", len(labels), columns)
    seed, components = state.values[f"{prefix}_seed"], state.values[f"{prefix}_components"]
    return fit_classifier(choice, features, labels, classes, int(seed), components)


def _estimator_probabilities(estimator: Any, features: Floats, classes: int) -> Floats:
    try:
        if hasattr(estimator, "predict_proba"):
            return np.asarray(estimator.predict_proba(features))
        return np.asarray(np.eye(classes)[estimator.predict(features)])
    except (ValueError, IndexError) as error:
        reason = str(error).strip().partition("\n")[0].partition(" array(")[0].rstrip(".")
        raise InputError(
            f"{type(estimator).__name__} cannot decide: {reason}. "
            "Change its parameters, or choose another classifier."
        ) from error


@cache
def _scikit_classifiers() -> dict[str, Any]:
    from sklearn.utils import all_estimators

    return dict(all_estimators(type_filter="classifier"))


def _recipe(name: str) -> tuple[Any, dict[str, Any]]:
    from testbed.decoders.pipeline.rda import RDA

    kind, defaults = SHORT_NAMES.get(name, (name, {}))
    return RDA if kind == "RDA" else _scikit_classifiers()[kind], defaults


def _known_name(given: str) -> str:
    if given.lower() in SHORT_NAMES:
        return given.lower()
    names = {name.lower(): name for name in (*SHORT_NAMES, *_scikit_classifiers())}
    if given.lower() in names:
        return names[given.lower()]
    listed = f"{', '.join(SHORT_NAMES)}; or give the class name of a scikit-learn classifier"
    raise ValueError(unknown_name("classifier", given, names.values(), listed))


def _known_parameters(name: str, given: dict[str, Any]) -> dict[str, Any]:
    accepted = inspect.signature(_recipe(name)[0]).parameters
    if any(parameter.default is inspect.Parameter.empty for parameter in accepted.values()):
        raise ValueError(
            f"{name} is built from other classifiers, which a scenario cannot give. "
            "Choose another, or write a plug-in."
        )
    # A verbose estimator would print into the JSON on stdout.
    keys = {key.lower(): key for key in accepted if key != "verbose"}
    checked = {}
    for key, value in given.items():
        if key.lower() not in keys:
            raise problem_at(key, unknown_name(f"parameter of {name}", key, keys.values()))
        try:
            checked[keys[key.lower()]] = json.loads(json.dumps(value, allow_nan=False))
        except (TypeError, ValueError, RecursionError):
            raise problem_at(key, "give a finite number, text, true, false or a list.") from None
    return checked
