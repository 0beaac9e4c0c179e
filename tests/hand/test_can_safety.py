import io
import signal
import threading

import can
import pytest

from testbed.errors import DeviceError
from testbed.hand import Action, Command, Feedback, HandSettings, Status
from testbed.hand.can.motor import STALLED
from testbed.hand.can.protocol import encode_command
from testbed.hand.commands import CommandStream
from testbed.schemes.grip.controller import grip_sequence
from tests.hand.rig import STOPS, Rig, wait_for

CLOSE, STOP = Command(1, Action.CLOSE), Command(1, Action.STOP)
CLOSED, STOPPED = "102#00010129", STOPS[1]


def message(identifier, data=b"\0\1\0\7", **kind):
    return can.Message(arbitration_id=identifier, data=data, **{"is_extended_id": False, **kind})


def test_only_changes_go_out_and_below_the_ceiling():
    rig = Rig(HandSettings(max_pwm=150))
    rig.hand.send([STOP, CLOSE, CLOSE, Command(1, Action.CLOSE, 200), STOP])
    assert rig.sent == ["102#00010096", STOPPED]


def test_a_hung_loop_stops_all_digits_within_250_ms():
    rig = Rig()
    rig.run(1, heartbeat=False)  # At rest, there is no hurry.
    rig.hand.send([CLOSE])
    rig.run(0.15, Status.CLOSING, heartbeat=False)
    assert rig.sent == [CLOSED]
    rig.run(0.08, Status.CLOSING, heartbeat=False)
    assert rig.sent == [CLOSED, *STOPS]
    with pytest.raises(DeviceError, match="hung"):
        rig.hand.send([CLOSE])
    assert rig.sent == [CLOSED, *STOPS]


def test_late_feedback_is_borne_and_silence_stops_all_digits_within_250_ms():
    rig = Rig(heartbeat_timeout_s=9)
    rig.hand.send([CLOSE])
    for _ in range(3):
        rig.report(1, Status.CLOSING)
        rig.run(0.15, status=None)
    assert rig.sent == [CLOSED]
    rig.run(0.08, status=None, heartbeat=False)
    assert rig.sent == [CLOSED, *STOPS]
    with pytest.raises(DeviceError, match="silent"):
        rig.hand.read()


@pytest.mark.parametrize(
    ("status", "pwm", "stop_s"),
    [(Status.STALLED_CLOSING, 297, 0.5), (None, 297, 1.5), (None, 99, 3.5)],
    ids=["by feedback", "by timing", "by timing at a third of the speed"],
)
def test_a_stalled_digit_is_stopped_and_obeys_afterwards(status, pwm, stop_s):
    rig, command = Rig(open_loop=status is None, max_stall_s=0.5), Command(1, Action.CLOSE, pwm)
    rig.hand.send([command])
    rig.run(stop_s - 0.03, status)
    assert len(rig.sent) == 1
    rig.run(0.06, status)
    rig.hand.send([command])
    assert rig.sent[1:] == [STOPPED, rig.sent[0]]


def test_changing_the_pwm_does_not_restart_the_stall_timer():
    rig = Rig(max_stall_s=0.5)
    for pwm in (297, 200, 297):
        rig.hand.send([Command(1, Action.CLOSE, pwm)])
        rig.run(0.2, Status.STALLED_CLOSING)
    assert rig.sent[-1] == STOPPED


@pytest.mark.parametrize("open_loop", [False, True])
@pytest.mark.parametrize("hand", [{}, {"max_pwm": 100}, {"travel_s": {"ring": 2}}], ids=str)
def test_grips_add_no_frame_even_if_every_digit_stalls_at_once(hand, open_loop):
    hand = HandSettings(**hand)
    rig, stream, expected = Rig(hand, open_loop=open_loop), CommandStream(hand.max_pwm), []
    for name in ("open", "power", "lateral", "open", "open", "tripod", "pointer"):
        for duties in grip_sequence(name, hand):
            commands = stream.changes(duties)
            expected += [str(encode_command(command)) for command in commands]
            rig.hand.send(commands)
            if not open_loop:
                for command in commands:
                    rig.statuses[command.digit] = STALLED.get(command.action, Status.STOPPED)
            rig.run(0.05, None if open_loop else rig.statuses[1])
    assert rig.sent == expected


def test_a_lost_stop_is_repeated_a_few_times():
    rig = Rig()
    rig.hand.send([CLOSE, STOP])
    rig.run(5, Status.STALLED_CLOSING)
    assert rig.sent == [CLOSED, *[STOPPED] * 4]


def test_a_queue_that_is_briefly_full_loses_nothing():
    rig, refusals = Rig(), iter([True] * 3)
    rig.bus.refuses = lambda frame: next(refusals, False)
    rig.hand.send([CLOSE])
    assert rig.sent == [CLOSED]


def test_a_queue_that_stays_full_is_a_fault_and_the_stops_follow_when_it_clears():
    rig = Rig()
    rig.bus.refuses = lambda frame: True
    with pytest.raises(DeviceError, match="No buffer space"):
        rig.hand.send([CLOSE])
    rig.bus.refuses = lambda frame: False
    rig.run(0.05, heartbeat=False)
    assert rig.sent == STOPS


def test_leaving_tries_every_stop_and_names_those_that_failed():
    rig = Rig()
    rig.bus.refuses = lambda frame: frame == STOPS[0]
    with pytest.raises(DeviceError, match=r"not be delivered to: thumb\. Switch off"), rig.hand:
        pass
    assert rig.sent[:5] == STOPS[1:]


def test_leaving_says_so_if_a_digit_runs_on(monkeypatch):
    monkeypatch.setattr("testbed.hand.can.hand.ASKS", 2)
    rig = Rig()
    with pytest.raises(DeviceError, match=r"stop of: index\. Switch off"), rig.hand:
        rig.report(1, Status.CLOSING)
    assert rig.sent == STOPS * 2


def test_a_second_ctrl_c_waits_for_the_stops():
    rig = Rig()
    rig.bus.refuses = lambda frame: signal.raise_signal(signal.SIGINT)
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt), rig.hand:
            raise KeyboardInterrupt
    finally:
        signal.signal(signal.SIGINT, previous)
    assert rig.sent == STOPS


def test_the_watchdog_acts_while_the_loop_does_nothing():
    rig = Rig()
    with rig.hand:
        rig.hand.send([CLOSE])
        rig.now_s += 0.25
        wait_for(lambda: rig.sent == [CLOSED, *STOPS])


def test_an_unplugged_bus_is_a_fault():
    rig = Rig()
    with rig.hand:
        rig.bus.incoming.put(can.CanOperationError("Network is down"))
        wait_for(lambda: rig.sent == STOPS)
        with pytest.raises(DeviceError, match="Network is down"):
            rig.hand.read()


def test_short_foreign_extended_error_remote_and_garbled_frames_are_ignored():
    rig = Rig(open_loop=True)  # So that leaving needs no feedback.
    for item in (
        message(0x201, b"\0\1"),
        message(0x207),
        message(0x201, b"\0\x09\0\0"),
        message(0x201, is_extended_id=True),
        message(0x201, is_error_frame=True),
        message(0x201, is_remote_frame=True),
        ValueError("non-hexadecimal number"),
        message(0x206, b"\0\0\0\7"),
    ):
        rig.bus.incoming.put(item)
    with rig.hand:
        wait_for(lambda: rig.hand.reporting[5])
        assert rig.hand.read() == Feedback(current=(0, 0, 0, 0, 0, 7))
        assert rig.hand.reporting == (False,) * 5 + (True,)


def test_a_full_disk_is_a_fault_that_does_not_hold_up_the_stops():
    class FullDisk(io.StringIO):
        def write(self, text):
            raise OSError("No space left on device")

    rig = Rig(log=FullDisk())
    rig.hand.send([CLOSE])
    rig.run(0.01, heartbeat=False)
    assert rig.sent == [CLOSED, *STOPS]
    with pytest.raises(DeviceError, match="No space left"):
        rig.hand.read()


def test_a_hand_that_stays_in_a_quick_grip_is_refused():
    rig = Rig(open_loop=True)
    rig.bus.incoming.put(message(0x303, b"\0\0\0\x05"))
    rig.bus.incoming.put(message(0x403, b"AB\0\1"))
    with pytest.raises(DeviceError, match="quick grip 0x05"), rig.hand:
        wait_for(lambda: rig.hand.serial)
        rig.hand.handshake()


def test_a_digit_that_runs_on_after_its_stops_raises_the_alarm(capsys):
    rig = Rig()
    rig.hand.send([Command(1, Action.CLOSE, 20)])
    rig.run(0.2, Status.CLOSING)
    rig.hand.send([Command(1, Action.STOP)])
    rig.run(1, Status.CLOSING)
    assert not capsys.readouterr().err
    with pytest.raises(DeviceError, match="not obeyed by: index"):
        rig.run(1, Status.CLOSING)
    assert "Switch off the hand's power NOW" in capsys.readouterr().err


def test_a_driver_that_hangs_holds_up_no_stop_and_no_alarm(capsys):
    rig, never = Rig(), threading.Event()
    rig.bus.refuses = lambda frame: never.wait(30)
    with pytest.raises(DeviceError, match="takes no bytes"):
        rig.hand.send([Command(1, Action.CLOSE)])
    never.set()
    assert "Switch off the hand's power NOW" in capsys.readouterr().err
