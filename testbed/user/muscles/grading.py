"""Muscles at any effort: the nearest recorded one, scaled the rest of the way above rest."""

import math
from dataclasses import dataclass

import numpy as np

from testbed.arrays import Floats
from testbed.data.movements import effort_of, nearest_effort, parts_of, without_effort
from testbed.data.recording import REST, Recording, Take
from testbed.timing import TICK_S
from testbed.user.intent import Intent, Way
from testbed.user.muscles.replay import FADE_S, ONSET_S
from testbed.user.profile import UserProfile

USUAL_EFFORT = 0.5  # Of a contraction whose effort was not recorded.
NOISE_S = 0.5  # The time constant of an effort's wandering.
LEVEL_S, PLATEAU = 0.5, 0.75  # Where a contraction is at least this share of its usual level.
HABIT = 0.05  # Another recorded effort must be this much nearer to take over.


@dataclass
class _Voice:
    """One movement in a contraction."""

    form: str
    tape: Floats
    at: int
    gains: Floats
    wander: float
    scale: float = 0.0


class Grading:
    """Adds graded contractions to rest, from the takes of `held_out` and no other sample."""

    def __init__(
        self,
        held_out: Recording,
        profile: UserProfile,
        baseline: Floats,
        noise: float,
        tick_s: float = TICK_S,
    ) -> None:
        self._tick_s = tick_s
        self._recording, self._profile = held_out, profile
        self._baseline, self._noise = baseline, noise
        self._takes: dict[str, list[Take]] = {}
        for take in held_out.takes:
            if take.movement != REST and take.offset > take.onset:
                self._takes.setdefault(take.movement, []).append(take)
        self._forms = {
            name: [form for form in self._takes if without_effort(form) == name]
            for name in map(without_effort, self._takes)
        }
        self._tapes: dict[Take, Floats] = {}
        self.reset(np.random.default_rng(0))

    @property
    def is_silent(self) -> bool:
        return not self._voices

    def reset(self, rng: np.random.Generator) -> None:
        self._rng = rng
        self._voices: dict[str, _Voice] = {}

    def add(self, intent: Intent, emg: Floats, imu: Floats | None) -> tuple[Floats, Floats | None]:
        """A tick of rest, with the intent's contractions on top."""
        parts = parts_of(intent.movement) if intent.strengths else ()
        if len(parts) > 1 and without_effort(intent.movement) in self._forms:  # Recorded whole.
            parts = (without_effort(intent.movement),)
        ways = dict(zip(parts, intent.ways, strict=False))
        strengths = dict(zip(parts, intent.strengths, strict=False))
        count, channels = emg.shape
        ramp = np.arange(1, count + 1)[:, None] / max(count, 1)
        added, power, loudest = np.zeros_like(emg), 0.0, 0.3
        for part in dict.fromkeys((*self._voices, *parts)):
            effort = strengths.get(part, 0.0) * USUAL_EFFORT
            voice = self._voice(part, effort, ways.get(part))
            before, voice.scale = voice.scale, effort * math.exp(voice.wander) / _effort(voice.form)
            samples = voice.tape.take(np.arange(voice.at, voice.at + count), 0, mode="wrap")
            voice.at = (voice.at + count) % len(voice.tape)
            added += samples[:, :channels] * voice.gains * (before + (voice.scale - before) * ramp)
            power += (before**2 + voice.scale**2) / 2
            if imu is not None and voice.scale > loudest:
                imu, loudest = samples[:, channels:].astype(float), voice.scale
            if not effort:
                del self._voices[part]
        # A scaled contraction brings its share of the resting noise. Rest makes up what is missing.
        rest = (emg - self._baseline) * math.sqrt(max(0.0, 1 - power))
        emg = self._baseline + rest + added
        return np.maximum(emg, 0) if self._recording.envelope else emg, imu

    def _voice(self, part: str, effort: float, way: Way | None) -> _Voice:
        voice, rng, spread = self._voices.get(part), self._rng, self._profile.effort_noise
        forms = self._forms[part]
        form = forms[0] if len(forms) == 1 else nearest_effort(part, effort, forms)
        if voice and (
            not effort or abs(_effort(voice.form) - effort) < abs(_effort(form) - effort) + HABIT
        ):
            kept = math.exp(-self._tick_s / NOISE_S)
            voice.wander = kept * voice.wander + math.sqrt(1 - kept**2) * rng.normal(0, spread)
            return voice
        takes = self._takes[form]
        tape = self._tape(takes[int((way.take if way else rng.random()) * len(takes))])
        pattern = rng.normal(0, self._noise, self._recording.channels) + (way.gains if way else 0)
        # A way changes the pattern alone: the strength is the intent's.
        gains = np.exp(pattern - pattern.mean())
        new = _Voice(form, tape, int(rng.integers(len(tape))), gains, rng.normal(0, spread))
        if voice:
            new.wander, new.scale = voice.wander, voice.scale * _effort(voice.form) / _effort(form)
        self._voices[part] = new
        return new

    def _tape(self, take: Take) -> Floats:
        """The take's plateau less the baseline, then its IMU, with the end faded into the start."""
        if take not in self._tapes:
            recording = self._recording
            part = self._plateau(take)
            tape = recording.emg[part] - self._baseline
            fade = min(round(FADE_S * recording.rate_hz), len(tape) // 3)
            share = (np.arange(fade)[:, None] + 0.5) / max(fade, 1)
            exponent = 1 if recording.envelope else 0.5
            ends = tape[len(tape) - fade :]
            tape[:fade] = tape[:fade] * share**exponent + ends * (1 - share) ** exponent
            if recording.imu is not None:
                tape = np.hstack([tape, recording.imu[part]])
            self._tapes[take] = tape[: len(tape) - fade]
        return self._tapes[take]

    def _plateau(self, take: Take) -> slice:
        """Without the onset and the release, however slowly the person made them."""
        rate_hz = self._recording.rate_hz
        margin = min(round(ONSET_S * rate_hz), (take.offset - take.onset) // 3)
        start, stop = take.onset + margin, take.offset - margin
        step = max(1, min(round(LEVEL_S * rate_hz), stop - start))
        stop -= (stop - start) % step
        deviations = np.abs(self._recording.emg[start:stop] - self._baseline)
        levels = deviations.reshape((stop - start) // step, -1).mean(1)
        strong = np.flatnonzero(levels >= PLATEAU * np.percentile(levels, 75))
        return slice(start + strong[0] * step, start + (strong[-1] + 1) * step)


def _effort(form: str) -> float:
    return effort_of(form) or USUAL_EFFORT
