"""How much a difference between two decoders varied among people, for `testbed power`."""

from itertools import combinations
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.validity import aalborg
from testbed.errors import InputError


def spreads(folder: Path) -> dict[str, float]:
    """Standard deviations, as shares of the mean time. Trials are paired by their target."""
    logs = pd.DataFrame(
        [row for s in aalborg.sessions(folder) for row in aalborg.logged(s, folder)]
    )
    if logs.empty:
        raise InputError(f"{folder}: has no cursor logs. Give the study's TrainingData.")
    logs["visit"] = logs.groupby(["subject", "condition", "target"]).cumcount()
    times_s = logs.pivot(
        index=["subject", "target", "visit"], columns="condition", values="capped_time_s"
    )
    variances = []
    for first, second in combinations(times_s, 2):
        people = (times_s[first] - times_s[second]).dropna().groupby("subject")
        within = people.var().mean()
        variances.append((people.mean().var() - (within / people.size()).mean(), within))
    shares = np.sqrt(np.mean(variances, 0)) / logs.capped_time_s.mean()
    return dict(zip(("between_people", "between_trials"), shares.round(2).tolist(), strict=True))
