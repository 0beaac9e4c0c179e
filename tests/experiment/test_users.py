"""Virtual users, and decoders that keep state or adapt."""

import json
import random
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pytest

import testbed as tb
from testbed.data import load_recordings, save_recording
from testbed.decoders import PRESETS, Decision, Decoder
from testbed.errors import InputError
from testbed.experiment import open_runs
from testbed.experiment.execution import batches, subjects

BRIEF = {"held_out": 1, "user.practice_s": 5, "task.time_limit_s": 3}


class Drifting(Decoder):
    """Its gain depends on every step so far, and on all the global generators."""

    scheme = "proportional"

    def fit(self, recording):
        self.inner = PRESETS["lda-proportional"].build().fit(recording)
        self.gain = 0.5 + np.random.rand() / 4 + random.random() / 4  # noqa: NPY002
        return self

    def reset(self):
        self.inner.reset()

    def step(self, emg, imu):
        self.gain *= 1 - random.random() / 500
        strengths = self.inner.step(emg, imu).strengths or {}
        turned = "open" if np.random.rand() < 1 - self.gain else None  # noqa: NPY002
        return Decision(strengths={turned or name: self.gain * s for name, s in strengths.items()})


class Locked(Drifting):
    def fit(self, recording):
        self.lock = threading.Lock()
        return super().fit(recording)


def simulate(decoders, trials=6, jobs=1, **more):
    settings = BRIEF | more.pop("settings", {})
    same = {"trials": trials, "users": 2, "jobs": jobs, "settings": settings}
    return tb.simulate("targets", decoders=decoders, **same, **more)


def scores(results, decoder):
    return [(t.time_s, t.scores) for t in results.trials if t.decoder == decoder]


@pytest.fixture(scope="module")
def whole():
    return simulate({"mine": Drifting(), "copy": Drifting(), "locked": Locked()})


def test_copies_of_a_decoder_that_keeps_state_agree_exactly(whole):
    assert scores(whole, "mine") == scores(whole, "copy") == scores(whole, "locked")
    assert [trial.virtual_user for trial in whole.trials[:6]] == [0, 1] * 3
    assert len({str(own) for own in scores(whole, "mine")}) > 3


@pytest.mark.slow
def test_it_does_not_matter_how_a_run_is_shared_out_or_grown(whole, tmp_path, monkeypatch):
    monkeypatch.setattr("testbed.experiment.runner.BATCH_TRIALS", 1)
    simulate({"mine": Drifting()}, trials=3, out=tmp_path)
    grown = simulate({"mine": Drifting()}, jobs=2, out=tmp_path)
    assert scores(grown, "mine") == scores(whole, "mine")
    assert grown.stored.offline == [each for each in whole.stored.offline if each.decoder == "mine"]


def test_offline_scores_are_those_of_the_decoder_as_it_was_fitted(whole):
    [row] = tb.evaluate("targets", decoders={"mine": Drifting()}, settings=BRIEF, jobs=1).rows
    assert whole.stored.offline[-1].metrics == pytest.approx(row.scores.metrics)


def test_the_callers_random_streams_go_on_undisturbed():
    before = random.getstate()
    simulate({"mine": Drifting()}, trials=1)
    assert random.getstate() == before


def test_pytorch_is_seeded_even_if_a_fit_is_the_first_to_import_it():
    pytest.importorskip("torch", reason="the cnn extra is not installed")
    code = """
from testbed.experiment.execution.seeding import seeded_globals
for _ in range(2):
    with seeded_globals(3):
        import torch
        print(torch.rand(1).item())
"""
    first, second = subprocess.check_output([sys.executable, "-c", code]).split()
    assert first == second


def test_each_user_brings_its_own_practice_to_its_trials(monkeypatch):
    seen, play = [], batches.play

    def spy(env, agent, trial, *others, **named):
        seen.extend([] if trial.is_practice else [repr(env.memory)])
        return play(env, agent, trial, *others, **named)

    monkeypatch.setattr(batches, "play", spy)
    simulate("lda-proportional", trials=2, settings={"user.practice_s": 0})
    simulate("lda-proportional", trials=2, settings={"user.practice_s": 20})
    assert seen[0] == seen[1] and len(set(seen[1:])) == 3


LISTENER = """
import json
from testbed.decoders import Decision

class Listener:
    scheme, steps, told = "proportional", 0, 0

    def fit(self, recording):
        return self

    def step(self, emg, imu):
        self.steps += 1
        return Decision(strengths={"open": 0.2})

    def adapt(self, context):
        self.told += 1
        with open("told", "a") as file:
            print(json.dumps([self.steps, self.told, context.helpful, context.outcome]), file=file)
"""


def test_adapt_follows_every_step_and_its_lessons_last(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("listener.py").write_text(LISTENER)
    task = {"kind": "targets", "targets": [[0, 0.3]], "dwell_s": 0.5}
    settings = {"task": task, "user.practice_s": 0, "users": 1}
    tb.simulate(
        "targets", plugins="listener.py", decoders="listener", trials=2, jobs=1, settings=settings
    )
    rows = [json.loads(line) for line in Path("told").read_text().splitlines()]
    steps, told, helpful, outcomes = zip(*rows, strict=True)
    assert steps == told == tuple(range(1, len(rows) + 1))
    assert (helpful[0], helpful[-1]) == (["open"], ["rest"])
    assert [*filter(None, outcomes)] == ["completed"] * 2 and outcomes[-1]


def test_lda_adaptive_learns_a_turned_band_from_trial_to_trial():
    settings = {"held_out": 1, "stress.shift": 1.0, "user.practice_s": 0}
    decoders = ["lda-proportional", "lda-adaptive"]
    results = tb.simulate(
        "targets", decoders=decoders, trials=16, users=1, jobs=1, settings=settings
    )
    rows = tb.compare(results).document["groups"][0]["decoders"]
    late_s = {row["decoder"]: np.mean(row["by_trial"][8:]) for row in rows}
    assert late_s["lda-adaptive"] < 0.7 * late_s["lda-proportional"]


def test_stress_builds_up_over_a_users_trials():
    calm = simulate("ideal", settings={"user.practice_s": 0})
    growing = {"user.practice_s": 0, "stress": {"gain": 4, "build_up_trials": 2}}
    stressed = simulate("ideal", settings=growing)
    gains = [
        np.median(stressed.stored.trace(one).emg_rms / calm.stored.trace(one).emg_rms)
        for one in calm.trials
    ]
    assert gains == pytest.approx([2, 2, 4, 4, 4, 4], rel=0.01)


def test_a_recording_that_is_replaced_during_a_run_is_refused(tmp_path):
    [recording], path = load_recordings("synthetic-wrist"), tmp_path / "emg.npz"
    save_recording(recording, path)

    def replace_it(done, total):
        if done == 1:
            path.unlink()
            save_recording(recording.with_repetitions(recording.repetitions[:2]), path)
            subjects.folds_of.cache_clear()  # As in a process that has yet to read it.
            subjects.checksums_of.cache_clear()

    with pytest.raises(InputError, match=r"emg\.npz: changed during the run"):
        simulate(
            ["lda", "ideal"], trials=1, recordings=path, progress=replace_it, out=tmp_path / "r"
        )
    assert len(open_runs(tmp_path / "r")[0].results.trials) == 1


SCRIPT = """
import sys
import testbed
from testbed.decoders import Decision, Decoder

WORDS = {"open", "power", "rest"}

def choose(level):
    return "open" if level > LIMIT and "open" in WORDS else None

class Mine(Decoder):
    def fit(self, recording):
        super().reset()
        return self

    def step(self, emg, imu):
        return Decision(choose(emg.std()))

LIMIT = 1
settings = {"user.practice_s": 0, "task.time_limit_s": 2}
testbed.simulate(
    "targets", decoders=Mine(), trials=int(sys.argv[1]), jobs=1, out="run", settings=settings
)
"""


@pytest.mark.slow
def test_a_decoder_of_the_running_script_is_resumed_unless_its_code_changes(tmp_path):
    def run(text, trials):
        (tmp_path / "study.py").write_text(text)
        command = [sys.executable, "study.py", str(trials)]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stderr

    assert (run(SCRIPT, 1), run("# A comment moves every line.\n" + SCRIPT, 2)) == ("", "")
    assert "holds another run" in run(SCRIPT.replace("LIMIT = 1", "LIMIT = 2"), 3)
