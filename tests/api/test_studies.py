import csv
import subprocess
import sys
import threading

import numpy as np
import pytest
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.ensemble import RandomForestClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import testbed as tb
from testbed.data import load_recordings, save_recording
from testbed.decoders import PRESETS, Decision, Decoder, GripSettings
from testbed.errors import InputError
from testbed.experiment import load_plan, open_runs

BOTTLE = {"shape": "bottle", "size_m": (0.064, 0.064, 0.2), "mass_kg": 0.5, "grip": "power"}
SHORT = {
    "task.objects": {"bottle": BOTTLE},
    "task.space_bar": False,
    "task.time_limit_s": 15,
    "user.practice_s": 20,
}
NAMES = ["rest", "power", "lateral", "tripod", "pointer", "open"]


@pytest.fixture(scope="module")
def recording():
    whole = load_recordings("synthetic")[0]
    return whole.with_repetitions(whole.repetitions[:3])


@pytest.fixture
def simulate(recording, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    usual = {"recordings": recording, "trials": 1, "jobs": 1, "settings": SHORT}
    return lambda *scenario, **changes: tb.simulate(*scenario, **usual | changes)


def endings(results, decoder):
    return [(t.outcome, t.time_s) for t in results.trials if t.decoder == decoder]


def test_importing_the_package_loads_nothing_heavy():
    code = "import sys, testbed; print({'numpy', 'pydantic', 'pandas'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


@pytest.mark.slow
def test_objects_give_the_trials_of_their_presets_in_any_number_of_processes(simulate, tmp_path):
    class Wrapped(Decoder):  # Local, so that no worker can import it.
        def fit(self, recording):
            self.inner = PRESETS["lda-vote"].build().fit(recording)
            return self

        def reset(self):
            self.inner.reset()

        def step(self, emg, imu):
            return self.inner.step(emg, imu)

    mine = Wrapped()
    decoders = {"name": "lda-vote", "settings": GripSettings(vote=20), "mine": mine}
    decoders["block"] = {"preset": "lda", "vote": 20}
    results = simulate(decoders=decoders, jobs=2)
    assert endings(results, "name")[0][0] == "completed"
    assert all(endings(results, name) == endings(results, "name") for name in decoders)
    assert not hasattr(mine, "inner") and not list(tmp_path.iterdir())


@pytest.mark.slow
def test_estimators_are_seeded_refitted_and_take_the_grip_settings(recording):
    stale = LinearDiscriminantAnalysis().fit([[0.0], [1], [2], [3]], [0, 0, 1, 1])
    forest = RandomForestClassifier(5)
    decoders = {"stale": stale, "piped": make_pipeline(StandardScaler(), forest), "lda": "lda"}
    decoders |= {"forest": forest, "again": forest, "voted": forest}
    settings = {"decoders.voted.vote": 9, "held_out": 1}
    scores = tb.evaluate(recordings=recording, decoders=decoders, settings=settings, jobs=1)
    accuracy = scores.to_frame().set_index("decoder").accuracy
    assert accuracy["forest"] == accuracy["again"] != accuracy["voted"]
    assert accuracy["stale"] == pytest.approx(accuracy["lda"], abs=0.05)
    assert accuracy["piped"] > 0.7
    assert "<table" in scores._repr_html_()


def test_paths_may_be_strings_and_every_table_has_the_capped_time(simulate, recording, tmp_path):
    class Idle(Decoder):
        def fit(self, recording):
            return self

        def step(self, emg, imu):
            return Decision()

    save_recording(recording, tmp_path / "p1.npz")
    slippery = SHORT | {"hand.friction": 0}
    results = simulate(recordings="p1.npz", decoders=["ideal", Idle()], settings=slippery, out="a")
    frame = results.to_frame()
    assert list(frame.outcome) == ["dropped", "timeout"]
    assert frame.time_s[0] < 15 and list(frame.capped_time_s) == [15, 15]
    with (tmp_path / "a/trials.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert list(rows[0]) == list(frame) and float(rows[0]["capped_time_s"]) == 15
    assert open_runs("a")[0].results == results
    assert tb.compare("a").to_frame().equals(tb.compare(results).to_frame())


def test_a_scenario_object_runs_as_its_file_does(simulate):
    scenario = load_plan("pick_place", decoders=["ideal"], user="novice").scenario
    assert simulate(scenario).trials == simulate(decoders="ideal", user="novice").trials


def test_a_sweep_has_a_column_for_its_key(simulate):
    swept = simulate(decoders="ideal", sweep={"user.reaction_s": np.array([0.2, 0.8])})
    frame = swept.to_frame()
    assert list(frame["user.reaction_s"]) == [0.2, 0.8] and frame.time_s[0] < frame.time_s[1]
    assert len(tb.compare(swept).to_frame()) == 2


def test_names_stay_text_in_a_notebook(simulate):
    results = simulate(decoders={"<script>": "ideal"})
    for shown in (results._repr_html_(), tb.compare(results)._repr_html_()):
        assert "&lt;script&gt;" in shown and "<script>" not in shown and "Synthetic" in shown


class Locked(LinearDiscriminantAnalysis):
    def __init__(self):
        self.lock = threading.Lock()


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"decoders": {"x": 3}}, "no decoder"),
        ({"decoders": []}, "is empty"),
        ({"decoders": [RandomForestClassifier(), RandomForestClassifier()]}, "two are named"),
        ({"decoders": Locked()}, "cannot be copied"),
        ({"recordings": [np.zeros((9, 2))]}, "from_arrays"),
        ({"settings": {"user.reaction": 1}}, "Did you mean 'reaction_s'"),
        ({"settings": ["trials=1"]}, "Give a dict"),
        ({"trials": 0}, "trials"),
    ],
)
def test_bad_arguments_are_refused_with_the_mend(simulate, changes, words):
    with pytest.raises(InputError, match=words):
        simulate(**changes)


def test_a_fitted_decoder_is_refused(simulate, recording):
    with pytest.raises(InputError, match="fitted already"):
        simulate(decoders=PRESETS["lda"].build().fit(recording))


def arrays(recording):
    labels = np.zeros(recording.takes[-1].end, int)
    for take in recording.takes:
        labels[take.onset : take.offset] = NAMES.index(take.movement)
    return recording.emg[: len(labels)].copy(), labels


@pytest.mark.parametrize("as_words", [False, True])
def test_arrays_are_cut_into_the_takes_that_they_came_from(as_words):
    whole = load_recordings("synthetic")[0]
    emg, labels = arrays(whole)
    given = (np.array(NAMES)[labels], None) if as_words else (labels, dict(enumerate(NAMES)))
    made = tb.Recording.from_arrays(emg, given[0], whole.rate_hz, given[1], relabel=False)
    spans = [[(t.movement, t.onset, t.offset) for t in r.takes] for r in (made, whole)]
    assert spans[0] == spans[1]
    emg[:] = 0
    assert made.emg.any()


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda emg, labels: (emg.T, labels, 1000), "emg"),
        (lambda emg, labels: (emg, labels[1:], 1000), "labels"),
        (lambda emg, labels: (emg, labels, 0), "rate"),
        (lambda emg, labels: (emg.astype(str)[:, :1] + "x", labels, 1000), "emg"),
    ],
)
def test_bad_arrays_are_refused(change, words):
    emg, labels = np.random.default_rng(0).normal(size=(4000, 3)), np.arange(4000) // 1000 % 2
    with pytest.raises(InputError, match=words):
        tb.Recording.from_arrays(*change(emg, labels), {0: "rest", 1: "power"})


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: tb.simulate(jobs="2"), "jobs: is a str"),
        (lambda: tb.evaluate(jobs="2"), "jobs: is a str"),
        (lambda: tb.simulate(sweep=["trials"]), "sweep: is a list"),
        (lambda: tb.simulate(out=3), "out: is an int"),
        (lambda: tb.Recording.from_arrays([[1]], [0], 200, ["rest", "open"]), "Give a dict"),
        (lambda: tb.Recording.from_arrays([[1]], [0], 200, grid="ab"), "grid is not"),
    ],
)
def test_an_argument_of_the_wrong_kind_is_refused_in_words(call, words):
    with pytest.raises(InputError, match=words):
        call()
