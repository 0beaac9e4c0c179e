"""Frames over a python-can bus, with retries and a log."""

import copy
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TextIO

import can

from testbed.errors import DeviceError, InputError
from testbed.hand.can.protocol import Frame
from testbed.timeouts import within

SEND_ATTEMPTS = 5
SEND_TIMEOUT_S = 0.03
RETRY_PAUSE_S = 0.003
HUNG_S = 0.5  # A serial driver may ignore its timeout, and wait until its bytes are taken.


class Link:
    """One thread may send while another receives.

    Attributes:
        log_error: why the log ended early. It is not raised here: a stop must still go out.
    """

    def __init__(self, bus: can.BusABC, log: TextIO | None = None) -> None:
        self._bus = bus
        self._writer = can.CanutilsLogWriter(log, channel="can0") if log else None
        self._log_lock = threading.Lock()
        self.log_error: OSError | None = None
        self._sending = threading.Lock()

    def send(self, frame: Frame) -> None:
        message = can.Message(
            arbitration_id=frame.identifier, data=frame.data, is_extended_id=False, is_rx=False
        )
        for _ in range(SEND_ATTEMPTS):
            try:
                with self._log_lock:  # Held meanwhile, so no answer is logged before its question.
                    self._send(message)
                    self._log(message)
                return
            except Exception as error:  # Each maker's driver fails in its own way.
                reason = error
                time.sleep(RETRY_PAUSE_S)
        raise DeviceError(f"cannot send on the CAN bus ({reason}). Check the adapter and cable.")

    def _send(self, message: can.Message) -> None:
        def send() -> None:
            try:
                self._bus.send(message, timeout=SEND_TIMEOUT_S)
            finally:
                self._sending.release()

        if not self._sending.acquire(blocking=False):
            raise TimeoutError("the adapter takes no bytes")
        within(HUNG_S, send)

    def receive(self, timeout_s: float) -> Frame | None:
        """None if nothing came, or something that neither a hand nor its driver sends."""
        try:
            message = self._bus.recv(timeout_s)
        except (ValueError, IndexError):  # A garbled line from a serial adapter.
            time.sleep(RETRY_PAUSE_S)
            return None
        except Exception as error:
            if isinstance(error.__cause__, UnicodeDecodeError):
                # python-can's SLCAN keeps a line that is not text, and would fail on it for ever.
                getattr(self._bus, "_buffer", bytearray()).clear()
                return None
            raise DeviceError(
                f"cannot read the CAN bus ({error}). Check the adapter and cable."
            ) from None
        if message is None:
            return None
        with self._log_lock:
            self._log(message)
        if message.is_extended_id or message.is_error_frame or message.is_remote_frame:
            return None
        return Frame(message.arbitration_id, bytes(message.data))

    def _log(self, message: can.Message) -> None:
        if self._writer is None or self.log_error:
            return
        entry = copy.copy(message)
        entry.timestamp, entry.channel = time.time(), None  # Adapters have clocks of their own.
        try:
            self._writer.on_message_received(entry)
        except OSError as error:
            self.log_error = error


@contextmanager
def open_log(path: Path | None) -> Iterator[TextIO | None]:
    """A new file, flushed at every line."""
    if path is None:
        yield None
        return
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        file = path.open("x", buffering=1, encoding="ascii")
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Choose another name for the log.") from None
    try:
        yield file
    finally:
        with suppress(OSError):  # Only what a failed write left behind can fail here.
            file.close()
