"""All that the real hand accepts, and all that it reports."""

from dataclasses import dataclass
from enum import IntEnum

from testbed.arrays import Floats
from testbed.data import movements

DIGITS = movements.DIGITS
THUMB, INDEX, MIDDLE, RING, LITTLE, ROTATOR = range(6)
MIN_PWM, MAX_PWM = 10, 297


class Action(IntEnum):
    """`STOP`, `CLOSE` or `OPEN`. Closing the rotator brings the thumb opposite the fingers."""

    STOP = 0
    CLOSE = 1
    OPEN = 2


class Status(IntEnum):
    """`STOPPED`, `CLOSING`, `OPENING`, `STALLED_CLOSING` or `STALLED_OPENING`."""

    STOPPED = 0
    CLOSING = 1
    OPENING = 2
    STALLED_CLOSING = 3
    STALLED_OPENING = 4


@dataclass(frozen=True)
class Command:
    """In force until the digit's next command, or a stall.

    Attributes:
        digit: an index into `DIGITS`.
        action: what it does.
        pwm: from 10 to `MAX_PWM`.
    """

    digit: int
    action: Action
    pwm: int = MAX_PWM

    def __post_init__(self) -> None:
        if not (0 <= self.digit < len(DIGITS) and MIN_PWM <= self.pwm <= MAX_PWM):
            raise ValueError(f"{self}: digits are 0-5 and PWM is {MIN_PWM}-{MAX_PWM}.")


@dataclass(frozen=True)
class Feedback:
    """What the hand reports.

    Attributes:
        status: of each digit.
        current: of each digit, in the hand's raw counts.
    """

    status: tuple[Status, ...] = (Status.STOPPED,) * len(DIGITS)
    current: tuple[int, ...] = (0,) * len(DIGITS)


STOP_ALL = tuple(Command(digit, Action.STOP) for digit in range(len(DIGITS)))


class CommandStream:
    """Turns six signed duties into the commands that changed. Positive closes; 1 is PWM 297."""

    def __init__(self, max_pwm: int = MAX_PWM) -> None:
        self._max_pwm = max_pwm
        self._signed_pwm, self._duties = [0] * len(DIGITS), [0.0] * len(DIGITS)

    def changes(self, duties: Floats) -> list[Command]:
        commands: list[Command] = []
        before, self._duties = self._duties, duties.tolist()
        for digit, duty in enumerate(self._duties if self._duties != before else ()):
            # Written so that NaN stops the digit.
            strong_enough = abs(duty) * MAX_PWM >= MIN_PWM - 0.5
            pwm = round(min(abs(duty) * MAX_PWM, self._max_pwm)) if strong_enough else 0
            signed = pwm if duty > 0 else -pwm
            if signed != self._signed_pwm[digit]:
                self._signed_pwm[digit] = signed
                action = Action.CLOSE if duty > 0 else Action.OPEN
                commands.append(Command(digit, action, pwm) if pwm else STOP_ALL[digit])
        return commands
