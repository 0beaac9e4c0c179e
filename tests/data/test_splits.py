import numpy as np
import pytest

from testbed.data import Recording, Take
from testbed.data.splits import folds, require_movements
from testbed.errors import InputError


def recording(**repetitions):
    labels = [(name, n) for name, count in repetitions.items() for n in range(1, count + 1)]
    takes = tuple(Take(*label, i, i, i + 1, i + 1) for i, label in enumerate(labels))
    return Recording("r", 1000, np.zeros((len(takes), 1)), takes)


@pytest.mark.parametrize(
    ("count", "held_out", "expected"),
    [
        (2, None, [(1,), (2,)]),
        (5, None, [(1,), (2,), (3,), (4,), (5,)]),
        (7, None, [(1, 4, 7), (2, 5), (3, 6)]),
        (7, [5, 2], [(2, 5)]),
    ],
)
def test_folds_partition_the_takes(count, held_out, expected):
    whole = recording(power=count, open=count)
    split = folds(whole, held_out)
    assert [fold.held_out.repetitions for fold in split] == expected
    for fold in split:
        assert set(fold.train.takes) == set(whole.takes) - set(fold.held_out.takes)


@pytest.mark.parametrize(
    ("repetitions", "held_out", "expected"),
    [
        ({}, None, "no labelled repetition"),
        ({"power": 1}, None, "one labelled repetition"),
        ({"power": 3}, [4], "not all, of 1, 2, 3"),
        ({"power": 3}, [], "not all, of 1, 2, 3"),
        ({"power": 2}, [1, 2], "not all, of 1, 2"),
        ({"power": 3, "open": 1}, None, "no 'open' to train on"),
        ({"power": 3, "open": 2}, [3], "no 'open' to test on"),
    ],
)
def test_impossible_split_is_refused(repetitions, held_out, expected):
    with pytest.raises(InputError, match=expected):
        folds(recording(**repetitions), held_out)


def test_missing_movement_lists_those_present():
    with pytest.raises(InputError, match=r"has no tripod\. It has power, open\."):
        require_movements(recording(power=2, open=2), ["rest", "power", "tripod"])
