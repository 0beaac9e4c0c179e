"""Predictions beside what the people did. That is read only after predicting."""

from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from testbed.errors import InputError

KEYS = ["subject", "condition"]
SCORES = ["completion_rate", "capped_time_s"]
BEHAVIOUR = ["moving", "towards", "largest_output", "turns_in_ten", "overshoots"]
LABELS = {"capped_time_s": "time to a target (s)", "completion_rate": "share completed"}


def read_scores(path: Path, condition: str) -> pd.DataFrame:
    """By subject and condition, which the file calls `decoder` or `test`."""
    try:
        table = pd.read_csv(path).rename(columns={condition: "condition"})
        return table.set_index(KEYS)[SCORES].astype(float)
    except (OSError, ValueError, KeyError):
        raise InputError(
            f"{path}: needs the columns subject, {condition}, capped_time_s and completion_rate."
        ) from None


def agreement(predicted: pd.Series, real: pd.Series) -> dict[str, float]:
    """Of one score, by subject and condition. `error` is the mean size of a person's, and
    `difference_error` the RMS of that of a difference between two of their conditions.
    """
    both = pd.DataFrame({"predicted": predicted, "real": real}).dropna()
    people, within = (
        both.groupby("subject").mean(),
        both - both.groupby("subject").transform("mean"),
    )
    misses = both.predicted - both.real
    return {
        "error": float((people.predicted - people.real).abs().mean()),
        "difference_error": float((2 * misses.groupby("subject").var().mean()) ** 0.5),
        "r_between": _correlation(people),
        "r_within": _correlation(within),
    }


def _correlation(both: pd.DataFrame) -> float:
    varies = len(both) > 2 and (both.std() > 1e-9).all()
    return float(both.predicted.corr(both.real)) if varies else float("nan")


def plot(predicted: pd.Series, real: pd.Series, path: Path) -> None:
    """A point for each session. A line joins one person's."""
    both = pd.DataFrame({"predicted": predicted, "real": real}).dropna()
    figure = Figure((4.4, 4.4), layout="constrained")
    axes = figure.subplots()
    axes.axline((0, 0), slope=1, color="#999999", lw=0.8, ls="--")
    for _, own in both.sort_values("predicted").groupby("subject"):
        axes.plot(own.predicted, own.real, color="#CCCCCC", lw=0.8)
    for (condition, own), marker in zip(both.groupby("condition"), "os^v", strict=False):
        name = condition if isinstance(condition, str) else f"test {condition}"
        axes.plot(own.predicted, own.real, marker, ms=5, label=name, clip_on=False)
    ends, label = (0, max(1, both.max().max() * 1.05)), LABELS[str(predicted.name)]
    axes.set(xlim=ends, ylim=ends, aspect="equal")
    axes.set(xlabel=f"Simulated user: {label}", ylabel=f"People: {label}")
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False)
    figure.savefig(path, dpi=110)
