"""How a table was saved, as far as its first lines tell."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from testbed.data.importing.vocabulary import is_other_unit
from testbed.data.limits import check_size
from testbed.data.readers.tables.cells import (
    SPACES,
    CellType,
    cell_type,
    fitted,
    is_blank,
    is_comment,
    split,
    trimmed,
)
from testbed.errors import InputError

_DELIMITERS = (",", "\t", ";", "|", SPACES)
_DELIMITER_NAMES = {"comma": ",", "tab": "\t", "\\t": "\t", "semicolon": ";", "space": SPACES}
_SAMPLE_ROWS = 30
_VALUES = ("number", "clock")
_FILLED: tuple[CellType, ...] = ("number", "clock", "text")
_SEP_LINE = re.compile(r'"?sep=(.)"?[,;\s]*', re.I)
_UNIT = re.compile(
    r"[\[(].*[\])]|[munµμ]?(v|volts?|s|secs?|seconds?|g|t)|(milli|micro)(volt|second)s?|-+|%|n|"
    r"a\.?u\.?|counts?|adc|(deg|rad|°|m)(/s\^?[2²]?)?|[\d.,]* ?hz|none|n/?a|"
    r"n[. ]?m?m|[cm]m(/s\^?[2²]?)?|",
    re.I,
)
_RATE = re.compile(r"(-?\d+(?:[.,]\d+)?) ?(k?)hz", re.I)
_PERIOD = re.compile(r"-?\d[\d.,e-]* ?m?s", re.I)
_HEADER_ROWS = 4  # Names, units, rates and the time between samples.
_PREAMBLE_LINES = 50


class RowError(InputError):
    """A line is not like the others, as happens in a log of a serial port."""


@dataclass(frozen=True)
class Dialect:
    """Attributes:
    decimal: None where the first lines hold only whole numbers.
    types: of each column; "missing" where the first lines leave it empty.
    padded: rows end with a delimiter.
    first_line: of the samples, counted from 1.
    names, units: one for each column, or none at all.
    preamble: the lines above the header.
    ends_at_blank: other tables follow, after a blank line.
    rates_hz: one for each column, which is 0 if the header gives none; or none at all.
    aliases: other names for the columns.
    ragged: each column has a length of its own, so a row may stop short or run on.
    packed: a row holds many samples, so the limit on columns does not apply.
    """

    delimiter: str
    decimal: str | None
    types: tuple[CellType, ...]
    padded: bool
    first_line: int
    names: tuple[str, ...]
    units: tuple[str, ...]
    preamble: tuple[str, ...]
    notes: tuple[str, ...]
    ends_at_blank: bool = False
    rates_hz: tuple[float, ...] = ()
    aliases: tuple[str, ...] = ()
    ragged: bool = False
    packed: bool = False


def detect_dialect(
    path: Path,
    head: Sequence[str],
    delimiter: str | None,
    decimal: str | None,
    header: bool | None,
    packed: bool = False,
) -> Dialect:
    """`head` is the file's first lines. What is given is obeyed, and what is None is found."""
    lines = {n: line for n, line in enumerate(head, 1) if not is_blank(line)}
    if not lines:
        raise InputError(f"{path}: is empty. Copy it again, or move it out of the folder.")
    if stated := _SEP_LINE.fullmatch(lines[min(lines)]):
        delimiter = delimiter or stated[1]
        del lines[min(lines)]
    body = {n: line for n, line in lines.items() if not is_comment(line)}
    notes: list[str] = []
    delimiter = _checked(path, delimiter, decimal) or _delimiter(
        list(body.values()), decimal, notes
    )
    rated = None if header is False else _rated_line(body, delimiter)
    if rated:
        body |= {n: fitted(line, delimiter, rated[1]) for n, line in body.items() if n >= rated[0]}
        lines |= body
    sample = _sample(list(body.values())[-_SAMPLE_ROWS:], delimiter)
    if not sample:
        raise InputError(
            f"{path}: has no rows of numbers up to line {len(head):,}. Give a table with "
            "a row for each sample, and commas, semicolons, tabs or spaces between its columns."
        )
    check_size(path, 1, 1 if packed else len(sample[0]))
    types = [_column_type(column) for column in zip(*sample, strict=True)]
    width = max(len(trimmed(row)) for row in sample)

    first = _first_row(body, delimiter, types)
    first_cells = split(body[first], delimiter)
    above = [n for n in lines if n < first]
    counts_columns = header is None and _counts_columns(first_cells)
    if counts_columns and not above and _only_whole_numbers(sample, types, first_cells):
        notes.append(
            f"line {first} is read as samples, though it may number the columns; "
            "if it does, set `header: true` in a manifest"
        )
    elif (header or counts_columns) and not above:
        above.append(first)
        first += 1
    rows = [
        _header_cells(lines[n], delimiter) for n in above[-_HEADER_ROWS:] if header is not False
    ]
    header_rows = _header(rows, width, len(types))
    names, *below = header_rows or [[]]
    units = next(
        (row for row in below if not _is_row_of(_RATE, row) and not _is_row_of(_PERIOD, row)), []
    )
    rates = next((row for row in below if _is_row_of(_RATE, row)), [])
    if rows and not names and (header or _is_misfit(lines[above[-1]], delimiter, width)):
        raise RowError(
            f"{path}, line {above[-1]}: names {len(rows[-1])} columns, and the rows below have "
            f"{width}. Correct the header; if it is a title, begin it with # or set "
            "`header: false` in a manifest."
        )
    width = max(width, len(names))
    preamble = above[: len(above) - len(header_rows)]
    if preamble:
        notes.append(f"the text above line {(*above, first)[len(preamble)]} is not read as samples")
    return Dialect(
        delimiter,
        decimal or _decimal(sample, notes),
        tuple(types[:width]),
        len(types) > width,
        first,
        _filled(names, width),
        _filled(units, width),
        tuple(lines[n] for n in preamble),
        tuple(notes),
        rates_hz=tuple(map(rate_in, _filled(rates, width))),
        ragged=bool(rated),
        packed=packed,
    )


def rate_in(text: str) -> float:
    """In Hz, from `1259.3 Hz` or `EMG 1 (2 kHz)`; 0 if it has none."""
    found = _RATE.search(text)
    return max(float(found[1].replace(",", ".")), 0) * (1000 if found[2] else 1) if found else 0


def _rated_line(lines: dict[int, str], delimiter: str) -> tuple[int, int] | None:
    """The line that gives the columns' rates, and how many columns the line above it names."""
    rows = [(n, trimmed(split(lines[n], delimiter))) for n in islice(lines, _PREAMBLE_LINES)]
    for (_, names), (n, rates), (_, below) in zip(rows, rows[1:], rows[2:], strict=False):
        if (
            _is_row_of(_RATE, rates)
            and len(names) >= len(rates) > 1
            and not all(map(_is_unit, names))
        ):
            first = next(filter(None, below), "")
            if cell_type(first) in _VALUES or _PERIOD.fullmatch(first) or _is_unit(first):
                return n, len(names)
    return None


def _checked(path: Path, delimiter: str | None, decimal: str | None) -> str | None:
    if decimal not in (None, ".", ","):
        raise InputError(f"{path}: the decimal mark cannot be '{decimal}'. Give '.' or ','.")
    if delimiter is None:
        return None
    delimiter = _DELIMITER_NAMES.get(delimiter.lower(), delimiter)
    if len(delimiter) != 1 or delimiter.isalnum() or delimiter in '"\r\n.+-':
        raise InputError(
            f"{path}: the delimiter cannot be {delimiter!r}. Give one of , ; | tab or space."
        )
    return delimiter


def _delimiter(lines: Sequence[str], decimal: str | None, notes: list[str]) -> str:
    """The one that leaves the most digits in cells that are numbers."""
    last = lines[-_SAMPLE_ROWS:]

    def digits(delimiter: str) -> int:
        rows = [split(line, delimiter) for line in last]
        if delimiter == SPACES:  # Spaces part the numbers in a sentence too.
            rows = [row for row in rows if any(cell_type(cell) in _VALUES for cell in row[:2])]
            # Nor do they part a row whose own delimiter has a space on each side.
            rows = [row for row in rows if not set(row) & set(_DELIMITERS)]
        cells = (cell for row in rows for cell in row)
        return sum(sum(map(str.isdigit, cell)) for cell in cells if cell_type(cell) in _VALUES)

    present = [d for d in _DELIMITERS if d == "," or any(d in line for line in last)]
    best = max(present, key=digits)
    rows = [line.strip() for line in last if cell_type(split(line, ",")[0]) == "number"]
    if best != "," or not rows or not all(re.fullmatch(r"-?\d+(,\d+)?", row) for row in rows):
        return best
    # 1,5 is one number or two.
    has_zeros = any(re.search(r",0\d", row) for row in rows)
    has_one_name = bool(re.fullmatch(r"[^\s,\d][^\s,]*", lines[0].strip()))
    if decimal == "," or (decimal is None and has_zeros):
        return ";"
    if decimal is None and has_one_name and any("," in row for row in rows):
        notes.append(
            f"a row such as {rows[0]} is read as one number, since the header has one name; "
            "if it is two, set `delimiter: ','` in a manifest"
        )
        return ";"
    has_names = any(re.search(r"[^\W\d].*,", line) for line in lines)
    if decimal is None and not has_names and any("," in row for row in rows):
        notes.append(
            f"a row such as {rows[0]} is read as two whole numbers; "
            "if the comma is a decimal mark, set `decimal: ','` in a manifest"
        )
    return best


def _sample(lines: Sequence[str], delimiter: str) -> list[list[str]]:
    """The rows with numbers in them that are of the commonest length."""
    rows = [split(line, delimiter) for line in lines]
    rows = [row for row in rows if any(cell_type(cell) == "number" for cell in row)]
    lengths = Counter(map(len, rows)).most_common(1)
    return [row for row in rows if len(row) == lengths[0][0]]


def _column_type(cells: Sequence[str]) -> CellType:
    counts = Counter(map(cell_type, cells))
    found = [type_ for type_ in _FILLED if counts[type_]]
    return max(found, key=counts.__getitem__, default="missing")


def _first_row(lines: dict[int, str], delimiter: str, types: Sequence[CellType]) -> int:
    """The first faultless row, or the first of the faulty ones just above it.

    Those must be refused in their turn, and not pass for a title.
    """
    start = None
    for n, line in lines.items():
        cells = split(line, delimiter)
        pairs = zip(map(cell_type, cells), types, strict=False)
        found = Counter(own for own, usual in pairs if usual != "text")
        values = found["number"] + found["clock"]
        if values and not found["text"] and len(cells) >= len(types):
            return start or n
        is_row = values > found["text"] or (found["missing"] and not found["text"] and any(cells))
        begins_as_row = values and cell_type(cells[0]) in _VALUES and len(cells) == len(types)
        start = (start or n) if is_row or begins_as_row else None
    return start or min(lines)


def _counts_columns(cells: Sequence[str]) -> bool:
    """As in `0,1,2,3` or `time,1,2,3,label`."""
    numbers = [cell for cell in cells if cell_type(cell) == "number"]
    counts = ([str(start + i) for i in range(len(numbers))] for start in (0, 1))
    return len(numbers) > 1 and numbers in counts


def _only_whole_numbers(
    sample: Sequence[Sequence[str]], types: Sequence[CellType], first: Sequence[str]
) -> bool:
    """Whether the first row could be one of the sample's."""
    pairs = zip(first, types, strict=False)
    if any(cell_type(cell) != usual for cell, usual in pairs if usual in _VALUES):
        return False
    return not any(re.fullmatch(r"-?\d*[.,]\d+.*", cell) for row in sample for cell in row)


def _header_cells(line: str, delimiter: str) -> list[str]:
    # A comment that holds a colon or an equals sign gives a setting, not names.
    if is_comment(line) and re.search("[:=]", line):
        return []
    return trimmed(split(line.lstrip("#%/ ") if is_comment(line) else line, delimiter))


def _header(rows: Sequence[list[str]], width: int, widest: int) -> Sequence[list[str]]:
    """The row of names, and any rows of units, rates or periods below it."""
    for first, names in enumerate(rows):
        fits = width <= len(names) <= widest and 2 * sum(map(bool, names)) >= len(names)
        if fits and all(map(_qualifies_names, rows[first + 1 :])):
            return rows[first:]
    return []


def _qualifies_names(row: list[str]) -> bool:
    """No list has every unit, so a row with volts in it may have a few unknown ones."""
    known = sum(map(_is_unit, row))
    has_volts = any(re.fullmatch("[muµμ]V", cell) for cell in row)
    are_units = known == len(row) > 0 or (has_volts and 2 * known > len(row))
    return are_units or _is_row_of(_RATE, row) or _is_row_of(_PERIOD, row)


def _is_unit(cell: str) -> bool:
    is_bare = not re.search(r"[_(\[]", cell)
    return bool(_UNIT.fullmatch(cell)) or (is_bare and is_other_unit(cell, "unknown", True))


def _is_row_of(form: re.Pattern[str], row: Sequence[str]) -> bool:
    """From its first filled cell on, but for a few at its end, such as a label added by hand."""
    found = [bool(form.fullmatch(cell)) for cell in row if cell]
    return any(found[:1]) and 2 * sum(found) > len(found)


def _is_misfit(line: str, delimiter: str, width: int) -> bool:
    """Whether a line looks more like a header of the wrong length than like a title."""
    names = sum(map(bool, split(line, delimiter)))
    is_prose = delimiter == SPACES or is_comment(line) or line.count(", ") == names - 1 < width - 1
    return not is_prose and names > max(1, width / 2)


def _filled(cells: list[str], width: int) -> tuple[str, ...]:
    return (*cells, *[""] * width)[:width] if cells else ()


def _decimal(sample: Sequence[Sequence[str]], notes: list[str]) -> str | None:
    numbers = [cell for row in sample for cell in row if cell_type(cell) == "number"]
    commas, points = ([cell for cell in numbers if mark in cell] for mark in ",.")
    if len(commas) <= len(points):
        return "." if points else None
    whole = len(numbers) > len(commas)
    if whole and all(re.fullmatch(r"-?[1-9]\d{0,2},\d{3}", cell) for cell in commas):
        notes.append(
            f"the comma in {commas[0]} is read as a decimal mark; "
            "if it groups thousands, save the file without grouping"
        )
    return ","
