"""Any .mat, .npz, .npy or HDF5 file: one stream for each variable, named by its dotted path."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any
from zipfile import ZipFile

import numpy as np
from numpy.typing import NDArray

from testbed.data.importing.contents import Contents, Stream
from testbed.data.importing.manifest import Manifest
from testbed.data.importing.vocabulary import SECONDS, is_common_movement, is_rate, time_unit_of
from testbed.data.readers.arrays import hdf5, matlab, numpy_files
from testbed.data.readers.arrays.frames import with_frames
from testbed.data.readers.arrays.trials import end_to_end
from testbed.data.readers.columns import UNKNOWN, from_columns, text_of
from testbed.data.readers.guards import as_floats, opened
from testbed.errors import InputError

MAX_VARIABLES = 20_000
_LISTED = 8
_RATE = re.compile(r"(.*(rate|freq|frequency)|fs|sf|sr)(_?hz)?", re.IGNORECASE)
_COLUMN_NAMES = re.compile(r"(ch|chan|channel|col|column)s?_?(names?|labels?)?", re.IGNORECASE)
_DESCRIPTIONS = re.compile(r"labels?|names?|titles?|descriptions?", re.IGNORECASE)
_UNITS = re.compile(r"((ch|chan|channel)_?)?units?", re.IGNORECASE)
_INTERVAL = re.compile(r"isi|dt|(sampl(e|ing)_?)?(interval|period)", re.IGNORECASE)


def read_contents(path: Path, manifest: Manifest | None = None) -> Contents:
    manifest = manifest or Manifest(files="-")
    notes: list[str] = []
    format_, variables = _variables(path, notes)
    leaves = list(islice(_leaves("", variables), MAX_VARIABLES + 1))
    if len(leaves) > MAX_VARIABLES:
        raise InputError(
            f"{path}: holds over {MAX_VARIABLES:,} variables. Save the signals as plain arrays."
        )
    streams, numbers, skipped = [], {}, []
    for name, value, trial_rows in end_to_end(leaves, manifest, notes):
        if (number := _number(name, value)) is not None:
            numbers[name] = number
        elif stream := _stream(name, value, notes, keeps_rows=manifest.is_packed):
            streams.append(replace(stream, trial_rows=trial_rows))
        elif value.size > 1 or value.dtype.kind not in "SUT":
            skipped.append(f"{name} ({_why_skipped(value)})")
    if skipped:
        more = f" and {len(skipped) - _LISTED} more" if len(skipped) > _LISTED else ""
        notes.append(f"left out: {', '.join(skipped[:_LISTED])}{more}")
    if not streams:
        raise InputError(
            f"{path}: holds no table of numbers{''.join(f'; {note}' for note in notes)}. "
            "Save the signals as plain arrays, samples x channels."
        )
    if not any(map(is_rate, numbers)):
        numbers |= _rates_from_intervals(numbers, dict(leaves))
    streams = [_with_rate(stream, numbers) for stream in _described(streams)]
    return Contents(format_, tuple(streams), numbers=tuple(numbers.items()), notes=tuple(notes))


def _variables(path: Path, notes: list[str]) -> tuple[str, dict[str, Any]]:
    match path.suffix.lower():
        case ".mat":
            return "MATLAB", matlab.load_variables(path, matlab.variable_names(path), notes=notes)
        case ".npz":
            return "NumPy", numpy_files.load_archive(path)
        case ".npy":
            return "NumPy", {"data": numpy_files.load_array(path)}
    with opened(path, "an HDF5 file") as file:
        groups = _without_previews(hdf5.load(path, file, None, notes, single=False))
        return "HDF5", with_frames(groups, notes)


def _without_previews(groups: dict[str, Any]) -> dict[str, Any]:
    """OpenSignals keeps each block's extremes and means for drawing, beside a device's samples."""
    for device in groups.values():
        if isinstance(device, dict) and {"raw", "support"} <= device.keys():
            del device["support"]
    return groups


def read_names(path: Path) -> list[str]:
    """Of the variables, without reading them."""
    match path.suffix.lower():
        case ".mat":
            return list(matlab.variable_names(path))
        case ".npz":
            with opened(path, "an archive of plain arrays") as file, ZipFile(file) as archive:
                return [name.removesuffix(".npy") for name in archive.namelist()]
        case ".npy":
            return []
    with opened(path, "an HDF5 file") as file:
        return hdf5.names(file)


def _leaves(name: str, value: Any) -> Iterator[tuple[str, NDArray[Any]]]:
    """The plain arrays inside structs, groups and cells. Cells are counted from 1."""
    if isinstance(value, Mapping):
        for key, member in value.items():
            yield from _leaves(f"{name}.{key}" if name else key, member)
        if not value and name:
            yield name, np.empty(0)
        return
    array = np.asarray(value if isinstance(value, np.ndarray | np.generic | str | bytes) else None)
    fields = array.dtype.names
    if not array.size or (not array.ndim and array.dtype.kind == "O" and array is not value):
        yield name, array
    elif fields and (array.size == 1 or array.dtype.hasobject):
        members = {key: array[key].ravel()[0] if array.size == 1 else array[key] for key in fields}
        yield from _leaves(name, members)
    elif fields and any(array.dtype[key].shape for key in fields):  # A field of several channels.
        yield from _leaves(name, {key: array[key] for key in fields})
    elif array.dtype.kind != "O":
        yield name, array
    elif (plain := _plain(array)) is not None:
        yield name, plain
    else:
        for index, cell in enumerate(array.ravel(order="F"), 1):
            yield from _leaves(f"{name}.{index}" if array.size > 1 else name, cell)


def _plain(cells: NDArray[Any]) -> NDArray[Any] | None:
    """Cells that each hold one text, or each one number, as an ordinary array."""
    items = []
    for cell in cells.flat:
        array = np.asarray(cell if isinstance(cell, np.ndarray | str | bytes) else None)
        if array.size > 1 or array.dtype.kind not in "biufSU":
            return None
        items.append(array.item() if array.size else None)
    if all(item is None or isinstance(item, str | bytes) for item in items):
        texts = [text_of(item or "") for item in items]
        return np.array(texts, np.dtypes.StringDType()).reshape(cells.shape)
    if any(isinstance(item, str | bytes) for item in items):
        return None
    return np.array(items, float).reshape(cells.shape)


def _number(name: str, value: NDArray[Any]) -> float | None:
    """Text counts only where it names a rate: elsewhere it can be a personal detail."""
    names_rate = value.dtype.kind in "SUT" and _RATE.fullmatch(name.rpartition(".")[2])
    if value.size == 1 and (value.dtype.kind in "biuf" or names_rate):
        with suppress(ValueError):
            return float(value.item())
    return None


def _stream(name: str, value: NDArray[Any], notes: list[str], keeps_rows: bool) -> Stream | None:
    value = value.squeeze()
    if value.size < 2 or value.ndim > 2:
        return None
    is_wide = value.ndim == 2 and value.shape[0] < value.shape[1]
    if is_wide and value.dtype.kind in "biuf" and not keeps_rows:
        notes.append(
            f"{name} is {value.shape[0]} x {value.shape[1]}: read as {value.shape[0]} channels of "
            f"{value.shape[1]} samples"
        )
        value = value.T
    if fields := value.dtype.names:
        if value.ndim > 1 or any(value[field].ndim > 1 for field in fields):
            return None
        return from_columns(name, {field: value[field] for field in fields})
    table = value.reshape(len(value), -1)
    columns = tuple(str(number) for number in range(1, table.shape[1] + 1))
    if table.dtype.kind in "biuf":
        return Stream(name, as_floats(table), columns, UNKNOWN * len(columns))
    return from_columns(name, dict(zip(columns, table.T, strict=True)))


def _why_skipped(value: NDArray[Any]) -> str:
    if value.squeeze().ndim > 2 and value.size:
        return f"{' x '.join(map(str, value.shape))}, not a table"
    return "not plain numbers or text" if value.size else "empty"


def _described(streams: list[Stream]) -> list[Stream]:
    """A list such as `channel_names` or `units` describes the columns of the table that it fits."""
    kept = {stream.name: stream for stream in streams}
    for words in streams:
        owner, _, last = words.name.rpartition(".")
        if not words.texts or len(words.columns) > 1:
            continue
        fitting = [
            stream
            for stream in kept.values()
            if owner in (stream.name, stream.name.rpartition(".")[0])
            and len(stream.columns) == len(words.values)
        ]
        if len(fitting) != 1:
            continue
        [table], known = fitting, (*words.texts[0][1], "")
        texts = tuple(known[int(code)] for code in np.nan_to_num(words.values[:, 0], nan=-1))
        are_names = len({*texts} - {""}) == len(texts)
        are_labels = len(texts) == len(table.trial_rows) or any(map(is_common_movement, texts))
        if _COLUMN_NAMES.fullmatch(last) and are_names:
            kept[table.name] = replace(table, columns=texts)
            del kept[words.name]
        elif _UNITS.fullmatch(last):
            kept[table.name] = replace(table, units=texts)
            kept[words.name] = replace(words, kinds=("other",))
        elif _DESCRIPTIONS.fullmatch(last) and are_names and not are_labels:
            kept[table.name] = replace(table, columns=texts, aliases=table.columns)
            kept[words.name] = replace(words, kinds=("other",))
    return list(kept.values())


def _rates_from_intervals(
    numbers: Mapping[str, float], leaves: Mapping[str, NDArray[Any]]
) -> dict[str, float]:
    """From the time between samples, if a variable such as `isi_units` gives its unit."""
    rates_hz = {}
    for name, interval in numbers.items():
        unit = leaves.get(f"{name}_units", leaves.get(f"{name}_unit", np.array("")))
        seconds = SECONDS.get(time_unit_of(str(unit.ravel()[:1])) or "")
        if _INTERVAL.fullmatch(name.rpartition(".")[2]) and seconds and interval * seconds > 0:
            rates_hz[f"1/{name}"] = float(f"{1 / (interval * seconds):.7g}")
    return rates_hz


def _with_rate(stream: Stream, numbers: Mapping[str, float]) -> Stream:
    """A data set's own attribute is its rate. Any other number is for `assemble` to judge."""
    for name, number in numbers.items():
        owner, _, last = name.rpartition(".")
        if owner == stream.name and _RATE.fullmatch(last) and 0 < number < np.inf:
            return replace(stream, rate_hz=number)
    return stream
