"""From a file's contents, and perhaps a manifest, to a recording."""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate, groupby, pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from testbed.arrays import Floats, Ints
from testbed.data.advice import draft_advice
from testbed.data.gaps import MAX_BRIDGE_S
from testbed.data.importing.columns import Column, filled_down
from testbed.data.importing.contents import Contents, Stream
from testbed.data.importing.glove import SENSOR_COUNTS, digit_positions
from testbed.data.importing.guessing.interpretation import Interpretation
from testbed.data.importing.guessing.roles import interpret
from testbed.data.importing.manifest import CONDITIONS, IGNORE, Manifest
from testbed.data.importing.time_stamps import newest_rows, pace_of
from testbed.data.importing.vocabulary import label_key
from testbed.data.labels.cues import relabel
from testbed.data.labels.spans import Span, takes_of, takes_of_trials
from testbed.data.limits import MAX_TAKES, check_size
from testbed.data.recording import REST, Recording, Take
from testbed.data.units import shared_unit
from testbed.errors import InputError

MIN_REST_S = 0.5  # With less between contractions, there is no step to find an onset by.
_BLOCK_ROWS = 65_536


def assemble(
    contents: Contents,
    manifest: Manifest | None = None,
    name: str = "",
    beside: Sequence[Recording] = (),
) -> Recording:
    """`name` is the file's, for messages. Anything left open is refused, with its remedy.

    The recordings `beside` it were made at the same time, and give it further channels.
    Missing samples may still be NaN: give the recording to `gaps.fill_gaps` once it has its takes.
    """
    advice = "" if manifest else f" {draft_advice(name)}"
    manifest = manifest or Manifest(files="-")
    found = interpret(contents, manifest)
    unexplained = any(missing.key in ("movements", "event_s") for missing in found.missing)
    if advice and unexplained and found.label and found.label.kind == "marker":
        found = interpret(contents, Manifest(files="-", label=("none",)))  # The EMG still loads.
    if found.missing or found.rate_hz is None:
        raise InputError(f"{name}: {' Also: '.join(map(str, found.missing))}{advice}")
    line = _Timeline(name, found, found.rate_hz)
    emg = line.signal(found.roles["emg"])
    emg[line.holes] = np.nan
    if beside:
        emg = np.hstack([emg, *(_as_long(other, line) for other in beside)])
    imu, glove = (line.signal(c) if c else None for c in (found.roles["imu"], found.roles["glove"]))
    if glove is not None and glove.shape[1] in SENSOR_COUNTS:
        glove = digit_positions(glove)
    spans = _label_spans(line, found.label) if found.label else _event_spans(line)
    cued = _are_cues(found, spans, line.rate_hz) if manifest.relabel is None else manifest.relabel
    takes = _takes(line, manifest, spans, cued) if spans else []
    recording = Recording(
        name,
        line.rate_hz,
        emg,
        tuple(takes),
        imu,
        envelope=manifest.envelope,
        synthetic=manifest.synthetic,
        notes=tuple(dict.fromkeys([*contents.notes, *found.notes])),
        glove=glove,
        grid=np.array(manifest.grid) - 1 if manifest.grid else None,
        unit=manifest.unit or shared_unit([column.unit for column in found.roles["emg"]]),
    )
    if not manifest.envelope and not np.fmin.reduce(emg, axis=None) < 0:
        hint = "the EMG is never negative, and is read as raw: if it is not, set `envelope: true`"
        recording = replace(recording, notes=(*recording.notes, hint))
    return relabel(recording) if cued else recording


def _as_long(other: Recording, line: "_Timeline") -> Floats:
    """Its EMG, cut or filled with missing samples at its end."""
    if abs(spare := len(other.emg) - line.samples) > line.samples / 100:
        raise InputError(
            f"{other.name}: has {len(other.emg):,} samples, but {line.name} has {line.samples:,}, "
            "so they are not channels of one recording. Export them again, or give each alone."
        )
    if spare:
        line.found.notes.append("the channels' files differ in length, and start together")
    return np.pad(other.emg[: line.samples], ((0, max(-spare, 0)), (0, 0)), constant_values=np.nan)


class _Timeline:
    """The EMG's rows, with `holes` put in where its time stamps skip."""

    def __init__(self, name: str, found: Interpretation, rate_hz: float) -> None:
        self.name, self.found, self.rate_hz, self.clock = name, found, rate_hz, found.clock
        self.samples = len(self.clock.values)
        self.rows: Ints | None = None
        self.holes: Ints = np.empty(0, dtype=int)
        stamps_s = found.stamps_s.get(self.clock)
        pace = None if stamps_s is None else pace_of(stamps_s)
        if pace and pace.restarts:
            found.notes.append(f"the time goes back {pace.restarts} time(s): rows stay in order")
        if stamps_s is not None and pace and pace.gaps.size:
            skipped = (stamps_s[pace.gaps + 1] - stamps_s[pace.gaps]) * pace.rate_hz - 1
            # A pause of hours needs only enough room to count as a long gap.
            lost = np.clip(skipped.round(), 1, int(MAX_BRIDGE_S * rate_hz) + 1).astype(int)
            check_size(name, self.samples + int(lost.sum()), len(found.roles["emg"]))
            before = np.repeat(pace.gaps, lost)
            self.rows = np.insert(np.arange(self.samples), before + 1, before)
            self.holes = before + 1 + np.arange(len(before))
            self.samples = len(self.rows)

    def times_s(self, stream: Stream) -> Floats | None:
        rate_hz = self.rate_hz if stream is self.clock else stream.rate_hz
        if stream in self.found.stamps_s or not rate_hz:
            return self.found.stamps_s.get(stream)
        return stream.start_s + np.arange(len(stream.values)) / rate_hz

    def now_s(self) -> Floats:
        times_s = np.asarray(self.times_s(self.clock))
        return times_s if self.rows is None else times_s[self.rows]

    def rows_of(self, stream: Stream) -> Ints | None:
        """The stream's row for each sample; None where they are the same."""
        if stream is self.clock:
            return self.rows
        count, wanted = len(stream.values), len(self.clock.values)
        times_s = self.times_s(stream)
        if times_s is not None:
            if count == wanted and np.array_equal(times_s, np.asarray(self.times_s(self.clock))):
                return self.rows
            self.found.notes.append(f"'{stream.name}' is aligned to the EMG by time")
            return newest_rows(times_s, self.now_s())
        if count == wanted:
            return self.rows
        rows = np.arange(wanted) if self.rows is None else self.rows
        said = f"'{stream.name}' has {count} samples, the EMG has {wanted}, and it has no times"
        if abs(count - wanted) <= wanted / 100:
            self.found.notes.append(f"{said}: they are taken to start together")
            return np.minimum(rows, count - 1)
        if any(c.stream is stream for c in self.found.roles["imu"] + self.found.roles["glove"]):
            self.found.notes.append(f"{said}: it is spread evenly over the EMG's duration")
            return rows * count // wanted
        if count == len(lengths := self.clock.trial_rows):
            return np.repeat(np.arange(count), lengths)[rows]
        if not wanted % count:
            self.found.notes.append(f"{said}: each of its values stands for {wanted // count}")
            return rows // (wanted // count)
        raise InputError(
            f"{self.name}: {said}. Export one value for each EMG sample or epoch, or name other "
            "variables in a manifest, with `emg:`, `label:` and `repetition:`. If each row of the "
            "EMG is a trial, add `trials: rows`."
        )

    def column(self, column: Column) -> NDArray[Any]:
        rows = self.rows_of(column.stream)
        return column.values if rows is None else column.values[rows]

    def signal(self, columns: list[Column]) -> Floats:
        """(samples, columns), copied a block at a time so that no second whole copy is made."""
        check_size(self.name, self.samples, len(columns))
        signal, first = np.empty((self.samples, len(columns)), dtype=np.float32), 0
        for stream, group in groupby(columns, key=lambda column: column.stream):
            indices, rows = [column.index for column in group], self.rows_of(stream)
            for start in range(0, self.samples, _BLOCK_ROWS):
                block = slice(start, start + _BLOCK_ROWS)
                values = stream.values[block if rows is None else rows[block]]
                with np.errstate(over="ignore"):
                    signal[block, first : first + len(indices)] = values[:, indices]
            first += len(indices)
        return signal


def _takes(line: _Timeline, manifest: Manifest, spans: list[Span], cued: bool) -> list[Take]:
    """No take reaches from one day or position into another, and each counts its repetitions."""
    columns = {kind: column for kind in CONDITIONS for column in line.found.roles[kind]}
    values = {kind: filled_down(line.column(column)) for kind, column in columns.items()}
    edges = sorted({int(at) + 1 for own in values.values() for at in np.diff(own).nonzero()[0]})
    _check_count(line.name, len(edges), "day or position", "`day:` and `position:`")
    takes, counts = [], Counter[object]()
    trial_edges = [*accumulate(line.clock.trial_rows)] if line.rows is None else []
    for first, last in pairwise([0, *edges, line.samples]):
        own = [
            replace(span, start=max(span.start - first, 0), stop=min(span.stop, last) - first)
            for span in spans
            if span.start < last and span.stop > first
        ]
        if trial_edges:
            inside = trial_edges[bisect_right(trial_edges, first) : bisect_left(trial_edges, last)]
            lengths = np.diff([first, *inside, last]).tolist()
            found = takes_of_trials(own, lengths, line.rate_hz, cued)
        else:
            found = takes_of(own, last - first, line.rate_hz, cued)
        names: dict[str, Any] = {
            kind: manifest.condition(kind, column.text_of(values[kind][first]))
            for kind, column in columns.items()
        }
        for take in found:
            counts[key := (take.movement, *names.values())] += 1
            is_counted = columns and not line.found.roles["repetition"]
            number = counts[key] if is_counted else take.repetition
            takes.append(replace(take.moved(first), repetition=number, **names))
    return takes


def _label_spans(line: _Timeline, column: Column) -> list[Span]:
    found, labels = line.found, line.column(column)
    counted = [line.column(c) for c in found.roles["repetition"]]
    known = np.isfinite(labels)
    edges = np.flatnonzero((labels[1:] != labels[:-1]) & (known[1:] | known[:-1])) + 1
    _check_count(line.name, len(edges))
    has_rest = REST in found.movements.values()
    spans: list[Span] = []
    for start, stop in pairwise([0, *edges.tolist(), len(labels)]):
        value = labels[start] if known[start] else None
        key = (
            "" if value is None else label_key(column.texts[int(value)] if column.texts else value)
        )
        movement = found.movements.get(key)
        if not key and spans and stop - start <= MAX_BRIDGE_S * line.rate_hz:
            movement = spans[-1].movement
            found.notes.append("a few samples without a label take the one before them")
        elif not key:
            movement = None if has_rest else REST
            found.notes.append(f"samples without a label are {movement or 'left out'}")
        if spans and spans[-1].movement == movement:
            start = spans.pop().start
        spans.append(Span(movement, start, stop))
    spans = [replace(s, movement=None) if s.movement == IGNORE else s for s in spans]
    if not counted:
        found.notes.append("each movement's repetitions are counted in the order they come")
        return spans
    return [part for span in spans for part in _by_repetition(line, span, counted[0])]


def _by_repetition(line: _Timeline, span: Span, numbers: NDArray[Any]) -> list[Span]:
    """Repetitions that follow each other without rest are told apart by their number alone."""
    if span.movement in (REST, None):
        return [span]
    own = numbers[span.start : span.stop]
    own = np.where(np.isfinite(own), own, -1)
    edges = [0, *(np.flatnonzero(own[1:] != own[:-1]) + 1).tolist(), len(own)]
    runs = [(a, b) for a, b in pairwise(edges) if own[a] >= 0]
    # The two columns need not change on the very same sample.
    runs = [run for run in runs if run[1] - run[0] >= MIN_REST_S * line.rate_hz] or runs[-1:]
    if not runs or any(own[start] % 1 for start, _ in runs):
        raise InputError(
            f"{line.name}, at {span.start / line.rate_hz:.2f} s: the repetition is not a whole "
            "number. Correct it, or have them counted with `repetition: none` in a manifest."
        )
    runs = [next(run) for _, run in groupby(runs, key=lambda run: own[run[0]])]
    cuts = pairwise([0, *(start for start, _ in runs[1:]), len(own)])
    return [
        Span(span.movement, span.start + a, span.start + b, int(own[run[0]]))
        for run, (a, b) in zip(runs, cuts, strict=True)
    ]


def _event_spans(line: _Timeline) -> list[Span]:
    movements, events = line.found.movements, line.found.events
    if not (events and movements):
        return []
    _check_count(line.name, len(events))
    now_s = np.fmax.accumulate(line.now_s())
    spans = []
    for event, next_s in zip(events, [*(e.start_s for e in events[1:]), np.inf], strict=True):
        stop_s = min(next_s, event.start_s + (event.duration_s or np.inf))
        start, stop = np.searchsorted(now_s, [event.start_s - 1e-9, stop_s - 1e-9]).tolist()
        movement = movements.get(label_key(event.label))
        if start < stop:
            spans.append(Span(None if movement == IGNORE else movement, start, stop))
    if lost := len(events) - len(spans):
        line.found.notes.append(f"left out {lost} event(s) that cover no sample of the EMG")
    line.found.notes.append("takes come from the events; the time outside them is rest")
    return spans


def _check_count(name: str, changes: int, what: str = "label", keys: str = "`label:`") -> None:
    if changes > MAX_TAKES:
        raise InputError(
            f"{name}: the {what} changes {changes:,} times, and the limit is {MAX_TAKES:,}. "
            f"Name the right column in a manifest, with {keys}."
        )


def _are_cues(found: Interpretation, spans: list[Span], rate_hz: float) -> bool:
    """Labels are taken for cues if there is rest to find the contractions against."""
    if any(column.name.lower() == "restimulus" for column in found.roles["label"]):
        return False
    active = [span for span in spans if span.movement != REST]
    if (rows := found.clock.trial_rows) and {s.start for s in active} <= {0, *accumulate(rows)}:
        return False
    rests = [other.start - one.stop for one, other in pairwise(active)]
    return bool(rests) and bool(np.median(rests) >= MIN_REST_S * rate_hz)
