"""Nothing that a researcher's decoder does is dropped without a word."""

import subprocess
import sys
import time

import psutil
import pytest

import testbed as tb
from testbed.decoders import Decision, Decoder
from testbed.decoders.plugins.fingerprint import fingerprint
from testbed.envs import Agent
from testbed.errors import InputError
from testbed.hand import HandSettings

BRIEF = {"held_out": 1, "user.practice_s": 0, "task.time_limit_s": 1}


class Constant(Decoder):
    def __init__(self, decision, scheme="grip"):
        self.decision, self.scheme = decision, scheme

    def fit(self, recording):
        return self

    def step(self, emg, imu):
        return self.decision


def simulate(decoder):
    return tb.simulate(decoders={"mine": decoder}, trials=1, jobs=1, settings=BRIEF)


@pytest.mark.parametrize(
    ("decision", "scheme", "words"),
    [
        (Decision("Power"), "grip", "Write 'power'"),
        (Decision("tripot"), "grip", "Write 'tripod'"),
        (Decision(strengths={"OPEN": 1}), "proportional", "Write 'open'"),
        (Decision(digits=(1,) * 6), "grip", 'scheme = "digits"'),
        (Decision("power"), "two-site", "Give `drive`"),
    ],
)
def test_a_decision_that_would_be_lost_is_refused(decision, scheme, words):
    with pytest.raises(InputError, match=words):
        simulate(Constant(decision, scheme))
    with pytest.raises(InputError, match=words):
        agent = Agent(Constant(decision, scheme), HandSettings())
        agent.act({"emg": [], "samples": 0}, {"intent": "rest"})


@pytest.mark.parametrize(
    ("decision", "words"),
    [(Decision("power", drive=0.5), "`drive` is ignored"), (Decision("wave"), "for 'wave'")],
)
def test_a_part_that_is_ignored_gets_a_note(decision, words):
    assert any(words in note.text for note in simulate(Constant(decision)).notes)


def test_a_grip_with_an_effort_in_its_name_is_run():
    results = simulate(Constant(Decision("power@50")))
    assert results.stored.trace(results.trials[0]).pwm.any()


def test_a_method_adapt_of_another_purpose_is_left_alone():
    class Own(Constant):
        def adapt(self, features, label):
            raise AssertionError

    assert any("never called" in note.text for note in simulate(Own(Decision())).notes)


def test_a_call_that_does_not_return_is_reported_with_its_line(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr("testbed.decoders.plugins.watchdog.PATIENCE_S", 0.1)
    code = "import time\nclass Slow:\n def fit(self, r):\n  time.sleep(2)\n def step(s, e, i): 1/0"
    (tmp_path / "slow.py").write_text(code)
    with pytest.raises(InputError, match="ZeroDivisionError"):
        tb.evaluate(plugins=tmp_path / "slow.py", decoders="slow", settings=BRIEF, jobs=1)
    assert "slow.py, line 4: has been running for" in capsys.readouterr().err


def test_a_fingerprint_follows_the_code_and_the_values_and_nothing_else():
    def made(limit):
        class Local:
            def step(self):
                return limit in {"a", "b"}

        return Local()

    assert fingerprint(made(1)) == fingerprint(made(1)) != fingerprint(made(2))


@pytest.mark.slow
def test_workers_end_when_their_parent_is_killed_outright():
    code = """
import time
from testbed.experiment.execution.local import run_in_processes
run_in_processes(time.sleep, [0, 600, 600], 2, lambda _: print(flush=True))
"""
    with subprocess.Popen([sys.executable, "-c", code], stdout=subprocess.PIPE) as parent:
        parent.stdout.readline()
        workers = psutil.Process(parent.pid).children()
        parent.kill()

    def is_alive(worker):
        try:
            return worker.status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    deadline_s = time.monotonic() + 30
    while (left := [*filter(is_alive, workers)]) and time.monotonic() < deadline_s:
        time.sleep(0.1)
    for worker in left:
        worker.kill()
    assert len(workers) >= 2 and not left
