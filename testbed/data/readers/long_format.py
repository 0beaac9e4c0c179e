"""Tables in long format: a row for each value, and a column that says which channel it is of."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from testbed.data.importing.columns import columns_of
from testbed.data.importing.contents import Contents
from testbed.data.importing.vocabulary import names_channels
from testbed.data.limits import MAX_CHANNELS
from testbed.errors import InputError


def widened(contents: Contents, path: Path) -> Contents:
    """With a column for each channel, after the others. The file may end in mid-sample."""
    columns = columns_of(contents)
    keys = [column for column in columns if names_channels(column.name)]
    signals = [c for c in columns if c.kind in ("emg", "unknown") and not c.texts and c not in keys]
    if not len(contents.streams) == len(keys) == len(signals) == 1:
        return contents
    [table], [key], [signal] = contents.streams, keys, signals
    found, counts = np.unique(key.values, return_counts=True)
    if not 1 < len(found) <= min(MAX_CHANNELS, counts.min()) or np.ptp(counts) > counts.min():
        return contents
    whole = key.values[: counts.min() * len(found)]
    if np.ptp(counts) > 1 or np.ptp(np.unique(whole, return_counts=True)[1]):
        raise InputError(
            f"{path}: column {key.name} names channels that have from {counts.min():,} to "
            f"{counts.max():,} rows. Give every channel a row at every time."
        )
    rows = np.argsort(whole, kind="stable").reshape(len(found), -1)
    others = [column.index for column in columns if column not in (key, signal)]
    wide = table.part([*others, *[signal.index] * len(found)], rows[0])
    wide.values[:, len(others) :] = signal.values[rows.T]
    names = [f"{signal.name} {key.text_of(value)}" for value in found]
    wide = replace(wide, columns=(*wide.columns[: len(others)], *names))
    note = f"column {key.name} says which of {len(found)} channels each row is of"
    return replace(contents, streams=(wide,), notes=(*contents.notes, note))
