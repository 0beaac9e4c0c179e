"""Recorded contractions, spliced into one unbroken signal."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from testbed.arrays import Floats
from testbed.data.recording import REST, Recording, Take
from testbed.errors import InputError, unknown_name
from testbed.timing import TICK_S, samples_by_tick
from testbed.user.intent import Intent
from testbed.user.profile import UserProfile

FADE_S = 0.025
LEAD_S = 0.05  # Played before the onset, so that the fade leaves the onset whole.
ONSET_S = 0.4  # The steady part begins this long after the onset...
RELEASE_S = 0.3  # ...and ends this long before the offset.
LEVEL_S = 0.05  # The stretch over which two strengths are compared.
CONTRACTION_MARGIN_S = 0.25
EDGE_MARGIN_S = 0.1  # Another contraction may begin just outside a take.
START_SD_S = 0.1  # Nobody can begin twice at the very same point.
REST_PIECE_S = (0.1, 0.5)  # The shortest worth playing, and the longest queued at once.


@dataclass(frozen=True)
class _Contraction:
    take: Take
    start: int
    release: int
    gains: Floats


@lru_cache(maxsize=16)
def _fades(samples: int, columns: int, raw: int) -> tuple[Floats, Floats]:
    """Unrelated stretches of raw EMG, the first columns, add in power; the others in amplitude."""
    share = (np.arange(samples)[:, None] + 0.5) / max(samples, 1)
    exponents = np.where(np.arange(columns) < raw, 0.5, 1.0)
    return (1 - share) ** exponents, share**exponents


class Replay:
    """Plays what the user intends, from the takes of `held_out` and no other sample.

    Attributes:
        noise: the standard deviation of each channel's log gain, between contractions.
        stretches: how many there are of rest.
        stretch: the one that is playing; None in a contraction and its release.
    """

    def __init__(
        self, held_out: Recording, profile: UserProfile, noise: float = 0.0, tick_s: float = TICK_S
    ) -> None:
        self._tick_s = tick_s
        self._recording, self._profile, self.noise = held_out, profile, noise
        self._fade = self._samples(FADE_S)
        self._takes: dict[str, list[Take]] = {}
        for take in held_out.takes:
            if take.movement != REST and take.offset > take.onset:
                self._takes.setdefault(take.movement, []).append(take)
        self._rests = self._find_rests()
        self.stretches = len(self._rests)
        self._rest_shares = np.array([len(piece) for piece in self._rests], dtype=np.float64)
        self._rest_shares /= self._rest_shares.sum()
        means = [held_out.emg[p.start : p.stop].mean(axis=0, dtype=np.float64) for p in self._rests]
        self.baseline: Floats = self._rest_shares @ np.array(means)
        self.reset(np.random.default_rng(0))

    def reset(self, rng: np.random.Generator, rests: Floats | None = None) -> None:
        """Begin at rest. Each movement has its own random stream, so that trials stay paired.

        `rests` says how readily each stretch is played, and may change meanwhile.
        """
        self._readiness = np.ones(self.stretches) if rests is None else rests
        self.stretch: int | None = None
        self._streams = {
            movement: np.random.default_rng(rng.integers(2**63))
            for movement in (REST, *sorted(self._takes))
        }
        self._last_tries: dict[str, _Contraction] = {}
        self._intent = Intent()
        self._contraction: _Contraction | None = None
        self._contracted_samples = 0
        self.tick = 0
        # What will play next: EMG less its baseline, then the IMU's columns.
        self._queue: Floats = np.empty((0, self._recording.channels + self._recording.imu_columns))

    def read(self, intent: Intent) -> tuple[Floats, Floats | None]:
        """The next tick's EMG (samples, channels) and IMU (samples, columns)."""
        if intent != self._intent:
            if intent.movement != REST:
                self._contract(intent)
            elif self._contraction is not None:
                self._release(self._contraction)
            self._intent = intent
        rate_hz, channels = self._recording.rate_hz, self._recording.channels
        begun, ended = (samples_by_tick(self.tick + n, rate_hz, self._tick_s) for n in (0, 1))
        count = ended - begun
        while len(self._queue) < count + self._fade:  # Keep enough in hand to fade out.
            self._prolong()
        block, self._queue = self._queue[:count], self._queue[count:]
        self.tick += 1
        self._contracted_samples += count
        imu = None if self._recording.imu is None else block[:, channels:].copy()
        return block[:, :channels] + self.baseline, imu

    def _contract(self, intent: Intent) -> None:
        contraction = self._choose(intent)
        self._contraction = self._last_tries[intent.movement] = contraction
        self._contracted_samples, self.stretch = 0, None
        part = range(contraction.start, self._steady(contraction.take).stop)
        self._join(self._cut(part, contraction), at_once=True)

    def _choose(self, intent: Intent) -> _Contraction:
        if intent.movement not in self._takes:
            problem = unknown_name("movement", intent.movement, (*self._takes, REST))
            raise InputError(f"{self._recording.name}, held-out repetitions: {problem}")
        # Every contraction makes the same draws, so a retry does not shift those after it.
        stream, way = self._streams[intent.movement], intent.way
        which, slip_s = stream.random(), stream.normal(0, START_SD_S)
        effort = stream.normal(0, self._profile.effort_spread)
        gains = effort + stream.normal(0, self.noise, self._recording.channels)
        last = self._last_tries.get(intent.movement)
        if last and intent.attempt and not self._profile.varies_retries:
            return last
        takes = self._takes[intent.movement]
        take = takes[int((way.take if way else which) * len(takes))]
        first, fading = max(take.begin, take.onset - self._samples(LEAD_S)), self._steady(take).stop
        if way is None:
            return _Contraction(take, first, fading, np.exp(gains))
        start = first + way.start * (fading - first) + slip_s * self._recording.rate_hz
        release = fading + way.release * (self._at_rest(take) - fading)
        start = np.clip(start, first, max(first, fading - 2 * self._fade))
        return _Contraction(take, int(start), int(release), np.exp(gains + way.gains))

    def _release(self, contraction: _Contraction) -> None:
        take = contraction.take
        steady = self._steady(take)
        start = contraction.release
        reached = contraction.start + self._contracted_samples
        if reached < steady.start:  # Skip the part of the release that is stronger than now.
            step = self._samples(LEVEL_S)
            level = self._level(max(take.begin, reached - step), reached)
            while start < take.offset and self._level(start, min(start + step, take.end)) > level:
                start = min(start + step, take.offset)
        part = range(start, self._at_rest(take))
        self._contraction = None
        clip = self._cut(part, contraction) if len(part) >= 2 * self._fade else self._cut_rest()
        self._join(clip, at_once=True)

    def _prolong(self) -> None:
        if self._contraction is None:
            self._join(self._cut_rest())
        else:
            self._join(self._cut(self._steady(self._contraction.take), self._contraction))

    def _cut_rest(self) -> Floats:
        edges = np.cumsum(self._rest_shares * self._readiness)
        self.stretch = int(np.searchsorted(edges, self._streams[REST].random() * edges[-1]))
        clip, channels = self._cut(self._rests[self.stretch]), self._recording.channels
        if not self._recording.envelope:  # An envelope's resting level is its baseline.
            clip[:, :channels] *= self._streams[REST].lognormal(0, self.noise, channels)
        return clip

    def _cut(self, part: range, contraction: _Contraction | None = None) -> Floats:
        """A copy of some samples, laid out like the queue, with the contraction's gains."""
        emg = self._recording.emg[part.start : part.stop] - self.baseline
        if contraction is not None:
            take = contraction.take
            active = emg[max(take.onset - part.start, 0) : max(take.offset - part.start, 0)]
            scaled = active * contraction.gains
            if self._recording.envelope:  # Effort must not push an envelope below zero.
                scaled = np.maximum(scaled, np.minimum(active, -self.baseline))
            active[:] = scaled
        imu = self._recording.imu
        return emg if imu is None else np.hstack([emg, imu[part.start : part.stop]])

    def _join(self, clip: Floats, at_once: bool = False) -> None:
        """Cross-fade into `clip` at the end of the queue, or at once."""
        overlap = min(self._fade, len(clip) // 2, len(self._queue))
        queue = self._queue[:overlap] if at_once else self._queue
        kept = len(queue) - overlap
        raw = 0 if self._recording.envelope else self._recording.channels
        fading, rising = _fades(overlap, clip.shape[1], raw)
        clip[:overlap] = queue[kept:] * fading + clip[:overlap] * rising
        self._queue = np.concatenate([queue[:kept], clip]) if kept else clip

    def _steady(self, take: Take) -> range:
        third = (take.offset - take.onset) // 3
        return range(
            take.onset + min(self._samples(ONSET_S), third),
            take.offset - min(self._samples(RELEASE_S), third),
        )

    def _at_rest(self, take: Take) -> int:
        clear = take.end - self._samples(EDGE_MARGIN_S)
        return max(take.offset, min(take.offset + self._samples(CONTRACTION_MARGIN_S), clear))

    def _level(self, start: int, stop: int) -> float:
        deviations = np.abs(self._recording.emg[start:stop] - self.baseline)
        return float(deviations.mean()) if deviations.size else 0.0

    def _find_rests(self) -> list[range]:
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
        shortest, longest = map(self._samples, REST_PIECE_S)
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
        return pieces

    def _samples(self, duration_s: float) -> int:
        return max(1, round(duration_s * self._recording.rate_hz))
