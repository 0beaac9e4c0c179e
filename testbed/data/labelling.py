"""When the muscles worked, which is later than when the cue told them to."""

from dataclasses import replace

import numpy as np

from testbed.arrays import Floats
from testbed.data.recording import REST, Recording, Take

__all__ = ["cued_takes", "relabel"]

FRAME_S = 0.02
USUAL_LAG_S = 0.45
MIN_CONTRAST = 1.5  # Power in the contraction over power at rest, on the best channel.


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
    lead_s = rest_s / 2 - min(USUAL_LAG_S, rest_s / 4)

    def sample(time_s: float) -> int:
        return min(block.start + round(time_s * rate_hz), block.stop)

    cuts = [block.start, *(sample(cue_s - lead_s) for cue_s in cues_s[1:]), block.stop]
    takes = []
    for index, cue_s in enumerate(cues_s):
        begin, end = cuts[index : index + 2]
        active = (end, end) if movement == REST else (sample(cue_s), sample(cue_s + contraction_s))
        takes.append(Take(movement, index + 1, begin, *active, end))
    return takes


def relabel(recording: Recording) -> Recording:
    """Move each take's onset and offset from the cues to the activity in its own samples."""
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
    """The likeliest span of raised variance that covers the middle of the cue, if there is one.

    The likelihood weighs ratios of power, so the faint start of a contraction counts as active.
    Least squares on the envelope would cut half-way up the slope instead.
    """
    frame = max(2, round(FRAME_S * recording.rate_hz))
    power = _frame_power(recording.emg[cued.begin : cued.end], frame, recording.envelope)
    frames = len(power)
    third = (cued.offset - cued.onset) // 3
    starts = np.arange((cued.onset + third - cued.begin) // frame + 1)
    stops = np.arange((cued.offset - third - cued.begin) // frame + 1, frames + 1)
    if not power.size or not stops.size or stops[0] <= starts[-1]:
        return None

    total = np.vstack([np.zeros(power.shape[1]), power.cumsum(axis=0)])
    active = (stops - starts[:, None])[:, :, None]  # (starts, stops, 1)
    energy = total[stops] - total[starts, None]
    inside = energy / active
    outside = (total[-1] - energy) / np.maximum(frames - active, 1)
    # A channel that is quieter inside is no evidence of a contraction.
    mean = total[-1] / frames
    raised = (inside > mean) & (active < frames)
    inside, outside = np.where(raised, inside, mean), np.where(raised, outside, mean)
    cost = (active * np.log(inside) + (frames - active) * np.log(outside)).sum(axis=2)
    best = np.unravel_index(cost.argmin(), cost.shape)
    if (inside[best] / outside[best]).max() < MIN_CONTRAST:
        return None
    onset, offset = (cued.begin + int(edge) * frame for edge in (starts[best[0]], stops[best[1]]))
    return replace(cued, onset=onset, offset=offset)


def _frame_power(emg: Floats, frame: int, envelope: bool) -> Floats:
    """(frames, channels that are not flat), each in units of its own mean."""
    signal = emg.astype(np.float64)
    if not envelope:
        # Differences leave out the offset, movement artefacts and most of the hum.
        signal = np.diff(signal, axis=0, prepend=signal[:1])
    frames = len(signal) // frame
    power = np.square(signal[: frames * frame]).reshape(frames, frame, emg.shape[1]).mean(axis=1)
    power = power[:, power.any(axis=0)]
    # The floor keeps the logarithm finite where a channel is exactly zero at rest.
    return power / power.mean(axis=0) + 1e-6 if power.size else power
