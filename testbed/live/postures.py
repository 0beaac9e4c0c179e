"""Running one grip in real time, and naming the posture of a simulated hand."""

import time

import numpy as np

from testbed.arrays import Floats
from testbed.control.grips import grip_sequence
from testbed.hand import DIGITS, Backend, HandSettings
from testbed.hand.commands import ROTATOR, CommandStream
from testbed.hand.model import OPEN, HandModel
from testbed.timing import TICK_S

__all__ = ["describe_posture", "nearest_grip", "run_grip"]


def run_grip(backend: Backend, name: str, hand: HandSettings) -> None:
    stream, start_s = CommandStream(hand.max_pwm), time.monotonic()
    for tick, duties in enumerate(grip_sequence(name, hand), start=1):
        backend.send(stream.changes(duties))
        time.sleep(max(0.0, start_s + tick * TICK_S - time.monotonic()))


def nearest_grip(closure: Floats, model: HandModel) -> str:
    """The grip, or "open", that leaves an empty hand most like `closure` (6,)."""
    postures = {OPEN: np.append(np.zeros(ROTATOR), closure[ROTATOR])}  # It leaves the rotator.
    for name, grip in model.grips.items():
        postures[name] = np.array(grip.ready)
        postures[name][list(grip.closing)] = 1
    return min(postures, key=lambda name: float(np.linalg.norm(postures[name] - closure)))


def describe_posture(closure: Floats, model: HandModel) -> str:
    shares = zip(DIGITS, closure.clip(0, 1) + 0.0, strict=True)
    digits = "  ".join(f"{name} {share:.2f}" for name, share in shares)
    return f"{digits}  nearest grip: {nearest_grip(closure, model)}"
