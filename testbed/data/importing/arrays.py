"""Arrays in memory, read as a file of the same columns would be."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from testbed.arguments import checked
from testbed.config.document import Document
from testbed.data.advice import listed
from testbed.data.gaps import fill_gaps
from testbed.data.importing.assemble import assemble
from testbed.data.importing.contents import Contents, Stream
from testbed.data.importing.guessing.roles import interpret
from testbed.data.importing.manifest import CONDITIONS, Manifest
from testbed.data.importing.vocabulary import kind_of
from testbed.data.recording import Recording, of_person
from testbed.errors import InputError

_NOT_SIGNALS = ("label", "repetition", "subject", "time", "marker")


@checked
def from_arrays(
    emg: ArrayLike,
    labels: ArrayLike,
    rate_hz: float,
    movements: Mapping[Any, str] | None = None,
    *,
    repetitions: ArrayLike | None = None,
    imu: ArrayLike | None = None,
    glove: ArrayLike | None = None,
    grid: ArrayLike | None = None,
    name: str = "recording",
    envelope: bool = False,
    synthetic: bool = False,
    relabel: bool | None = None,
    days: ArrayLike | None = None,
    positions: ArrayLike | None = None,
) -> Recording:
    """Cut one person's arrays into takes, as a file with the same columns would be cut.

    Args:
        emg: (samples, channels), in any unit. Short runs of NaN are bridged.
        labels: (samples,) numbers or words.
        rate_hz: samples in a second.
        movements: the movement that each label stands for, such as `{0: "rest", 1: "power"}`.
            Common words need no entry. A number that has none is left out, with a note.
        repetitions: (samples,) numbers. By default each movement's are counted in order.
        imu: (samples, columns).
        glove: (samples, 6, 18 or 22).
        grid: (rows, columns) of channel indices, from 0, for a high-density grid.
        name: what results call the person.
        envelope: the EMG is already rectified and smoothed.
        synthetic: no person was recorded, which results then say.
        relabel: take the labels for cues, and move each onset and release to where the muscles
            work. By default that is done if there is rest between the contractions.
        days: (samples,) numbers or words, or one for all: which putting-on of the electrodes.
        positions: likewise, of the arm. The simulated arm knows `near`, `reach`, `palm-down` and
            `raised`.

    Returns:
        A recording with its own copy of the signals. Its `notes` say what was assumed.
    """
    try:
        movements = {} if movements is None else dict(movements)
    except (TypeError, ValueError):
        raise InputError(
            f"{name}: movements is a {type(movements).__name__}. Give a dict by label, such as "
            '{0: "rest", 1: "power"}.'
        ) from None
    described: dict[str, Any] = {
        "rate_hz": rate_hz,
        "movements": movements,
        "grid": None if grid is None else (_signal(name, "grid", grid).values + 1).tolist(),
        "envelope": envelope,
        "synthetic": synthetic,
        "relabel": relabel,
    }
    others = {"repetition": repetitions, "imu": imu, "glove": glove}
    for role, given in (("day", days), ("position", positions)):
        if given is not None:
            others[role] = (
                np.broadcast_to(given, len(_signal(name, "emg", emg).values))
                if not np.ndim(given)
                else given
            )
            described[role] = f"{role}s"
    return _recording(name, emg, labels, others, described)


def _recording(
    name: str,
    emg: ArrayLike,
    labels: ArrayLike,
    others: Mapping[Any, ArrayLike | None],
    described: Mapping[str, Any],
) -> Recording:
    """`others` are the optional arrays, by role. `described` has a manifest's keys."""
    signal, notes = _only_signals(_signal(name, "emg", emg), emg, labels)
    streams = [signal, _labels(name, "label", labels)]
    for role, given in others.items():
        if given is not None:
            streams.append((_labels if role in CONDITIONS else _signal)(name, role, given))
    samples, channels = streams[0].values.shape
    for stream in streams[1:]:
        if (rows := len(stream.values)) != samples:
            turned = "emg" if rows == channels else stream.name
            is_turned = rows == channels or stream.values.shape[1] == samples
            raise InputError(
                f"{name}: emg has {samples} rows and {stream.name} has {rows}. Give one row for "
                f"each sample{f', as in {turned}.T' * is_turned}."
            )
    document = Document("files: arrays", name)
    for key, value in described.items():
        if value is not None:
            document.override(key, value, f"{name}: {key}")
    manifest, contents = (
        document.validate(Manifest),
        Contents("arrays", tuple(streams), notes=notes),
    )
    for missing in interpret(contents, manifest).missing:
        example = '={0: "rest", 1: "power", 2: "open"}' * (missing.key == "movements")
        raise InputError(f"{name}: {missing.cause}. Check the argument {missing.key}{example}.")
    return of_person(fill_gaps(assemble(contents, manifest, name)))


def _only_signals(
    stream: Stream, emg: ArrayLike, labels: ArrayLike
) -> tuple[Stream, tuple[str, ...]]:
    """A whole DataFrame may be given, and a decoder that could read its label would never err."""
    names = [str(name) for name in getattr(emg, "columns", stream.columns)]
    flat = np.ravel(labels)
    wrong = {
        index: name
        for index, (name, values) in enumerate(zip(names, stream.values.T, strict=False))
        if kind_of(name) in _NOT_SIGNALS or (values.any() and np.array_equal(values, flat))
    }
    if not wrong or len(wrong) == len(names):
        return stream, ()
    kept = _signal("", "emg", np.delete(stream.values, list(wrong), axis=1))
    return kept, (f"not EMG, but a label, a time or the like: column {listed([*wrong.values()])}",)


def _signal(name: str, role: Any, given: ArrayLike) -> Stream:
    title = "repetitions" if role == "repetition" else role
    try:
        values = np.asarray(given)
        values = values.astype(
            np.float32, casting="same_kind" if values.dtype != object else "unsafe", copy=False
        )
    except (ValueError, TypeError):
        raise InputError(
            f"{name}: {title} is not a table of real numbers. Give only those."
        ) from None
    if values.ndim not in (1, 2) or not values.size:
        raise InputError(f"{name}: {title} has the shape {values.shape}. Give (samples, columns).")
    values = values.reshape(len(values), -1)
    numbers = tuple(str(number + 1) for number in range(values.shape[1]))
    return Stream(title, values, numbers, (role,) * len(numbers))


def _labels(name: str, role: Any, given: ArrayLike) -> Stream:
    """Numbers or words. None and NaN are no label."""
    import pandas as pd

    labels = np.squeeze(np.asarray(given))
    if labels.ndim != 1:
        raise InputError(f"{name}: {role}s has the shape {labels.shape}. Give one for each sample.")
    codes, names = pd.factorize(labels)
    texts = tuple(each.decode() if isinstance(each, bytes) else str(each) for each in names)
    values = np.where(codes < 0, np.nan, codes)[:, None]
    return Stream(f"{role}s", values, (f"{role}s",), (role,), texts=((0, texts),))
