"""LDA of any subset of columns, from statistics that are worked out once."""

import numpy as np

from testbed.arrays import Floats, Ints
from testbed.decoders.gaussians import RIDGE

__all__ = ["SubsetLda"]


class SubsetLda:
    """Every output's LDA, from features (rows, columns) and labels (rows, outputs).

    The outputs share one product of the features with themselves, and an LDA is kept as
    weights, so thousands of subsets cost little more than a solve each.
    """

    def __init__(self, features: Floats, labels: Ints, classes: int) -> None:
        members = labels.T[:, None] == np.arange(classes)[:, None]  # (outputs, classes, rows)
        self._counts = members.sum(2)
        self._means = np.array([own @ features for own in members])
        self._means /= np.maximum(self._counts, 1)[..., None]
        self._products = features.T @ features
        self._floor = RIDGE * np.where(np.ptp(features, axis=0) > 0, features.var(0), 1.0)

    def fit(self, output: int, columns: Ints) -> tuple[Floats, Floats]:
        """Weights (all columns, classes), zero outside `columns`, and offsets (classes,).

        `features @ weights + offsets` is the log posterior, but for a constant in each row.
        """
        counts, means = self._counts[output], self._means[output][:, columns]
        scatter = self._products[columns][:, columns] - means.T @ (counts[:, None] * means)
        pooled = scatter / max(counts.sum() - np.count_nonzero(counts), 1)
        own = np.linalg.solve(pooled + np.diag(self._floor[columns]), means.T)
        weights = np.zeros((len(self._floor), len(counts)))
        weights[columns] = own
        with np.errstate(divide="ignore"):  # A class that was never seen is never decided.
            return weights, np.log(counts / counts.sum()) - 0.5 * np.vecdot(means, own.T)
