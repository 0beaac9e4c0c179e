"""Single key presses from the operator, without waiting for them."""

import os
import select
import sys
from collections.abc import Iterator
from contextlib import contextmanager


class Keys:
    """Reads a terminal or a pipe. `closed` is set when there is neither, or the pipe has ended."""

    def __init__(self, descriptor: int | None) -> None:
        self._descriptor = descriptor
        self.closed = descriptor is None

    def poll(self) -> str:
        """The next key in lower case, or an empty string."""
        if self._descriptor is None or self.closed:
            return ""
        if sys.platform == "win32":
            import msvcrt

            return msvcrt.getwch().lower() if msvcrt.kbhit() else ""
        if not select.select([self._descriptor], [], [], 0)[0]:
            return ""
        key = os.read(self._descriptor, 1)
        self.closed = not key
        return key.decode("latin-1").lower()


@contextmanager
def operator_keys() -> Iterator[Keys]:
    """Standard input, with a terminal set to pass keys on without Enter."""
    try:
        descriptor = sys.stdin.fileno()
    except (AttributeError, OSError, ValueError):
        descriptor = None
    if sys.platform == "win32" or descriptor is None or not os.isatty(descriptor):
        yield Keys(descriptor)
        return
    import termios
    import tty

    saved = termios.tcgetattr(descriptor)
    tty.setcbreak(descriptor)
    try:
        yield Keys(descriptor)
    finally:
        termios.tcsetattr(descriptor, termios.TCSAFLUSH, saved)
