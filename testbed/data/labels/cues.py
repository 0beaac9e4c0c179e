"""When the muscles worked, which is later than when the cue told them to."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise

import numpy as np

from testbed.arrays import Ints
from testbed.data.gaps import fill_gaps
from testbed.data.labels.change_points import log_power, raised_span
from testbed.data.recording import REST, Recording, Take

FRAME_S = 0.02
USUAL_LAG_S = 0.35
MAX_LEAD_S = 0.5
MAX_LAG_S = 1.5
MAX_SLOPE_S = 0.4


def cued_takes(
    movement: str,
    block: range,
    repetitions: int,
    contraction_s: float,
    rest_s: float,
    rate_hz: float,
) -> list[Take]:
    """Tile a block of samples that starts with a contraction and alternates with rest.

    The cuts fall where the middle of a rest usually is. They depend on the cues alone, so no
    repetition's signal has a say in another's samples.
    """
    cues_s = [index * (contraction_s + rest_s) for index in range(repetitions)]

    def sample(time_s: float) -> int:
        return min(block.start + round(time_s * rate_hz), block.stop)

    cuts = [block.start, *(sample(cue_s - lead_s(rest_s)) for cue_s in cues_s[1:]), block.stop]
    takes = []
    for index, cue_s in enumerate(cues_s):
        begin, end = cuts[index : index + 2]
        active = (end, end) if movement == REST else (sample(cue_s), sample(cue_s + contraction_s))
        takes.append(Take(movement, index + 1, begin, *active, end))
    return takes


def lead_s(rest_s: float) -> float:
    """How long before a cue its take begins."""
    return rest_s / 2 - min(USUAL_LAG_S, rest_s / 4)


def labelled_takes(labels: Ints, name_of: Callable[[int], str]) -> list[Take]:
    """Tile a recording that has a label for each sample, 0 at rest, by cutting each rest in two.

    A movement's repetitions are counted in the order in which they come.
    """
    edges = np.flatnonzero(np.diff(labels, prepend=0, append=0)).tolist()
    spans = [(onset, offset) for onset, offset in pairwise(edges) if labels[onset]]
    cuts = [0, *((one[1] + other[0]) // 2 for one, other in pairwise(spans)), len(labels)]
    counts: Counter[str] = Counter()
    takes = []
    for index, (onset, offset) in enumerate(spans):
        movement = name_of(int(labels[onset]))
        counts[movement] += 1
        takes.append(Take(movement, counts[movement], cuts[index], onset, offset, cuts[index + 1]))
    return takes


def relabel(recording: Recording) -> Recording:
    """Move each take's onset and offset from the cues to the activity in its own samples."""
    recording = fill_gaps(recording)
    takes, unclear, lags = [], [], []
    for cued in recording.takes:
        take = cued
        if cued.movement != REST:
            if fitted := _fit(recording, cued):
                take = fitted
                lags.append((take.onset - cued.onset, take.offset - cued.offset))
            else:
                take = _delayed(cued, round(USUAL_LAG_S * recording.rate_hz))
                unclear.append(f"{cued.movement} {cued.repetition}")
        takes.append(take)
    notes = list(recording.notes)
    if lags:
        onset_s, offset_s = np.median(lags, axis=0) / recording.rate_hz
        notes.append(
            f"relabelled by activity: median lag behind the cue {onset_s:.2f} s at onset, "
            f"{offset_s:.2f} s at release"
        )
    if unclear:
        notes.append(
            f"no clear contraction in {', '.join(unclear)}: labelled {USUAL_LAG_S} s after the cue"
        )
    return replace(recording, takes=tuple(takes), notes=tuple(notes))


def _delayed(take: Take, lag: int) -> Take:
    lag = min(lag, take.end - take.offset)
    return replace(take, onset=take.onset + lag, offset=take.offset + lag)


def _fit(recording: Recording, cued: Take) -> Take | None:
    """The take with the span of its contraction, or None if none stands out."""
    rate_hz = recording.rate_hz
    frame = max(2, round(FRAME_S * rate_hz))
    level = log_power(recording.emg[cued.begin : cued.end], frame, rate_hz, recording.envelope)
    if not level.size:
        return None
    time_s = np.arange(len(level) + 1) * frame / rate_hz  # Of the edges between frames.
    # Fidgeting long after the cue is not the release, nor is a lull in a weak hold.
    starts, stops = (
        np.flatnonzero((time_s >= cue_s - MAX_LEAD_S) & (time_s <= cue_s + MAX_LAG_S))
        for cue_s in ((cued.onset - cued.begin) / rate_hz, (cued.offset - cued.begin) / rate_hz)
    )
    span = raised_span(level, starts, stops, round(MAX_SLOPE_S * rate_hz / frame))
    if span is None:
        return None
    return replace(cued, onset=cued.begin + span[0] * frame, offset=cued.begin + span[1] * frame)
