"""MATLAB files: their variables, or one message about why there are none."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from testbed.arrays import Floats
from testbed.errors import InputError

__all__ = ["load_variables", "table", "variable_names"]


def variable_names(path: Path) -> list[str]:
    from scipy.io import whosmat

    with _opened(path) as file:
        return [name for name, _, _ in whosmat(file)]


def load_variables(path: Path, names: Sequence[str]) -> dict[str, Any]:
    """Those of `names` that the file has."""
    from scipy.io import loadmat

    with _opened(path) as file:
        contents = loadmat(file, variable_names=list(names))
    return {name: contents[name] for name in names if name in contents}


def table(path: Path, name: str, value: Any) -> Floats:
    """A variable as finite numbers, (rows, columns)."""
    value = np.asarray(value)
    if value.ndim != 2 or value.dtype.kind not in "iuf" or not value.size:
        raise InputError(
            f"{path}, {name}: missing, or not a table of numbers. Copy or download the file again."
        )
    with np.errstate(over="ignore"):
        numbers = np.ascontiguousarray(value, dtype=np.float32)
    if not np.isfinite(numbers).all():
        row, column = np.argwhere(~np.isfinite(numbers))[0] + 1
        raise InputError(f"{path}, {name}({row}, {column}): not a finite number. Fill the gap.")
    return numbers


@contextmanager
def _opened(path: Path) -> Iterator[BinaryIO]:
    with path.open("rb") as file, warnings.catch_warnings(action="ignore"):
        try:
            yield file
        except NotImplementedError:
            raise InputError(
                f"{path}: a MATLAB 7.3 file. Save it again with save(..., '-v7')."
            ) from None
        except Exception:  # SciPy reports damage through a dozen unrelated types.
            raise InputError(
                f"{path}: damaged, cut short or not a MATLAB file. Copy or download it again."
            ) from None
