from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from testbed.data import Recording, load_recordings, save_recording
from testbed.data.checksum import checksum
from testbed.data.conditions import Selection, played_folds
from testbed.data.datasets.catalogue import public_sets
from testbed.errors import InputError

LABELS = np.tile(np.repeat(["rest", "power", "rest", "open"], 100), 3)
KEYS = "rate_hz: 100\nrelabel: false\n"


def table(seed=0, **columns):
    emg = np.random.default_rng(seed).normal(size=(len(LABELS), 2))
    return pd.DataFrame({"emg1": emg[:, 0], "emg2": emg[:, 1], "label": LABELS, **columns})


def load(folder, text):
    (folder / "study.yaml").write_text(KEYS + text)
    return load_recordings(folder / "study.yaml")


def counts(recording):
    found = {}
    for take in recording.takes:
        if take.movement == "power":
            found.setdefault((take.day, take.position), []).append(take.repetition)
    return found


@pytest.fixture
def folder(tmp_path):
    for seed, name in enumerate(f"s{s}_day0{d}_pos{p}" for s in "12" for d in "12" for p in "12"):
        table(seed).to_csv(tmp_path / f"{name}.csv", index=False)
    return tmp_path


PATTERN = "files: s{subject}_day{day}_pos{position}.csv\n"
POSED = PATTERN + "positions: {1: near, 2: Raised}\n"


def test_two_days_of_one_person_are_one_recording(folder):
    first, second = load(folder, POSED)
    assert counts(first) == {(d, p): [1, 2, 3] for d in "12" for p in ("near", "raised")}
    assert {take.person for take in second.takes} == {"study/2"}
    assert [one.name for one in load_recordings(folder / "study.yaml/2")] == ["study/2"]


def test_days_that_are_given_one_name_count_on(folder):
    first, _ = load(folder, PATTERN + "days: {1: monday, 2: monday}")
    assert counts(first) == {("monday", p): [1, 2, 3, 4, 5, 6] for p in "12"}


def test_a_misspelt_pose_is_refused_at_its_line(folder):
    with pytest.raises(InputError, match=r"study.yaml, line 4: .*Did you mean 'reach'"):
        load(folder, PATTERN + "positions: {1: reech}")


def test_inspect_drafts_the_fields_and_then_shows_them(folder, testbed):
    shown = testbed("data", "inspect", folder).out
    assert "each file counts as a person" in " ".join(shown.split())
    testbed("data", "inspect", folder, "--manifest", folder / "draft.yaml")
    assert "s{subject}_day{day}_pos{position}.csv" in (folder / "draft.yaml").read_text()
    load(folder, POSED)
    assert "Positions   near, raised" in testbed("data", "inspect", folder / "study.yaml").out


def test_columns_count_only_where_a_manifest_names_them(tmp_path, testbed):
    days = [table(n, day=n, posture=pose) for n, pose in ((1, "near"), (2, "reach"), (1, "near"))]
    pd.concat(days).to_csv(tmp_path / "all.csv", index=False)
    [plain] = load(tmp_path, "files: all.csv")
    assert counts(plain) == {("", ""): [*range(1, 10)]} and plain.channels == 2
    [named] = load(tmp_path, "files: all.csv\nday: day\nposition: posture")
    assert counts(named) == {("1", "near"): [1, 2, 3, 4, 5, 6], ("2", "reach"): [1, 2, 3]}
    assert all(take.begin // len(LABELS) == (take.end - 1) // len(LABELS) for take in named.takes)
    assert "position: posture  # CHECK" in testbed("data", "inspect", tmp_path / "all.csv").out


def from_arrays(**conditions):
    emg = np.random.default_rng(0).normal(size=(2 * len(LABELS), 2))
    return Recording.from_arrays(emg, np.tile(LABELS, 2), 100, relabel=False, **conditions)


def test_arrays_take_a_value_for_each_sample_or_one_for_all(tmp_path):
    recording = from_arrays(days=np.repeat([1.0, 2.0], len(LABELS)), positions="Reach", name="me")
    assert counts(recording) == {(day, "reach"): [1, 2, 3] for day in "12"}
    assert recording.takes[0].person == "me"
    save_recording(recording, tmp_path / "me.npz")
    assert load_recordings(tmp_path / "me.npz")[0].takes == recording.takes
    swapped = tuple(replace(take, day="2") for take in recording.takes)
    assert checksum([recording]) != checksum([replace(recording, takes=swapped)])
    with pytest.raises(InputError, match="2400 rows and days has 3"):
        from_arrays(days=[1, 2, 3])


@pytest.mark.parametrize(("moves_arm", "sittings"), [(True, 2), (False, 4)])
def test_a_fold_plays_one_day_and_may_fit_on_all_else(folder, moves_arm, sittings):
    recording, _ = load(folder, POSED)
    split = played_folds(recording, None, moves_arm, None)
    assert len(split) == 3 * sittings
    assert len({(f.held_out.days, f.held_out.positions) for f in split[:sittings]}) == sittings
    for fold in split:
        assert len(fold.held_out.days) == 1 and len(fold.held_out.positions) == 1 + moves_arm
        assert {*fold.train.takes} ^ {*fold.held_out.takes} == {*recording.takes}


def test_play_refuses_what_was_not_recorded(folder):
    recording, _ = load(folder, POSED)
    with pytest.raises(InputError, match=r"study/1, play.position: .*Did you mean 'raised'"):
        played_folds(recording, Selection(position="rased"), True, None)
    with pytest.raises(InputError, match="its takes know no day"):
        played_folds(from_arrays(), Selection(day=1), True, None)


@pytest.mark.parametrize(
    ("name", "positions", "repetitions"), [("unibo", 4, 10), ("electrode-shift", 0, 8)]
)
def test_the_catalogues_sets_verify_and_know_their_conditions(
    real_data, tmp_path, monkeypatch, testbed, name, positions, repetitions
):
    monkeypatch.setenv("TESTBED_CACHE", str(tmp_path))
    for file in public_sets()[name].files_of("3"):
        (tmp_path / name / file).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name / file).write_bytes((real_data / name / file).read_bytes())
    assert testbed("data", "fetch", f"{name}/3", "--mirror", "http://127.0.0.1:9").status == 0
    [recording] = load_recordings(f"{name}/3")
    assert (recording.name, recording.days) == (f"{name}/3", ("1", "2"))
    assert (len(recording.positions), len(recording.repetitions)) == (positions, repetitions)
