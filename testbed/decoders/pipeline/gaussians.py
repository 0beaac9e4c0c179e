"""The arithmetic of discriminant analysis: one Gaussian for each class."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from testbed.arrays import Floats, Ints
from testbed.compiled import compiled

RIDGE = 1e-6


@dataclass(frozen=True, eq=False)
class Gaussians:
    """A fitted classifier.

    Attributes:
        whiteners: (classes, features, features); or (1, features, features), shared by all.
        centres: (classes, 1, features), the whitened means.
        offsets: (classes,), the log prior less half the log determinant.
    """

    whiteners: Floats
    centres: Floats
    offsets: Floats

    def posteriors(self, features: Floats) -> Floats:
        """(rows, features) to (rows, classes)."""
        return softmax(*self._scores(features))

    def log_posteriors(self, features: Floats) -> Floats:
        return _normalised(np.add(*self._scores(features)))

    @cached_property
    def linear(self) -> tuple[Floats, Floats] | None:
        """Weights and offsets. With one covariance, the quadratic term is the same for all."""
        if len(self.whiteners) > 1:
            return None
        centres = self.centres[:, 0]
        return self.whiteners[0] @ centres.T, self.offsets - 0.5 * np.vecdot(centres, centres)

    def _scores(self, features: Floats) -> tuple[Floats, Floats]:
        if self.linear:
            return features.dot(self.linear[0]), self.linear[1]
        apart = features @ self.whiteners - self.centres
        return np.multiply(np.vecdot(apart, apart).T, -0.5, order="C"), self.offsets


@compiled(2, 1)
def softmax(scores: Floats, offsets: Floats) -> Floats:
    """Of each row of `scores + offsets`."""
    shares, classes = np.empty(scores.shape), range(len(offsets))
    for row in range(len(scores)):
        highest, total = -np.inf, 0.0
        for i in classes:
            shares[row, i] = scores[row, i] + offsets[i]
            highest = max(highest, shares[row, i])
        for i in classes:
            shares[row, i] = np.exp(shares[row, i] - highest)
            total += shares[row, i]
        for i in classes:
            shares[row, i] /= total
    return shares


@dataclass(frozen=True, eq=False)
class ClassStatistics:
    """All that LDA, QDA and any mixture of them need to know about the samples.

    Attributes:
        log_priors: (classes,).
        means: (classes, features).
        covariances: (classes, features, features).
        pooled: (features, features).
    """

    log_priors: Floats
    means: Floats
    covariances: Floats
    pooled: Floats

    @classmethod
    def of(cls, features: Floats, labels: Ints, ridge: float = RIDGE) -> Self:
        """From (rows, features) and labels 0, 1, ..., each of which must occur.

        `ridge` times each feature's variance is added to every covariance, so none is singular.
        """
        counts = np.bincount(labels)
        groups = [features[labels == label] for label in range(len(counts))]
        means = np.array([group.mean(0) for group in groups])
        centred = (group - mean for group, mean in zip(groups, means, strict=True))
        scatters = np.array([group.T @ group for group in centred])
        # A constant's variance may be rounding error rather than zero.
        variance = np.where(np.ptp(features, axis=0) > 0, features.var(0), 1.0)
        floor = np.diag(ridge * variance)
        return cls(
            np.log(counts / len(labels)),
            means,
            scatters / np.maximum(counts - 1, 1)[:, None, None] + floor,
            scatters.sum(0) / max(len(labels) - len(counts), 1) + floor,
        )

    @classmethod
    def of_lda(cls, gaussians: Gaussians) -> Self:
        """Those from which `rda(0)` gives this classifier again."""
        colouring = np.linalg.inv(gaussians.whiteners[0])
        pooled = colouring.T @ colouring
        return cls(gaussians.offsets, gaussians.centres[:, 0] @ colouring, pooled[None], pooled)

    def rda(self, mixing: float) -> Gaussians:
        """Each class's own covariance with weight `mixing`, the pooled one with the rest."""
        if mixing == 0:
            return self._gaussians(self.pooled[None], self.means)
        return self._gaussians(mixing * self.covariances + (1 - mixing) * self.pooled, self.means)

    def rda_path(self, features: Floats, mixings: Floats) -> Iterator[Floats]:
        """The log posteriors (rows, classes) of `rda(mixing)` for each mixing in turn.

        In the basis where the pooled covariance is the identity and a class's own is diagonal,
        every mixture of the two is diagonal too. So one decomposition serves all mixings.
        """
        whitener = _whiten(self.pooled)
        own, rotations = np.linalg.eigh(whitener.T @ self.covariances @ whitener)
        squares = ((features - self.means[:, None]) @ (whitener @ rotations)) ** 2
        for mixing in mixings:
            variances = np.maximum(mixing * own + 1 - mixing, 1e-12)
            distances = np.vecdot(squares, 1 / variances[:, None]).T
            yield _normalised(self.log_priors - 0.5 * (np.log(variances).sum(1) + distances))

    def _gaussians(self, covariances: Floats, means: Floats) -> Gaussians:
        whiteners = _whiten(covariances)
        log_scales = np.log(np.diagonal(whiteners, axis1=1, axis2=2)).sum(1)
        return Gaussians(whiteners, means[:, None] @ whiteners, self.log_priors + log_scales)


class GrowingLda:
    """LDA of a growing set of columns, for forward selection, scoring one table of rows.

    Each column keeps only the part that the chosen ones do not explain, and that part adds its
    own term to the scores. So trying a candidate costs the same however many are chosen.

    `features` (rows, columns) and `labels` (rows,) train it; `scored` is (other rows, columns).
    """

    def __init__(self, features: Floats, labels: Ints, classes: int, scored: Floats) -> None:
        members = labels == np.arange(classes)[:, None]
        counts = members.sum(1)
        means = members.astype(float) @ features / np.maximum(counts, 1)[:, None]
        centred = means[labels]
        centred -= features
        scatter = centred.T @ centred
        between = counts @ (means - counts @ means / len(labels)) ** 2
        varies = (features != features[0]).any(0)
        variance = np.where(varies, (scatter.diagonal() + between) / len(labels), 1.0)
        pooled = scatter / max(len(labels) - np.count_nonzero(counts), 1)
        pooled[np.diag_indices_from(pooled)] += RIDGE * variance
        self._pooled, self._means, self._scored = pooled, means.T, scored.T.copy()
        self._rows = np.arange(len(pooled))  # Each column's row in those three; -1 once chosen.
        with np.errstate(divide="ignore"):  # A class that was never seen is never decided.
            self._scores = np.log(counts / len(labels))[:, None]

    def scores(self, columns: Ints) -> Floats:
        """Log posteriors (rows, classes) with these added, but for a constant in each row."""
        new = self._new_rows(columns)
        means = self._means[new]
        weights = np.linalg.solve(self._pooled[new[:, None], new], means).T
        offsets = -0.5 * np.vecdot(weights, means.T)
        scores: Floats = weights @ self._scored[new] + offsets[:, None] + self._scores
        return scores.T

    def add(self, columns: Ints) -> None:
        """Choose these columns. Any that are chosen already change nothing."""
        self._scores = self.scores(columns).T
        new = self._new_rows(columns)
        self._rows[columns] = -1
        kept = self._rows >= 0
        left = self._rows[kept]
        self._rows[kept] = np.arange(len(left))
        crossed = self._pooled[new]
        whitener = _whiten(crossed[:, new]).T
        shares = (whitener @ crossed[:, left]).T

        def unexplained(table: Floats) -> Floats:
            rest = table[left]
            rest -= shares @ (whitener @ table[new])
            return rest

        self._pooled = self._pooled[left].take(left, 1) - shares @ shares.T
        self._means, self._scored = unexplained(self._means), unexplained(self._scored)

    def _new_rows(self, columns: Ints) -> Ints:
        rows = self._rows[columns]
        return rows[rows >= 0]


def _normalised(scores: Floats) -> Floats:
    normalised: Floats = scores - np.logaddexp.reduce(scores, axis=1, keepdims=True)
    return normalised


def _whiten(covariances: Floats) -> Floats:
    """The triangular W for which W'CW is the identity."""
    return np.ascontiguousarray(np.linalg.inv(np.linalg.cholesky(covariances)).mT)
