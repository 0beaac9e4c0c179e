"""Labels that are kept in a small table beside the signals."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from testbed.data.importing.columns import columns_of
from testbed.data.importing.contents import Contents, Kind, Stream
from testbed.data.importing.vocabulary import kind_of
from testbed.data.readers.columns import from_columns
from testbed.data.readers.guards import check_memory
from testbed.data.readers.tables.cells import is_blank, is_comment, number, split
from testbed.data.readers.tables.table import texts_of
from testbed.errors import InputError

_MAX_BYTES = 20_000
_MAX_SHARE = 0.05  # Of the largest file beside it.
_BYTES_PER_CHARACTER = 60


def side_tables(paths: Sequence[Path]) -> list[Path]:
    """Lists of settings, people or trials: far smaller than the signals, and named otherwise."""
    sizes = {path: path.stat().st_size for path in paths}
    limit = min(_MAX_BYTES, _MAX_SHARE * max(sizes.values(), default=0))
    usual = {re.sub(r"\d+", "", path.name) for path in paths if sizes[path] > limit}
    return [
        path
        for path in paths
        if sizes[path] and path.suffix.lower() in (".csv", ".tsv", ".txt")
        if re.sub(r"\d+", "", path.name) not in usual
    ]


def with_label_file(contents: Contents, path: Path, name: str | None) -> Contents:
    """With the columns of the file of that `name`, or else of the one that has a row per trial."""
    if name is None:
        tables = dict(_fitting(contents, path))
    else:
        tables = {} if name.lower() == "none" else {name: _table(path.parent / name)}
    if len(tables) != 1:
        return contents
    [(name, table)] = tables.items()
    notes = (*contents.notes, f"{name} gives the labels; `label_file` in a manifest chooses")
    return replace(contents, streams=(*contents.streams, table), notes=notes)


def _fitting(contents: Contents, path: Path) -> Iterator[tuple[str, Stream]]:
    trials = {len(stream.trial_rows) for stream in contents.streams if stream.trial_rows}
    if trials and not any(column.kind == "label" for column in columns_of(contents)):
        for other in side_tables([path, *filter(Path.is_file, path.parent.glob("*.[ct][sx][vt]"))]):
            with suppress(InputError):
                table = _table(other)
                if len(table.values) in trials and "label" in table.kinds:
                    yield other.name, table


def _table(path: Path) -> Stream:
    """It may hold only words, which a table of samples never does."""
    if not path.is_file():
        raise InputError(f"{path}: no such file. Give `label_file` from the signals' own folder.")
    check_memory(path, _BYTES_PER_CHARACTER * path.stat().st_size)
    lines = "".join(texts_of(path, None)).replace("\ufeff", "").split("\n")
    lines = [line for line in lines if not is_blank(line) and not is_comment(line)]
    delimiter = next((mark for mark in "\t;" if mark in "".join(lines[:1])), ",")
    rows = [split(line, delimiter) for line in lines]
    if len(rows) < 2 or len({*map(len, rows)}) > 1:
        raise InputError(
            f"{path}: is not a table of labels. Give it one row for each trial or sample, all with "
            "the same number of cells."
        )
    is_named = len(rows[0]) > 1 or kind_of(rows[0][0]) == "label"
    names = rows.pop(0) if is_named else ["label"]
    columns = {}
    for index, cells in enumerate(zip(*rows, strict=True)):
        numbers = [number(cell, None) for cell in cells]
        columns[str(index)] = np.array(cells if None in numbers else numbers)
    table = from_columns(path.name, columns)
    assert table is not None
    # Its `trial` may count through all movements, so only a manifest makes it the repetition.
    kinds: list[Kind] = ["label" if kind_of(name) == "label" else "other" for name in names]
    return replace(table, columns=tuple(names), kinds=tuple(kinds))
