"""A file of delimited text, read piece by piece into one array."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from testbed.arrays import Floats
from testbed.config.text import open_text
from testbed.data.limits import check_size
from testbed.data.readers.tables.cells import CellType, is_blank
from testbed.data.readers.tables.dialect import Dialect, RowError
from testbed.data.readers.tables.rows import RowParser
from testbed.errors import InputError

MAX_LINE_CHARACTERS = 1_000_000
_PIECE_CHARACTERS = 262_144
HEAD_LINES = 2000
_DAY_S = 86_400
_POWERS_OF_TEN = np.array([float(f"1e{power}") for power in range(-50, 61)])

# The first line's number, some lines, and whether they end. One that does not comes alone.
Piece = tuple[int, list[str], bool]


class _DigitsLostError(Exception):
    """The file has more digits than float32 holds."""


@dataclass(frozen=True, eq=False)
class Table:
    """`values` is (rows, columns), with clock times in seconds; the rest as in `Stream`."""

    values: Floats
    types: tuple[CellType, ...]
    texts: tuple[tuple[int, tuple[str, ...]], ...]
    precise: tuple[tuple[int, Floats], ...]
    notes: tuple[str, ...]


def read_head(path: Path, encoding: str | None) -> list[str]:
    """The first lines: enough to get past any device's preamble."""
    head: list[str] = []
    for pieces, (_, lines, _) in enumerate(_pieces(path, encoding), 1):
        head += lines
        if len(head) >= HEAD_LINES or pieces * _PIECE_CHARACTERS > MAX_LINE_CHARACTERS:
            break
    return head[:HEAD_LINES]


def read_table(
    path: Path,
    dialect: Dialect,
    encoding: str | None = None,
    *,
    trim_cut_row: bool = False,
    complete: bool = False,
    times: Sequence[int] = (),
    lines: list[str] | None = None,
) -> Table:
    """Float32, unless that would lose digits. `complete` refuses a cell that has no number.

    The columns in `times` are kept apart as float64, so that they do not double the table's size.
    `lines` stand in for the file's own.
    """
    width = len(dialect.types)
    # A row takes a character for each column, so blank lines cannot claim memory.
    most_rows = len(lines or ()) or min(
        count_lines(path, encoding), path.stat().st_size // width + 1
    )
    check_size(path, *((most_rows * width, 1) if dialect.packed else (most_rows, width)))
    pieces = partial(_given_pieces, lines) if lines else partial(_pieces, path, encoding)
    fill = partial(_filled, path, dialect, pieces, trim_cut_row, complete, times)
    with suppress(_DigitsLostError):
        return fill(_allocated(path, most_rows, width, np.float32))
    # From the start, because the rows read so far have been rounded.
    return fill(_allocated(path, most_rows, width, np.float64))


def _filled(
    path: Path,
    dialect: Dialect,
    pieces: Callable[[], Iterator[Piece]],
    trim_cut_row: bool,
    complete: bool,
    times: Sequence[int],
    values: Floats,
) -> Table:
    parser, filled, infinite, notes = RowParser(path, dialect, complete), 0, 0, []
    precise = {column: np.empty(len(values)) for column in times}
    for first_line, lines, is_ended in pieces():
        skipped = max(dialect.first_line - first_line, 0)
        blanks = (n for n, line in enumerate(lines) if n >= skipped and is_blank(line))
        end = next(blanks, None) if dialect.ends_at_blank else None
        if not is_ended and not skipped and parser.is_cut(lines[0], values[:filled]):
            if not trim_cut_row:
                raise RowError(
                    f"{path}, line {first_line}: the file is truncated in the middle of a row. "
                    "Copy it again, or remove that line."
                )
            notes.append(f"the file is truncated in line {first_line}, which is left out")
            break
        rows = parser.parse(lines[skipped:end], first_line + skipped, values[:filled])
        if filled + len(rows) > len(values):
            raise InputError(f"{path}: grew while it was read. Stop the recording first.")
        infinite += int(np.isinf(rows).sum())
        rows[np.isinf(rows)] = np.nan
        if values.dtype == np.float32 and not _fits_float32(np.delete(rows, times, axis=1)):
            raise _DigitsLostError
        with np.errstate(over="ignore"):
            values[filled : filled + len(rows)] = rows
        for column, kept in precise.items():
            kept[filled : filled + len(rows)] = rows[:, column]
        filled += len(rows)
        if end is not None:
            break
    if not filled:
        raise InputError(f"{path}: has a header and no samples. Export or copy it again.")
    if infinite:
        notes.append(f"{infinite:,} infinite values count as missing")
    if parser.empty_rows:
        notes.append(f"{parser.empty_rows:,} rows of empty cells are left out, as blank lines")
    values = values[:filled]
    apart = tuple((c, kept[:filled]) for c, kept in precise.items() if c not in parser.texts)
    for column, times_s in apart:
        if parser.types[column] == "clock":
            _run_past_midnight(times_s)
            values[:, column] = times_s
    texts = tuple((column, tuple(names)) for column, names in sorted(parser.texts.items()))
    return Table(values, tuple(parser.types), texts, apart, tuple(notes))


def _given_pieces(lines: list[str]) -> Iterator[Piece]:
    for first in range(0, len(lines), HEAD_LINES):
        yield first + 1, lines[first : first + HEAD_LINES], True


def _pieces(path: Path, encoding: str | None) -> Iterator[Piece]:
    line, rest = 1, ""
    for text in texts_of(path, encoding):
        if "\0" in text:
            line += text.count("\n", 0, text.index("\0"))
            raise InputError(
                f"{path}, line {line}: is not text. Copy the file again, or export it as CSV."
            )
        *lines, rest = (rest + text.replace("\ufeff", "")).split("\n")
        if len(rest) > MAX_LINE_CHARACTERS:
            raise InputError(
                f"{path}, line {line}: over {MAX_LINE_CHARACTERS:,} characters long. "
                "Save the table with a row for each sample."
            )
        yield line, lines, True
        line += len(lines)
    if rest := rest.rstrip("\x1a"):
        yield line, [rest], False


def texts_of(path: Path, encoding: str | None) -> Iterator[str]:
    try:
        with open_text(path, encoding) as file:
            while text := file.read(_PIECE_CHARACTERS):
                yield text
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Check the path.") from error
    except UnicodeError:
        raise InputError(f"{path}: is not in {encoding}. Correct the encoding.") from None


def count_lines(path: Path, encoding: str | None) -> int:
    return 1 + sum(text.count("\n") for text in texts_of(path, encoding))


def _allocated(path: Path, rows: int, width: int, dtype: type[np.float32 | np.float64]) -> Floats:
    try:
        return np.empty((rows, width), dtype)
    except MemoryError:
        raise InputError(
            f"{path}: {rows:,} rows x {width} columns do not fit in memory. Split the file."
        ) from None


def _fits_float32(rows: Floats) -> bool:
    """Whether each number is a float32, or its float32 printed to 6 to 9 digits."""
    with np.errstate(all="ignore"):
        narrow = rows.astype(np.float32)
        differs = (narrow != rows) & ~np.isnan(rows)
        exact, near = rows[differs], narrow[differs].astype(np.float64)
        exponents = np.floor(np.log10(np.abs(exact))).astype(int)
        scale = _POWERS_OF_TEN[np.clip(55 - exponents, 0, 110)]
        for _ in range(4):
            printed = np.rint(near * scale) / scale
            # Beyond these, a power of ten is not exact itself.
            slack = np.where((scale >= 1) & (scale <= 1e22), 0, 1e-15 * np.abs(exact))
            lost = ~(np.abs(printed - exact) <= slack)
            exact, near, scale = exact[lost], near[lost], scale[lost] * 10
    return not exact.size


def _run_past_midnight(times_s: Floats) -> None:
    times_s[1:] += _DAY_S * np.cumsum(np.diff(times_s) < 60 - _DAY_S)
