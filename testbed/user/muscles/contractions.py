"""Contractions at any effort, played from where the person really was at that level."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from testbed.arrays import Floats
from testbed.compiled import compiled
from testbed.data.movements import effort_of, nearest_effort, parts_of, without_effort
from testbed.data.recording import REST, Recording, Take
from testbed.errors import InputError, unknown_name
from testbed.user.intent import Intent
from testbed.user.muscles.rest import CONTRACTION_MARGIN_S, FADE_S, Rest
from testbed.user.noise import Streams, slow_noise
from testbed.user.parameters import USUAL_EFFORT, UserProfile

LEVEL_S = 0.2  # The window over which a level is measured.
MATCH = 1.3  # Samples are scaled by up to this factor, before others are sought.
RELAXED = 0.03  # Of maximum. Below this effort a muscle is at rest.


class LevelIndex:
    """The effort at each place in one movement's takes, ramps included.

    Effort is taken to be in proportion to the amplitude above rest, and a take's 90th percentile
    to be the effort that it was asked for.

    Args:
        span: how many samples are played from a place.

    Attributes:
        recorded: for each name, such as `power@30`, the median effort of its takes.
    """

    def __init__(
        self,
        recording: Recording,
        takes: Sequence[Take],
        rest: Rest,
        span: int,
    ) -> None:
        self._step = max(1, round(FADE_S * recording.rate_hz))
        margin = round(CONTRACTION_MARGIN_S * recording.rate_hz)
        half = round(LEVEL_S / 2 * recording.rate_hz)
        places, levels, names = [], [], []
        baseline, rest_power = rest.baseline, rest.power
        for take in takes:
            start, stop = max(take.begin, take.onset - margin), min(take.end, take.offset + margin)
            own = np.arange(-start % self._step, stop - start - span - self._step, self._step)
            if len(own):
                sums = np.append(0, np.square(recording.emg[start:stop] - baseline).sum(1).cumsum())
                first, last = (
                    (own + span // 2 + n).clip(0, stop - start) for n in (-half, half + 1)
                )
                levels.append(
                    np.sqrt(((sums[last] - sums[first]) / (last - first) - rest_power).clip(0))
                )
                places.append((start + own) // self._step)
                names.append(take.movement)
        if not places:
            raise InputError(
                f"{recording.name}: no held-out '{takes[0].movement}' lasts a whole tick. Check "
                "its labels, or shorten the task's decision_interval_s."
            )
        asked = [effort_of(name) or USUAL_EFFORT for name in names]
        peak = np.dot([np.percentile(own, 90) for own in levels], asked) / np.dot(asked, asked)
        # A movement that is no louder than rest is played as it is.
        efforts = np.concatenate(levels) / peak if peak else np.concatenate(levels) + USUAL_EFFORT
        labels = np.repeat(names, [*map(len, levels)])
        self.recorded = {name: float(np.median(efforts[labels == name])) for name in set(names)}
        pairs = zip(efforts.tolist(), np.concatenate(places).tolist(), strict=True)
        ranked = sorted(pair for pair in pairs if pair[0] >= RELAXED)
        self._efforts: list[float] = [effort for effort, _ in ranked]
        self._places: list[int] = [place for _, place in ranked]
        self._by_place = dict(zip(self._places, self._efforts, strict=True))

    def effort_at(self, sample: int) -> float:
        """Of the stretch that begins there; 0 where none can be played."""
        return self._by_place.get(sample // self._step, 0.0)

    def nearest(self, effort: float) -> float:
        """Of the efforts that were made for long enough to be played from."""
        return self._efforts[bisect_left(self._efforts, effort, 0, len(self._efforts) * 9 // 10)]

    def find(self, effort: float, rng: np.random.Generator) -> int:
        """The first sample of a stretch at about this effort, which is one of `nearest`."""
        first = bisect_left(self._efforts, effort / MATCH**0.5)
        count = bisect_right(self._efforts, effort * MATCH**0.5) - first
        return self._places[first + int(rng.random() * count)] * self._step


@dataclass
class _Contraction:
    """Attributes:
    noise: on the effort, then on each channel.
    pattern: the logarithm of each channel's gain, by the user's strategy.
    activation: the effort, as far as the muscle has followed it.
    effort: the last, with its noise.
    at: the next sample; negative before the first.
    """

    index: LevelIndex
    noise: Iterator[Floats]
    rng: np.random.Generator
    pattern: Floats
    sustained: bool = True
    activation: float = 0.0
    effort: float = 0.0
    at: int = -(10**9)


class Contractions:
    """Adds contractions to rest, from the takes of `held_out` and no other sample.

    `power+open`, unless it was recorded, is the sum of a recorded `power` and `open`.
    """

    def __init__(
        self,
        held_out: Recording,
        profile: UserProfile,
        rest: Rest,
        spread: float,
        tick_s: float,
    ) -> None:
        self._recording, self._profile, self._tick_s = held_out, profile, tick_s
        self.rest, self._spread = rest, spread
        self._span = math.ceil(tick_s * held_out.rate_hz)
        # A row for each sample of a tick, since short rows broadcast slowly.
        self._baselines = rest.baseline[None].repeat(self._span, 0)
        self._tracking, self._switching = (
            1 - math.exp(-tick_s / max(time_s, 1e-9))
            for time_s in (profile.activation_s, profile.switching_s)
        )
        # Each sample's share, in a cross-fade and in none. Unrelated raw EMG adds in power.
        fade = min(max(1, round(FADE_S * held_out.rate_hz)), self._span)
        shares = np.minimum((np.arange(self._span) + 0.5) / fade, 1)
        root = 1 if held_out.envelope else 0.5
        self._rising, self._fading, self._whole = shares**root, (1 - shares) ** root, shares**0
        self._takes: dict[str, list[Take]] = {}
        for take in held_out.takes:
            if take.movement != REST and take.offset > take.onset:
                self._takes.setdefault(without_effort(take.movement), []).append(take)
        self._indices: dict[str, LevelIndex] = {}
        self.reset(np.random.default_rng(0))

    @property
    def is_silent(self) -> bool:
        return not self._active

    def reset(self, rng: np.random.Generator) -> None:
        self._streams = Streams(rng)
        self._active: dict[str, _Contraction] = {}

    def take_over(self, other: Self) -> None:
        """Go on with the contractions that are under way in another position."""
        self._active = {}
        for part, theirs in other._active.items():
            one = self._begin(part)
            one.activation, one.effort = theirs.activation, theirs.effort
            one.pattern, one.sustained = theirs.pattern.copy(), theirs.sustained

    def read(self, intent: Intent, count: int) -> tuple[Floats, Floats | None]:
        """A tick of rest, with the intent's contractions on top."""
        rest, imu = self.rest.read(count)
        efforts = self._follow(intent) if intent.movement != REST else {}
        emg, power, leading = self._baselines[:count].copy(), 0.0, RELAXED
        for part, one in [*self._active.items()]:
            change = efforts.get(part, 0) - one.activation
            one.activation += change * (self._switching if one.sustained else self._tracking)
            if part not in efforts and one.activation < RELAXED:
                del self._active[part]
            power += self._play(one, emg) ** 2
            if imu is not None and self._recording.imu is not None and one.activation > leading:
                imu = self._recording.imu[one.at - count : one.at].astype(float)
                leading = one.activation
        # A scaled contraction brings its share of the resting noise. Rest makes up what is missing.
        if power < 1:
            emg += rest * math.sqrt(1 - power) if power else rest
        return emg, imu

    def _follow(self, intent: Intent) -> dict[str, float]:
        """Give each part of the movement the intent's pattern. Returns their efforts."""
        whole, efforts = without_effort(intent.movement), {}
        for place, part in enumerate((whole,) if whole in self._takes else parts_of(whole)):
            one = self._active.get(part) or self._begin(part)
            one.sustained = intent.sustained
            boost = 0.0
            if intent.strategy is not None:
                boost, one.pattern[:] = intent.strategy[0], intent.strategy[1:]
            if intent.strengths:
                efforts[part] = intent.strengths[place] * USUAL_EFFORT
            else:
                name = nearest_effort(
                    part, effort_of(intent.movement) or USUAL_EFFORT, one.index.recorded
                )
                efforts[part] = one.index.recorded[name] * math.exp(boost)
        return efforts

    def _begin(self, part: str) -> _Contraction:
        recording, rng = self._recording, self._streams[part]
        if part not in self._takes:
            problem = unknown_name("movement", part, (*self._takes, REST))
            raise InputError(f"{recording.name}, held-out repetitions: {problem}")
        if part not in self._indices:
            self._indices[part] = LevelIndex(recording, self._takes[part], self.rest, self._span)
        noise = slow_noise(
            rng, np.ones(1 + recording.channels), self._profile.noise_s / self._tick_s
        )
        return self._active.setdefault(
            part, _Contraction(self._indices[part], noise, rng, np.zeros(recording.channels))
        )

    def _play(self, one: _Contraction, emg: Floats) -> float:
        """Add its next samples to `emg`. Returns their scale."""
        index, noise, profile = one.index, next(one.noise), self._profile
        before = one.effort
        one.effort = one.activation * math.exp(
            profile.effort_spread * noise.item(0) * one.sustained
        )
        effort, left = (before + one.effort) / 2, one.at
        nearest, recorded = index.nearest(effort), index.effort_at(left)
        played = [(left, recorded, self._whole)]
        if not nearest / MATCH <= recorded <= nearest * MATCH:
            one.at = index.find(nearest, one.rng)
            played = [(left, recorded, self._fading)] if recorded else []
            recorded = index.effort_at(one.at)
            played.append((one.at, recorded, self._rising if played else self._whole))
        wander = self._spread * (profile.steady_noise if one.sustained else profile.pattern_noise)
        for at, level, shares in played:
            own = np.ascontiguousarray(self._recording.emg[at : at + len(emg)], float)
            gains = before / level, one.effort / level
            _add(emg, own, self.rest.baseline, shares, *gains, one.pattern, noise, wander)
        one.at += len(emg)
        return effort / recorded


@compiled(2, 2, 1, 1, float, float, 1, 1, float)
def _add(
    total: Floats,
    emg: Floats,
    baseline: Floats,
    shares: Floats,
    first: float,
    last: float,
    pattern: Floats,
    noise: Floats,
    wander: float,
) -> None:
    """Add samples less their baseline, each by its share. One gain runs from `first` to `last`, and
    each channel has its own.
    """
    assert total.shape == emg.shape and len(shares) >= len(emg)
    slope = (last - first) / len(emg)
    for channel in range(len(baseline)):
        gain = np.exp(pattern[channel] + wander * noise[1 + channel])
        for i in range(len(emg)):
            ramp = (first + slope * (i + 1)) * shares[i]
            total[i, channel] += (emg[i, channel] - baseline[channel]) * gain * ramp
