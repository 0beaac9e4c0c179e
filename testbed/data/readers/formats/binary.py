"""Files of bare numbers, whose layout only a manifest can tell."""

from pathlib import Path

import numpy as np

from testbed.config.text import detect_encoding
from testbed.data.advice import draft_advice
from testbed.data.importing.contents import Contents, Stream
from testbed.data.importing.manifest import BinaryOptions
from testbed.data.limits import check_size
from testbed.data.readers.columns import UNKNOWN
from testbed.data.readers.guards import as_floats, check_memory
from testbed.errors import InputError

_LOOKED_AT_BYTES = 4096


class UnknownLayoutError(InputError):
    cause = "holds bare numbers, and does not say of what type or in how many channels"


def is_text(path: Path) -> bool:
    with path.open("rb") as file:
        head = file.read(_LOOKED_AT_BYTES)
    text = head.decode(detect_encoding(head), errors="replace")
    return sum(letter in "0123456789,.;- \t\r\n" for letter in text) > len(text) / 3


def read_contents(path: Path, layout: BinaryOptions | None = None) -> Contents:
    if layout is None:
        raise UnknownLayoutError(f"{path}: {UnknownLayoutError.cause}. {draft_advice(path)}")
    type_ = np.dtype(layout.type).newbyteorder("<" if layout.byte_order == "little" else ">")
    size_bytes, channels = path.stat().st_size - layout.skip_bytes, layout.channels
    samples, spare = divmod(size_bytes, type_.itemsize * channels)
    if spare or samples < 1:
        raise InputError(
            f"{path}: its {max(size_bytes, 0):,} bytes are not a whole number of samples of "
            f"{channels} x {layout.type}. Correct `binary` in the manifest, or copy the file again."
        )
    check_size(path, samples, channels)
    check_memory(path, samples * channels * max(4, type_.itemsize))
    values = as_floats(np.fromfile(path, type_, offset=layout.skip_bytes))
    table = values.reshape(-1, channels) if layout.interleaved else values.reshape(channels, -1).T
    columns = tuple(str(number + 1) for number in range(channels))
    return Contents("bare numbers", (Stream("signals", table, columns, UNKNOWN * channels),))
