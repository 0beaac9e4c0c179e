"""Seeding the global generators, which a researcher's decoder may draw from."""

import random
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from importlib.machinery import ModuleSpec, SourceFileLoader
from types import ModuleType
from typing import Any

import numpy as np


@contextmanager
def seeded_globals(seed: int) -> Iterator[None]:
    """Those of `random`, numpy and PyTorch. Afterwards the caller's streams go on undisturbed."""
    seed %= 2**32
    with _undisturbed() as stack:
        random.seed(seed)
        np.random.seed(seed)  # noqa: NPY002
        if torch := sys.modules.get("torch"):
            stack.callback(torch.set_rng_state, torch.get_rng_state())
            torch.manual_seed(seed)
        sys.meta_path.insert(0, finder := _QuietImports(seed))
        stack.callback(sys.meta_path.remove, finder)
        yield


@contextmanager
def _undisturbed() -> Iterator[ExitStack]:
    with ExitStack() as stack:
        stack.callback(random.setstate, random.getstate())
        stack.callback(np.random.set_state, np.random.get_state())  # noqa: NPY002
        yield stack


class _QuietImports:
    """Some libraries draw random numbers as they load, which only a process's first fit would feel.
    This undoes that, and seeds PyTorch if it is among them: loading it in advance takes seconds.
    """

    def __init__(self, seed: int) -> None:
        self._seed = seed

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        others = (finder for finder in sys.meta_path if not isinstance(finder, _QuietImports))
        spec = next(filter(None, (finder.find_spec(name, path, target) for finder in others)), None)
        if spec and type(loader := spec.loader) is SourceFileLoader:

            def execute(module: ModuleType) -> None:
                del vars(loader)["exec_module"]
                with _undisturbed():
                    loader.exec_module(module)
                if name == "torch":
                    module.manual_seed(self._seed)

            vars(loader)["exec_module"] = execute
        return spec
