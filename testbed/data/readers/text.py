"""Tables of numbers with commas between them and no header."""

from pathlib import Path

import numpy as np

from testbed.arrays import Floats
from testbed.errors import InputError

__all__ = ["read_numbers"]


def read_numbers(path: Path) -> Floats:
    """(rows, columns). Blank lines, brackets round a row and a trailing comma are passed over."""
    data = path.read_bytes()
    encoding = "utf-16" if data.startswith((b"\xff\xfe", b"\xfe\xff")) else "utf-8-sig"
    lines = data.decode(encoding, errors="replace").splitlines()
    rows = {n: row for n, line in enumerate(lines, 1) if (row := line.strip("() \t").rstrip(","))}
    if not rows:
        raise InputError(f"{path}: is empty. Copy it again, or move it out of the folder.")
    numbers = _parsed(list(rows.values()))
    if numbers is not None:
        return numbers
    columns = next(iter(rows.values())).count(",") + 1
    line = next(
        n for n, row in rows.items() if row.count(",") + 1 != columns or _parsed([row]) is None
    )
    raise InputError(
        f"{path}, line {line}: should be finite numbers with commas between them, as many on "
        "every line. Correct the line, or copy the file again."
    )


def _parsed(rows: list[str]) -> Floats | None:
    try:
        numbers = np.loadtxt(rows, dtype=np.float32, delimiter=",", comments=None, ndmin=2)
    except ValueError:
        return None
    return numbers if np.isfinite(numbers).all() else None
