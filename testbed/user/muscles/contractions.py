"""Contractions at any effort, played from where the person really was at that level."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Self

import numpy as np

from testbed.arrays import Floats
from testbed.data.movements import effort_of, nearest_effort, parts_of, without_effort
from testbed.data.recording import REST, Recording, Take
from testbed.errors import InputError, unknown_name
from testbed.user.intent import Intent
from testbed.user.muscles.rest import CONTRACTION_MARGIN_S, FADE_S, Rest, cross_fade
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
        self._efforts, self._places = zip(*ranked, strict=True)
        self._by_place = dict(zip(self._places, self._efforts, strict=True))

    def effort_at(self, sample: int) -> float:
        """Of the stretch that begins there; 0 where none can be played."""
        return float(self._by_place.get(sample // self._step, 0.0))

    def nearest(self, effort: float) -> float:
        """Of the efforts that were made for long enough to be played from."""
        highest = len(self._efforts) * 9 // 10
        return float(self._efforts[min(bisect_left(self._efforts, effort), highest)])

    def find(self, effort: float, rng: np.random.Generator) -> int:
        """The first sample of a stretch at about this effort, which is one of `nearest`."""
        first = bisect_left(self._efforts, effort / MATCH**0.5)
        count = bisect_right(self._efforts, effort * MATCH**0.5) - first
        return int(self._places[first + int(rng.random() * count)] * self._step)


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
    pattern: Floats | float = 0.0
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
        self.rest, self._baseline, self._spread = rest, rest.baseline, spread
        self._rising, self._falling, self._switching = (
            1 - math.exp(-tick_s / max(time_s, 1e-9))
            for time_s in (profile.activation_s, profile.relaxation_s, profile.switching_s)
        )
        self._fade = max(1, round(FADE_S * held_out.rate_hz))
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
            one.pattern, one.sustained = theirs.pattern, theirs.sustained

    def read(self, intent: Intent, count: int) -> tuple[Floats, Floats | None]:
        """A tick of rest, less its baseline, with the intent's contractions on top."""
        emg, imu = self.rest.read(count)
        efforts = self._follow(intent) if intent.movement != REST else {}
        if not self._active:
            return emg, imu
        played, power, leading = [], 0.0, RELAXED
        for part, one in [*self._active.items()]:
            change = efforts.get(part, 0) - one.activation
            tracking = self._rising if change > 0 else self._falling
            one.activation += change * (self._switching if one.sustained else tracking)
            if part not in efforts and one.activation < RELAXED:
                del self._active[part]
            samples, scale = self._play(one, count)
            played.append(samples)
            power += scale**2
            if imu is not None and self._recording.imu is not None and one.activation > leading:
                imu, leading = (
                    self._recording.imu[one.at - count : one.at].astype(float),
                    one.activation,
                )
        # A scaled contraction brings its share of the resting noise. Rest makes up what is missing.
        return sum(played, emg * math.sqrt(max(1 - power, 0))), imu

    def _follow(self, intent: Intent) -> dict[str, float]:
        """Give each part of the movement the intent's pattern. Returns their efforts."""
        whole, efforts = without_effort(intent.movement), {}
        for place, part in enumerate((whole,) if whole in self._takes else parts_of(whole)):
            one = self._active.get(part) or self._begin(part)
            one.sustained = intent.sustained
            boost = 0.0
            if intent.strategy is not None:
                boost, one.pattern = intent.strategy[0], intent.strategy[1:]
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
            span = math.ceil(self._tick_s * recording.rate_hz)
            self._indices[part] = LevelIndex(recording, self._takes[part], self.rest, span)
        noise = slow_noise(rng, 1 + recording.channels, self._profile.noise_s / self._tick_s)
        return self._active.setdefault(part, _Contraction(self._indices[part], noise, rng))

    def _play(self, one: _Contraction, count: int) -> tuple[Floats, float]:
        """Its next samples less the baseline, and their scale."""
        index, noise, profile, emg = one.index, next(one.noise), self._profile, self._recording.emg
        spread = profile.effort_spread if one.sustained else profile.effort_noise
        before, one.effort = one.effort, one.activation * math.exp(spread * noise[0])
        effort, left = (before + one.effort) / 2, None
        nearest, recorded = index.nearest(effort), index.effort_at(one.at)
        if not nearest / MATCH <= recorded <= nearest * MATCH:
            if recorded:
                left = (emg[one.at : one.at + min(self._fade, count)] - self._baseline) / recorded
            one.at = index.find(nearest, one.rng)
            recorded = index.effort_at(one.at)
        samples = (emg[one.at : one.at + count] - self._baseline) / recorded
        if left is not None:
            cross_fade(left, samples, 0 if self._recording.envelope else samples.shape[1])
        wander = self._spread * (profile.steady_noise if one.sustained else profile.pattern_noise)
        samples *= np.exp(wander * noise[1:] + one.pattern)
        samples *= before + (one.effort - before) * _ramp(count)
        one.at += count
        return samples, effort / recorded


@lru_cache(maxsize=4)
def _ramp(count: int) -> Floats:
    return np.arange(1, count + 1)[:, None] / max(count, 1)
