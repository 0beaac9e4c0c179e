import pytest
from hypothesis import given
from hypothesis import strategies as st

from testbed.hand import Action, Command, Status
from testbed.hand.can import protocol
from testbed.hand.can.protocol import Frame, Report

digits = st.integers(0, 5)


@pytest.mark.parametrize(
    ("command", "frame"),
    [
        (Command(1, Action.CLOSE), "102#00010129"),
        (Command(5, Action.OPEN, 150), "106#00020096"),
        (Command(0, Action.STOP), "101#00000129"),
    ],
)
def test_commands_are_the_public_drivers_bytes(command, frame):
    assert str(protocol.encode_command(command)) == frame


def test_answers_are_read_big_endian():
    report = protocol.decode_report(Frame(0x206, b"\x01\x03\x01\x02"))
    assert report == Report(5, Status.STALLED_CLOSING, 258, rotator_at_end=True)
    assert protocol.decode_serial(Frame(0x403, b"AB\x01\x02")) == "AB258"
    assert protocol.decode_serial(Frame(0x403, b"\x1b\xff\0\1")) == "??1"


@given(st.builds(Command, digits, st.sampled_from(Action), st.integers(10, 297)))
def test_a_command_survives_the_wire(command):
    assert protocol.decode_command(protocol.encode_command(command)) == command


@given(st.builds(Report, digits, st.sampled_from(Status), st.integers(0, 65535), st.booleans()))
def test_a_report_survives_the_wire(report):
    assert protocol.decode_report(protocol.encode_report(report)) == report


@given(st.lists(st.integers(0, 6) | st.just(255), min_size=3, max_size=5).map(bytes))
def test_only_whole_frames_with_the_right_identifier_are_understood(data):
    frames = [Frame(identifier, data) for identifier in range(0x800)]
    commands = [f.identifier for f in frames if protocol.decode_command(f)]
    reports = [f.identifier for f in frames if protocol.decode_report(f)]
    assert commands == (list(range(0x101, 0x107)) if len(data) == 4 and data[1] < 3 else [])
    assert reports == (list(range(0x201, 0x207)) if len(data) == 4 and data[1] < 5 else [])
