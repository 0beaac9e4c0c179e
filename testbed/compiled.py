"""Loops that run at every tick, compiled by Numba.

A tick's arrays are so small that NumPy would spend its time on calls, not on arithmetic. A compiled
loop does not check its indices, so its caller checks the shapes. Its sums may be reordered.
"""

from collections.abc import Callable
from functools import cache, wraps
from typing import Any, TypeVar

import numpy as np

Result = TypeVar("Result")
Loop = Callable[..., Result]

_LOADERS: list[Callable[[], Any]] = []


def compiled(*kinds: int | type) -> Callable[[Loop[Result]], Loop[Result]]:
    """Compile on the first call, since Numba takes half a second to load.

    `kinds` has, for each argument, `int`, `float`, or the dimensions of an array of floats.
    """

    def decorate(function: Loop[Result]) -> Loop[Result]:
        load = cache(lambda: _compile(function, kinds))
        _LOADERS.append(load)
        return wraps(function)(lambda *arguments: load()(*arguments))

    return decorate


def load_loops() -> list[Any]:
    """All that have been imported, so that none loads in a tick of a live trial."""
    return [load() for load in _LOADERS]


def _compile(function: Loop[Any], kinds: tuple[int | type, ...]) -> Any:
    import numba

    options: dict[str, Any] = {"fastmath": {"reassoc"}, "error_model": "numpy"}
    try:
        loop = numba.njit(cache=True, **options)(function)
    except RuntimeError:  # No folder can be written, so each process compiles it anew.
        loop = numba.njit(**options)(function)
    examples = (np.empty((1,) * kind) if isinstance(kind, int) else kind() for kind in kinds)
    loop.compile(tuple(map(numba.typeof, examples)))
    return loop
