"""What the decoders that pick one class at a time share: their classes, and their scores."""

from dataclasses import dataclass, replace

import numpy as np

from testbed.arrays import Floats, Ints
from testbed.data.movements import without_effort
from testbed.data.recording import Recording
from testbed.decoders.front_end import FeatureTable
from testbed.decoders.postprocess import MajorityVote
from testbed.decoders.scores import Confusion, Scores
from testbed.decoders.tuning import MIN_POSTERIOR, balanced_rows, cross_entropy
from testbed.errors import InputError

__all__ = ["Predictions", "check_classes", "score_classes", "vote_by_take", "without_efforts"]

MIN_WINDOWS = 4  # Of each class: two in each of two folds.


@dataclass(frozen=True, eq=False)
class Predictions:
    """A decoder's output at each tick of each take. Classes are indices into its `classes`.

    Attributes:
        labels: (windows,) the true class.
        posteriors: (windows, classes).
        decisions: (windows,) the class after rejection and voting; 0 holds the hand.
        takes: (windows,) indices into the recording's takes.
    """

    labels: Ints
    posteriors: Floats
    decisions: Ints
    takes: Ints

    @property
    def balanced_accuracy(self) -> float:
        """The mean over classes of the share of windows in which the true one is likeliest."""
        right = self.posteriors.argmax(1) == self.labels
        return float(np.mean([right[self.labels == k].mean() for k in np.unique(self.labels)]))

    @property
    def cross_entropy(self) -> float:
        """With rest thinned, as in training."""
        rows = balanced_rows(self.labels)
        posteriors = np.maximum(self.posteriors[rows], MIN_POSTERIOR)
        return cross_entropy(np.log(posteriors), self.labels[rows])


def score_classes(classes: tuple[str, ...], labels: Ints, decisions: Ints) -> Scores:
    """Accuracy, balanced accuracy and macro F1 of decisions (windows,), with their confusion."""
    counts = np.zeros((len(classes), len(classes)), dtype=int)
    np.add.at(counts, (labels, decisions), 1)
    hits, true, either = counts.diagonal(), counts.sum(1), counts.sum(1) + counts.sum(0)
    metrics = {
        "f1_macro": float(np.mean(2 * hits[either > 0] / either[either > 0])),
        "accuracy": float(hits.sum() / len(labels)),
        "balanced_accuracy": float(np.mean(hits[true > 0] / true[true > 0])),
    }
    return Scores(metrics, {"class": Confusion(classes, counts)})


def vote_by_take(labels: Ints, takes: Ints, vote: MajorityVote) -> Ints:
    """The running majority of labels (windows,), started afresh in each take."""
    voted = labels.copy()
    for take in np.unique(takes):
        vote.reset()
        voted[takes == take] = [vote.push(label) for label in labels[takes == take].tolist()]
    return voted


def without_efforts(recording: Recording) -> Recording:
    """The recording with all efforts of a gesture as one movement."""
    takes = (replace(take, movement=without_effort(take.movement)) for take in recording.takes)
    return replace(recording, takes=tuple(takes))


def check_classes(name: str, table: FeatureTable) -> None:
    if len(table.classes) < 2:
        raise InputError(f"{name}: only rest is labelled. Give a recording with a movement in it.")
    counts = np.bincount(table.labels, minlength=len(table.classes))
    if counts.min() < MIN_WINDOWS:
        raise InputError(
            f"{name}: '{table.classes[counts.argmin()]}' has {counts.min()} training windows and "
            f"needs {MIN_WINDOWS}. Record more of it, or lower window_s."
        )
