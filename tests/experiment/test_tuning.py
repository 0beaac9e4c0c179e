import json
from pathlib import Path

import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st
from sklearn.linear_model import LogisticRegression

import testbed as tb
from testbed.data import load_recordings
from testbed.decoders.storage.training import fingerprint
from testbed.errors import InputError
from testbed.experiment import load_plan
from testbed.experiment.execution.subjects import folds_of, others_of
from testbed.experiment.scenario import DecoderChoice
from testbed.experiment.tuning import search, study
from testbed.experiment.tuning.proposals import Proposals
from testbed.experiment.tuning.space import Axis, read_space, with_values

QUICK = {"user.practice_s": 0, "task.time_limit_s": 4, "task.dwell_s": 0.2}
SET_QUICK = [word for key, value in QUICK.items() for word in ("--set", f"{key}={value}")]
LDA = DecoderChoice.model_validate({"preset": "lda-proportional"})
PLUGIN = """
import numpy as np
from testbed.decoders import Decision

class Nearest:
    scheme = "proportional"

    def __init__(self, Speed=0.05, unused=1):
        self.speed = Speed

    def fit(self, recording):
        if self.speed > 1:
            raise ValueError("too fast")
        self.means = {"rest": recording.emg[: recording.takes[0].onset].std(0)}
        for take in recording.takes:
            self.means[take.movement] = recording.emg[take.onset : take.offset].std(0)
        return self

    def step(self, emg, imu):
        name = min(self.means, key=lambda name: np.linalg.norm(self.means[name] - emg.std(0)))
        return Decision(strengths={} if name == "rest" else {name.split("@")[0]: self.speed})
"""


def tune(**options):
    usual = {"decoder": "lda-proportional", "trials": 8, "users": 4, "jobs": 1, "settings": QUICK}
    return tb.tune("targets", **(usual | options))


@pytest.fixture
def plugin(tmp_path):
    (tmp_path / "nearest.py").write_text(PLUGIN)
    return {"decoder": "nearest", "plugins": [tmp_path / "nearest.py"]}


def test_it_mends_a_bad_start_and_its_files_can_be_used(testbed):
    options = ["--decoder", "lda-proportional", "--set", "decoders.lda-proportional.gain=0.05"]
    options += ["--search", "gain=0.1,1", "--trials", 8, "--jobs", 1, *SET_QUICK, "--out", "out"]
    options += ["--set", "user.practice_s=20", "--set", "task.time_limit_s=6"]
    finished = testbed("tune", "targets", *options)
    assert "Tuning helped" in " ".join(finished.out.split()) and "simulated user" in finished.out
    document = json.loads(testbed("tune", "targets", *options, "--json").out)
    assert document["best"] == {"gain": 1} and document["gain"]["interval"][0] > 0
    [block] = yaml.safe_load(Path("out/tuned.yaml").read_text())["decoders"].values()
    assert DecoderChoice.model_validate(block).settings.gain == 1
    report = Path("out/report.html").read_text()
    assert "cannot tell these candidates apart" in report and "Optuna" in report
    [held_out] = document["searches"][0]["held_out_repetitions"].values()
    again = tb.simulate(
        "targets",
        decoders="out/tuned.decoder",
        trials=8,
        jobs=1,
        settings=QUICK | {"held_out": held_out, "user.practice_s": 20, "task.time_limit_s": 6},
    )
    assert again.summary[0].capped_time_s == document["searches"][0]["held_out"][0]["mean"]


@pytest.mark.slow
def test_the_search_meets_no_sample_and_no_user_of_the_test(monkeypatch):
    met = {"search": (set(), set()), "test": (set(), set())}
    run_batch = search.run_batch

    def watching(batch, render_mode=None):
        takes, seeds = met[batch.subject.stage]
        seeds |= {trial.seed for trial in batch.trials}
        for fold in folds_of(batch.subject):
            sides = [fold.held_out]
            if batch.subject.stage == "search":
                sides += [fold.train, *others_of(batch.subject)]
            takes |= {fingerprint(side, take) for side in sides for take in side.takes}
        return run_batch(batch)

    monkeypatch.setattr(search, "run_batch", watching)
    monkeypatch.setattr("testbed.experiment.runner.run_batch", watching)
    pooled = {"preset": "lda-proportional", "fit_on": {"people": "all"}}
    people = load_recordings("synthetic-people")[:2]
    settings = QUICK | {"play": {"day": 2}, "task.time_limit_s": 1}
    tune(decoder=pooled, recordings=people, search="gain=1", trials=1, settings=settings)
    for searched, tested in zip(met["search"], met["test"], strict=True):
        assert searched and tested and not searched & tested


def test_settings_that_do_not_differ_gain_nothing(plugin):
    tuning = tune(**plugin, search={"unused": (1, 3)}, trials=4)
    assert (tuning.gain["mean"], tuning.gain["clear"]) == (0, False)
    assert len(tuning.to_frame()) == 3


@pytest.mark.slow
def test_a_plug_in_that_fails_is_reported_and_the_hopeless_stop_early(plugin):
    speeds = [0.4, 0.5, 0.6, 9, 0.001, 0.002]
    settings = QUICK | {"task.diagonals": False, "task.radii": 0.2}
    tuning = tune(**plugin, search={"speed": speeds}, trials=16, settings=settings)
    found = tuning.to_frame().set_index("speed")
    assert found.state[9] == "failed" and "too fast" in found.problem[9]
    assert found.state[0.001] == "stopped early" and found.trials[0.001] < 16
    assert tuning.best["speed"] in speeds[:3]
    assert tuning.document["searches"][0]["untuned"]["settings"] == {"speed": 0.05}


@pytest.mark.slow
def test_a_search_resumes_and_grows_to_what_it_would_have_been(plugin, tmp_path, monkeypatch):
    options = plugin | {"search": "speed=0.1..1", "trials": 4}
    whole = tune(**options, budget=6).document["searches"][0]
    tune(**options, budget=4, out=tmp_path / "out")
    with (tmp_path / "out" / "search.jsonl").open("a") as journal:
        journal.write('{"values": {"spe')
    played, play = set(), search._play
    monkeypatch.setattr(search, "_play", lambda batch: played.add(batch.decoder) or play(batch))
    grown = tune(**options, budget=6, out=tmp_path / "out").document
    assert len(played) == 2 and "tested 2 winners" in " ".join(grown["notes"])
    assert all(grown["searches"][0][key] == whole[key] for key in ("candidates", "best", "gain"))
    with pytest.raises(InputError, match="seed was 0 and is now 1"):
        tune(**options, seed=1, out=tmp_path / "out")


@pytest.mark.slow
def test_cores_and_clusters_change_nothing():
    from distributed import LocalCluster

    options = {"search": {"window_s": (0.05, 0.5), "vote": [1, 5]}, "budget": 9}
    one = tune(**options).document
    assert tune(**options, jobs=2).document == one
    with LocalCluster(n_workers=2, host="127.0.0.1", dashboard_address=None) as cluster:
        assert tune(**options, scheduler=cluster.scheduler_address).document == one


@pytest.mark.slow
def test_each_person_can_have_their_own_and_an_estimator_can_be_tuned(tmp_path):
    people = load_recordings("synthetic-people")[:2]
    options = {"decoder": LogisticRegression(), "search": {"C": [0.01, 1]}, "trials": 2}
    tuning = tune(**options, recordings=people, each=True, out=tmp_path / "out")
    assert [*tuning.best] == [results.recordings[0].name for results in tuning.held_out]
    assert tuning.gain["units"] == 2 and (tmp_path / "out/person-2/tuned.yaml").is_file()


def test_two_repetitions_are_too_few():
    [recording] = load_recordings("synthetic-wrist")
    with pytest.raises(InputError, match="at least three"):
        tune(recordings=recording.with_repetitions([1, 2]), search="gain=1,2")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ([], "nothing to search"),
        (["--search", "window=0.1..0.2"], "Did you mean 'window_s'"),
        (["--search", "window_s"], "has no key"),
        (["--search", "window_s=0.5..0.1"], "lower end first"),
        (["--search", "window_s=0.1..inf"], "two numbers"),
        (["--search", "vote=1,1"], "given twice"),
        (["--search", "vote=1,2", "--budget", 0], "whole number"),
        (["--search", "vote=0,-1", "--trials", 1, *SET_QUICK], "no candidate could be run. vote"),
    ],
)
def test_bad_input_gets_one_message(testbed, options, words):
    finished = testbed("tune", "targets", "--decoder", "lda", "--jobs", 1, *options)
    assert finished.status == 2 and words in finished.err


def test_a_scenario_with_several_decoders_must_name_one(testbed):
    assert "Add --decoder" in testbed("tune", "targets", "--search", "gain=1,2").err
    assert study.with_enough_trials(load_plan("targets")).scenario.trials == 80


def test_ranges_follow_the_kind_of_their_setting():
    texts = ["gain=1..4", "VOTE=1..9", "false_positive_limit=1e-4..0.1", "features=[mav,wl],[ls4]"]
    space = read_space([*texts, "decoders.x.classifier.C=1e-2,1"], "x", LDA)
    assert [space[key].is_whole for key in ("gain", "vote")] == [False, True]
    assert space["false_positive_limit"].is_log and space["classifier.C"].choices == (0.01, 1)
    settings = with_values(
        LDA, {"classifier.C": 2, "classifier": "svm", "features": ["ls4"]}
    ).settings
    assert str(settings.classifier) == "svm(C=2)" and len(settings.features) == 4


@given(st.text(max_size=12))
def test_any_text_is_read_or_refused_in_words(text):
    try:
        [axis] = read_space([f"gain={text}"], "x", LDA).values()
    except InputError:
        return
    assert axis.has(axis.at(0.5)) or axis.at(0.5) != axis.at(0.5)


@given(st.floats(0, 1), st.integers(-50, 50), st.integers(1, 5000), st.booleans())
def test_a_value_stays_in_its_range(share, low, span, is_whole):
    assert (axis := Axis((), low, low + span, is_whole)).has(axis.at(share))


def test_proposals_close_in_on_the_best_and_never_repeat():
    proposals, tried = Proposals({"x": Axis((), 0.0, 1.0)}, 24, seed=0), []
    for _ in range(24):
        tried.append((values := proposals.ask())["x"])
        proposals.tell(values, float("inf") if values["x"] > 0.8 else abs(values["x"] - 0.25))
    assert len(set(tried)) == 24 and min(abs(x - 0.25) for x in tried) < 0.02
    assert sum(x > 0.8 for x in tried) < 5
