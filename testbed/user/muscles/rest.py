"""Recorded rest, spliced into one unbroken signal."""

import math
from functools import lru_cache

import numpy as np

from testbed.arrays import Floats
from testbed.data.recording import REST, Recording
from testbed.errors import InputError

FADE_S = 0.025
CONTRACTION_MARGIN_S = 0.25
EDGE_MARGIN_S = 0.1  # Another contraction may begin just outside a take.
STRETCH_S = (0.1, 0.5)  # The shortest worth playing, and the longest.
PREFERENCE = 8  # A stretch is played in proportion to this power of its expected reward.


@lru_cache(maxsize=16)
def _fades(samples: int, columns: int, raw: int) -> tuple[Floats, Floats]:
    """Unrelated stretches of raw EMG, the first columns, add in power; the others in amplitude."""
    share = (np.arange(samples)[:, None] + 0.5) / max(samples, 1)
    exponents = np.where(np.arange(columns) < raw, 0.5, 1.0)
    return (1 - share) ** exponents, share**exponents


def _cross_fade(ending: Floats, clip: Floats, raw: int) -> None:
    """Fade into the start of `clip`, in place. Its first `raw` columns are raw EMG."""
    fading, rising = _fades(len(ending), clip.shape[1], raw)
    clip[: len(ending)] = ending * fading + clip[: len(ending)] * rising


class Rest:
    """Plays the rest in the takes of `held_out`, and no other sample.

    Args:
        spread: of each channel's gain, between stretches.

    Attributes:
        baseline, power: each channel's mean, and the sum of their variances.
        stretch: which of the `stretches` is playing.
    """

    def __init__(self, held_out: Recording, spread: float = 0.0) -> None:
        self._recording, self._spread, self._channels = held_out, spread, held_out.channels
        self._fade = self._samples(FADE_S)
        self.stretches = self._find_stretches()
        emg = [held_out.emg[part] for part in self.stretches]
        self._shares = np.array([*map(len, emg)]) / sum(map(len, emg))
        self.baseline: Floats = self._shares @ [part.mean(0, dtype=np.float64) for part in emg]
        self.power = float(np.median([part.var(0).sum() for part in emg]))
        self.reset(np.random.default_rng(0))

    def reset(self, rng: np.random.Generator, rewards: Floats | None = None) -> None:
        """`rewards` are those expected of each stretch, and may change meanwhile."""
        self._rng, self.stretch = rng, 0
        self._rewards = np.ones(len(self.stretches)) if rewards is None else rewards
        self._queue: Floats = np.empty((0, self._recording.channels + self._recording.imu_columns))

    def read(self, count: int) -> tuple[Floats, Floats | None]:
        """The next EMG (count, channels), less the baseline, and IMU (count, columns)."""
        channels = self._channels
        while len(self._queue) < count + self._fade:  # Keep enough in hand to fade out.
            clip = self._next_stretch()
            kept = len(self._queue) - min(self._fade, len(clip) // 2, len(self._queue))
            _cross_fade(self._queue[kept:], clip, 0 if self._recording.envelope else channels)
            self._queue = np.concatenate([self._queue[:kept], clip])
        block, self._queue = self._queue[:count], self._queue[count:]
        if self._recording.imu is None:
            return block, None
        return block[:, :channels], block[:, channels:]

    def _next_stretch(self) -> Floats:
        edges, recording = (self._shares * self._rewards**PREFERENCE).cumsum(), self._recording
        self.stretch = int(edges.searchsorted(self._rng.random() * edges[-1]))
        part = self.stretches[self.stretch]
        emg: Floats = recording.emg[part] - self.baseline
        if not recording.envelope:  # An envelope's resting level is its baseline.
            emg *= self._rng.lognormal(0, self._spread, self._channels)
        return emg if recording.imu is None else np.hstack([emg, recording.imu[part]])

    def _find_stretches(self) -> list[slice]:
        """Pieces of rest clear of any contraction; failing that, the middle of every rest."""
        inner, edge = self._samples(CONTRACTION_MARGIN_S), self._samples(EDGE_MARGIN_S)
        clear: list[range] = []
        middles: list[range] = []
        for take in self._recording.takes:
            clear.append(range(take.begin + edge, take.onset - inner))
            clear.append(range(take.offset + inner, take.end - edge))
            for start, stop in ((take.begin, take.onset), (take.offset, take.end)):
                quarter = (stop - start) // 4
                middles.append(range(start + quarter, stop - quarter))
        shortest, longest = map(self._samples, STRETCH_S)
        rests = [r for r in clear if len(r) >= shortest] or [r for r in middles if r]
        if not rests:
            raise InputError(
                f"{self._recording.name}: the held-out repetitions contain no rest, which the "
                f"virtual user needs between contractions. Label some samples '{REST}'."
            )
        pieces = []
        for rest in rests:
            step = math.ceil(len(rest) / math.ceil(len(rest) / longest))  # In equal parts.
            pieces += [rest[at : at + step] for at in range(0, len(rest), step)]
        return [slice(piece.start, piece.stop) for piece in pieces]

    def _samples(self, duration_s: float) -> int:
        return max(1, round(duration_s * self._recording.rate_hz))
