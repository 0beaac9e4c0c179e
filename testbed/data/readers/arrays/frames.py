"""The DataFrames that pandas stores in HDF5, with their columns' names put back."""

import pickletools
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from testbed.data.advice import listed
from testbed.data.readers.columns import text_of

_NAME_CODES = ("UNICODE", "BINUNICODE", "SHORT_BINUNICODE", "STRING", "INT", "LONG")


def with_frames(group: dict[str, Any], notes: list[str]) -> dict[str, Any]:
    """With each frame in it as tables of named columns, and without pandas' own bookkeeping."""
    with suppress(LookupError, ValueError, TypeError):  # Then it is read as any other group is.
        kind = group.get("pandas_type")
        if isinstance(kind, bytes | str) and text_of(kind) == "frame":
            return _fixed(group, notes)
        if isinstance(kind, bytes | str) and text_of(kind) == "frame_table":
            return {"table": _table(group)}
    return {k: with_frames(v, notes) if isinstance(v, dict) else v for k, v in group.items()}


def _fixed(group: dict[str, Any], notes: list[str]) -> dict[str, Any]:
    found = {"axis1": group["axis1"]} if "axis1" in group else {}
    for block in range(int(group["nblocks"])):
        items, values = group[f"block{block}_items"].tolist(), group[f"block{block}_values"]
        names = [text_of(item) if isinstance(item, bytes) else str(item) for item in items]
        if values.dtype.hasobject:
            notes.append(
                f"left out, as pandas pickled it: column {listed(names)}. Save the frame with "
                'format="table", or as Parquet'
            )
        else:
            found[f"block{block}_values"] = _named(values, names)
    return found


def _table(group: dict[str, Any]) -> dict[str, Any]:
    """The names are pickled lists, which are only scanned here and never run."""
    rows = group["table"]
    found = {"index": rows["index"]}
    for field in rows.dtype.names[1:]:
        codes = pickletools.genops(bytes(group[f"table.{field}_kind"]))
        found[field] = _named(rows[field], [str(v) for c, v, _ in codes if c.name in _NAME_CODES])
    return found


def _named(values: NDArray[Any], names: list[str]) -> NDArray[Any]:
    columns = values.reshape(len(values), len(names)).T
    table = np.empty(len(values), [(name, values.dtype) for name in names])
    for name, column in zip(names, columns, strict=True):
        table[name] = column
    return table
