"""How many people a real study would need, to find the differences of a simulated one."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from testbed.arrays import Floats
from testbed.report.stats.inference import MIN_PAIRS
from testbed.report.stats.pairing import Group, grouped

MOST_PEOPLE = 1000
# Standard deviations of a difference between two decoders, as shares of the mean time, in the logs
# of the two-axis study: `python -m benchmarks.validity spread`.
BETWEEN_PEOPLE, BETWEEN_TRIALS = 0.17, 0.46


def plan_pair(
    group: Group, pair: dict[str, Any], trials: Sequence[int], wanted: float, alpha: float
) -> dict[str, Any]:
    """`pair` is one of the group's standings."""
    first, second = group.measured(pair["first"]), group.measured(pair["second"])
    level = float(np.nanmean([first, second]))
    simulated = _spreads(group, first - second)
    between, within = np.maximum(simulated, level * np.array([BETWEEN_PEOPLE, BETWEEN_TRIALS]))
    low, high = pair["interval"] or (0, 0)
    least = min(low, high, key=abs) if low * high > 0 else 0.0
    planned = {
        "first": pair["first"],
        "second": pair["second"],
        "difference": pair["difference"],
        "interval": pair["interval"],
        "least_difference": least,
        "sd_between_people": round(float(between), 6),
        "sd_between_trials": round(float(within), 6),
        "simulated_sd_between_people": round(simulated[0], 6),
        "simulated_sd_between_trials": round(simulated[1], 6),
    }
    people = np.arange(MIN_PAIRS, MOST_PEOPLE + 1)
    for name, gap in (("participants", pair["difference"]), ("participants_at_least", least)):
        enough = {n: people[power_of(planned, gap, people, n, alpha) >= wanted] for n in trials}
        planned[name] = {str(n): int(own[0]) if own.size else None for n, own in enough.items()}
    return planned


def power_of(planned: dict[str, Any], gap: float, people: Any, trials: int, alpha: float) -> Floats:
    """Of a two-sided paired t test on each person's mean difference."""
    from scipy.stats import nct, t

    spread = np.hypot(planned["sd_between_people"], planned["sd_between_trials"] / np.sqrt(trials))
    shift = np.minimum(abs(gap) / max(spread, 1e-12) * np.sqrt(people), 30)
    critical = t.isf(alpha / 2, people - 1)
    return np.asarray(nct.sf(critical, people - 1, shift) + nct.sf(critical, people - 1, -shift))


def _spreads(group: Group, gaps: Floats) -> tuple[float, float]:
    """Between participants and between one's trials, by a one-way analysis of variance.

    A participant is a virtual user; or a recording, where each user had a single trial.
    """
    recordings = [recording for recording, _ in group.slots]
    people = [*grouped([*zip(recordings, group.users, strict=True)], gaps).values()]
    if max(map(len, people)) < 2:
        people = [*grouped(recordings, gaps).values()]
    freedom = sum(len(own) - 1 for own in people)
    within = sum(len(own) * np.var(own) for own in people) / max(freedom, 1)
    of_means = np.var([np.mean(own) for own in people], ddof=1) if len(people) > 1 else 0
    between = max(of_means - within * np.mean([1 / len(own) for own in people]), 0)
    return float(np.sqrt(between)), float(np.sqrt(within))
