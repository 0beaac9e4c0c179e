"""Telling the researcher when a call into their code does not return."""

import sys
import threading
import time
import traceback
from collections.abc import Callable, Iterable
from functools import cache
from types import FrameType

PATIENCE_S = 10.0  # The first word comes after this long, and each later one at thrice the last.
CHECK_S = 0.5

Frames = Iterable[tuple[FrameType, int]]


class Watched:
    """A context for one call. `place` finds the line that it has reached, among some frames."""

    def __init__(self, place: Callable[[Frames], str]) -> None:
        self.place, self.thread = place, threading.get_ident()
        self.began_s, self.due_s = time.monotonic(), PATIENCE_S

    def __enter__(self) -> None:
        _start_watchdog()
        _calls.append(self)

    def __exit__(self, *_: object) -> None:
        _calls.remove(self)


_calls: list[Watched] = []


@cache
def _start_watchdog() -> None:
    threading.Thread(target=_watch, daemon=True).start()


def _watch() -> None:
    while True:
        time.sleep(CHECK_S)
        for call in _calls[:1]:
            if time.monotonic() - call.began_s > call.due_s:
                frames = [*traceback.walk_stack(sys._current_frames().get(call.thread))]
                print(
                    f"warning: {call.place(frames[::-1])}: has been running for {call.due_s:g} s. "
                    "If it hangs, press Ctrl-C: the finished trials are kept.",
                    file=sys.stderr,
                    flush=True,
                )
                call.due_s *= 3
