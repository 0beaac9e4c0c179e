"""Logs of a serial port, which begin and end wherever the terminal was opened and closed."""

import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from testbed.data.advice import listed
from testbed.data.readers.guards import check_memory
from testbed.data.readers.tables.cells import SPACES, cell_type, is_comment, split, trimmed
from testbed.data.readers.tables.table import texts_of

_STAMP = re.compile(r"\s*\[?((?:[\d-]{10} )?\d\d?:\d\d:\d\d[.,]\d+)(?: ?-> ?|] ?)")
_PAIR = re.compile(r"([^\W\d][\w .]{0,40}?) ?[:=] ?([-+\w.]+)[,;\s]*")
_LOOKED_AT = 200
_STALE_LINES = 200  # At most so many were waiting in the port when the board started again.
_MAX_FAULTY = 0.05
_BYTES_PER_CHARACTER = 40

Row = tuple[str, tuple[str, ...], list[str]]  # A line's stamp, names and cells.


def is_log(head: Sequence[str]) -> bool:
    """Whether most lines have a terminal's time stamp, or name each of their values."""
    rows = [_row(line) for line in head[-_LOOKED_AT:] if line.strip()]
    return 2 * sum(
        bool(stamp or names) and _has_numbers(cells) for stamp, names, cells in rows
    ) > len(rows)


def log_lines(
    path: Path, encoding: str | None, notes: list[str]
) -> tuple[list[str], list[str]] | None:
    """Any names, and its lines with tabs between their cells, or blank if they are not whole rows.

    None if it is rather a damaged table.
    """
    check_memory(path, _BYTES_PER_CHARACTER * path.stat().st_size)
    lines = dict(enumerate("".join(texts_of(path, encoding)).replace("\ufeff", "").split("\n"), 1))
    rows = {n: _row(line) for n, line in lines.items() if line.strip() and not is_comment(line)}
    shapes = {
        n: (bool(a), b, len(c), _numbers(c[:-1]))
        for n, (a, b, c) in rows.items()
        if _has_numbers(c)
    }
    if not shapes:
        return None
    [(usual, _)] = Counter(shapes.values()).most_common(1)
    whole = [n for n, shape in shapes.items() if shape == usual]
    early = whole[0] + min(_STALE_LINES, len(whole) // 10)
    boot = max((n for n in rows if n not in shapes and whole[0] < n <= early), default=0)
    kept = [n for n in whole if n > boot]
    above = max((n for n in rows if n < kept[0]), default=kept[0])
    # A greeting may have as many words as there are columns.
    is_prose = _delimiter(lines[above]) == SPACES and not re.search(r"[^\W\d]\d", lines[above])
    is_header = above not in shapes and len(rows[above][2]) == usual[2] and not is_prose
    faulty = sorted(rows.keys() - {*kept})
    inside = [n for n in faulty if kept[0] < n < kept[-1]]
    if not (usual[0] or usual[1]):
        # Nothing in a line shows a terminal, so there must be other signs of one.
        begins_late = bool(boot) or shapes.get(min(rows), usual)[2] < usual[2]
        are_counts = all(cell.isdecimal() for n in kept[:_LOOKED_AT] for cell in rows[n][2])
        is_bare = not is_header or path.suffix.lower() != ".csv"
        if not (begins_late or (are_counts and is_bare)) or shapes.keys() & inside:
            return None
    if len(inside) > _MAX_FAULTY * len(kept):
        return None
    if boot:
        notes.append(f"the device starts again at line {boot}, so the rows above it are left out")
    if faulty := [n for n in faulty if n > boot and not (is_header and n == above)]:
        notes.append(f"left out, as cut short or not samples: line {listed(faulty)}")
    names = usual[1] or (rows[above][2] if is_header else ())
    found = dict.fromkeys(lines, "") | {
        n: "\t".join([rows[n][0]] * usual[0] + rows[n][2]) for n in kept
    }
    return [*["time"] * usual[0], *names] if names else [], list(found.values())


def _row(line: str) -> Row:
    stamp = _STAMP.match(line)
    text = line[stamp.end() if stamp else 0 :].strip()
    if text[:1].isalpha() and (pairs := _PAIR.findall(text)) and not _PAIR.sub("", text):
        return stamp[1] if stamp else "", tuple(n for n, _ in pairs), [v for _, v in pairs]
    return stamp[1] if stamp else "", (), trimmed(split(text, _delimiter(text)))


def _delimiter(text: str) -> str:
    return next((mark for mark in "\t;," if mark in text), SPACES)


def _numbers(cells: Sequence[str]) -> tuple[bool, ...]:
    return tuple(cell.isdecimal() or cell_type(cell) == "number" for cell in cells)


def _has_numbers(cells: Sequence[str]) -> bool:
    """Mostly so, or from its first cell on: a message may have a number in it too."""
    numbers = _numbers(cells)
    return any(numbers[:1]) or 2 * sum(numbers) > len(numbers)
