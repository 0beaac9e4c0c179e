"""Finding a researcher's own class, and running its code so that a fault is one message."""

import hashlib
import importlib
import inspect
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from copy import deepcopy
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

from testbed.config.text import read_text
from testbed.decoders.plugins.imports import importing_beside, imports_of
from testbed.decoders.plugins.watchdog import Frames, Watched
from testbed.errors import InputError, TestbedError, unknown_name

MAX_BYTES = 4_000_000
NEEDS = "fit and step (a decoder), or fit and predict (a classifier or regressor)"


@dataclass(frozen=True)
class Plugin:
    """Where a class is. A file's `source` travels with it, since a worker may not see the file.

    Attributes:
        origin: the file's path, or the module's name.
        beside: a checksum of the files beside it that it imports.
    """

    origin: str
    class_name: str = ""
    source: str | None = field(default=None, repr=False)
    beside: str = field(default="", kw_only=True)

    def module(self) -> ModuleType:
        with self.running():
            if self.source is None:
                return importlib.import_module(self.origin)
            return _execute(self.origin, self.source, self.beside)

    def load(self) -> Any:
        """The class."""
        module = self.module()
        kind = getattr(module, self.class_name, None)
        if kind is None and (known := _own_classes(module)):
            raise InputError(f"{self.origin}: {unknown_name('class', self.class_name, known)}")
        if not is_usable(kind):
            raise InputError(f"{self.origin}: '{self.class_name}' must be a class with {NEEDS}.")
        return kind

    def is_regressor(self) -> bool:
        """By descent from scikit-learn's mixin."""
        return any(base.__name__ == "RegressorMixin" for base in self.load().__mro__)

    def parameters(self) -> dict[str, bool]:
        """Those that `create` takes, and whether each is required."""
        return {
            name: parameter.default is parameter.empty
            for name, parameter in inspect.signature(self.load()).parameters.items()
            if parameter.kind in (parameter.POSITIONAL_OR_KEYWORD, parameter.KEYWORD_ONLY)
        }

    def defaults(self) -> dict[str, Any]:
        """Of the parameters that have one."""
        own = inspect.signature(self.load()).parameters
        return {name: own[name].default for name, needed in self.parameters().items() if not needed}

    def create(self, parameters: dict[str, Any], seeded: bool = False) -> Any:
        """A new object. If `seeded`, a `random_state` that is left open is 0."""
        seed = {"random_state": 0} if seeded and "random_state" in self.parameters() else {}
        kind = self.load()
        with self.running():
            return kind(**(seed | deepcopy(parameters)))

    @property
    def package(self) -> str | None:
        """Whose frames are the plug-in's own, besides those of its file."""
        return self.origin.partition(".")[0] if self.source is None else None

    @contextmanager
    def running(self) -> Iterator[None]:
        """For every call into the plug-in. What it prints stays out of the JSON on stdout."""
        try:
            with redirect_stdout(sys.stderr), Watched(self._whereabouts):
                yield
        except (Exception, SystemExit) as error:
            place = self._place(error)
            if place is None and isinstance(error, TestbedError):
                raise
            text = error.msg if isinstance(error, SyntaxError) else str(error)
            reason = text.strip().partition("\n")[0].rstrip(".")
            mend = "Mend the plug-in; --traceback shows the calls."
            if isinstance(error, ModuleNotFoundError):
                mend = "Install it." if place else "Install it, or give the path of a .py file."
            raise InputError(
                f"{place or self.origin}: {type(error).__name__}: {reason}. {mend}"
            ) from error

    def _place(self, error: BaseException) -> str | None:
        """The last line of the plug-in's own that was reached."""
        if isinstance(error, SyntaxError) and error.filename and error.lineno:
            return f"{error.filename}, line {error.lineno}"
        return self._last_line(traceback.walk_tb(error.__traceback__))

    def _whereabouts(self, frames: Frames) -> str:
        return self._last_line(frames) or self.origin

    def _last_line(self, frames: Frames) -> str | None:
        place = None
        for frame, line in frames:
            file, module = frame.f_code.co_filename, str(frame.f_globals.get("__name__"))
            if file == self.origin or module.partition(".")[0] == self.package:
                place = f"{file}, line {line}"
        return place


def find_plugins(given: str) -> list[Plugin]:
    """The classes that `FILE.py`, `FILE.py:Class` or `module:Class` stands for."""
    origin, _, class_name = given.strip().rpartition(":")
    if not origin or not class_name.isidentifier():
        origin, class_name = given.strip(), ""
    source, beside = None, ""
    if origin.lower().endswith(".py"):
        source = read_text(Path(origin).expanduser(), MAX_BYTES)
        beside = _checksum_beside(origin, source)
    elif not class_name or not all(part.isidentifier() for part in origin.split(".")):
        raise InputError(f"--plugin {given}: write FILE.py, FILE.py:Class or module:Class.")
    whole = Plugin(origin, "", source, beside=beside)
    names = [class_name] if class_name else _own_classes(whole.module())
    if not names:
        raise InputError(f"{origin}: defines no class with {NEEDS}. Add one.")
    return [replace(whole, class_name=name) for name in names]


def _checksum_beside(path: str, source: str) -> str:
    neighbours, _ = imports_of(source, Path(path).expanduser().parent)
    return hashlib.sha256(repr(neighbours).encode()).hexdigest() if neighbours else ""


@cache
def _execute(path: str, source: str, beside: str) -> ModuleType:
    if beside and _checksum_beside(path, source) not in (beside, ""):
        raise InputError(f"{path}: a file that it imports changed during the run. Begin a new run.")
    digest = hashlib.sha256(f"{path}\n{source}{beside}".encode()).hexdigest()[:16]
    module = ModuleType(f"testbed_plugin_{digest}")
    module.__file__ = path
    sys.modules[module.__name__] = module  # A dataclass looks its module up.
    with importing_beside(Path(path), source):
        exec(compile(source, path, "exec", dont_inherit=True), vars(module))
    return module


def _own_classes(module: ModuleType) -> list[str]:
    return [
        name
        for name, kind in vars(module).items()
        if is_usable(kind) and kind.__module__ == module.__name__ and not name.startswith("_")
    ]


def is_usable(kind: Any) -> bool:
    def has(method: str) -> bool:
        found = getattr(kind, method, None)
        return found is not None and not getattr(found, "__isabstractmethod__", False)

    return inspect.isclass(kind) and has("fit") and (has("step") or has("predict"))
