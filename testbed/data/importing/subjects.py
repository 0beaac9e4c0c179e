"""A file that holds several people, told apart by a column."""

from dataclasses import replace

import numpy as np

from testbed.arrays import Bools, Ints
from testbed.data.importing.columns import columns_of, filled_down, select
from testbed.data.importing.contents import Contents, Stream
from testbed.data.importing.manifest import Manifest
from testbed.errors import InputError

MAX_SUBJECTS = 1000


def subjects_of(contents: Contents, manifest: Manifest | None, place: object) -> list[str]:
    """In the order in which they come; none without such a column."""
    return _people(contents, manifest, place)[0]


def of_subject(contents: Contents, manifest: Manifest | None, place: object, name: str) -> Contents:
    """With only that person's rows."""
    names, whose = _people(contents, manifest, place)
    if name not in names:
        raise InputError(f"{place}: no longer has the subject '{name}'. Run the command again.")
    own = whose == names.index(name)
    return replace(contents, streams=tuple(_only(stream, own) for stream in contents.streams))


def _people(contents: Contents, manifest: Manifest | None, place: object) -> tuple[list[str], Ints]:
    """The names, and for each row an index into them. A blank row is of the person above it."""
    columns = columns_of(contents)
    if manifest and manifest.subject is not None:
        chosen = [column for entry in manifest.subject for column in select(columns, entry)]
    else:
        chosen = [column for column in columns if column.kind == "subject"]
    if not chosen or not np.isfinite(chosen[0].values).any():
        return [], np.empty(0, int)
    column = chosen[0]
    values, firsts, whose = np.unique(
        filled_down(column.values), return_index=True, return_inverse=True
    )
    if len(values) > MAX_SUBJECTS:
        raise InputError(
            f"{place}: column {column.name} names over {MAX_SUBJECTS:,} people. Give the right "
            "one in a manifest, with `subject:`, or `subject: none`."
        )
    order = np.argsort(firsts)
    names = [*map(column.text_of, values[order])]
    return names, np.argsort(order)[whose]


def _only(stream: Stream, own: Bools) -> Stream:
    """A stream may have a trial, or a whole number of rows, for each of `own`."""
    lengths = np.array(stream.trial_rows, int)
    if len(lengths) != len(own) and len(stream.values) % len(own):
        return stream
    rows = np.repeat(own, lengths if len(lengths) == len(own) else len(stream.values) // len(own))
    return replace(
        stream,
        values=stream.values[rows],
        times_s=None if stream.times_s is None else stream.times_s[rows],
        precise=tuple((column, values[rows]) for column, values in stream.precise),
        trial_rows=tuple(lengths[rows[lengths.cumsum() - lengths]].tolist()),
    )
