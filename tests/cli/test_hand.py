import socket
import subprocess
import sys
from functools import partial
from pathlib import Path

import pytest

from testbed.hand import HandSettings
from testbed.hand.can.hand import CanHand
from testbed.live.calibration import Stopwatch
from tests.conftest import ROOT
from tests.hand.rig import PATIENT, STOPS, sent_frames

EMULATED = ("--can-interface", "emulator")


@pytest.fixture(autouse=True)
def patient_watchdog(monkeypatch):
    def build(link, can, hand):
        return CanHand(link, can.model_copy(update=PATIENT), hand)

    monkeypatch.setattr("testbed.live.connect.CanHand", build)


@pytest.mark.slow
def test_the_emulator_serves_one_client_after_another(testbed):
    command = [sys.executable, "cli.py", "hand", "emulate", "--listen", "127.0.0.1:0"]
    with subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE, text=True) as emulator:
        try:
            address = emulator.stdout.readline().removeprefix("Listening on ").strip()
            hand = partial(testbed, "hand")
            bus = ("--can-interface", "slcan", "--can-channel", f"socket://{address}")
            checked = hand("check", *bus, "--log", "check.log")
            assert (checked.status, checked.out.count("stopped")) == (0, 6)
            assert "Serial number: EM1" in checked.out
            assert {frame for frame in sent_frames("check.log") if frame < "2"} == set(STOPS)
            assert hand("grip", "Pointer", *bus).status == 0
            assert emulator.stdout.readline().endswith("nearest grip: pointer\n")
        finally:
            emulator.terminate()
    assert hand("check", *bus).err.startswith("error: cannot open the CAN bus slcan")


def test_calibrate_writes_a_file_that_a_scenario_reads_and_keeps_it(testbed, monkeypatch):
    monkeypatch.setattr(Stopwatch, "travel_s", lambda _, digit: 1 + digit / 4)
    assert testbed("hand", "calibrate", "--out", "mine.yaml", *EMULATED).status == 0
    assert HandSettings(calibration="mine.yaml").model.travel_s == (1, 1.25, 1.5, 1.75, 2, 2.25)
    again = testbed("hand", "calibrate", "--out", "mine.yaml", *EMULATED)
    assert (again.status, "already exists" in again.err) == (2, True)
    assert "serial: EM1" in Path("mine.yaml").read_text()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("grip", "powr", *EMULATED), "Did you mean 'power'"),
        (("grip", "power", "--max-pwm", 400, *EMULATED), "--max-pwm 400"),
        (("check", "--can-interface", "emulater"), "Did you mean 'emulator'"),
        (("check", "--log", "frames.txt", *EMULATED), "End it in .log"),
        (("calibrate", "--out", "none/mine.yaml", *EMULATED), "no folder none"),
        (("emulate", "--listen", "127.0.0.1:70000"), "HOST:PORT"),
        (("emulate", "--loss", 5), "--loss 5"),
    ],
)
def test_bad_input_gets_one_message(testbed, arguments, words):
    finished = testbed("hand", *arguments)
    assert (finished.status, finished.err.count("\n")) == (2, 1)
    assert words in finished.err


def test_a_port_in_use_is_a_fault(testbed):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        finished = testbed("hand", "emulate", "--listen", f"127.0.0.1:{taken.getsockname()[1]}")
    assert (finished.status, "Choose another port" in finished.err) == (1, True)
