import json
import re
from pathlib import Path

import numpy as np
import pytest

from testbed.data import load_recordings

# Counted from the files' own lines, headers and chunks, without the testbed's readers.
DEVICE_FILES = {
    "clock_resets.xdf": (100, 8, 27_815, "EEG", 0),
    "emg-1460008009.csv": (200, 8, 798, "EMG", 0),
    "empty_streams.xdf": (1, 1, 10, "data", 0),
    "minimal.xdf": (10, 3, 9, "EEG", 0),
    "openbci-v6-excerpt.txt": (250, 8, 1995, "EXG", 3),
    "sub-01_task-isometric_emg.edf": (2000, 128, 1000, "EMG", 0),
    "sub-01_task-typing_emg.edf": (2000, 32, 1000, "EMG", 0),
    "truncated_trigno_sample.csv": (1259.259, 2, 2519, "EMG", 12),
}
CUES = np.repeat([0, 1, 0, 2] * 3 + [0], 200)


def noise(samples):
    return np.random.default_rng(samples).normal(size=(samples, 3))


def write_table(path, header, *columns):
    rows = (",".join(map(str, row)) for row in zip(*columns, strict=True))
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_text("\n".join([header, *rows]).strip() + "\n", encoding="utf-8")


def write_session(path, labels=("rest", "Fist", "Open Hand")):
    emg = noise(len(CUES)) * np.where(CUES, 5, 1)[:, None] * [1, 1, 0]
    times_s = np.arange(len(CUES)) / 200
    write_table(path, "time,emg1,emg2,emg3,label", times_s, *emg.T, np.array(labels)[CUES])


def fill_in(path, blanks):
    text = path.read_text()
    for key, value in blanks.items():
        text, count = re.subn(rf"(?m)^( *{key}:) +# FILL IN", rf"\1 {value}  #", text)
        assert count == 1
    path.write_text(text)


@pytest.fixture
def inspected(testbed):
    def run(*arguments):
        finished = testbed("data", "inspect", *arguments, "--json")
        assert finished.status == 0, finished.err
        return json.loads(finished.out)

    return run


@pytest.mark.parametrize("name", DEVICE_FILES)
def test_device_files(inspected, real_data, name):
    facts = inspected(real_data / "formats" / name)
    rate_hz, *others = DEVICE_FILES[name]
    assert (facts["format"], facts["rate_hz"]) == (1, pytest.approx(rate_hz))
    assert [facts[key] for key in ("channels", "samples", "signal", "imu_columns")] == others


def test_a_labelled_table(inspected):
    write_session("a.csv")
    facts = inspected("a.csv")
    assert (facts["rate_hz"], facts["channels"], facts["samples"]) == (200, 3, 2600)
    assert [row["columns"] for row in facts["left_out"]] == [["time"], ["label"]]
    assert {"label": "fist", "movement": "power", "repetitions": 3} in facts["labels"]
    assert [(fault["channel"], fault["kind"]) for fault in facts["faults"]] == [(3, "flat")]
    reasons = {scenario["name"]: scenario["reason"] for scenario in facts["scenarios"]}
    assert reasons["stress"] is None
    assert reasons["pick_place"] == "has no lateral, tripod, pointer"
    assert facts["missing"] == []


def test_a_draft_loads_only_once_its_blanks_are_filled(testbed, inspected, tmp_path):
    write_table("my data/é #1.csv", "", *noise(len(CUES)).T, CUES)
    assert "FILL IN" in testbed("data", "inspect", "my data/é #1.csv").out
    draft = tmp_path / "my data" / "a.yaml"
    facts = inspected("my data/é #1.csv", "--manifest", draft)
    assert (facts["rate_hz"], facts["channels"], len(facts["missing"])) == (None, 3, 2)
    fill_in(draft, {"rate_hz": 200, 0: "rest", 1: "power"})
    assert testbed("data", "inspect", draft).status == 2
    fill_in(draft, {2: "open"})
    [recording] = load_recordings(draft)
    assert (recording.channels, recording.movements) == (3, ("power", "open"))


def test_a_folder_with_one_file_per_repetition(inspected, tmp_path):
    for subject, label, repetition in np.ndindex(2, 2, 3):
        write_table(f"set/S{subject}/g{label}_rep{repetition}.csv", "", *noise(100 + subject).T)
    facts = inspected("set", "--manifest", "a.yaml")
    assert [each["samples"] for each in facts["recordings"]] == [600, 606]
    assert [row["repetitions"] for row in facts["labels"]] == [3, 3]
    fill_in(tmp_path / "a.yaml", {"rate_hz": 200, 0: "rest", 1: "fist"})
    facts = inspected("a.yaml")
    assert [each["samples"] for each in facts["recordings"]] == [600, 606]
    assert facts["labels"][1] == {"label": "1", "movement": "power", "repetitions": 3}


def test_a_file_without_emg_is_described(inspected):
    write_table("a.csv", "acc_x,acc_y,acc_z", *noise(100).T)
    facts = inspected("a.csv", "--plot", "a.png")
    assert (facts["channels"], facts["samples"], facts["imu_columns"]) == (0, 0, 3)
    assert "looks like EMG" in facts["missing"][0]


def test_damage_and_a_contradicted_manifest_are_refused(testbed):
    Path("a.edf").write_bytes(b"0       cut short")
    write_session("a.csv")
    Path("a.yaml").write_text("files: a.csv\nemg: 2-9\n")
    for name, culprit in (("a.edf", "a.edf"), ("a.yaml", "2-9")):
        finished = testbed("data", "inspect", name, "--json")
        assert (finished.status, finished.out) == (2, "")
        assert culprit in finished.err


@pytest.mark.parametrize(("option", "name"), [("--manifest", "a.yaml"), ("--plot", "a.png")])
def test_nothing_is_overwritten(testbed, option, name):
    write_session("a.csv")
    Path(name).write_text("mine")
    assert testbed("data", "inspect", "a.csv", option, name).status == 2
    assert Path(name).read_text() == "mine"


def test_labels_stay_text(testbed):
    label = "_[red]$\\x$: #\x1b[2j"
    write_session("a.csv", ("rest", label, "no"))
    finished = testbed("data", "inspect", "a.csv", "--plot", "a.svg", "--manifest", "a.yaml")
    assert "_[red]$\\x$: #\\x1b[2j" in finished.out
    assert "_[red]$\\x$" in Path("a.svg").read_text()
    assert load_recordings("a.yaml")[0].movements == (label, "no")
