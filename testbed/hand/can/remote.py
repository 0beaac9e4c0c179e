"""A hand whose bus is held by a process of its own: see `watchdog.py`."""

import os
import subprocess
import sys
import threading
from collections.abc import Sequence
from contextlib import suppress
from itertools import count
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any, Self

from testbed.errors import DeviceError, TestbedError
from testbed.hand.can import watchdog
from testbed.hand.can.bus import open_bus
from testbed.hand.can.driver import Condition, Driver, raise_alarm
from testbed.hand.can.hand import CanHand
from testbed.hand.can.link import Link
from testbed.hand.can.settings import CanSettings
from testbed.hand.commands import Command, Feedback
from testbed.hand.model import HandSettings
from testbed.signals import uninterrupted
from testbed.timeouts import within

SLOW_S = 60  # To start, or to greet the hand. Nothing moves yet.
LEAVE_S, STOPPING_S, RESCUE_S, EXIT_S = 1, 6, 4, 1  # Together, well under 15 s.
LOST = "the process that holds the CAN bus died or froze."

# Out of reach of the terminal's Ctrl-Z, Ctrl-\ and Ctrl-Break, and of its closing.
if sys.platform == "win32":
    _APART: dict[str, Any] = {
        "creationflags": subprocess.CREATE_NEW_PROCESS_GROUP | subprocess.CREATE_NO_WINDOW
    }
else:
    _APART: dict[str, Any] = {"start_new_session": True}


class RemoteHand(Driver):
    """Use it as a context manager. If the watchdog dies or freezes, this side stops the hand."""

    def __init__(
        self, options: dict[str, Any], can: CanSettings, hand: HandSettings, log: Path | None
    ) -> None:
        super().__init__(hand, can.open_loop)
        self._options, self._can, self._hand, self._log = options, can, hand, log
        self._answers: SimpleQueue[Any] = SimpleQueue()
        self._numbers, self._ended = count(), threading.Event()
        self._lost, self._last = threading.Event(), list[TestbedError | None]()
        self._error: TestbedError | None = None
        self._condition = Condition(None, (), (), arrived=True)
        self._greeted = False

    def __enter__(self) -> Self:
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", watchdog.__name__, str(os.getpid())],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
            **_APART,
        )
        for job in (self._listen, self._see_out):
            threading.Thread(target=job, daemon=True).start()
        try:
            self._call("open", self._options, self._can, self._hand, self._log, limit_s=SLOW_S)
        except BaseException as error:
            self.__exit__(None, error, None)
            raise
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        with uninterrupted():
            assert self._process.stdin is not None
            with suppress(TestbedError):  # Its only answer is the watchdog's end.
                self._call("leave", limit_s=LEAVE_S if self._greeted else SLOW_S)
            with suppress(OSError):
                self._process.stdin.close()
            if self._error and error is not self._error:
                cause = f"{error} Also, " if isinstance(error, DeviceError) else ""
                raise DeviceError(f"{cause}{self._error}") from error

    def handshake(self) -> None:
        self._call("handshake", limit_s=SLOW_S)
        self._greeted = True

    def send(self, commands: Sequence[Command]) -> None:
        self._call("send", commands)

    def read(self) -> Feedback:
        feedback: Feedback = self._call("read")
        return feedback

    def stop_all(self) -> None:
        if not self._ended.is_set():  # Or else that has been done.
            self._call("stop_all")

    def condition(self, afresh: bool = False) -> Condition:
        if not self._ended.is_set():
            self._condition = self._call("condition", afresh)
        return self._condition

    def _call(self, method: str, *arguments: Any, limit_s: float = 0) -> Any:
        assert self._process.stdin is not None
        number = next(self._numbers)
        watchdog.post(self._process.stdin, number, method, arguments)
        with suppress(Empty):
            while not self._ended.is_set():
                answer = self._answers.get(timeout=limit_s or self._can.heartbeat_timeout_s)
                if answer is None:
                    break
                if answer[0] == number:  # Others are of calls that Ctrl-C cut short.
                    return answer[1]
                if answer[0] == watchdog.STOPPING:
                    limit_s = STOPPING_S
        self._end()
        raise self._error or DeviceError("the hand's connection is closed.")

    def _end(self) -> None:
        if not self._ended.is_set():
            self._process.kill()
            self._lost.set()  # A process that hangs in a driver may take long to die.
            self._ended.wait(EXIT_S + RESCUE_S + 1)

    def _listen(self) -> None:
        def take(message: Any) -> None:
            if message[0] == watchdog.LAST:
                self._last.append(message[1])
                self._lost.set()
            else:
                self._answers.put(message)

        assert self._process.stdout is not None
        with self._process.stdout as pipe:
            watchdog.collect(pipe, take)
        self._lost.set()

    def _see_out(self) -> None:
        """It acts by itself, since the control loop may be busy when the watchdog dies."""
        self._lost.wait()
        try:
            if is_unconfirmed := self._greeted and not self._last:
                raise_alarm(f"{LOST} A stop is being tried from here.")
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(EXIT_S)
            if self._last:
                self._error = self._last[0]
            else:
                self._error = DeviceError(
                    self._rescue() if is_unconfirmed else f"{LOST} Check the adapter's driver."
                )
        finally:
            self._ended.set()
            self._answers.put(None)

    def _rescue(self) -> str:
        is_serial = self._options["interface"] == "slcan"
        options = self._options | ({"sleep_after_open": 0} if is_serial else {})

        def stop() -> None:
            with open_bus(options) as bus, CanHand(Link(bus), self._can, self._hand) as hand:
                hand.stop_all()
                hand.await_feedback()

        try:
            within(RESCUE_S, stop)
        except (DeviceError, TimeoutError) as error:
            reason = error if isinstance(error, DeviceError) else "the adapter does not answer."
            return f"{LOST} Switch off the hand's power: {reason}"
        if self.open_loop:
            return f"{LOST} The hand was told to stop from here, but nothing can confirm that."
        return f"{LOST} The hand was told to stop from here. Run it again."
