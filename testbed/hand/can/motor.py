"""What the driver knows of one motor, and when that calls for a stop."""

from testbed.hand.can.protocol import Report
from testbed.hand.commands import MAX_PWM, STOP_ALL, Action, Command, Status

STALLED = {Action.CLOSE: Status.STALLED_CLOSING, Action.OPEN: Status.STALLED_OPENING}
RUNNING = (Status.CLOSING, Status.OPENING)
STOP_REPEAT_S = 0.5
STOP_REPEATS = 3


class MotorWatch:
    """Follows a digit by its feedback and, as that may be lost or absent, by timing too."""

    def __init__(self, digit: int, travel_s: float, max_stall_s: float) -> None:
        self._travel_s, self._max_stall_s = travel_s, max_stall_s
        self.command = STOP_ALL[digit]
        self.report = Report(digit, Status.STOPPED)
        self.heard = False
        # From 0, open, to 1, closed. Unknown at first, so a whole travel is allowed either way.
        self._closure: float | None = None
        self._now_s = self._commanded_s = self._reported_s = 0.0
        self._stalled_s: float | None = None
        self._stops = 0

    @property
    def driven(self) -> bool:
        return self.command.action is not Action.STOP

    @property
    def stalled(self) -> bool:
        """By feedback."""
        return self.report.status is STALLED.get(self.command.action)

    def commanded(self, command: Command, now_s: float) -> None:
        self._advance(now_s)
        if command.action is not self.command.action:
            self._stalled_s, self._stops = None, 0
        self._stops += 1
        self.command, self._commanded_s = command, now_s
        if self._closure is None and self.driven:
            self._closure = float(command.action is Action.OPEN)

    def reported(self, report: Report, now_s: float) -> None:
        self._advance(now_s)
        self.report, self._reported_s, self.heard = report, now_s, True
        if self.stalled and self._stalled_s is None:
            self._stalled_s = now_s

    def needs_stop(self, now_s: float) -> bool:
        """Whether it has pushed for too long, or seems to have missed its stop."""
        self._advance(now_s)
        if self.driven:
            return self._stalled_s is not None and now_s - self._stalled_s >= self._max_stall_s
        overdue = self._reported_s - self._commanded_s > STOP_REPEAT_S
        return overdue and self.report.status is not Status.STOPPED and self._stops <= STOP_REPEATS

    def _advance(self, now_s: float) -> None:
        before_s, self._now_s = self._now_s, now_s
        if self._closure is None or not self.driven or self.stalled:
            return
        closing = self.command.action is Action.CLOSE
        speed = self.command.pwm / MAX_PWM / self._travel_s
        way = 1 - self._closure if closing else self._closure
        moved = min(way, speed * (now_s - before_s))
        self._closure += moved if closing else -moved
        if moved == way and self._stalled_s is None:
            self._stalled_s = before_s + way / speed
