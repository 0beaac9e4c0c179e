"""The synthetic recordings beside the real ones that they stand in for, under one plain decoder."""

import numpy as np
import pytest
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.metrics import balanced_accuracy_score

from testbed.data import REST, load_recordings
from testbed.data.splits import folds


def windows(recording):
    """Log amplitude in 150 ms windows, with the movement in the middle of each."""
    length = round(0.15 * recording.rate_hz)
    features, labels = [], []
    for take in recording.takes:
        for start in range(take.begin, take.end - length, length):
            features.append(np.log(np.abs(recording.emg[start : start + length]).mean(axis=0)))
            active = take.onset <= start + length // 2 < take.offset
            labels.append(take.movement if active else REST)
    return features, labels


def accuracy(source):
    fold = folds(load_recordings(source)[0])[0]
    model = LinearDiscriminantAnalysis().fit(*windows(fold.train))
    features, labels = windows(fold.held_out)
    score = balanced_accuracy_score(labels, model.predict(features))
    print(f"{source}: {score:.2f}")
    return score


@pytest.mark.parametrize("name", ["synthetic-digits", "synthetic-force", "synthetic-grid"])
def test_synthetic_recordings_are_learnable_but_not_trivial(name):
    assert 0.65 < accuracy(name) < 0.92


@pytest.mark.parametrize(
    ("name", "least"),
    [
        ("ninapro-db1/S1_A1_E1.mat", 0.5),
        ("contraction-intensity", 0.7),
        ("flexemg", 0.9),
        ("3dc", 0.6),
    ],
)
def test_labels_of_real_recordings_match_their_signals(real_data, name, least):
    assert accuracy(real_data / name) > least
