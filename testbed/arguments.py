"""Refusing a Python argument of the wrong kind in words, before it can fail somewhere deep."""

import inspect
from collections.abc import Callable, Iterable, Mapping
from functools import wraps
from numbers import Real
from os import PathLike
from typing import Any, ParamSpec, TypeVar

from testbed.errors import InputError

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

_NUMBER, _PATH = (Real, "a whole number, such as 2"), (str | PathLike, "a path")
_CALLED = (Callable, "a function")
# An argument means the same wherever it has this name. Scenario keys are checked as a file's are.
_KINDS: dict[str, tuple[Any, str]] = {
    **dict.fromkeys(("jobs", "limit", "max_windows", "budget"), _NUMBER),
    **dict.fromkeys(("out", "path", "folder", "base"), _PATH),
    **dict.fromkeys(("tell", "warn", "on_trial", "on_progress"), _CALLED),
    "name": (str, "text"),
    "settings": (Mapping, 'a dict, such as {"user.reaction_s": 0.3}'),
    "sweep": (Mapping, 'a dict, such as {"decoders.lda.vote": [1, 5]}'),
    "changes": (Iterable, "a list, such as ['trials=3']"),
    "hold_out": (Iterable, "a list of repetitions, such as [3]"),
}


def checked(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    signature = inspect.signature(function)

    @wraps(function)
    def checking(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        for name, given in signature.bind(*args, **kwargs).arguments.items():
            kind, wanted = _KINDS.get(name, (object, ""))
            if given is None or (isinstance(given, list | tuple) and not given):
                continue
            if not isinstance(given, kind) or (kind is Iterable and isinstance(given, str)):
                found = type(given).__name__
                raise InputError(
                    f"{name}: is a{'n' * (found[0] in 'aeio')} {found}. Give {wanted}."
                )
        return function(*args, **kwargs)

    return checking
