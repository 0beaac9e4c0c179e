"""The arithmetic of discriminant analysis: one Gaussian for each class."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from testbed.arrays import Floats, Ints

__all__ = ["RIDGE", "ClassStatistics", "Gaussians", "log_softmax"]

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

    def log_posteriors(self, features: Floats) -> Floats:
        """(rows, features) to (rows, classes)."""
        if len(self.whiteners) == 1:
            weights, offsets = self._linear
            return log_softmax(features @ weights + offsets)
        apart = features @ self.whiteners - self.centres
        return log_softmax(self.offsets - 0.5 * np.vecdot(apart, apart).T)

    @cached_property
    def _linear(self) -> tuple[Floats, Floats]:
        """With one covariance, the term that is quadratic in the features is the same for all."""
        centres = self.centres[:, 0]
        return self.whiteners[0] @ centres.T, self.offsets - 0.5 * np.vecdot(centres, centres)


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

    def lda(self, columns: Ints) -> Gaussians:
        """LDA of some columns, as if it had been fitted to those alone."""
        return self._gaussians(self.pooled[np.ix_(columns, columns)][None], self.means[:, columns])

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
            yield log_softmax(self.log_priors - 0.5 * (np.log(variances).sum(1) + distances))

    def _gaussians(self, covariances: Floats, means: Floats) -> Gaussians:
        whiteners = _whiten(covariances)
        log_scales = np.log(np.diagonal(whiteners, axis1=1, axis2=2)).sum(1)
        return Gaussians(whiteners, means[:, None] @ whiteners, self.log_priors + log_scales)


def log_softmax(scores: Floats) -> Floats:
    """Normalise log scores (rows, classes) without overflow."""
    shifted = scores - scores.max(1, keepdims=True)
    normalised: Floats = shifted - np.log(np.exp(shifted).sum(1, keepdims=True))
    return normalised


def _whiten(covariances: Floats) -> Floats:
    """The triangular W for which W'CW is the identity."""
    return np.ascontiguousarray(np.linalg.inv(np.linalg.cholesky(covariances)).mT)
