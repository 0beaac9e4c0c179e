"""The real hand as a `Backend`, with the rules that keep it safe."""

import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import replace

from testbed.errors import DeviceError
from testbed.hand.can import protocol
from testbed.hand.can.driver import POLL_S, Condition, Driver, raise_alarm
from testbed.hand.can.link import Link
from testbed.hand.can.motor import RUNNING, MotorWatch
from testbed.hand.can.protocol import Frame
from testbed.hand.can.settings import CanSettings
from testbed.hand.commands import DIGITS, STOP_ALL, Action, Command, Feedback
from testbed.hand.model import HandSettings
from testbed.signals import uninterrupted

DEFAULT_STALL_S = 2.0  # Longer than a grip's phase, during which an open digit may be opened.
DIGIT_PATIENCE = 3  # Times that for all six: one digit's frames are more easily lost in a row.
COPIES = 3  # Of each command, once the bus has lost a frame.
ASKS, ANSWER_S = 8, 0.3
ASKS_BEFORE_ALARM = 3
FRESH_FEEDBACK_S = 0.1  # Until then, a report may tell of the time before a command.
# A longer gap between two looks means that this process was held up, and could hear nothing.
LONGEST_LOOK_S = 0.05


class CanHand(Driver):
    """Use it as a context manager: its threads listen and watch, and leaving stops every digit.

    Attributes:
        fault: why it has stopped for good, if it has.
    """

    def __init__(
        self,
        link: Link,
        can: CanSettings,
        hand: HandSettings,
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        super().__init__(hand, can.open_loop)
        self._link, self._settings, self._clock = link, can, clock
        self._serial: str | None = None
        self._max_pwm = hand.max_pwm
        max_stall_s = can.max_stall_s or DEFAULT_STALL_S * hand.slowdown
        self._motors = [
            MotorWatch(digit, travel_s, max_stall_s)
            for digit, travel_s in enumerate(hand.model.travel_s)
        ]
        self._quick_grip: int | None = None
        self.fault: str | None = None
        self._stop_owed = self._in_use = self._lossy = self._alarmed = self._leaving = False
        self._driven: set[int] = set()
        self._turns: list[int] = []
        self._heartbeat_s = self._looked_s = clock()
        self._silent_s = [0.0] * len(DIGITS)
        self._lock = threading.RLock()
        self._closing = threading.Event()
        self._threads = [
            threading.Thread(target=job, daemon=True) for job in (self._listen, self._watch)
        ]

    def __enter__(self) -> "CanHand":
        for thread in self._threads:
            thread.start()
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        with uninterrupted():
            self._leaving = True  # The watchdog's own tries would hold up the last ones.
            try:
                self._stop_for_good()
            except DeviceError as failure:
                cause = f"{error} Also, " if isinstance(error, DeviceError) else ""
                raise DeviceError(f"{cause}{failure}") from error
            finally:
                self._closing.set()
                for thread in self._threads:
                    thread.join(timeout=1)

    def condition(self, afresh: bool = False) -> Condition:
        with self._lock:
            motors = self._motors
            for motor in motors if afresh else ():
                motor.deaf = False
            return Condition(
                self._serial,
                tuple(motor.heard for motor in motors),
                tuple(
                    n for n, m in zip(DIGITS, motors, strict=True) if m.deaf and not self.open_loop
                ),
                all(motor.stalled or not motor.driven for motor in motors),
            )

    def await_feedback(self) -> None:
        """For a hand that was being driven through another connection."""
        self._driven = set(range(len(DIGITS)))
        if not (self.open_loop or self._wait(self._heard, ASKS * ANSWER_S, check=False)):
            raise DeviceError("no feedback confirms the stop.")

    def handshake(self) -> None:
        """Find the hand and unlock its digits. Sending proves nothing: it works on an empty bus."""
        if self._settings.start_frame:
            self._transmit(protocol.START)
        asks = 1 if self.open_loop else ASKS
        self._ask([Frame(protocol.ASK_SERIAL)], lambda: self.serial is not None, asks)
        if not (self.open_loop or self._wait(self._heard, ANSWER_S * (4 if self.serial else 1))):
            raise DeviceError(
                f"hand {self.serial} answers but sends no feedback. "
                "Set can.open_loop, or give --open-loop, to drive it by timing."
                if self.serial
                else "no hand answers on the CAN bus. Check its power, the wiring, the "
                "termination and the bit rate. Firmware that never answers needs can.open_loop."
            )
        unlock = protocol.encode_grip(protocol.SET_GRIP, protocol.NORMAL_GRIP)
        self._ask(
            [unlock, Frame(protocol.ASK_GRIP)],
            lambda: self._quick_grip == protocol.NORMAL_GRIP,
            asks,
        )
        if self._quick_grip not in (None, protocol.NORMAL_GRIP):
            raise DeviceError(
                f"the hand stays in quick grip {self._quick_grip:#04x}, which locks some digits. "
                "Switch it off and on."
            )

    def send(self, commands: Sequence[Command]) -> None:
        with self._lock:
            self._raise_fault()
            now_s = self._heartbeat_s = self._clock()
            self._in_use = True
            for command in commands:
                motor = self._motors[command.digit]
                if command.action is Action.STOP:
                    command, answer_s = STOP_ALL[command.digit], self._answer_s()
                    if answer_s is not None and (owed_s := motor.owed_s(answer_s)):
                        motor.stop_due_s = motor.stop_due_s or now_s + owed_s
                        continue
                else:
                    self._driven.add(command.digit)
                    motor.stop_due_s = None
                    command = replace(command, pwm=min(command.pwm, self._max_pwm))
                if command != motor.command or motor.stalled:  # A stall ends a command.
                    self._command(command)

    def read(self) -> Feedback:
        self._raise_fault()
        reports = [motor.report for motor in self._motors]
        return Feedback(tuple(r.status for r in reports), tuple(r.current for r in reports))

    def stop_all(self) -> None:
        missed = self._try_stops()
        if missed:
            raise DeviceError(
                f"the stop could not be delivered to: {', '.join(missed)}. "
                "Switch off the hand's power."
            )

    def supervise(self) -> None:
        """Apply the safety rules once. The watchdog thread does so every 10 ms."""
        with self._lock:
            now_s = self._clock()
            passed_s = min(now_s - self._looked_s, LONGEST_LOOK_S)
            self._silent_s = [silent_s + passed_s for silent_s in self._silent_s]
            self._looked_s = now_s
            if self._stop_owed and not self._leaving:
                self._try_stops()
            if self.fault is None and (danger := self._danger(now_s)):
                self._fail(danger)
            if self._in_use and now_s - self._heartbeat_s > self._settings.heartbeat_timeout_s:
                self._try_stops()  # With no digit driven it is no fault, but stops cost nothing.
            for stop, motor in zip(STOP_ALL, self._motors, strict=True):
                if motor.needs_stop(now_s):
                    self._command(stop)
                elif not self.open_loop and motor.was_missed(self._answer_s() or FRESH_FEEDBACK_S):
                    self._lossy = True
                    self._command(motor.command)

    def hear(self, frame: Frame) -> None:
        """Take in a frame from the bus. The listening thread does so for each one."""
        if report := protocol.decode_report(frame):
            with self._lock:
                self._motors[report.digit].reported(report, self._clock())
                self._silent_s[report.digit] = 0.0
                # If digits report in turn, one that comes before its turn shows a lost frame.
                if report.digit in self._turns:
                    self._lossy |= (
                        len(self._turns) == len(DIGITS) and self._turns[0] != report.digit
                    )
                    self._turns.remove(report.digit)
                self._turns.append(report.digit)
        elif serial := protocol.decode_serial(frame):
            self._serial = serial
        elif (quick_grip := protocol.decode_grip(protocol.GRIP, frame)) is not None:
            self._quick_grip = quick_grip

    def _danger(self, now_s: float) -> str | None:
        limits = self._settings
        driven = any(motor.driven for motor in self._motors)
        if driven and now_s - self._heartbeat_s > limits.heartbeat_timeout_s:
            return (
                f"the control loop hung for over {limits.heartbeat_timeout_s:g} s with a digit "
                "running. Close other programs and try again."
            )
        if not self.open_loop and self._heard():
            if min(self._silent_s) > limits.feedback_timeout_s:
                return (
                    f"the hand's feedback went silent for {limits.feedback_timeout_s:g} s. "
                    "Check its power and cable."
                )
            limit_s = DIGIT_PATIENCE * limits.feedback_timeout_s
            if self._driven and (
                mute := [n for n, s in zip(DIGITS, self._silent_s, strict=True) if s > limit_s]
            ):
                return (
                    f"no feedback came for {limit_s:.2g} s from: {', '.join(mute)}. "
                    "Look at the hand with `testbed hand check`."
                )
        running = [n for n, m in zip(DIGITS, self._motors, strict=True) if m.runs_away]
        if running and not self.open_loop:
            self._alarm(danger := f"the stop is not obeyed by: {', '.join(running)}.")
            return f"{danger} Switch off the hand's power."
        if self._link.log_error:
            return f"cannot write the CAN log ({self._link.log_error}). Make room on the disk."
        return None

    def _heard(self) -> bool:
        return any(motor.heard for motor in self._motors)

    def _answer_s(self) -> float | None:
        return min((m.answer_s for m in self._motors if m.answer_s is not None), default=None)

    def _command(self, command: Command) -> None:
        self._motors[command.digit].commanded(command, self._clock())
        for _ in range(self._copies):
            self._transmit(protocol.encode_command(command))

    @property
    def _copies(self) -> int:
        return COPIES if self._lossy and not self.open_loop else 1

    def _listen(self) -> None:
        try:
            while not self._closing.is_set():
                if frame := self._link.receive(5 * POLL_S):
                    self.hear(frame)
        except DeviceError as error:
            self._fail(str(error))

    def _watch(self) -> None:
        while not self._closing.wait(POLL_S):
            try:
                self.supervise()
            except DeviceError:
                continue  # It is the fault now, and the next look tries the stops again.

    def _transmit(self, frame: Frame) -> None:
        with self._lock:
            try:
                self._link.send(frame)
            except DeviceError as error:
                self._fail(str(error))
                raise

    def _fail(self, reason: str) -> None:
        with self._lock:
            if self.fault is None:
                self.fault = reason
                self._try_stops()

    def _alarm(self, reason: str) -> None:
        if not self._alarmed and self._driven:
            self._alarmed = True
            raise_alarm(reason)

    def _raise_fault(self) -> None:
        if self.fault:
            raise DeviceError(self.fault)

    def _try_stops(self) -> list[str]:
        """Returns the digits whose stop did not go out."""
        missed = []
        with self._lock:
            self._in_use = False
            for stop, motor in [*zip(STOP_ALL, self._motors, strict=True)] * self._copies:
                motor.commanded(stop, self._clock())
                try:
                    self._link.send(protocol.encode_command(stop))
                except DeviceError:
                    self._alarm("a stop could not be sent.")
                    missed.append(DIGITS[stop.digit])
            self._stop_owed = bool(missed)
        return list(dict.fromkeys(missed))

    def _stop_for_good(self) -> None:
        """Nothing follows this stop, and a bus may only queue it: repeat it until it is shown."""
        for asked in range(ASKS):
            if asked == ASKS_BEFORE_ALARM:
                self._alarm("no feedback confirms the stop.")
            self.stop_all()
            fresh_s = self._clock() + FRESH_FEEDBACK_S
            if self.open_loop or not self._heard():
                return
            if self._wait(lambda: not self._unconfirmed(fresh_s), ANSWER_S, check=False):  # noqa: B023
                return
        raise DeviceError(
            f"no feedback confirms the stop of: {', '.join(self._unconfirmed(fresh_s))}. "
            "Switch off the hand's power."
        )

    def _unconfirmed(self, since_s: float) -> list[str]:
        return [
            DIGITS[digit]
            for digit, motor in enumerate(self._motors)
            if (motor.heard or digit in self._driven)
            and (motor.heard_s < since_s or motor.report.status in RUNNING)
        ]

    def _ask(self, frames: Sequence[Frame], answered: Callable[[], bool], times: int) -> None:
        for _ in range(times):
            for frame in frames:
                self._transmit(frame)
            if self._wait(answered, ANSWER_S):
                return

    def _wait(self, done: Callable[[], bool], limit_s: float, check: bool = True) -> bool:
        end_s = time.monotonic() + limit_s
        while not done():
            if time.monotonic() > end_s:
                return False
            if check:
                self._raise_fault()
            time.sleep(POLL_S)
        return True
