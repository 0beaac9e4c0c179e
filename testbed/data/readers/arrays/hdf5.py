"""HDF5 files, of which MATLAB 7.3 files are a kind. Nothing outside the file is ever opened."""

import math
from collections.abc import Collection
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from testbed.data.readers.guards import check_items, check_memory, check_shape

_BOOKKEEPING = ("#refs#", "#subsystem#", "_i_table")  # MATLAB's, and PyTables' index.


def names(file: BinaryIO) -> list[str]:
    import h5py

    with h5py.File(file, "r") as root:
        return [name for name in root if name not in _BOOKKEEPING]


def load(
    path: Path, file: BinaryIO, wanted: Collection[str] | None, notes: list[str], single: bool
) -> dict[str, Any]:
    """Groups as dictionaries; MATLAB's structs, cells and text as SciPy gives them.

    An attribute is an entry of its group, or for a data set an entry `name.attribute` beside it.
    What cannot be read is None.
    """
    import h5py

    with h5py.File(file, "r") as root:
        survey = _Walk(path, notes, single, reading=False)
        survey.members(root, 0, wanted)
        check_memory(path, survey.size_bytes)
        return _Walk(path, [], single, reading=True).members(root, 0, wanted)


class _Walk:
    """One pass through a file: first to add up its sizes, then to read it."""

    def __init__(self, path: Path, notes: list[str], single: bool, reading: bool) -> None:
        self._path, self._notes, self._single, self._reading = path, notes, single, reading
        self._seen: dict[Any, Any] = {}
        self._items = self.size_bytes = 0

    def members(
        self, group: Any, depth: int, wanted: Collection[str] | None = None
    ) -> dict[str, Any]:
        import h5py

        found = _attributes(group) if wanted is None else {}
        for name in group:
            if name in _BOOKKEEPING or (wanted is not None and name not in wanted):
                continue
            # A soft link can lead through an external one, and its target is read anyway.
            if not isinstance(group.get(name, getlink=True), h5py.HardLink):
                self._notes.append(f"{_dotted(group, name)} is a link, which is not followed")
                continue
            node = group[name]
            found[name] = self._value(node, depth + 1)
            if isinstance(node, h5py.Dataset) and wanted is None:
                found |= {f"{name}.{key}": value for key, value in _attributes(node).items()}
        return found

    def _value(self, node: Any, depth: int) -> Any:
        import h5py

        address = h5py.h5o.get_info(node.id).addr
        if address not in self._seen:
            check_items(self._path, self._items, depth)
            self._seen[address] = None  # Which ends a loop of links.
            kind = node.attrs.get("MATLAB_class", "")
            kind = kind.decode() if isinstance(kind, bytes) else str(kind)
            if isinstance(node, h5py.Dataset) and self._is_stored(node):
                self._seen[address] = self._dataset(node, kind, depth)
            elif isinstance(node, h5py.Group) and kind in ("", "struct"):
                fields = self.members(node, depth)
                self._seen[address] = _struct(fields) if kind else fields
        return self._seen[address]

    def _is_stored(self, dataset: Any) -> bool:
        if dataset.shape is None or "MATLAB_object_decode" in dataset.attrs:
            return False
        if dataset.external or dataset.is_virtual:
            self._notes.append(f"{_dotted(dataset)} is kept in other files, which are not opened")
            return False
        if self._reading:
            return bool(dataset.id.get_storage_size())
        # Finding the name of a MATLAB cell takes a search of the whole file.
        place = f"{self._path}, {_dotted(dataset)}" if dataset.size > 2**16 else self._path
        check_shape(place, dataset.shape)
        item_bytes = dataset.dtype.itemsize
        self.size_bytes += dataset.size * (4 if self._single else max(4, item_bytes))
        if dataset.chunks:
            self.size_bytes += math.prod(dataset.chunks) * item_bytes
            across = (
                -(-n // chunk) for n, chunk in zip(dataset.shape, dataset.chunks, strict=True)
            )
            if 0 < dataset.id.get_num_chunks() < math.prod(across):
                self._notes.append(
                    f"{_dotted(dataset)} was only partly written: the rest reads as "
                    f"{dataset.fillvalue}"
                )
        return bool(dataset.id.get_storage_size())

    def _dataset(self, dataset: Any, kind: str, depth: int) -> Any:
        import h5py

        if dataset.attrs.get("MATLAB_empty"):
            return np.empty(0, "U1" if kind == "char" else float)
        if dataset.dtype.hasobject:
            self._items += dataset.size
            check_items(self._path, self._items)
        if h5py.check_ref_dtype(dataset.dtype) is h5py.Reference:
            references = np.asarray(dataset[()]).T
            cells = np.empty(references.shape, object)
            root = dataset.file
            for index, reference in np.ndenumerate(references):
                cells[index] = self._value(root[reference], depth + 1) if reference else None
            return cells
        if not self._reading or (self._single and dataset.dtype.kind not in "iuf"):
            return None
        if kind == "char":
            rows = np.atleast_2d(dataset[()].T).astype("<u2")
            return np.array([row.tobytes().decode("utf-16-le", "replace") for row in rows])
        values = np.asarray((dataset.astype(np.float32) if self._single else dataset)[()])
        return values.T if kind else values  # MATLAB stores its axes in reverse.


def _attributes(node: Any) -> dict[str, Any]:
    return {
        name: node.attrs[name]
        for name in node.attrs
        if not name.startswith(("MATLAB_", "H5PATH", "TITLE", "DIMENSION_", "REFERENCE_LIST"))
    }


def _struct(fields: dict[str, Any]) -> Any:
    struct = np.empty((1, 1), [(name, object) for name in fields])
    for name, value in fields.items():
        struct[name][0, 0] = value
    return struct


def _dotted(node: Any, member: str = "") -> str:
    return f"{node.name}/{member}".strip("/").replace("/", ".")
