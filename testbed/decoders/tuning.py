"""Choosing sensors and RDA's mixing from out-of-fold predictions."""

from functools import cached_property

import numpy as np

from testbed.arrays import Floats, Ints
from testbed.decoders.gaussians import ClassStatistics, GrowingLda, log_softmax

__all__ = ["MIXINGS", "CrossValidation", "balanced_rows", "cross_entropy", "split_runs"]

MIXINGS = np.linspace(0, 1, 41)
MIN_POSTERIOR = 1e-15  # Without a floor, one artefact could outweigh every other window.


def cross_entropy(log_posteriors: Floats, labels: Ints) -> float:
    """The mean of minus the true class's log posterior, from (rows, classes) and (rows,)."""
    of_truth = log_posteriors[np.arange(len(labels)), labels]
    return float(-np.maximum(of_truth, np.log(MIN_POSTERIOR)).mean())


def balanced_rows(labels: Ints) -> Ints:
    """Every row, but rest (label 0) thinned evenly to the size of the largest other class."""
    rest, active = np.flatnonzero(labels == 0), np.flatnonzero(labels)
    if len(active):
        count = min(len(rest), np.bincount(labels[active]).max())
        rest = rest[((np.arange(count) + 0.5) * len(rest) / max(count, 1)).astype(int)]
    return np.sort(np.concatenate((rest, active)))


def split_runs(labels: Ints) -> Ints:
    """Two folds, (rows,): the earlier and the later half of each class's rows."""
    folds = np.zeros(len(labels), dtype=int)
    for label in np.unique(labels):
        rows = np.flatnonzero(labels == label)
        folds[rows[len(rows) // 2 :]] = 1
    return folds


class CrossValidation:
    """Each fold predicted from the class statistics of the others, which are worked out once.

    `features` is (rows, columns); `labels` and `folds` are (rows,). Every class must occur in
    at least two folds.
    """

    def __init__(self, features: Floats, labels: Ints, folds: Ints) -> None:
        self._features, self._labels = features, labels
        self._held_out = [folds == fold for fold in np.unique(folds)]
        self._order = np.argsort(np.concatenate([np.flatnonzero(rows) for rows in self._held_out]))

    @cached_property
    def _folds(self) -> list[tuple[ClassStatistics, Floats]]:
        features, labels = self._features, self._labels
        return [
            (ClassStatistics.of(features[~rows], labels[~rows]), features[rows])
            for rows in self._held_out
        ]

    def log_posteriors(self, mixing: float) -> Floats:
        """RDA's out-of-fold predictions, (rows, classes)."""
        return self._join([known.rda(mixing).log_posteriors(new) for known, new in self._folds])

    def best_mixing(self) -> float:
        """The one of `MIXINGS` with the lowest cross-entropy."""
        paths = zip(*(known.rda_path(new, MIXINGS) for known, new in self._folds), strict=True)
        losses = [cross_entropy(self._join(list(parts)), self._labels) for parts in paths]
        return round(float(MIXINGS[np.argmin(losses)]), 3)

    def select_sensors(self, columns: dict[int, Ints], count: int) -> list[int]:
        """Add, `count` times, the sensor whose columns lower LDA's cross-entropy most."""
        features, labels = self._features, self._labels
        models = [
            GrowingLda(features[~rows], labels[~rows], labels.max() + 1, features[rows])
            for rows in self._held_out
        ]
        truth = np.concatenate([labels[rows] for rows in self._held_out])

        def loss(sensor: int) -> float:
            scores = np.concatenate([model.scores(columns[sensor]) for model in models])
            return cross_entropy(log_softmax(scores), truth)

        chosen: list[int] = []
        for _ in range(count):
            if chosen:
                for model in models:
                    model.add(columns[chosen[-1]])
            chosen.append(min((sensor for sensor in columns if sensor not in chosen), key=loss))
        return chosen

    def _join(self, parts: list[Floats]) -> Floats:
        return np.concatenate(parts)[self._order]
