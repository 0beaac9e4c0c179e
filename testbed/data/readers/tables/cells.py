"""What one cell of a table says: a number, a clock time, nothing, or text."""

import csv
import re
from datetime import UTC, datetime
from typing import Literal

CellType = Literal["number", "clock", "text", "missing"]

SPACES = " "  # As a delimiter: any run of spaces and tabs.
_COMMENTS = ("#", "%", "//")
_SPREADSHEET_ERROR = re.compile(r"#(N/A|[A-Z/0]+[!?])|#{3,}[,;\t]\s*-?\d")
_MISSING = frozenset({"", "na", "n/a", "#n/a", "<na>", "nan", "-nan", "null"})
_NUMBER = re.compile(
    r"[-+\u2212]?(([0-9]+(\.[0-9]*|,[0-9]+)?|[.,][0-9]+)(e[-+]?[0-9]+)?|inf)", re.I
)
_CLOCK = re.compile(r"(?:(\d{1,4}):)?(\d\d?):(\d\d(?:[.,]\d+)?)")
_DATED = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d")
_LOCALLY_DATED = re.compile(r"\d{1,4}[./]\d\d?[./]\d{1,4} +(.*)")


def split(line: str, delimiter: str) -> list[str]:
    """A line's cells, without quotes, spaces round them, or brackets round them all."""
    bare = line.strip()
    if bare[:1] + bare[-1:] in ("()", "[]") and not re.search(r"[])]", bare[:-1]):
        line = bare[1:-1]
    if '"' not in line:
        cells = line.split(None if delimiter == SPACES else delimiter)
    else:
        line = " ".join(line.split()) if delimiter == SPACES else line
        try:
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            cells = [line]
    return [cell.strip() for cell in cells]


def fitted(line: str, delimiter: str, width: int) -> str:
    """With exactly this many cells."""
    cells = line.split(delimiter, width)[:width]
    return delimiter.join(cells) + delimiter * (width - len(cells)) if line.strip() else ""


def trimmed(cells: list[str]) -> list[str]:
    """Without the empty cells at the end."""
    end = len(cells)
    while end and not cells[end - 1]:
        end -= 1
    return cells[:end]


def cell_type(cell: str) -> CellType:
    if _NUMBER.fullmatch(cell):
        return "number"
    if cell.lower() in _MISSING:
        return "missing"
    return "text" if clock_s(cell) is None else "clock"


def number(cell: str, decimal: str | None) -> float | None:
    """None for anything but a number with this decimal mark; with either, if none is given."""
    if not _NUMBER.fullmatch(cell) or (decimal and ("," if decimal == "." else ".") in cell):
        return None
    return float(cell.replace(",", ".").replace("\u2212", "-"))


def clock_s(cell: str) -> float | None:
    """Seconds since midnight, or since 1970 where there is an ISO date."""
    if _DATED.match(cell):
        try:
            moment = datetime.fromisoformat(cell)
        except ValueError:
            return None
        return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
    dated = _LOCALLY_DATED.fullmatch(cell)  # Day and month come in either order, so go unread.
    clock = _CLOCK.fullmatch(dated[1] if dated else cell)
    if clock is None:
        return None
    return int(clock[1] or 0) * 3600 + int(clock[2]) * 60 + float(clock[3].replace(",", "."))


def is_comment(line: str) -> bool:
    return line.lstrip().startswith(_COMMENTS) and not _SPREADSHEET_ERROR.match(line.lstrip())


def is_blank(line: str) -> bool:
    return not line.strip(' \t,;"\u00a0')
