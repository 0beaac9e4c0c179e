"""One reader per file format. To add a format, write its module and list it in `FORMATS`."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from testbed.data.readers import biopatrec, flexemg, matlab, ninapro, npz, recipe
from testbed.data.recording import Recording
from testbed.errors import InputError

__all__ = ["FORMATS", "Format", "format_of", "read_recording"]


@dataclass(frozen=True)
class Format:
    """A kind of file.

    Attributes:
        read: raises `InputError` for a file that it cannot use.
        is_synthetic: answers without reading the signals, and never raises.
        holds_signals: False for a description of a recording, which a folder search passes over.
    """

    name: str
    suffixes: tuple[str, ...]
    read: Callable[[Path], Recording]
    is_synthetic: Callable[[Path], bool] = lambda _: False
    holds_signals: bool = True


# Each kind of .mat file, by a variable that only it has.
MATLAB_KINDS = {
    "recSession": ("BioPatRec", biopatrec.read),
    "emg": ("NinaPro", ninapro.read),
    "raw": ("flexemg", flexemg.read),
}


def _read_matlab(path: Path) -> Recording:
    names = matlab.variable_names(path)
    for variable, (_, read) in MATLAB_KINDS.items():
        if variable in names:
            return read(path)
    known = " or ".join(f"'{variable}' ({kind})" for variable, (kind, _) in MATLAB_KINDS.items())
    raise InputError(f"{path}: holds no {known}. Give a file of one of those kinds.")


FORMATS = (
    Format("BioPatRec, NinaPro, flexemg", (".mat",), _read_matlab),
    Format("testbed", (".npz",), npz.read, npz.is_synthetic),
    Format("recipe", (".yaml", ".yml"), recipe.read, lambda _: True, holds_signals=False),
)


def format_of(path: Path) -> Format | None:
    return next((format_ for format_ in FORMATS if path.suffix.lower() in format_.suffixes), None)


def read_recording(path: Path) -> Recording:
    format_ = format_of(path)
    if format_ is None:
        known = ", ".join(f"{' or '.join(f.suffixes)} ({f.name})" for f in FORMATS)
        raise InputError(f"{path}: not a kind of recording that can be read. Give one of: {known}.")
    try:
        return format_.read(path)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Check the path.") from error
