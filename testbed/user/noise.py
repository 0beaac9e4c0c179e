"""Noise that changes slowly, and random streams that keep trials paired."""

import math
from collections.abc import Iterator

import numpy as np

from testbed.arrays import Floats

TICKS_AT_ONCE = 32


class Streams(dict[str, np.random.Generator]):
    """One for each movement, so that a retry of one shifts no other's draws."""

    def __init__(self, rng: np.random.Generator) -> None:
        self._seed = int(rng.integers(2**63))

    def __missing__(self, name: str) -> np.random.Generator:
        return self.setdefault(name, np.random.default_rng([self._seed, *name.encode()]))


def slow_noise(rng: np.random.Generator, size: int, ticks: float) -> Iterator[Floats]:
    """An Ornstein-Uhlenbeck process, tick by tick: `size` standard normal values, with a time
    constant of `ticks`.
    """
    kept, ages = math.exp(-1 / ticks), np.arange(TICKS_AT_ONCE)
    fading = np.tril(kept ** np.abs(ages[:, None] - ages)) * math.sqrt(1 - kept**2)
    last = rng.standard_normal(size)
    while True:
        rows = fading @ rng.standard_normal((TICKS_AT_ONCE, size))
        rows += np.outer(kept ** (ages + 1), last)
        yield from rows
        last = rows[-1]
