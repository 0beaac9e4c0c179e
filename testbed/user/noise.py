"""Noise that changes slowly, and random streams that keep trials paired."""

import math
from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from testbed.arrays import Floats

TICKS_AT_ONCE = 32


class Streams(dict[str, np.random.Generator]):
    """One for each movement, so that a retry of one shifts no other's draws."""

    def __init__(self, rng: np.random.Generator) -> None:
        self._seed = int(rng.integers(2**63))

    def __missing__(self, name: str) -> np.random.Generator:
        return self.setdefault(name, np.random.default_rng([self._seed, *name.encode()]))


def slow_noise(rng: np.random.Generator, spreads: Floats, ticks: float) -> Iterator[Floats]:
    """An Ornstein-Uhlenbeck process, tick by tick: normal values with these standard deviations,
    and a time constant of `ticks`.
    """
    fading, rows = _fading(ticks), rng.standard_normal((1, len(spreads)))
    while True:
        fresh = rng.standard_normal((TICKS_AT_ONCE, len(spreads)))
        rows = fading.dot(np.concatenate((rows[-1:], fresh)))
        yield from rows * spreads


@lru_cache(maxsize=8)
def _fading(ticks: float) -> Floats:
    """How much each tick has of the last value before them, and then of each new draw."""
    kept, ages = math.exp(-1 / ticks), np.arange(TICKS_AT_ONCE)
    fresh = np.tril(kept ** np.abs(ages[:, None] - ages)) * math.sqrt(1 - kept**2)
    return np.column_stack((kept ** (ages + 1), fresh))
