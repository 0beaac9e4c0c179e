"""Forward selection of features or sensors."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from testbed.arrays import Ints
from testbed.data.splits import Fold
from testbed.decoders.gaussians import GrowingLda, log_softmax
from testbed.decoders.settings import FrontEndSettings
from testbed.decoders.tuning import cross_entropy
from testbed.experiment.analysis.windows import Windows, split_windows

__all__ = ["Selection", "rank_features", "select_forward", "select_sensors", "summarise_selections"]


@dataclass(frozen=True)
class Selection:
    """The candidates in the order chosen, and the held-out macro F1 after adding each."""

    candidates: tuple[str, ...]
    order: tuple[str, ...]
    f1_macro: tuple[float, ...]


def rank_features(
    settings: FrontEndSettings, fold: Fold, names: Sequence[str], limit: int
) -> Selection:
    """Rank these features, and the IMU's means where the decoder reads them."""
    split = split_windows(settings.model_copy(update={"features": tuple(names)}), fold)
    # A decoder may add a feature to suit the recording, which was not asked for here.
    asked = {name: own for name, own in split.by_feature.items() if name in (*names, "imu")}
    return select_forward(split.train, split.test, asked, limit)


def select_sensors(settings: FrontEndSettings, fold: Fold, limit: int) -> Selection:
    split = split_windows(settings, fold)
    return select_forward(split.train, split.test, split.by_sensor, limit)


def summarise_selections(selections: Sequence[Selection]) -> dict[str, Any]:
    """Mean ranks, best first, and the mean score at each count that every selection reached.

    Candidates that a selection did not reach share the ranks that are left.
    """
    ranks: dict[str, list[float]] = {}
    for one in selections:
        left_over = (len(one.order) + 1 + len(one.candidates)) / 2
        for name in one.candidates:
            rank = one.order.index(name) + 1 if name in one.order else left_over
            ranks.setdefault(name, []).append(rank)
    means = {name: float(np.mean(own)) for name, own in ranks.items()}
    steps = zip(*(one.f1_macro for one in selections), strict=False)
    return {
        "mean_rank": dict(sorted(means.items(), key=lambda item: item[1])),
        "f1_macro": [float(np.mean(step)) for step in steps],
    }


def select_forward(
    train: Windows, test: Windows, candidates: Mapping[str, Ints], limit: int
) -> Selection:
    """Add, up to `limit` times, the candidate whose columns help most inside `train`.

    As in the papers, several outputs go by macro F1 and a single one by cross-entropy.
    """
    inner = [_Judge(*pair) for pair in train.inner_splits()]
    outer = _Judge(train, test)
    order: list[str] = []
    scores = []
    for _ in range(min(limit, len(candidates))):
        if order:
            for judge in (*inner, outer):
                judge.add(candidates[order[-1]])
        left = {name: own for name, own in candidates.items() if name not in order}
        losses = {name: sum(judge.loss(own) for judge in inner) for name, own in left.items()}
        order.append(min(losses, key=losses.__getitem__))
        scores.append(outer.f1_macro(left[order[-1]]))
    return Selection(tuple(candidates), tuple(order), tuple(scores))


class _Judge:
    """Scores the columns chosen so far together with a candidate's."""

    def __init__(self, train: Windows, test: Windows) -> None:
        self._outputs = [
            GrowingLda(train.features, labels, len(train.classes), test.features)
            for labels in train.labels.T
        ]
        self._test = test

    def add(self, columns: Ints) -> None:
        for output in self._outputs:
            output.add(columns)

    def loss(self, columns: Ints) -> float:
        if self._test.of_digits:
            return -self.f1_macro(columns)
        return cross_entropy(log_softmax(self._outputs[0].scores(columns)), self._test.labels[:, 0])

    def f1_macro(self, columns: Ints) -> float:
        decided = np.column_stack([output.scores(columns).argmax(1) for output in self._outputs])
        return self._test.metrics(decided)["f1_macro"]
