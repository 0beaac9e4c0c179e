"""Excel workbooks. A sheet is read as its text would be, with the same titles, units and marks."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta
from functools import reduce
from pathlib import Path
from typing import Any, BinaryIO
from zipfile import ZipFile, is_zipfile

import numpy as np

from testbed.data.advice import listed
from testbed.data.importing.columns import columns_of
from testbed.data.importing.contents import Contents, Stream
from testbed.data.importing.manifest import Manifest
from testbed.data.limits import check_size
from testbed.data.readers import tables
from testbed.data.readers.columns import from_columns
from testbed.data.readers.guards import check_memory, opened
from testbed.data.readers.tables.transposed import is_wide, transposed
from testbed.errors import InputError, unknown_name

_CELL = re.compile(rb'c [^>]*?\br="([A-Z]{1,3})(\d{1,9})"')
_CELL_BYTES = 64  # In the library, and again as a Python object.
_PIECE_BYTES = 2**22
_MINOR_SHARE = 0.02  # Of the longest sheet: a shorter one holds notes or a summary.


def read_names(path: Path) -> list[str]:
    return [column.name for column in columns_of(read_contents(path))]


def read_contents(path: Path, manifest: Manifest | None = None) -> Contents:
    manifest = manifest or Manifest(files="-")
    sheets = _sheets(path)
    chosen = _chosen(path, sheets, manifest.sheet)
    read = {name: _table(Path(f"{path}, sheet {name}"), sheets[name], manifest) for name in chosen}
    first = read[chosen[0]]
    alike = [name for name in chosen if _layout(read[name]) == _layout(first)]
    if len(alike) < len(chosen):
        raise InputError(
            f"{path}: the sheets {listed(chosen)} have different columns. Choose in a manifest, "
            f"with a line such as `sheet: {chosen[0]}`."
        )
    notes = list(dict.fromkeys(note for each in read.values() for note in each.notes))
    if others := [name for name in sheets if name not in chosen]:
        notes.append(f"left out: sheet {listed(others)}. `sheet` in a manifest chooses")
    if len(chosen) == 1:
        return replace(first, format="Excel", notes=tuple(notes))
    notes.append(f"sheets {listed(chosen)} are read end to end; column `sheet` has their names")
    return Contents("Excel", (_joined(read),), notes=tuple(notes))


def _sheets(path: Path) -> dict[str, list[list[Any]]]:
    """Those that are not empty."""
    from python_calamine import CalamineWorkbook

    with opened(path, "an Excel workbook") as file:
        _check_extent(path, file)
        file.seek(0)
        try:
            book = CalamineWorkbook.from_filelike(file)
            found = (book.get_sheet_by_name(name) for name in book.sheet_names)
            sheets = {sheet.name: sheet.to_python(skip_empty_area=False) for sheet in found}
        except (KeyboardInterrupt, SystemExit, MemoryError):
            raise
        except BaseException as error:  # A panic in the library is no `Exception`.
            raise ValueError from error
    if not any(sheets.values()):
        raise InputError(f"{path}: is empty. Copy it again, or move it out of the folder.")
    return {name: rows for name, rows in sheets.items() if rows}


def _check_extent(path: Path, file: BinaryIO) -> None:
    """The library takes memory for every cell up to the farthest one in use."""
    if not is_zipfile(file):
        return  # The old format has at most 65,536 x 256.
    with ZipFile(file) as archive:
        check_memory(path, sum(member.file_size for member in archive.infolist()))
        for name in (name for name in archive.namelist() if "worksheets/" in name.lower()):
            rows, letters = 0, {b""}
            with archive.open(name) as part:
                while piece := part.read(_PIECE_BYTES) + part.readline(100):
                    cells = _CELL.findall(piece)
                    rows = max([rows, *(int(row) for _, row in cells)])
                    letters.update(letter for letter, _ in cells)
            columns = max(reduce(lambda n, c: 26 * n + c - 64, each, 0) for each in letters)
            check_size(path, max(rows, columns), min(rows, columns))
            check_memory(path, _CELL_BYTES * rows * columns)


def _chosen(
    path: Path, sheets: dict[str, list[list[Any]]], wanted: Sequence[str] | None
) -> list[str]:
    if wanted:
        names = {name.strip().casefold(): name for name in sheets}
        for name in wanted:
            if name.casefold() not in names:
                raise InputError(f"{path}: {unknown_name('sheet', name, sheets)}")
        return list(dict.fromkeys(names[name.casefold()] for name in wanted))
    sizes = {name: max(len(rows), len(rows[0])) for name, rows in sheets.items()}
    return [name for name, size in sizes.items() if size > _MINOR_SHARE * max(sizes.values())]


def _table(place: Path, rows: list[list[Any]], manifest: Manifest) -> Contents:
    options, cells = manifest.text, [[_text(cell) for cell in row] for row in rows]
    turn = is_wide(len(rows), len(rows[0])) if options.transposed is None else options.transposed
    if not (turn := turn and not manifest.is_packed):  # A table need not begin in column A.
        margin = min(next((n for n, cell in enumerate(row) if cell), len(row)) for row in cells)
        cells = [row[margin:] for row in cells]
    lines = transposed(place, cells) if turn else ["\t".join(row) for row in cells]
    return tables.read_lines(place, lines or [""], options.decimal, options.header, turn)


def _text(cell: Any) -> str:
    if isinstance(cell, timedelta):
        cell = cell.total_seconds()
    if isinstance(cell, int | float):
        return f"{cell:.15g}"
    return " ".join(str(cell).replace('"', "'").split())


def _layout(contents: Contents) -> list[tuple[str, ...]]:
    return [stream.columns for stream in contents.streams]


def _joined(sheets: dict[str, Contents]) -> Stream:
    first = next(iter(sheets.values())).streams[0]
    parts = []
    for name, contents in sheets.items():
        own = [c for c in columns_of(contents) if c.stream is contents.streams[0]]
        parts.append(
            [
                np.array([*c.texts, ""])[np.nan_to_num(c.values, nan=-1).astype(int)]
                if c.texts
                else c.values
                for c in own
            ]
            + [np.full(len(own[0].values), name)]
        )
    columns = {str(n): np.concatenate(each) for n, each in enumerate(zip(*parts, strict=True))}
    table = from_columns(first.name, columns)
    assert table is not None
    return replace(
        first,
        values=table.values,
        columns=(*first.columns, "sheet"),
        kinds=(*first.kinds, "unknown"),
        texts=table.texts,
        precise=(),
        aliases=(),
        places=(),
        units=first.units and (*first.units, ""),
    )
