"""Missing samples: bridged when few, and kept out of every take when many."""

from dataclasses import replace

import numpy as np

from testbed.arrays import Bools, Floats
from testbed.data.advice import listed
from testbed.data.recording import REST, Recording, Take
from testbed.errors import InputError

MAX_BRIDGE_S = 0.05
MAX_SLOW_BRIDGE_S = 0.5  # An arm or a finger moves little in this time.
MIN_KEPT_S = 0.5  # Of a contraction that a gap cuts.


def fill_gaps(recording: Recording) -> Recording:
    """The recording with finite signals. They are changed in place, as they can be large."""
    notes, long = list(recording.notes), set()
    signals: dict[str, Floats] = {}
    for name, title in (("emg", "EMG"), ("imu", "IMU"), ("glove", "glove")):
        signal = getattr(recording, name)
        if signal is None or not signal.size or np.isfinite([signal.min(), signal.max()]).all():
            continue
        signals[name] = signal = signal if signal.flags.writeable else signal.copy()
        gaps, empty = _fill(signal)
        if name == "emg" and len(empty) == recording.channels:
            raise InputError(f"{recording.name}: most of the EMG is missing. Export it again.")
        if empty:
            notes.append(f"{title} column {listed(empty)} is mostly missing, and is set to zero")
        limit_s = MAX_BRIDGE_S if name == "emg" else MAX_SLOW_BRIDGE_S
        own = {gap for gap in gaps if gap[1] - gap[0] > limit_s * recording.rate_hz}
        if short := len(gaps - own):
            notes.append(f"bridged {short} gap(s) of up to {limit_s:g} s in the {title}")
        long |= own
    if not signals:
        return recording
    takes = recording.takes
    if long:
        at = listed([f"{start / recording.rate_hz:.2f} s" for start, _ in sorted(long)], 5)
        takes, effect = _without(recording, long)
        notes.append(f"excluded {len(long)} long gap(s), at {at}{effect}")
    emg, imu, glove = (signals.get(n, getattr(recording, n)) for n in ("emg", "imu", "glove"))
    return replace(recording, emg=emg, imu=imu, glove=glove, takes=takes, notes=tuple(notes))


def _fill(signal: Floats) -> tuple[set[tuple[int, int]], list[int]]:
    """Draw a line over each gap. Gives the gaps, and the columns (from 1) with too little left."""
    gaps, empty = set(), []
    for number, column in enumerate(signal.T, 1):
        bad = ~np.isfinite(column)
        if bad.mean() > 0.99:
            column[:] = 0
            empty.append(number)
        elif bad.any():
            gaps.update(runs(bad))
            sides = np.flatnonzero(~bad & (np.roll(bad, 1) | np.roll(bad, -1)))
            column[bad] = np.interp(np.flatnonzero(bad), sides, column[sides])
    return gaps, empty


def _without(recording: Recording, gaps: set[tuple[int, int]]) -> tuple[tuple[Take, ...], str]:
    """Cut each take down to its unbroken stretch with the most contraction."""
    whole = np.ones(len(recording.emg), dtype=bool)
    for start, stop in gaps:
        whole[start:stop] = False
    takes, shortened, dropped = [], [], []
    for take in recording.takes:
        pieces = [
            _within(take, take.begin + start, take.begin + stop)
            for start, stop in runs(whole[take.begin : take.end])
        ]
        best = max(pieces, key=lambda t: (t.offset - t.onset, t.end - t.begin), default=None)
        least = min(MIN_KEPT_S * recording.rate_hz, take.offset - take.onset)
        if best is None or (take.movement != REST and best.offset - best.onset < least):
            dropped.append(f"{take.movement} {take.repetition}")
            continue
        takes.append(best)
        if best != take:
            shortened.append(f"{take.movement} {take.repetition}")
    effects = (("shortened", shortened), ("left out", dropped))
    return tuple(takes), "".join(f"; {what} {listed(names)}" for what, names in effects if names)


def _within(take: Take, begin: int, end: int) -> Take:
    onset, offset = (min(max(edge, begin), end) for edge in (take.onset, take.offset))
    return replace(take, begin=begin, onset=onset, offset=offset, end=end)


def runs(mask: Bools) -> list[tuple[int, int]]:
    """The start and stop of each stretch of True."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))
