"""Tables whose cells hold lists, such as "(3, -1, 4)", as Python's CSV writers save them."""

import re
from collections.abc import Sequence
from pathlib import Path

from testbed.data.readers.guards import check_memory
from testbed.data.readers.tables.cells import split
from testbed.data.readers.tables.table import texts_of

_LIST = re.compile(r"[\[(][-+\d.e,\s()\[\]]*\d[,\s]*[])]+")
_VALUE = re.compile(r"[-+\d.e]+")
_BYTES_PER_CHARACTER = 10


def unlisted_lines(path: Path, head: Sequence[str], encoding: str | None) -> list[str] | None:
    """Its lines with a cell for each number, parted by tabs. None if it has no lists."""
    sample = head[len(head) // 2] if head else ""
    delimiter = next((mark for mark in "\t;" if mark in sample), ",")
    cells = split(sample, delimiter)
    widths = {n: len(_VALUE.findall(cell)) for n, cell in enumerate(cells) if _LIST.fullmatch(cell)}
    if max(widths.values(), default=0) < 2:
        return None
    check_memory(path, _BYTES_PER_CHARACTER * path.stat().st_size)
    lines = "".join(texts_of(path, encoding)).replace("\ufeff", "").split("\n")
    rows = (enumerate(split(line, delimiter)) for line in lines)
    return ["\t".join(_spread(cell, widths.get(n, 0)) for n, cell in row) for row in rows]


def _spread(cell: str, width: int) -> str:
    if width and _LIST.fullmatch(cell):
        return "\t".join(_VALUE.findall(cell))
    return "\t".join(f"{cell} {n + 1}" for n in range(width)) if width and cell else cell
