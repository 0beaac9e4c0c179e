"""What a decoder scored on held-out takes."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from testbed.arrays import Ints


@dataclass(frozen=True, eq=False)
class Confusion:
    """`counts` is (classes, classes): a row for each true class, a column for each decided one."""

    classes: tuple[str, ...]
    counts: Ints


@dataclass(frozen=True, eq=False)
class Scores:
    """Attributes:
    metrics: by name. `f1_macro` is always among them.
    confusions: by output: one named "class", or one for each digit or label.
    """

    metrics: dict[str, float]
    confusions: dict[str, Confusion] = field(default_factory=dict)


def with_own(common: Scores, metrics: Mapping[str, float], **confusions: Confusion) -> Scores:
    """Add a decoder's own scores. One that shares a common one's name is by its paper's rule."""
    own = {f"paper_{k}" if k in common.metrics else k: value for k, value in metrics.items()}
    return Scores(common.metrics | own, common.confusions | confusions)


def merge_scores(parts: Sequence[Scores]) -> Scores:
    """Each metric's mean over the parts in which it is a number, and each output's total counts."""
    values, confusions = defaultdict(list), defaultdict(list)
    for part in parts:
        for name, value in part.metrics.items():
            if math.isfinite(value):
                values[name].append(value)
        for output, confusion in part.confusions.items():
            confusions[output].append(confusion)
    return Scores(
        {name: float(np.mean(found)) for name, found in values.items()},
        {output: _add(found) for output, found in confusions.items()},
    )


def _add(confusions: Sequence[Confusion]) -> Confusion:
    """By name, because folds may meet the classes in different orders."""
    classes = tuple(dict.fromkeys(name for one in confusions for name in one.classes))
    counts = np.zeros((len(classes), len(classes)), dtype=int)
    for one in confusions:
        places = [classes.index(name) for name in one.classes]
        counts[np.ix_(places, places)] += one.counts
    return Confusion(classes, counts)


def mean_by_condition(rows: Iterable[Mapping[str, Any]]) -> list[dict[str, Any]]:
    """One row for each `day` and `position`, with the mean of their `metrics`."""
    found: dict[tuple[str, str], dict[str, list[float]]] = {}
    for row in rows:
        own = found.setdefault((row["day"], row["position"]), {})
        for name, value in row["metrics"].items():
            own.setdefault(name, []).append(value)
    return [
        {
            "day": day,
            "position": position,
            "metrics": {k: float(np.mean(v)) for k, v in own.items()},
        }
        for (day, position), own in found.items()
    ]


def main_score(metrics: Mapping[str, float]) -> str | None:
    """The one to show where there is room for one."""
    return next(
        (name for name in ("balanced_accuracy", "exact_match", *metrics) if name in metrics), None
    )
