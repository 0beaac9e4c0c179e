"""From posteriors to a class to act on. Class 0 is rest, which holds the hand."""

from collections import deque

import numpy as np

from testbed.arrays import Bools, Floats, Ints

__all__ = ["MajorityVote", "accept", "choose_threshold", "fit_thresholds", "roc_curve"]


def roc_curve(scores: Floats, positive: Bools) -> tuple[Floats, Floats, Floats]:
    """Falling thresholds, with the true- and false-positive rates of `scores >= threshold`."""
    order = np.argsort(-scores, kind="stable")
    ranked, hits = scores[order], positive[order]
    last_of_tie = np.append(ranked[1:] != ranked[:-1], True)
    true, false = np.cumsum(hits)[last_of_tie], np.cumsum(~hits)[last_of_tie]
    return ranked[last_of_tie], true / max(true[-1], 1), false / max(false[-1], 1)


def choose_threshold(
    thresholds: Floats, true_rates: Floats, false_rates: Floats, limit: float, cap: float
) -> float:
    """The threshold with most true positives at a false-positive rate under `limit`.

    Of equally good ones it is the highest. It is at most `cap`, and `cap` when none will do.
    """
    allowed = (false_rates < limit) & (true_rates > 0)
    if not allowed.any():
        return cap
    best = allowed & (true_rates == true_rates[allowed].max())
    return min(float(thresholds[best].max()), cap)


def fit_thresholds(posteriors: Floats, labels: Ints, limit: float, cap: float) -> Floats:
    """One threshold for each class against all the others, from (rows, classes) and (rows,)."""
    curves = (roc_curve(scores, labels == label) for label, scores in enumerate(posteriors.T))
    return np.array([choose_threshold(*curve, limit, cap) for curve in curves])


def accept(posteriors: Floats, thresholds: Floats) -> Ints:
    """Each row's likeliest class if it reaches that class's threshold, else 0."""
    best = posteriors.argmax(1)
    accepted: Ints = best * (posteriors.max(1) >= thresholds[best])
    return accepted


class MajorityVote:
    """The commonest of the last `length` classes. It starts full of rest; a tie changes nothing."""

    def __init__(self, length: int, classes: int) -> None:
        self._length = length
        self._classes = classes
        self.reset()

    def reset(self) -> None:
        self._recent = deque([0] * self._length)
        self._counts = [self._length] + [0] * (self._classes - 1)
        self._winner = 0

    def push(self, label: int) -> int:
        self._counts[self._recent.popleft()] -= 1
        self._recent.append(label)
        self._counts[label] += 1
        most = max(self._counts)
        if self._counts[self._winner] < most:
            self._winner = self._counts.index(most)
        return self._winner
