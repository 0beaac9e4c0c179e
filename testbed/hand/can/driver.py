"""What the loop asks of a real hand, whichever process holds its bus."""

import sys
import time
from abc import ABC, abstractmethod
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

from testbed.hand.commands import MAX_PWM, ROTATOR, Action, Command, Feedback
from testbed.hand.model import HandSettings

POLL_S = 0.01
HOMING_TRAVELS = 1.25
ROTATOR_DELAY_S = 0.5  # As in the authors' driver.


def raise_alarm(reason: str) -> None:
    """At once, and not only in the error: trying to stop the hand may take seconds more."""
    with suppress(OSError, ValueError):
        print(f"\aSwitch off the hand's power NOW: {reason}", file=sys.stderr, flush=True)


@dataclass(frozen=True)
class Condition:
    """Attributes:
    reporting: for each digit, whether it has ever sent feedback.
    deaf: the digits whose feedback has not shown their commands, since the last homing began.
    arrived: no digit is driven but against an end stop or an object.
    """

    serial: str | None
    reporting: tuple[bool, ...]
    deaf: tuple[str, ...]
    arrived: bool


class Driver(ABC):
    """A `Backend`. After a fault the digits are stopped, and `send` and `read` raise `DeviceError`.

    Attributes:
        open_loop: whether the hand is driven without expecting feedback.
    """

    def __init__(self, hand: HandSettings, open_loop: bool) -> None:
        self.open_loop = open_loop
        self._longest_travel_s = max(hand.model.travel_s) * MAX_PWM / hand.max_pwm

    @abstractmethod
    def send(self, commands: Sequence[Command]) -> None:
        """Put commands in force. While a digit is driven, call it every tick, even with none."""

    @abstractmethod
    def read(self) -> Feedback: ...

    @abstractmethod
    def stop_all(self) -> None:
        """Send six stops, whatever is in force and whatever has failed."""

    @abstractmethod
    def condition(self, afresh: bool = False) -> Condition:
        """`afresh` forgets which digits have been deaf."""

    @property
    def serial(self) -> str | None:
        """The hand's serial number, if it gave one."""
        return self.condition().serial

    @property
    def reporting(self) -> tuple[bool, ...]:
        return self.condition().reporting

    def home(self) -> None:
        """Open the five digits, then the rotator, which would swing a closed thumb into them."""
        self.condition(afresh=True)
        for digits, least_s in ((range(ROTATOR), ROTATOR_DELAY_S), ((ROTATOR,), 0)):
            self.send([Command(digit, Action.OPEN) for digit in digits])
            began_s, most_s = time.monotonic(), HOMING_TRAVELS * self._longest_travel_s
            while (taken_s := time.monotonic() - began_s) < least_s or (
                taken_s < most_s and not self.condition().arrived
            ):
                self.send(())
                time.sleep(POLL_S)
        self.stop_all()
