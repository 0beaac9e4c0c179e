"""A checksum of a Python object and its code, which is the same in every process."""

import hashlib
import inspect
import pickle
import sys
from types import CodeType, FunctionType
from typing import Any

import cloudpickle

_BOOKKEEPING = {
    "__dict__",
    "__weakref__",
    "__doc__",
    "__slotnames__",
    "__firstlineno__",
    "_abc_impl",
}


def fingerprint(thing: Any) -> str:
    """A pickle would not do: it holds random tags of classes, line numbers and addresses."""
    digest = hashlib.sha256()
    _Describer(digest).dump(thing)
    return digest.hexdigest()


class _Describer(cloudpickle.Pickler):  # type: ignore[misc]
    """Writes what nobody will load, so it may put a description in an object's place."""

    def __init__(self, digest: Any) -> None:
        self.write = digest.update
        super().__init__(self, pickle.HIGHEST_PROTOCOL)

    def persistent_id(self, thing: Any) -> bytes | None:
        if type(thing) in (set, frozenset):  # Their order differs between processes.
            return repr(sorted(map(fingerprint, thing))).encode()
        if type(thing) is str:  # So that it does not matter which equal strings are one object.
            return thing.encode(errors="backslashreplace")
        return None

    def reducer_override(self, thing: Any) -> Any:
        if inspect.ismodule(thing):
            return str, (thing.__name__,)
        if isinstance(thing, CodeType):
            return tuple, ((thing.co_code, thing.co_consts, thing.co_names),)
        if (torch := sys.modules.get("torch")) and isinstance(thing, torch.Tensor):
            return list, (thing.tolist(),)
        reduced = super().reducer_override(thing)
        if reduced is NotImplemented:
            return reduced
        # As state, which is written after the object itself, and so may refer back to it.
        if isinstance(thing, FunctionType):
            used = reduced[2][1]
            own = (thing.__code__, thing.__defaults__, thing.__kwdefaults__, thing.__closure__)
            return object, (), (own, sorted(used["__globals__"].items()))
        if inspect.isclass(thing):
            members = sorted(item for item in vars(thing).items() if item[0] not in _BOOKKEEPING)
            return object, (), (thing.__qualname__, thing.__bases__, members)
        return reduced
