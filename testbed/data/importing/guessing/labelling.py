"""From label columns, digital lines, pulses or events, to each row's label and its movement."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from testbed.data.advice import listed
from testbed.data.importing.columns import Column
from testbed.data.importing.contents import Contents
from testbed.data.importing.guessing.interpretation import Interpretation
from testbed.data.importing.manifest import Manifest
from testbed.data.importing.vocabulary import label_key
from testbed.data.recording import GRIP_MOVEMENTS, REST

MAX_LABELS = 1000
MAX_LINES = 16
_SAME_CLOCK_S = 60  # A marker may be sent a little before the amplifier starts.


def are_lines(columns: list[Column]) -> bool:
    """Whether they are digital inputs, each high during its own movement."""
    alike = len({len(column.values) for column in columns}) == 1
    return 1 < len(columns) <= MAX_LINES and alike and all(c.is_line() for c in columns)


def find_labels(found: Interpretation, contents: Contents, manifest: Manifest) -> None:
    columns, labels = found.roles["label"], list[object]()
    of_lines = are_lines(columns)
    if columns:
        column = _of_lines(columns) if of_lines else columns[0]
        found.label = column = _held(found, column, manifest)
        values = column.values
        seen = np.unique(values[np.append(True, values[1:] != values[:-1])])
        seen = seen[np.isfinite(seen)][: MAX_LABELS + 1]
        labels += [column.texts[int(value)] for value in seen] if column.texts else list(seen)
        if contents.events:
            found.notes.append(f"the label is column {column.name}, so the events are not used")
    elif manifest.label is None:
        shift_s, usual_s = manifest.event_shift_s, manifest.event_s
        found.events = [
            replace(e, start_s=e.start_s + shift_s, duration_s=e.duration_s or usual_s)
            for e in sorted(contents.events, key=lambda event: event.start_s)
        ]
        _check_clock(found, shift_s)
        labels += [event.label for event in found.events]
    keys = [key for key in dict.fromkeys(map(label_key, labels)) if key]
    if len(keys) > MAX_LABELS:
        found.ask("label", f"has over {MAX_LABELS} different labels", "none")
        return
    found.movements = {key: manifest.movement(key) for key in keys}
    if of_lines:
        _name_lines(found, manifest)
    else:
        _name_numbers(found, manifest)


def _name_numbers(found: Interpretation, manifest: Manifest) -> None:
    numbers = [key for key, movement in found.movements.items() if movement is None]
    if numbers and not manifest.movements and len(numbers) * 2 >= len(found.movements):
        names = ("rest", "power", "open")[numbers[0] != "0" :]
        example = ", ".join(f"{n}: {name}" for n, name in zip(numbers, names, strict=False))
        cause = f"the labels {listed(numbers)} are numbers, which do not say what movement each is"
        found.ask("movements", cause, f"{{{example}}}")
    elif numbers:
        found.notes.append(f"left out, as `movements` does not name them: labels {listed(numbers)}")


def _name_lines(found: Interpretation, manifest: Manifest) -> None:
    """A line's name is no movement's, unless it is a grip's."""
    given = dict(manifest.movements)
    unnamed = [
        key
        for key, movement in found.movements.items()
        if key not in given and movement not in (REST, *GRIP_MOVEMENTS)
    ]
    found.movements |= dict.fromkeys(unnamed)
    if unnamed and len(unnamed) == len(found.movements):
        cause = f"the lines {listed(unnamed)} do not say what movement each is high for"
        found.ask("movements", cause, f"{{{unnamed[0]}: power}}")
    elif unnamed:
        found.notes.append(f"left out, as `movements` does not name them: lines {listed(unnamed)}")


def _of_lines(columns: list[Column]) -> Column:
    """Each row is labelled by the lines that are high in it, and is blank if none is."""
    names = [c.reference if not c.reference.isdecimal() else f"column {c.number}" for c in columns]
    bits = sum((c.values > c.values.min()).astype(int) << bit for bit, c in enumerate(columns))
    codes, values = np.unique(bits, return_inverse=True)
    texts = tuple(
        " and ".join(name for bit, name in enumerate(names) if code >> bit & 1)
        for code in codes.tolist()
    )
    return _with_values(columns[0], np.where(bits, values, np.nan), texts)


def _held(found: Interpretation, column: Column, manifest: Manifest) -> Column:
    """With each pulse lasting until the next, or for `event_s`."""
    if not (found.rate_hz and found.roles["emg"]):
        return column
    rate_hz = found.rate_hz * len(column.values) / len(found.clock.values)
    if not column.pulses(rate_hz):
        return column
    marked = column.marked()
    begins = marked & np.append(True, column.values[1:] != column.values[:-1])
    codes = column.values[begins]
    if not manifest.event_s and 2 * np.count_nonzero(codes[1:] == codes[:-1]) >= len(codes):
        cause = f"column {column.name} marks when movements begin, and not their ends"
        found.ask("event_s", cause, 3)
    rows = np.arange(len(marked))
    newest = np.maximum.accumulate(np.where(begins, rows, -1))
    lasts = (newest >= 0) & (rows - newest < (manifest.event_s or np.inf) * rate_hz)
    until = f"for {manifest.event_s:g} s" if manifest.event_s else "until the next"
    found.guess("label", f"column {column.name} has brief pulses: each is taken to last {until}")
    return _with_values(column, np.where(lasts, column.values[newest], np.nan))


def _with_values(
    column: Column, values: NDArray[Any], texts: tuple[str, ...] | None = None
) -> Column:
    """It stays in its stream, whose clock it is on."""
    return replace(column, made=(values, texts or column.texts))


def _check_clock(found: Interpretation, shift_s: float) -> None:
    if not (found.events and found.rate_hz and found.roles["emg"]):
        return
    clock = found.clock
    ends_s = (clock.start_s, clock.start_s + len(clock.values) / found.rate_hz)
    first_s, last_s = found.stamps_s[clock][[0, -1]] if clock in found.stamps_s else ends_s
    early_s, late_s = found.events[0].start_s, found.events[-1].start_s
    if early_s > last_s or first_s - late_s > _SAME_CLOCK_S:
        cause = (
            f"the markers are on another clock: they lie at {early_s:,.0f} to {late_s:,.0f} s, and "
            f"the EMG at {first_s:,.0f} to {last_s:,.0f} s. Find by how much to move them; the "
            "figure here would put the first marker on the first sample"
        )
        found.ask("event_shift_s", cause, f"{first_s - early_s + shift_s:.3f}")
