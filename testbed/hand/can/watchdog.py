"""The process that holds the bus, so that the hand stops whatever befalls the control loop.

It reads pickled calls on stdin and answers on stdout. It stops the hand and exits when stdin ends,
or on any fault, such as a missed heartbeat. `remote.py` is the other side.
"""

import os
import pickle
import signal
import sys
import threading
from collections.abc import Callable
from contextlib import ExitStack, suppress
from queue import Empty, SimpleQueue
from typing import IO, Any

from testbed.errors import DeviceError, TestbedError
from testbed.hand.can.bus import open_bus
from testbed.hand.can.driver import POLL_S
from testbed.hand.can.hand import CanHand
from testbed.hand.can.link import Link, open_log
from testbed.signals import unwinding_on_signals
from testbed.timeouts import when_ended

# In place of a call's number: it is seeing to the stop, which may take seconds; and it has ended.
STOPPING, LAST = -1, -2


def post(pipe: IO[bytes], *message: Any) -> bool:
    """False if nobody listens."""
    try:
        pipe.write(pickle.dumps(message))
        pipe.flush()
    except (OSError, ValueError):
        return False
    return True


def collect(pipe: IO[bytes], take: Callable[[Any], None]) -> None:
    """Until the pipe ends."""
    with suppress(Exception):  # A process that is killed may leave half a message.
        while True:
            take(pickle.load(pipe))


def _serve(calls: "SimpleQueue[Any]", answers: IO[bytes]) -> None:
    if not (first := calls.get()):
        return
    number, _, (options, can, settings, log) = first
    with ExitStack() as stack:
        link = Link(stack.enter_context(open_bus(options)), stack.enter_context(open_log(log)))
        hand = stack.enter_context(CanHand(link, can, settings))
        stack.callback(post, answers, STOPPING, None)
        post(answers, number, None)
        while True:
            if hand.fault:
                raise DeviceError(hand.fault)
            with suppress(Empty):
                if not (call := calls.get(timeout=POLL_S)) or call[1] == "leave":
                    return
                number, method, arguments = call
                post(answers, number, getattr(hand, method)(*arguments))


def main() -> None:
    answers, requests = os.fdopen(os.dup(1), "wb"), os.fdopen(os.dup(0), "rb")
    os.dup2(2, 1)  # An adapter's driver may print.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    calls: SimpleQueue[Any] = SimpleQueue()

    def listen() -> None:
        collect(requests, calls.put)
        calls.put(None)

    threading.Thread(target=listen, daemon=True).start()
    # A fork of the control loop may keep stdin open after its death.
    when_ended(int(sys.argv[1]), lambda: calls.put(None), POLL_S)
    error = None
    try:
        with unwinding_on_signals():
            _serve(calls, answers)
    except TestbedError as failure:
        error = failure
    except SystemExit:
        error = DeviceError("the process that holds the CAN bus was ended. It stopped the hand.")
    if not post(answers, LAST, error) and error:
        with suppress(OSError):
            print(f"error: {error}", file=sys.stderr, flush=True)
    os._exit(0)  # The reader of stdin would hold up an orderly exit.


if __name__ == "__main__":
    main()
