"""Files that are named after one movement, but begin or end at rest."""

from dataclasses import replace

import numpy as np

from testbed.arrays import Floats
from testbed.data.labels.change_points import log_power, raised_span
from testbed.data.labels.cues import FRAME_S, MAX_SLOPE_S
from testbed.data.recording import REST, Recording, Take

MIN_REST_S = 0.5
MOST_FILES = 2 / 3  # In fewer, it is the person's reaction time and not the protocol.
CLEAR_STEP = np.log(4)  # Of power: more than a steady contraction wavers by.
QUIET_SHARE = 1 / 3  # Of the way from the quietest level to the contraction's, on a log scale.
_MAX_FRAMES = 100
_LOOKED_AT = 400


def with_rest_at_edges(recording: Recording, wanted: bool | None) -> Recording:
    """For takes that are whole files: label the rest that most of them begin or end with.

    `wanted` is a manifest's `relabel`. If it is False, the rest is only reported.
    """
    active = [take for take in recording.takes if take.movement != REST]
    length = max(2, round(MIN_REST_S * recording.rate_hz))
    if len(recording.emg) < 2 * length:
        return recording
    starts = np.linspace(0, len(recording.emg) - length, _LOOKED_AT).astype(int)
    floor = np.quantile([_level(recording, at, at + length) for at in starts], 0.1, axis=0)
    found = {take: own for take in active if (own := _contraction(recording, take, floor))}
    if not found or (not wanted and len(found) < MOST_FILES * len(active)):
        return recording
    note = f"{len(found)} of the {len(active)} files of movements begin or end at rest"
    if wanted is False:
        note += ", which counts as the movement; `relabel: true` labels it as rest"
        return replace(recording, notes=(*recording.notes, note))
    note += ", which is labelled as rest; `relabel: false` in a manifest takes each file whole"
    takes = tuple(found.get(take, take) for take in recording.takes)
    return replace(recording, takes=takes, notes=(*recording.notes, note))


def _contraction(recording: Recording, take: Take, floor: Floats) -> Take | None:
    """The take with its onset and offset, if a clear stretch of rest lies outside those."""
    rate_hz, least = recording.rate_hz, MIN_REST_S * recording.rate_hz
    frame = max(2, round(FRAME_S * rate_hz), (take.end - take.begin) // _MAX_FRAMES)
    level = log_power(recording.emg[take.begin : take.end], frame, rate_hz, recording.envelope)
    edges, slope = np.arange(len(level) + 1), round(MAX_SLOPE_S * rate_hz / frame)
    if not (span := raised_span(level, edges, edges, slope) if level.size else None):
        return None
    onset, offset = (take.begin + edge * frame for edge in span)
    inside = _level(recording, onset, offset) - floor

    def is_rest(start: int, stop: int) -> bool:
        """The hold that follows a strong burst is weaker too, but far above the floor."""
        if stop - start < least:
            return False
        outside = _level(recording, start, stop) - floor
        is_quiet = outside.mean() < QUIET_SHARE * inside.mean()
        return bool(is_quiet and (inside - outside).max() >= CLEAR_STEP)

    onset = onset if is_rest(take.begin, onset) else take.begin
    offset = offset if is_rest(offset, take.end) else take.end
    is_found = least <= offset - onset < take.end - take.begin
    return replace(take, onset=onset, offset=offset) if is_found else None


def _level(recording: Recording, start: int, stop: int) -> Floats:
    """Each channel's log power."""
    emg = recording.emg[start:stop].astype(np.float64)
    power = np.square(emg).mean(axis=0) if recording.envelope else emg.var(axis=0)
    return np.asarray(np.log(power + 1e-30))
