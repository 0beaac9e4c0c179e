"""Lines to numbers: NumPy's parser for tidy lines, and cell by cell for the rest."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from functools import partial
from math import nan
from pathlib import Path

import numpy as np

from testbed.arrays import Floats
from testbed.data.readers.tables.cells import (
    SPACES,
    cell_type,
    clock_s,
    fitted,
    is_comment,
    number,
    split,
    trimmed,
)
from testbed.data.readers.tables.dialect import Dialect, RowError

MAX_TEXTS = 100_000
_SWAP_MARKS = str.maketrans(",.", ".,")
_LABEL_NAME = re.compile(r"label|class|gesture|movement|grip|grasp|marker|event|stimul|cue", re.I)


class _TextInNumbersError(Exception):
    """A column that may hold text turned out to."""


class RowParser:
    """Both ways of parsing round correctly, so they give the same numbers.

    Attributes:
        texts: for each column of text, the index that stands for each text.
        empty_rows: how many rows of nothing but delimiters were passed over.
    """

    def __init__(self, path: Path, dialect: Dialect, complete: bool) -> None:
        self._path, self._dialect, self._complete = path, dialect, complete
        self.types = list(dialect.types)
        self.texts: dict[int, dict[str, int]] = {
            column: {} for column, type_ in enumerate(self.types) if type_ == "text"
        }
        self.empty_rows = 0

    def parse(self, lines: Sequence[str], first_line: int, earlier: Floats) -> Floats:
        """(rows, columns). A column that turns out to be text is recoded in `earlier` too."""
        if self._dialect.ragged:
            lines = [fitted(line, self._dialect.delimiter, len(self.types)) for line in lines]
        rows = self._at_once(lines)
        while rows is None:
            try:
                rows = self._cell_by_cell(lines, first_line)
            except _TextInNumbersError as found:
                self._recode(found.args[0], earlier)
        for column, type_ in enumerate(self.types):
            if type_ == "missing" and not np.isnan(rows[:, column]).all():
                self.types[column] = "number"
        return rows

    def is_cut(self, line: str, earlier: Floats) -> bool:
        """Whether the file's last line, which has no line end, stops short."""
        cells, last = split(line, self._dialect.delimiter), len(self.types) - 1
        if not any(cells) or is_comment(line):
            return False
        if len(cells) <= last:
            return True
        cell = cells[last]
        if not cell:
            return bool(len(earlier)) and not np.isnan(earlier[:, last]).any()
        if names := self.texts.get(last):
            return cell not in names and any(name.startswith(cell) for name in names)
        if self.types[last] == "clock":
            return cell_type(cell) == "text"
        return cell_type(cell) == "text" and cell_type(f"{cell}0") == "number"

    def _at_once(self, lines: Sequence[str]) -> Floats | None:
        delimiter, swap = self._dialect.delimiter, self._dialect.decimal == ","
        if not any(map(str.strip, lines)) or (swap and delimiter == ","):
            return None
        if self._dialect.padded:
            lines = [line.rstrip(" ").removesuffix(delimiter) for line in lines]
        if swap:
            lines = "\n".join(lines).translate(_SWAP_MARKS).split("\n")
        converters: dict[int | str, Callable[[str], float]] = {
            column: partial(self._converted, column, swap)
            for column, type_ in enumerate(self.types)
            if type_ != "number"
        }
        known = {column: dict(names) for column, names in self.texts.items()}
        try:
            rows = np.loadtxt(
                lines,
                delimiter=None if delimiter == SPACES else delimiter,
                comments=None,
                converters=converters or None,
                ndmin=2,
            )
            if rows.shape[1] == len(self.types) and (not self._complete or np.isfinite(rows).all()):
                return rows
        except ValueError:
            pass
        self.texts = known
        return None

    def _converted(self, column: int, swapped: bool, cell: str) -> float:
        cell = (cell.translate(_SWAP_MARKS) if swapped else cell).strip()
        if '"' in cell:
            if not re.fullmatch(r'"[^"]*"', cell):
                raise ValueError(cell)
            cell = cell[1:-1].strip()
        value = self._value(column, cell)
        if value is None:
            raise ValueError(cell)
        return value

    def _cell_by_cell(self, lines: Sequence[str], first_line: int) -> Floats:
        rows, width, empty_rows = [], len(self.types), 0
        for n, line in enumerate(lines, first_line):
            cells = split(line, self._dialect.delimiter)
            if not any(cells) or is_comment(line):
                empty_rows += len(cells) > 1 and not any(cells)
                continue
            filled = len(trimmed(cells))
            lacks_one = self._dialect.padded and filled < len(cells) == width
            if len(cells) < width or filled > width or lacks_one:
                raise RowError(
                    f"{self._path}, line {n}, column {min(filled, width) + 1}: the row has "
                    f"{filled} cells, and the others have {width}. Correct the line, or copy "
                    "the file again."
                )
            row = [self._value(column, cells[column]) for column in range(width)]
            for column, value in enumerate(row):
                if value is None or (self._complete and not np.isfinite(value)):
                    raise self._fault(n, column, cells)
            rows.append(row)
        self.empty_rows += empty_rows
        return np.array(rows, dtype=np.float64).reshape(-1, width)

    def _value(self, column: int, cell: str) -> float | None:
        names = self.texts.get(column)
        if not cell:
            return nan
        if names is not None:
            return names[cell] if cell in names else self._new_text(names, cell)
        is_clock = self.types[column] == "clock"
        value = clock_s(cell) if is_clock else number(cell, self._dialect.decimal)
        return nan if value is None and cell_type(cell) == "missing" else value

    def _new_text(self, names: dict[str, int], cell: str) -> float | None:
        if cell_type(cell) == "missing":
            return nan
        cell = unicodedata.normalize("NFC", cell)
        if (value := number(cell, None)) is not None:
            cell = f"{value:.15g}"  # 3 and 3.0 are one label.
        return names.setdefault(cell, len(names)) if len(names) < MAX_TEXTS else None

    def _fault(self, line: int, column: int, cells: Sequence[str]) -> Exception:
        names, type_, cell = self._dialect.names, self.types[column], cells[column]
        name = names[column] if names else ""
        if type_ == "text":
            fault = f"over {MAX_TEXTS:,} different texts. Remove the column."
        elif type_ == "clock":
            fault = f"{cell[:40]!r} is not a time like those above it. Correct the cell."
        elif type_ == "number" and number(cell, None) is not None and not self._complete:
            fault = (
                f"{cell[:40]!r} does not have the decimal mark '{self._dialect.decimal}' of the "
                "other numbers. Save the file with one mark, and no grouping of thousands."
            )
        elif names and tuple(cells[: len(names)]) == names:
            fault = "the header comes again. Remove the line, or keep each table in its own file."
        elif not self._complete and (type_ == "missing" or _LABEL_NAME.search(name)):
            return _TextInNumbersError(column)
        else:
            fault = f"{cell[:40]!r} is not a finite number. Correct it, or copy the file again."
        place = f"column {column + 1} ({name[:40]})" if name else f"column {column + 1}"
        return RowError(f"{self._path}, line {line}, {place}: {fault}")

    def _recode(self, column: int, earlier: Floats) -> None:
        present = ~np.isnan(earlier[:, column])
        values, indices = np.unique(earlier[present, column], return_inverse=True)
        earlier[present, column] = indices
        self.texts[column] = {str(v).removesuffix(".0"): i for i, v in enumerate(values)}
        self.types[column] = "text"
