"""The hand behind a process of its own, on an emulator over loopback."""

import sys

import pytest

from benchmarks.stopping import KEEPER_MISHAPS, WatchedHand, served, stop_after_s
from testbed.errors import DeviceError
from testbed.hand import Action, Command, HandSettings
from testbed.hand.can.protocol import decode_command
from testbed.hand.can.settings import CanSettings, EmulatorSettings
from testbed.live.connect import connect
from testbed.live.postures import run_grip
from tests.hand.rig import PATIENT, wait_for

SLACK = ("--set", "can.feedback_timeout_s=20", "--set", "can.heartbeat_timeout_s=0.8")
OTHER_MISHAPS = [
    pytest.param(mishap, marks=pytest.mark.slow)
    for mishap in ("SIGTSTP", "segfault", "lock", *KEEPER_MISHAPS)
]


def slcan(channel, **settings):
    return CanSettings(interface="slcan", channel=channel, **(PATIENT | settings))


@pytest.mark.skipif(sys.platform != "linux", reason="it looks into /proc")
@pytest.mark.parametrize("mishap", ["SIGKILL", *OTHER_MISHAPS])
def test_all_six_digits_are_stopped_and_no_process_stays(mishap, tmp_path):
    """It raises unless both happen. Only after a mishap do all six get a stop in one grip."""
    assert stop_after_s(mishap, tmp_path, *SLACK) > 0


def test_a_cut_wire_says_to_switch_off():
    hand = WatchedHand(EmulatorSettings())
    with served(hand) as channel, pytest.raises(DeviceError, match=r"silent.*Switch off"):  # noqa: SIM117
        with connect(slcan(channel, feedback_timeout_s=0.8), HandSettings()) as device:
            hand._flaws = EmulatorSettings(loss=1)
            wait_for(lambda: False, lambda: device.send([Command(1, Action.CLOSE)]))


def test_a_byte_that_is_no_text_costs_one_line(monkeypatch):
    lines = iter([b"t20\xff4\r"] * 3)
    monkeypatch.setattr(
        "testbed.live.slcan_server.SlcanSession._write",
        lambda self, text: self.outgoing.extend(next(lines, b"") + text),
    )
    with served(WatchedHand(EmulatorSettings())) as channel:  # noqa: SIM117
        with connect(slcan(channel), HandSettings(), home=False) as device:
            assert device.serial == "EM1"


@pytest.mark.slow
def test_a_grip_fails_when_digits_ignore_it(testbed):
    class Deaf(WatchedHand):
        def obey(self, frame):
            command = decode_command(frame)
            return [] if command and command.digit in (1, 2) else super().obey(frame)

    with served(Deaf(EmulatorSettings())) as channel:
        with connect(slcan(channel), HandSettings(), home=False) as device:
            assert run_grip(device, "power", HandSettings()) == ["index", "middle"]
        patient = [word for key in PATIENT for word in ("--set", f"can.{key}=30")]
        brief = ("--decoder", "ideal", "--trials", 1, "--set", "task.time_limit_s=1", *patient)
        bus = ("--backend", "can", "--can-interface", "slcan", "--can-channel", channel)
        finished = testbed("simulate", "pick_place", *brief, *bus)
    assert "not follow" in finished.out and "agreed." not in finished.err
