"""Six motors that run, stall and hold, with nothing in their way but their end stops."""

from collections.abc import Sequence

import numpy as np

from testbed.arrays import Floats, clamp
from testbed.hand import DIGITS, MAX_PWM, Action, Command, Feedback, Status
from testbed.hand.commands import STOP_ALL
from testbed.hand.model import HandModel
from testbed.timing import TICK_S

STALL_SPEED = 0.1  # Of the commanded speed, over one tick.
FREE_CURRENT = 0.15  # Of the stall current at the same PWM.

_RUNNING = {Action.CLOSE: Status.CLOSING, Action.OPEN: Status.OPENING}
_STALLED = {Status.CLOSING: Status.STALLED_CLOSING, Status.OPENING: Status.STALLED_OPENING}
_STILL = (0,) * len(DIGITS)
DIRECTION = {Status.CLOSING: 1, Status.OPENING: -1}


class Motors:
    """A `Backend`. Each tick ends with `end_tick`.

    Attributes:
        closure: (6,) from 0, open, to 1, closed. For people and tasks to see; never controllers.
        directions: how each motor ran in the last tick: 1 to close, -1 to open, 0 not at all.
    """

    def __init__(self, model: HandModel) -> None:
        self.model, self._motors = model, [model.motors[name] for name in DIGITS]
        self._status = [Status.STOPPED] * len(DIGITS)
        self._current = [0] * len(DIGITS)
        self._duty = [0.0] * len(DIGITS)
        self.closure: Floats = np.zeros(len(DIGITS))
        self.directions = _STILL

    @property
    def running(self) -> bool:
        return not DIRECTION.keys().isdisjoint(self._status)

    def send(self, commands: Sequence[Command]) -> None:
        for command in commands:
            digit = command.digit
            if command.action is Action.STOP:
                if self._status[digit] in DIRECTION:
                    self._hold(digit)
                self._status[digit] = Status.STOPPED
            else:
                self._status[digit] = _RUNNING[command.action]
                self._duty[digit] = command.pwm / MAX_PWM
                self._drive(digit)

    def read(self) -> Feedback:
        return Feedback(tuple(self._status), tuple(self._current))

    def stop_all(self) -> None:
        self.send(STOP_ALL)

    def free_closure(self) -> Floats:
        """The closure after one more tick, if nothing is in the way."""
        if not self.running:
            return self.closure
        closure = self.closure.tolist()
        for digit, status in enumerate(self._status):
            step = DIRECTION.get(status, 0) * self._duty[digit] * TICK_S
            closure[digit] = clamp(closure[digit] + step / self._motors[digit].travel_s, 0.0, 1.0)
        return np.array(closure)

    def end_tick(self, closure: Floats, torques_nm: Sequence[float] = (0,) * len(DIGITS)) -> None:
        """Update the feedback, and cut off the motors that have stalled."""
        before, self.closure = self.closure, closure
        self.directions, self._current = _STILL, [0] * len(DIGITS)
        if not self.running:
            return
        self.directions = tuple([DIRECTION.get(status, 0) for status in self._status])
        for digit, change in enumerate((closure - before).tolist()):
            if direction := self.directions[digit]:
                motor, duty = self._motors[digit], self._duty[digit]
                load = max(FREE_CURRENT * duty, abs(torques_nm[digit]) / motor.stall_torque_nm)
                if change * direction < STALL_SPEED * duty * TICK_S / motor.travel_s:
                    self._status[digit], load = _STALLED[self._status[digit]], duty
                    self._hold(digit)
                self._current[digit] = round(load * self.model.stall_current_counts)

    def _drive(self, digit: int) -> None:
        """For a hand with physics: the motor begins to run."""

    def _hold(self, digit: int) -> None:
        """Likewise: it stops."""
