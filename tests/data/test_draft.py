from itertools import product

import pytest

from testbed.data.importing.guessing.patterns import guess_pattern
from testbed.data.readers import holds_signals


def folder_of(folder, form, *fields):
    for values in product(*fields):
        path = folder / form.format(*values)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.touch()
    return folder


@pytest.mark.parametrize(
    ("form", "fields", "template"),
    [
        ("{}_{}.csv", (["Open Hand", "fist"], "123"), "{label}_{repetition}.csv"),
        (
            "{}/{}/{}.txt",
            (["al", "bo", "cy"], ["key", "rest"], "12"),
            "{subject}/{label}/{repetition}.txt",
        ),
        (
            "S{0}/S{0}_{1}P_C{2}_R{3}.csv",
            ("12", [20, 50], "12", "123"),
            "S{subject}/S{subject}_{effort}P_C{label}_R{repetition}.csv",
        ),
        (
            "{0}/{1}/gesture_{2}_{3}.txt",
            (["train", "test"], ["EMG", "IMU"], "01", "012"),
            "{part}/EMG/gesture_{repetition}_{label}.txt",
        ),
    ],
)
def test_the_pattern_is_guessed(tmp_path, form, fields, template):
    assert guess_pattern(folder_of(tmp_path, form, *fields), holds_signals).template == template


def test_one_file_for_each_subject_is_no_pattern(tmp_path):
    assert guess_pattern(folder_of(tmp_path, "S{}_run{}.csv", "123", "12"), holds_signals) is None
