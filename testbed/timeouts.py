"""Waits that end: on a driver that may hang, and on another process."""

import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

Result = TypeVar("Result")
SLICE_S = 0.02


def within(limit_s: float, call: Callable[[], Result]) -> Result:
    """Raises TimeoutError if it takes longer. It is then left behind, in a thread of its own."""
    ending: dict[str, Any] = {}

    def run() -> None:
        try:
            ending["result"] = call()
        except BaseException as error:
            ending["error"] = error

    thread = threading.Thread(target=run, daemon=True)
    thread.start()
    # In slices, so that a time in which this whole process was held up counts as one.
    for _ in range(round(limit_s / SLICE_S)):
        thread.join(SLICE_S)
        if "error" in ending:
            raise ending["error"]
        if ending:
            result: Result = ending["result"]
            return result
    raise TimeoutError(f"it hung for {limit_s:g} s")


def when_ended(process_id: int, act: Callable[[], object], every_s: float) -> None:
    """Act once another process has ended. On Windows `os.getppid` would never tell."""
    import psutil

    def watch() -> None:
        with suppress(psutil.Error):
            process = psutil.Process(process_id)
            while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                time.sleep(every_s)
        act()

    threading.Thread(target=watch, daemon=True).start()
