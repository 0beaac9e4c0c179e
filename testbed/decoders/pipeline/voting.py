"""Smoothing decisions by a running majority."""

from collections import deque

import numpy as np

from testbed.arrays import Ints


class MajorityVote:
    """The commonest of the last `length` classes.

    Args:
        from_rest: it starts full of rest, class 0. Otherwise it starts empty.
        ties_hold: a tie keeps the last winner. Otherwise it goes to the lowest class.
    """

    def __init__(
        self, length: int, classes: int, *, from_rest: bool = True, ties_hold: bool = True
    ) -> None:
        self._length, self._classes = length, classes
        self._from_rest, self._ties_hold = from_rest, ties_hold
        self.reset()

    def reset(self) -> None:
        self._recent = deque([0] * self._length * self._from_rest)
        self._counts = [len(self._recent)] + [0] * (self._classes - 1)
        self.winner = 0

    def push(self, label: int) -> int:
        if self._length == 1:
            self.winner = label
            return label
        if len(self._recent) == self._length:
            self._counts[self._recent.popleft()] -= 1
        self._recent.append(label)
        self._counts[label] += 1
        most = max(self._counts)
        if self._counts[self.winner] < most or not self._ties_hold:
            self.winner = self._counts.index(most)
        return self.winner

    def by_take(self, labels: Ints, takes: Ints) -> Ints:
        """The winner after each of labels (windows,), started afresh in each take."""
        voted = labels.copy()
        for take in np.unique(takes):
            self.reset()
            voted[takes == take] = [self.push(label) for label in labels[takes == take].tolist()]
        return voted
