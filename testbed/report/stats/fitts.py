"""Fitts's law in a target test: time against the index of difficulty."""

from statistics import fmean
from typing import Any

import numpy as np

from testbed.report.stats.inference import CONFIDENCE
from testbed.report.stats.pairing import Group, grouped


def fitts_regression(group: Group, decoder: str) -> dict[str, Any] | None:
    """As is usual, of the mean time of completed trials at each difficulty. It takes three."""
    from scipy.stats import linregress, t

    if not group.has_cursor:
        return None
    times_s = [t.time_s if t.outcome == "completed" else np.nan for t, _ in group.trials[decoder]]
    bits = [round(target.bits, 6) for target in group.targets]
    levels = dict(sorted(grouped(bits, np.array(times_s)).items()))
    means_s = [*map(fmean, levels.values())]
    if len(levels) < 3 or not np.ptp(means_s):
        return None
    line = linregress([*levels], means_s)
    half = t.ppf((1 + CONFIDENCE) / 2, len(levels) - 2) * line.stderr
    return {
        "intercept_s": round(line.intercept, 6),
        "slope_s_per_bit": round(line.slope, 6),
        "slope_interval": [round(line.slope + way * half, 6) for way in (-1, 1)],
        "r_squared": round(line.rvalue**2, 6),
        "bits": [*levels],
        "times_s": [round(mean, 6) for mean in means_s],
    }
