"""Channels that look faulty: flat, clipped, full of mains hum, or held from row to row."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from testbed.arrays import Floats
from testbed.data.advice import listed
from testbed.data.recording import Recording

MAX_CHUNKS = 120
UNTIMED_CHUNK = 1000
MIN_SAMPLES = 50
FLAT_SHARE = 0.25
FAINT_RATIO = 1e-3
CLIPPED_SHARE = 0.001
MIN_CLIPPED = 5
HELD_ROWS = 100_000
HUM_SHARE = 0.3
MAINS_HZ = (50, 60)
HUM_WIDTH_HZ = 2.0
EMG_FLOOR_HZ = 20.0


@dataclass(frozen=True)
class Fault:
    """`channel` counts from 0. `share` is of the time, of the samples, or of the power."""

    channel: int
    kind: Literal["flat", "clipped", "hum", "held"]
    share: float
    text: str


def find_faults(
    emg: NDArray[Any], rate_hz: float | None, envelope: bool = False, hum: bool = True
) -> list[Fault]:
    """Judge (samples, channels) by at most `MAX_CHUNKS` seconds, spread evenly over it.

    Hum is looked for only where the rate is known and the signal is not an envelope.
    """
    if len(emg) < MIN_SAMPLES:
        return []
    length = min(len(emg), max(MIN_SAMPLES, round(rate_hz or UNTIMED_CHUNK)))
    count = min(MAX_CHUNKS, len(emg) // length)
    rows = np.linspace(0, len(emg) - length, count).astype(int)[:, None] + np.arange(length)
    faults: list[Fault] = []
    spreads = np.zeros(emg.shape[1])
    for channel in range(emg.shape[1]):
        chunks = _filled(emg[rows, channel].astype(float))
        spreads[channel] = chunks.std(axis=1).mean()
        faults += _judge(channel, chunks, rate_hz if hum else None, envelope)
    faint = set(np.flatnonzero(spreads < FAINT_RATIO * np.median(spreads)).tolist())
    faint -= {fault.channel for fault in faults if fault.kind == "flat"}
    faults = [fault for fault in faults if fault.channel not in faint]
    text = "flat: under a thousandth of the others' amplitude"
    faults += [Fault(channel, "flat", 1.0, text) for channel in faint]
    faults += [] if envelope else _held(emg, rate_hz)
    return sorted(faults, key=lambda fault: fault.channel)


def fault_notes(*recordings: Recording) -> list[str]:
    """For a run's notes: the channels that are flat, clipped or held. Filters deal with hum."""
    notes = []
    for recording in {id(each.emg): each for each in recordings}.values():
        faults = find_faults(recording.emg, recording.rate_hz, recording.envelope, hum=False)
        where = "" if recording.name == recordings[0].name else f" of {recording.name}"
        for kind in dict.fromkeys(fault.kind for fault in faults):
            own = [fault for fault in faults if fault.kind == kind]
            channels, worst = [f.channel + 1 for f in own], max(own, key=lambda f: f.share)
            notes.append(f"channel {listed(channels)}{where} may be faulty: {worst.text}")
    return notes


def _held(emg: NDArray[Any], rate_hz: float | None) -> list[Fault]:
    """A program that polls faster than its device writes each sample several times."""
    head = emg[:HELD_ROWS]
    fresh = np.flatnonzero(np.append(True, (head[1:] != head[:-1]).any(axis=1)))
    # By the usual run, and not the total, which a flat stretch would swell.
    if len(fresh) < MIN_SAMPLES or np.median(np.diff(fresh)) < 2:
        return []
    share = len(fresh) / len(head)
    at = f" at {rate_hz:g} Hz" if rate_hz else ""
    true = (
        f": the device's rate may be about {float(f'{rate_hz * share:.2g}'):g} Hz"
        if rate_hz
        else ""
    )
    text = f"rows repeat; of {len(head):,}{at}, {len(fresh):,} differ from the one before{true}"
    return [Fault(channel, "held", 1 - share, text) for channel in range(emg.shape[1])]


def _filled(chunks: Floats) -> Floats:
    """Missing values as the median, where they look neither like clipping nor like hum."""
    present = np.isfinite(chunks)
    if not present.all():
        chunks[~present] = np.median(chunks[present]) if present.any() else 0
    return chunks


def _judge(channel: int, chunks: Floats, rate_hz: float | None, envelope: bool) -> Iterator[Fault]:
    moving = chunks[np.ptp(chunks, axis=1) > 0]
    still = 1 - len(moving) / len(chunks)
    # An envelope sits on its floor all through a rest.
    if still >= (1 if envelope else FLAT_SHARE):
        yield Fault(channel, "flat", still, f"flat for {still:.0%} of the time")
    if not len(moving):
        return
    if (clipped := _clipped_share(moving.ravel())) >= CLIPPED_SHARE:
        yield Fault(channel, "clipped", clipped, f"clipped in {clipped:.1%} of the samples")
    if rate_hz and not envelope:
        share, mains_hz = _hum(moving, rate_hz)
        if share >= HUM_SHARE:
            yield Fault(channel, "hum", share, f"{mains_hz} Hz hum is {share:.0%} of the power")


def _clipped_share(samples: Floats) -> float:
    """Clipping piles samples up at an extreme. Coarse steps alone thin out towards it."""
    levels, counts = np.unique(samples, return_counts=True)
    span = levels[-1] - levels[0]
    rectified = np.median(samples) - levels[0] < 0.2 * span
    piled = 0
    for edge, inner in ((-1, -2),) if rectified else ((-1, -2), (0, 1)):
        nearby = counts[np.abs(levels - levels[edge]) < 0.01 * span].sum() - counts[edge]
        if counts[edge] >= max(MIN_CLIPPED, 2 * counts[inner], nearby):
            piled += int(counts[edge])
    return piled / len(samples)


def _hum(chunks: Floats, rate_hz: float) -> tuple[float, int]:
    """The stronger mains frequency's share of the power in the EMG's band, and that frequency."""
    length = chunks.shape[1]
    tapered = (chunks - chunks.mean(axis=1, keepdims=True)) * np.hanning(length)
    power = (np.abs(np.fft.rfft(tapered)) ** 2).sum(axis=0)
    frequencies_hz = np.fft.rfftfreq(length, 1 / rate_hz)
    total = power[frequencies_hz >= EMG_FLOOR_HZ].sum()
    width_hz = max(HUM_WIDTH_HZ, rate_hz / length)
    shares = [
        (float(power[np.abs(frequencies_hz - mains_hz) <= width_hz].sum() / total), mains_hz)
        for mains_hz in MAINS_HZ
        if total > 0 and rate_hz > 3 * mains_hz
    ]
    return max(shares, default=(0.0, 0))
