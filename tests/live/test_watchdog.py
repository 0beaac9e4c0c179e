"""The hand behind a process of its own, on an emulator over loopback."""

import sys
import time

import pytest

from benchmarks.stopping import WATCHDOG_MISHAPS, WatchedHand, served, stop_after_s, stuck_adapter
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
    for mishap in ("SIGTSTP", "segfault", "lock", *WATCHDOG_MISHAPS)
]


def slcan(channel, **settings):
    return CanSettings(interface="slcan", channel=channel, **(PATIENT | settings))


@pytest.mark.skipif(sys.platform != "linux", reason="it looks into /proc")
@pytest.mark.parametrize("mishap", ["SIGKILL", *OTHER_MISHAPS])
def test_all_six_digits_are_stopped_and_no_process_stays(mishap, tmp_path):
    """It raises unless both happen. Only after a mishap do all six get a stop in one grip."""
    assert stop_after_s(mishap, tmp_path, *SLACK) > 0


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="it needs a pseudo-terminal")
@pytest.mark.parametrize("heartbeat_s", [0.8, 30])
def test_an_adapter_that_takes_no_bytes_raises_the_alarm_and_ends_the_run(tmp_path, heartbeat_s):
    slack = (*SLACK, "--set", f"can.heartbeat_timeout_s={heartbeat_s}")
    _, _, status, last = stuck_adapter(tmp_path, *slack)
    assert status == 1 and last.startswith("error:") and "Switch off" in last


def test_homing_turns_the_rotator_once_the_digits_are_open():
    orders = []

    class Noting(WatchedHand):
        def obey(self, frame):
            if (command := decode_command(frame)) and command.action is Action.OPEN:
                orders.append((command.digit, time.monotonic(), self.closure[:5].max()))
            return super().obey(frame)

    hand = Noting(EmulatorSettings())
    hand._world.hand.send([Command(digit, Action.CLOSE) for digit in (3, 4)])
    for _ in range(20):
        hand.tick()
    with served(hand) as channel, connect(slcan(channel), HandSettings()):
        _, began_s, closed = orders[0]
    _, turned_s, left = next(order for order in orders if order[0] == 5)
    assert closed > 0.8 and left < 0.05 and turned_s - began_s >= 0.5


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
