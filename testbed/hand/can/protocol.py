"""The robo-limb's frames, both ways. docs/devices.md gives the sources and the doubts."""

from dataclasses import dataclass

from testbed.hand.commands import DIGITS, MAX_PWM, MIN_PWM, Action, Command, Status

COMMAND, REPORT = 0x101, 0x201  # The thumb's. The other digits' follow.
SET_GRIP, ASK_GRIP, GRIP = 0x301, 0x302, 0x303
ASK_SERIAL, SERIAL = 0x402, 0x403
NORMAL_GRIP = 0
LENGTH = 4


@dataclass(frozen=True)
class Frame:
    """A data frame with a standard identifier."""

    identifier: int
    data: bytes = bytes(LENGTH)

    def __str__(self) -> str:
        return f"{self.identifier:03X}#{self.data.hex().upper()}"


@dataclass(frozen=True)
class Report:
    """One digit's feedback. Current is in raw counts."""

    digit: int
    status: Status
    current: int = 0
    rotator_at_end: bool = False


START = Frame(0x404, b"\0\0\0\xff")


def encode_command(command: Command) -> Frame:
    return Frame(COMMAND + command.digit, bytes((0, command.action)) + command.pwm.to_bytes(2))


def decode_command(frame: Frame) -> Command | None:
    """None for any other frame. PWM is brought into range: drivers may send 0 with a stop."""
    digit = _digit(frame, COMMAND)
    if digit is None or frame.data[1] > max(Action):
        return None
    pwm = min(max(int.from_bytes(frame.data[2:]), MIN_PWM), MAX_PWM)
    return Command(digit, Action(frame.data[1]), pwm)


def encode_report(report: Report) -> Frame:
    flags = bytes((report.rotator_at_end, report.status))
    return Frame(REPORT + report.digit, flags + report.current.to_bytes(2))


def decode_report(frame: Frame) -> Report | None:
    digit = _digit(frame, REPORT)
    if digit is None or frame.data[1] > max(Status):
        return None
    return Report(digit, Status(frame.data[1]), int.from_bytes(frame.data[2:]), bool(frame.data[0]))


def encode_grip(identifier: int, quick_grip: int) -> Frame:
    """An order, with `SET_GRIP`, or an answer, with `GRIP`."""
    return Frame(identifier, bytes((0, 0, 0, quick_grip)))


def decode_grip(identifier: int, frame: Frame) -> int | None:
    return frame.data[-1] if is_whole(identifier, frame) else None


def encode_serial(letters: str, number: int) -> Frame:
    return Frame(SERIAL, letters.encode("ascii") + number.to_bytes(2))


def decode_serial(frame: Frame) -> str | None:
    if not is_whole(SERIAL, frame):
        return None
    letters = "".join(chr(byte) if 32 < byte < 127 else "?" for byte in frame.data[:2])
    return f"{letters}{int.from_bytes(frame.data[2:])}"


def is_whole(identifier: int, frame: Frame) -> bool:
    return frame.identifier == identifier and len(frame.data) == LENGTH


def _digit(frame: Frame, first: int) -> int | None:
    digit = frame.identifier - first
    return digit if 0 <= digit < len(DIGITS) and len(frame.data) == LENGTH else None
