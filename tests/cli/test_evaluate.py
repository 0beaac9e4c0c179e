"""`testbed evaluate` and `testbed analyze`."""

import json
from pathlib import Path

import numpy as np
import pytest

from testbed.data import Recording, Take
from testbed.data.readers.npz import save_recording

QUICK = ("--recording", "person0.npz", "--jobs", 1)
EVALUATE = ("evaluate", "pick_place", *QUICK)


def write_person(seed, movements=("power", "open")):
    """Three repetitions of two movements, which is less than pick_place's task needs."""
    emg, takes = np.random.default_rng(seed).normal(size=(12_000, 2)), []
    for index in range(6):
        begin = 2000 * index
        emg[begin + 500 : begin + 1500, index % 2] *= 4
        edges = (begin, begin + 500, begin + 1500, begin + 2000)
        takes.append(Take(movements[index % 2], index // 2 + 1, *edges))
    save_recording(
        Recording("person", 1000, emg, tuple(takes), synthetic=True), Path(f"person{seed}.npz")
    )


@pytest.fixture(autouse=True)
def person(testbed):
    write_person(0)


def test_json_has_a_row_for_each_decoder_but_ideal(testbed):
    finished = testbed(*EVALUATE, "--set", "decoders=ideal,lda,action", "--json")
    document = json.loads(finished.out)
    lda, action = document["scores"]
    assert (document["format"], lda["decoder"], lda["synthetic"]) == (1, "lda", True)
    assert lda["held_out"] == [[1], [2], [3]]
    assert np.sum(lda["confusions"]["class"]["counts"]) == 6 * 38
    assert lda["f1_macro"] > 0.8
    assert action["f1_macro"] > 0.7 > action["f1_macro_always_stall"]
    assert len(action["confusions"]) == 6


def test_shuffled_labels_score_poorly(testbed):
    control = "decoders={control: {preset: lda, shuffle_labels: true}}"
    (row,) = json.loads(testbed(*EVALUATE, "--set", control, "--json").out)["scores"]
    assert row["f1_macro"] < 0.6


def test_tables_fit_and_figures_are_never_replaced(testbed):
    command = (*EVALUATE, "--set", r"decoders={'[red]$\no$': lda, force: force}", "--out", "out")
    finished = testbed(*command)
    assert finished.out.startswith("Synthetic EMG")
    assert r"[red]$\no$" in finished.out
    assert "% decided as" in finished.out
    assert max(map(len, finished.out.splitlines())) <= 80
    written = {path: path.read_bytes() for path in Path("out").iterdir()}
    assert sorted(path.suffix for path in written) == [".json", ".png", ".png"]
    assert testbed(*command).status == 2
    assert written == {path: path.read_bytes() for path in Path("out").iterdir()}


def test_a_saved_decoder_is_scored_only_on_what_it_has_not_seen(testbed):
    training = ("--recording", "person0.npz", "--decoder", "lda", "--hold-out", 2)
    assert testbed("train", *training, "--out", "my.decoder").status == 0
    assert "was trained on it" in testbed(*EVALUATE, "--decoder", "my.decoder").err
    both = ("--decoder", "my.decoder", "--decoder", "lda", "--set", "held_out=2", "--json")
    saved, fresh = json.loads(testbed(*EVALUATE, *both).out)["scores"]
    assert saved["confusions"] == fresh["confusions"]


def test_a_plugin_is_scored_through_its_step(testbed):
    Path("idle.py").write_text(
        "from testbed.decoders import Decision, Decoder\n"
        "class Idle(Decoder):\n"
        "    def fit(self, recording): return self\n"
        "    def reset(self): pass\n"
        "    def step(self, emg, imu): return Decision()\n"
    )
    finished = testbed(*EVALUATE, "--set", "decoders=ideal", "--plugin", "idle.py", "--json")
    (row,) = json.loads(finished.out)["scores"]
    assert row["balanced_accuracy"] == pytest.approx(1 / 3)


def test_each_analysis_prints_and_plots(testbed):
    assert "Mean rank" in testbed("analyze", "features", *QUICK, "--limit", 2).out
    Path("sensors.png").write_text("mine")
    summary = json.loads(testbed("analyze", "sensors", *QUICK, "--json").out)["summary"]
    assert summary["f1_macro"][1] > summary["f1_macro"][0] + 0.1
    assert Path("sensors.png").read_text() == "mine"
    assert Path("sensors-2.png").read_bytes().startswith(b"\x89PNG")
    chains = testbed("analyze", "chains", *QUICK, "--orders", 3, "--out", "chains.svg")
    assert "Worst of 3 chains" in chains.out
    assert "Synthetic EMG" in Path("chains.svg").read_text()


def test_six_subjects_get_a_paired_test(testbed):
    for seed in range(1, 6):
        write_person(seed)
    more = [f"--recording=person{seed}.npz" for seed in range(1, 6)]
    two = ("--decoder", "action", "--classifier", "always-stall", "--classifier", "LDA")
    finished = testbed("analyze", "classifiers", *QUICK, *more, *two, "--set", "held_out=1")
    lines = finished.out.splitlines()
    assert next(line for line in lines if line.startswith("always")).split()[-1] == "0.031"
    assert max(map(len, lines)) <= 80


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("evaluate", "pick_place", "--decoder", "ideal"), "reads no EMG"),
        (("analyze", "features", "--feature", "wampp"), "Did you mean 'wamp'"),
        (("analyze", "classifiers", "--classifier", "ldaa"), "Did you mean 'lda'"),
        (("analyze", "sensors", "--decoder", "two-site"), "cannot analyse two-site"),
        (("analyze", "sensors", "--out", "plot.pdf"), ".png or .svg"),
        (("analyze", "sensors", "--out", "absent/plot.png"), "no folder"),
        (("analyze", "sensors", "--set", "held_out=[1, 2]"), "one training repetition"),
        (("analyze", "chains", "--decoder", "lda"), "no chain"),
    ],
)
def test_bad_input_gets_a_message(testbed, arguments, message):
    finished = testbed(*arguments, *QUICK)
    assert (finished.status, finished.out) == (2, "")
    assert message in finished.err
