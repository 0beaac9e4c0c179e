"""The paper's majority vote, whose queue starts empty."""

import numpy as np

from testbed.arrays import Ints

__all__ = ["vote_from_empty"]


def vote_from_empty(labels: Ints, takes: Ints, length: int) -> Ints:
    """The commonest of the last `length` labels (rows,) in each take. A tie changes nothing."""
    voted, first = labels.copy(), 0
    for row in range(1, len(labels)):
        if takes[row] != takes[row - 1]:
            first = row
            continue
        counts = np.bincount(labels[max(first, row + 1 - length) : row + 1])
        leaders = np.flatnonzero(counts == counts.max())
        voted[row] = voted[row - 1] if voted[row - 1] in leaders else leaders[0]
    return voted
