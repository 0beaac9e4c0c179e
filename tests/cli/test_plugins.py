import json
import pickle
import re
import shlex
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from testbed.data import load_recordings, save_recording
from testbed.experiment import load_plan

PAGE = (Path(__file__).parents[2] / "docs" / "own-decoder.md").read_text()
FILES = dict(re.findall(r"as\s+`(\S+)`:\n\n```\w+\n(.*?)```", PAGE, re.DOTALL))
COMMANDS = re.findall(r"```sh\ntestbed (.*)\n", PAGE)
QUICK = ("--recording", "me.npz", "--set", "held_out=1", "--set", "task.time_limit_s=4")
QUICK += ("--set", "user.practice_s=5")
COUNTER = """from testbed.decoders import Decision
class Counter:
    def __init__(self, Start=0):
        self.ticks = Start
    def fit(self, recording):
        print("fitting")
    def step(self, emg, imu):
        self.ticks += 1
        return Decision(str(self.ticks))
"""


@pytest.fixture(scope="module")
def recording():
    whole = load_recordings("synthetic")[0].with_repetitions([1, 2, 3])
    return replace(whole, emg=whole.emg[:, ::2], imu=None, imu_sensors=())


@pytest.fixture(autouse=True)
def files(testbed, recording):
    save_recording(recording, Path("me.npz"))
    for name, text in (FILES | {"counter.py": COUNTER}).items():
        Path(name).write_text(text)


def simulate(testbed, *options, jobs=1):
    return testbed("simulate", "pick_place", *QUICK, "--trials", 2, "--jobs", jobs, *options)


@pytest.mark.parametrize("command", COMMANDS)
def test_the_manuals_examples_run(testbed, command):
    done = testbed(*shlex.split(command), *QUICK, "--jobs", 1, "--json")
    assert done.status == 0, done.err
    document = json.loads(done.out)
    if "scores" in document:
        assert max(score["f1_macro"] for score in document["scores"]) > 0.6
    else:
        assert [trial["outcome"] for trial in document["trials"]] == ["timeout"]


def test_the_examples_are_short_and_decode(testbed):
    assert max(len(text.splitlines()) for text in FILES.values()) < 20
    options = "--plugin", "nearest.py:Nearest", "--decoder", "Nearest", "--jobs", 1, "--json"
    [score] = json.loads(testbed("evaluate", "pick_place", *QUICK, *options).out)["scores"]
    assert score["f1_macro"] > 0.5


def test_a_plugin_joins_takes_parameters_and_travels_without_its_file(recording):
    assert {"lda", "counter"} < load_plan(
        "pick_place", plugins=["counter.py"]
    ).scenario.decoders.keys()
    plan = load_plan("pick_place", plugins=["counter.py"], changes=["decoders.counter.start=5"])
    Path("counter.py").unlink()
    choice = pickle.loads(pickle.dumps(plan.scenario)).decoders["counter"]
    assert choice.model_dump() == {"preset": "counter", "start": 5}
    decoder = choice.settings.build().fit(recording)
    for _ in range(2):
        assert [decoder.step(np.ones((5, 2)), None).grip for _ in range(2)] == ["6", "7"]
        decoder.reset()


@pytest.mark.slow
def test_workers_run_plugins_and_prints_stay_out_of_the_json(testbed):
    options = "--plugin", "counter.py", "--plugin", "shrunk.py", "--json"
    done = simulate(testbed, *options, "--decoder", "counter", "--decoder", "shrunk", jobs=2)
    assert {trial["decoder"] for trial in json.loads(done.out)["trials"]} == {"counter", "shrunk"}


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("class Counter:", "class Counter", "counter.py, line 2: SyntaxError"),
        ("testbed.decoders", "no_such_package", "counter.py, line 1: ModuleNotFoundError"),
        ('print("fitting")', "raise SystemExit(0)", "counter.py, line 6: SystemExit"),
        ("+= 1", "/= 0", "counter.py, line 8: ZeroDivisionError"),
        ("Decision(str(self.ticks))", "'power'", "counter.py, line 7: step returned str"),
        ("str(self.ticks)", "digits=(1, 0)", "Give 6 values"),
        ("Start=0", "Start", "Counter needs this parameter"),
        ("def step", "def stop", "defines no class"),
        ("Counter", "LDA", "already a decoder named 'lda'"),
    ],
)
def test_a_fault_is_one_message(testbed, old, new, message):
    Path("counter.py").write_text(COUNTER.replace(old, new))
    done = simulate(testbed, "--plugin", "counter.py", "--decoder", "counter")
    assert done.status == 2
    assert message in " ".join(done.err.split())
    assert "Traceback" not in done.err


@pytest.mark.parametrize("preset", ["marker", "marker.py", "marker:Counter"])
def test_a_scenario_alone_runs_no_code(testbed, monkeypatch, preset):
    monkeypatch.syspath_prepend(Path.cwd())
    Path("marker.py").write_text(f"open('ran', 'w').close()\n{COUNTER}")
    Path("alone.yaml").write_text(FILES["mine.yaml"].replace("preset: lda", f"preset: '{preset}'"))
    done = testbed("simulate", "alone.yaml")
    assert (done.status, Path("ran").exists()) == (2, False)
    assert "--plugin" in done.err


def test_the_manuals_entry_point_and_a_module_give_presets(monkeypatch):
    group, entry = re.search(r'entry-points\."(.*)"\]\n(.*)', PAGE).groups()
    Path("mine-1.dist-info").mkdir()
    Path("mine-1.dist-info/METADATA").write_text("Name: mine\nVersion: 1\n")
    Path("mine-1.dist-info/entry_points.txt").write_text(f"[{group}]\n" + entry.replace('"', ""))
    monkeypatch.syspath_prepend(Path.cwd())
    names = ["nearest", "gaussiannb"]
    plan = load_plan("pick_place", decoders=names, plugins=["sklearn.naive_bayes:GaussianNB"])
    kinds = [choice.settings.plugin.load().__name__ for choice in plan.scenario.decoders.values()]
    assert kinds == ["Nearest", "GaussianNB"]


def test_a_saved_plugin_needs_its_code_again(testbed):
    done = testbed(
        "train", "me.npz", "--plugin", "shrunk.py", "--hold-out", 1, "--out", "a.decoder"
    )
    assert done.status == 0, done.err
    assert "--plugin" in simulate(testbed, "--decoder", "a.decoder").err
    assert simulate(testbed, "--decoder", "a.decoder", "--plugin", "shrunk.py").status == 0
