from dataclasses import replace

import numpy as np
import pytest
from sklearn.metrics import normalized_mutual_info_score

from testbed.errors import InputError
from testbed.experiment import load_plan
from testbed.experiment.fitting import shuffle_labels, split_recording


def sample_labels(recording):
    labels = np.full(len(recording.emg), "unused", dtype="U16")
    for take in recording.takes:
        labels[take.begin : take.end] = "rest"
        labels[take.onset : take.offset] = take.movement
    return labels


def test_shuffled_labels_tell_nothing_and_cover_the_same_samples(synthetic):
    train = synthetic.with_repetitions(synthetic.repetitions[1:])
    shuffled = shuffle_labels(train, 0.4, seed=0)
    true, false = sample_labels(train), sample_labels(shuffled)
    used = true != "unused"
    assert np.array_equal(used, false != "unused")
    assert set(shuffled.movements) == set(train.movements)
    assert normalized_mutual_info_score(true[used][::50], false[used][::50]) < 0.05


def test_other_movements_are_fitted_only_when_listed(synthetic):
    power = [t for t in synthetic.takes if t.movement == "power"]
    extra = tuple(replace(take, movement="wave") for take in power)
    recording = replace(synthetic, takes=synthetic.takes + extra)
    listed = f"movements=[{', '.join(synthetic.movements)}, Wave]"
    for changes, fitted in (([], False), ([listed], True)):
        scenario = load_plan("pick_place", changes=changes).scenario
        assert ("wave" in split_recording(scenario, recording)[0].train.movements) is fitted


def test_a_recording_without_a_needed_movement_is_refused(synthetic):
    lacking = synthetic.with_movements(["power", "lateral", "pointer", "open"])
    with pytest.raises(InputError, match="has no tripod"):
        split_recording(load_plan("pick_place").scenario, lacking)
