"""What the driver knows of one motor, and when that calls for a stop."""

from testbed.hand.can.protocol import Report
from testbed.hand.commands import MAX_PWM, STOP_ALL, Action, Command, Status

STALLED = {Action.CLOSE: Status.STALLED_CLOSING, Action.OPEN: Status.STALLED_OPENING}
RUNNING = (Status.CLOSING, Status.OPENING)
MOVING = {Action.CLOSE: Status.CLOSING, Action.OPEN: Status.OPENING}
STOP_REPEAT_S = 0.5
STOP_REPEATS = 3
OVERDUE_S = 0.08  # Beyond the hand's usual time to answer: more than one feedback period.
MAX_OWED_S = 0.4
DEAF_S = 0.6
RUNAWAY_S = 1.2  # Time for a stop to be repeated twice.


class MotorWatch:
    """Follows a digit by its feedback and, as that may be lost or absent, by timing too.

    Attributes:
        answer_s: the least time that feedback has taken to show a command; None until it has.
        deaf: it has been driven for `DEAF_S` with no sign of that in its feedback.
        stop_due_s: a stop that is put off until then, to make up for a command that was lost.
    """

    def __init__(self, digit: int, travel_s: float, max_stall_s: float) -> None:
        self._travel_s, self._max_stall_s = travel_s, max_stall_s
        self.command = STOP_ALL[digit]
        self.report = Report(digit, Status.STOPPED)
        self.heard = False
        # From 0, open, to 1, closed. Unknown at first, so a whole travel is allowed either way.
        self._closure: float | None = None
        self._now_s = self._commanded_s = self._changed_s = 0.0
        self._stalled_s: float | None = None
        self._stops = self._reports = 0
        self.answer_s: float | None = None
        self.stop_due_s: float | None = None
        self.deaf, self.heard_s = False, 0.0
        self._asked_s: float | None = None  # While a new direction has not been answered.
        self._repeated, self._late_s, self._unanswered_s = False, 0.0, 0.0

    @property
    def driven(self) -> bool:
        return self.command.action is not Action.STOP

    @property
    def stalled(self) -> bool:
        """By feedback."""
        return self.report.status is STALLED.get(self.command.action)

    @property
    def runs_away(self) -> bool:
        """Long after its stop, its feedback still says that it runs."""
        is_late = self.heard_s - self._changed_s > RUNAWAY_S + (self.answer_s or 0)
        return is_late and self._stops > 0 and not self.driven and self.report.status in RUNNING

    def commanded(self, command: Command, now_s: float) -> None:
        self._advance(now_s)
        if command.action is not self.command.action:
            self._stalled_s, self._stops, self._changed_s = None, 0, now_s
            self._asked_s = None if command.action is Action.STOP else now_s
            self._repeated, self._late_s = False, 0.0
        self.stop_due_s, self._reports = None, 0
        self._stops += 1
        self.command, self._commanded_s = command, now_s
        if self._closure is None and self.driven:
            self._closure = float(command.action is Action.OPEN)

    def reported(self, report: Report, now_s: float) -> None:
        self._advance(now_s)
        changed = report.status is not self.report.status
        self.report, self.heard_s, self.heard = report, now_s, True
        self._reports += 1
        answers = self.stalled or report.status is MOVING.get(self.command.action)
        if changed or answers:
            self._unanswered_s = 0.0
        if answers and self._asked_s is not None:
            taken_s, self._asked_s = now_s - self._asked_s, None
            self._late_s = taken_s * self._repeated
            if changed:
                self.answer_s = min(taken_s, self.answer_s or taken_s)
        if self.stalled and self._stalled_s is None:
            self._stalled_s = now_s

    def was_missed(self, answer_s: float) -> bool:
        """Whether feedback that is late enough to show the command still does not."""
        overdue = self.heard_s - self._commanded_s > answer_s + OVERDUE_S and self._reports > 1
        self._repeated |= (missed := overdue and self._asked_s is not None)
        return missed

    def owed_s(self, answer_s: float) -> float:
        """How much later than meant its run began, if its command had to be repeated."""
        return min(max(self._late_s - answer_s, 0), MAX_OWED_S) * (not self.stalled)

    def needs_stop(self, now_s: float) -> bool:
        """Whether it has pushed for too long, or seems to have missed its stop."""
        self._advance(now_s)
        if self.stop_due_s is not None and now_s >= self.stop_due_s:
            return True
        if self.driven:
            return self._stalled_s is not None and now_s - self._stalled_s >= self._max_stall_s
        overdue = self.heard_s - self._commanded_s > STOP_REPEAT_S
        return overdue and self.report.status is not Status.STOPPED and self._stops <= STOP_REPEATS

    def _advance(self, now_s: float) -> None:
        before_s, self._now_s = self._now_s, now_s
        if self._asked_s is not None:
            self._unanswered_s += now_s - before_s
            self.deaf |= self._unanswered_s > DEAF_S
        if self._closure is None or not self.driven or self.stalled:
            return
        closing = self.command.action is Action.CLOSE
        speed = self.command.pwm / MAX_PWM / self._travel_s
        way = 1 - self._closure if closing else self._closure
        moved = min(way, speed * (now_s - before_s))
        self._closure += moved if closing else -moved
        if moved == way and self._stalled_s is None:
            self._stalled_s = before_s + way / speed
