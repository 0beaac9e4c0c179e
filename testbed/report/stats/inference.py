"""Intervals and paired tests of means. docs/compare.md gives the reasons."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from testbed.arrays import Floats, Ints

ALPHA, CONFIDENCE = 0.05, 0.95
RESAMPLES, SEED = 5000, 0
EXACT_UP_TO = 20
MIN_PAIRS = 6  # With fewer, a two-sided test of signs cannot fall below 0.05.


@dataclass(frozen=True)
class Comparison:
    """`difference` is the mean of first less second. `p_holm` allows for the other tests."""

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


def paired_p(differences: Floats) -> float:
    """Two-sided, of their mean: the larger of the t test's p and that of flipping every sign.

    The t test alone would trust a few units that happen to agree.
    """
    from scipy.stats import t

    count, moved = len(differences), differences[differences != 0]
    if count < 2 or not moved.size:
        return 1.0
    error = max(differences.std(ddof=1) / np.sqrt(count), 1e-12)
    p = float(2 * t.sf(abs(differences.mean()) / error, count - 1))
    if len(moved) > EXACT_UP_TO:
        return max(p, least_p(differences))
    sums = np.zeros(1)
    for difference in moved:
        sums = np.concatenate((sums + difference, sums - difference))
    return max(p, float(np.mean(np.abs(sums) >= abs(moved.sum()) - 1e-9)))


def least_p(differences: Floats) -> float:
    """What `paired_p` would be at best, with this many units that are not tied."""
    return min(1.0, 2 * 0.5 ** int(np.count_nonzero(differences)))


def pairs_needed(tests: int) -> int:
    """With fewer, none of this many tests can pass Holm's correction, whatever the data."""
    return int(np.ceil(np.log2(2 * tests / ALPHA)))


def resamples(size: int) -> Ints:
    """Indices (resamples, size), drawn with replacement. They depend on the size alone."""
    return np.random.default_rng(SEED).integers(size, size=(RESAMPLES, size), dtype=np.int32)


def percentile_interval(estimates: Floats) -> list[float]:
    tail = (1 - CONFIDENCE) / 2
    return [round(float(end), 6) for end in np.quantile(estimates, [tail, 1 - tail])]


def mean_interval(values: Floats, allowance: float = 0) -> list[float] | None:
    """Student's, with `allowance` added to its half-width in quadrature. One value has none."""
    from scipy.stats import t

    if (count := len(values)) < 2:
        return None
    half = t.ppf((1 + CONFIDENCE) / 2, count - 1) * values.std(ddof=1) / np.sqrt(count)
    return [round(float(values.mean() + way * np.hypot(half, allowance)), 6) for way in (-1, 1)]


def median_interval(units: Sequence[Sequence[float]]) -> list[float] | None:
    """Of the median of all values, by a bootstrap of whole units. One unit has none."""
    if len(units) < 2:
        return None
    values = np.concatenate(units)
    order = values.argsort()
    owners = np.repeat(range(len(units)), [*map(len, units)])[order]
    evenly = [1 / len(units)] * len(units)
    below = np.random.default_rng(SEED).multinomial(len(units), evenly, 1000)[:, owners].cumsum(1)
    middles = [(2 * below >= below[:, -1:] + past).argmax(1) for past in (0, 1)]
    return percentile_interval(values[order][middles].mean(0))


def allowance_for(failed: float, trials: int, units: int, span: float) -> float:
    """For the spread that failures hide, since they all score alike.

    It is what one more unit could do to the mean, by the root of the share that `failed`. A unit
    of one trial fails whole, so it gets half as much again.
    """
    return float((1 + units / trials / 2) * span / units * np.sqrt(failed))


def compare_pairs(
    samples: Mapping[str, Sequence[float]], against: str | None = None
) -> list[Comparison]:
    """Paired tests of every two samples, or of `against` with each other.

    Each sample has one value for each subject, in the same order. With fewer than `MIN_PAIRS`
    subjects there are no tests.
    """
    if any(len(values) < MIN_PAIRS for values in samples.values()):
        return []
    pairs = list(combinations(samples, 2))
    if against is not None:
        pairs = [(against, other) for other in samples if other != against]
    # Rounded, so that floating-point error breaks no tie.
    gaps = [np.subtract(samples[first], samples[second]).round(12) for first, second in pairs]
    p_values = [paired_p(gap) for gap in gaps]
    return [
        Comparison(*pair, len(gap), float(gap.mean()), p, corrected)
        for pair, gap, p, corrected in zip(pairs, gaps, p_values, holm(p_values), strict=True)
    ]
