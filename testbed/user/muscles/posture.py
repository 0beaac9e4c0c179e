"""Which of the recorded arm positions the simulated arm is in."""

import math
from collections.abc import Sequence

from testbed.arrays import Floats

# For each pose: how far the arm is stretched out, the palm turned down, and the arm raised.
_POSES = {"near": (0, 0, 0), "reach": (1, 0, 0), "palm-down": (1, 1, 0), "raised": (1, 1, 1)}
# The wrist's x and z at 0 and at 1. The row of objects is at x = 0, and the table at z = 0.
STRETCH_M, RAISE_M = (-0.36, -0.1), (0.16, 0.36)
HYSTERESIS = 0.1


def nearest_position(pose: Floats, recorded: Sequence[str], present: str) -> str:
    """`pose` is the wrist's; see `testbed.sim.arm`."""
    x, _, z, roll = pose[:4].tolist()
    now = _share(x, *STRETCH_M), _share(abs(roll), 0, math.pi / 2), _share(z, *RAISE_M)
    return min(
        recorded, key=lambda name: math.dist(now, _POSES[name]) - HYSTERESIS * (name == present)
    )


def _share(value: float, low: float, high: float) -> float:
    return min(max((value - low) / (high - low), 0), 1)
