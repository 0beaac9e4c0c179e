"""A decoder or a classifier that is already a Python object, as in a notebook."""

import importlib
import inspect
import io
import sys
from copy import deepcopy
from dataclasses import dataclass, field
from typing import Any, Self

import cloudpickle

from testbed.decoders.plugins.code import NEEDS, Plugin, is_usable
from testbed.decoders.plugins.fingerprint import fingerprint
from testbed.errors import InputError


@dataclass(frozen=True)
class ObjectPlugin(Plugin):
    """It travels with the code that a notebook defined, and is never written to a file.

    Every fit gets a copy, so the researcher's own object stays as it was.
    """

    module_name: str = ""
    pickled: bytes = field(default=b"", repr=False)
    is_class: bool = False
    libraries: frozenset[str] = frozenset()
    checksum: str = ""

    @classmethod
    def of(cls, thing: Any, place: str) -> Self:
        is_class = inspect.isclass(thing)
        kind = thing if is_class else type(thing)
        if not is_usable(kind):
            raise InputError(
                f"{place}: a {kind.__name__} is no decoder. Give a preset's name, a saved "
                f"decoder's path, or an object with {NEEDS}."
            )
        try:
            (pickled, libraries), checksum = _pickled(thing), fingerprint(thing)
        except Exception as error:  # An object can refuse in any way.
            raise InputError(
                f"{place}: cannot be copied ({error}). Open its files, locks and connections in "
                "`fit`, not in its constructor."
            ) from error
        return cls(
            place, kind.__name__, None, kind.__module__, pickled, is_class, libraries, checksum
        )

    @property
    def preset(self) -> str:
        """What a run records of it. Another object has another name, so no two are confused."""
        return f"{self.class_name.lower()}-{self.checksum[:8]}"

    @property
    def package(self) -> str:
        return self.module_name.partition(".")[0]

    def load(self) -> Any:
        return self._copy() if self.is_class else type(self._copy())

    def is_regressor(self) -> bool:
        """A pipeline or a search is one if what it wraps is."""
        from sklearn.base import BaseEstimator, is_regressor

        thing = self._copy()
        return (
            bool(is_regressor(thing))
            if isinstance(thing, BaseEstimator)
            else super().is_regressor()
        )

    def parameters(self) -> dict[str, bool]:
        if self.is_class:
            return super().parameters()
        return dict.fromkeys(_estimator_parameters(self._copy()), False)

    def defaults(self) -> dict[str, Any]:
        return super().defaults() if self.is_class else _estimator_parameters(self._copy())

    def create(self, parameters: dict[str, Any], seeded: bool = False) -> Any:
        if self.is_class:
            return super().create(parameters, seeded)
        from sklearn.base import clone

        thing = self._copy()
        with self.running():
            if not (own := _estimator_parameters(thing)):
                return thing
            # Those of a pipeline's steps too. A clone has forgotten any earlier fit.
            seeds = {k: 0 for k, v in own.items() if k.endswith("random_state") and v is None}
            return clone(thing).set_params(**(seeds | deepcopy(parameters)))

    def _copy(self) -> Any:
        with self.running():
            return cloudpickle.loads(self.pickled)


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    """Code that has the words `torch` and `classes` brings `torch.classes` along, which is a kind
    of module that cloudpickle does not know.
    """

    modules: set[str]  # Those that it has met.

    def reducer_override(self, thing: Any) -> Any:
        origin = thing.__name__ if inspect.ismodule(thing) else getattr(thing, "__module__", None)
        self.modules.add(str(origin).partition(".")[0])
        name = thing.__name__ if inspect.ismodule(thing) and type(thing) is not type(sys) else ""
        if name in sys.modules:
            return importlib.import_module, (name,)
        return super().reducer_override(thing)


def _pickled(thing: Any) -> tuple[bytes, frozenset[str]]:
    pickler = _Pickler(buffer := io.BytesIO())
    pickler.modules = set()
    pickler.dump(thing)
    return buffer.getvalue(), frozenset(pickler.modules)


def _estimator_parameters(thing: Any) -> dict[str, Any]:
    is_estimator = hasattr(thing, "get_params") and hasattr(thing, "set_params")
    return dict(thing.get_params()) if is_estimator else {}
