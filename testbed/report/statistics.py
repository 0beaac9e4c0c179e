"""Paired tests across subjects."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

__all__ = ["MIN_PAIRS", "Comparison", "compare_pairs", "holm"]

MIN_PAIRS = 6  # With fewer, a two-sided Wilcoxon test cannot fall below 0.05.


@dataclass(frozen=True)
class Comparison:
    """`difference` is the median of first less second. `p_holm` allows for the other tests."""

    first: str
    second: str
    pairs: int
    difference: float
    p: float
    p_holm: float


def holm(p_values: Sequence[float]) -> list[float]:
    """Holm's step-down correction, in the order given."""
    order = np.argsort(p_values)
    scaled = np.asarray(p_values)[order] * np.arange(len(order), 0, -1)
    return [float(p) for p in np.minimum(np.maximum.accumulate(scaled), 1)[np.argsort(order)]]


def compare_pairs(
    samples: Mapping[str, Sequence[float]], against: str | None = None
) -> list[Comparison]:
    """Two-sided Wilcoxon signed-rank tests of every two samples, or of `against` with each other.

    Each sample has one value for each subject, in the same order. With fewer than `MIN_PAIRS`
    subjects there are no tests.
    """
    from scipy.stats import wilcoxon

    if any(len(values) < MIN_PAIRS for values in samples.values()):
        return []
    pairs = list(combinations(samples, 2))
    if against is not None:
        pairs = [(against, other) for other in samples if other != against]
    # Rounded, so that floating-point error breaks no tie.
    gaps = [np.subtract(samples[first], samples[second]).round(12) for first, second in pairs]
    p_values = [float(wilcoxon(gap).pvalue) if gap.any() else 1.0 for gap in gaps]
    return [
        Comparison(*pair, len(gap), float(np.median(gap)), p, corrected)
        for pair, gap, p, corrected in zip(pairs, gaps, p_values, holm(p_values), strict=True)
    ]
