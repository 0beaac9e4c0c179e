"""The one source of the user's EMG: rest, with contractions on top, and then any stress."""

from collections.abc import Sequence

import numpy as np

from testbed.arrays import Floats
from testbed.data.conditions import by_position
from testbed.data.recording import REST, Recording
from testbed.timing import TICK_S, samples_by_tick
from testbed.user.intent import Intent
from testbed.user.muscles.contractions import Contractions
from testbed.user.muscles.rest import Rest
from testbed.user.muscles.stress import Stress, Stressor
from testbed.user.parameters import UserProfile

USUAL_SPREAD = 0.1  # Of BioPatRec's subjects, for a recording that cannot show its own.
# Above this, the cause is seldom the person: a channel near its noise floor varies wildly in logs.
SPREADS = (0.05, 0.25)
CHANGE_S = 0.4  # From one position's EMG to another's.


def pattern_spread(parts: Sequence[Recording]) -> float:
    """The standard deviation of a channel's log amplitude, less the mean over channels, between
    repetitions of a movement on one day and in one position.
    """
    patterns: dict[tuple[str, ...], list[Floats]] = {}
    for recording in parts:
        for take in recording.takes:
            if take.movement != REST and take.offset - take.onset > 1:
                emg = recording.emg[take.onset : take.offset]
                level = np.abs(emg).mean(0) if recording.envelope else emg.std(0)
                logs = np.log(np.maximum(level, 1e-30))
                patterns.setdefault((take.movement, take.day, take.position), []).append(
                    logs - logs.mean()
                )
    variances = [np.var(rows, 0, ddof=1) for rows in patterns.values() if len(rows) > 1]
    return float(np.clip(np.sqrt(np.mean(variances)), *SPREADS)) if variances else USUAL_SPREAD


class Muscles:
    """Args:
        own: all of the person's takes, which show how much they vary. Without them nothing does.

    Attributes:
        positions: of the arm, as they were recorded; "" where that is not known.
        position: the one whose EMG it plays, or is fading into.
    """

    def __init__(
        self,
        held_out: Recording,
        profile: UserProfile,
        stress: Stress | None = None,
        own: Sequence[Recording] = (),
        tick_s: float = TICK_S,
    ) -> None:
        self.recording, self._tick_s = held_out, tick_s
        self.spread = pattern_spread(own) if own else 0.0
        self._contractions: dict[str, Contractions] = {}
        self._first_stretch, self.stretches = {}, 0
        for name, takes in by_position(held_out).items():
            rest = Rest(takes, profile.steady_noise * self.spread)
            self._contractions[name] = Contractions(takes, profile, rest, self.spread, tick_s)
            self._first_stretch[name] = self.stretches
            self.stretches += len(rest.stretches)
        self.positions = tuple(self._contractions)
        self._stressor = Stressor(stress, held_out) if stress and stress.is_set else None
        self.reset(np.random.default_rng(0))

    @property
    def stretch(self) -> int | None:
        """The stretch of rest that is playing, if there is no contraction."""
        own = self._contractions[self.position]
        return self._first_stretch[self.position] + own.rest.stretch if own.is_silent else None

    def reset(
        self, rng: np.random.Generator, rests: Floats | None = None, earlier: int | None = 0
    ) -> None:
        """`rests` is as `Memory.rests`. `earlier` counts the user's trials; in practice, None."""
        self._tick, self._played, (rest_rng, stress_rng) = 0, 0, rng.spawn(2)
        self.position, self._shares = self.positions[0], dict[str, float]()
        for name, own in self._contractions.items():
            first = self._first_stretch[name]
            rewards = None if rests is None else rests[first : first + len(own.rest.stretches)]
            own.rest.reset(rest_rng, rewards)
            own.reset(rng)
        if self._stressor:
            self._stressor.reset(stress_rng, earlier)

    def read(self, intent: Intent) -> tuple[Floats, Floats | None]:
        """The next tick's EMG (samples, channels) and IMU (samples, columns)."""
        self._tick += 1
        count = samples_by_tick(self._tick, self.recording.rate_hz, self._tick_s) - self._played
        self._played += count
        self._shares = self._shares or {self.position: 1.0}
        if len(self._shares) == 1 and self.position in self._shares:
            emg, imu = self._contractions[self.position].read(intent, count)
        else:
            emg, imu = self._fading(intent, count)
        if self.recording.envelope:
            emg = np.maximum(emg, 0)
        return self._stressor.apply(emg, imu) if self._stressor else (emg, imu)

    def _fading(self, intent: Intent, count: int) -> tuple[Floats, Floats | None]:
        """All other positions give way to the present one. Raw EMG adds in power."""
        if self.position not in self._shares:
            self._contractions[self.position].take_over(self._contractions[[*self._shares][-1]])
        before = {self.position: 0.0} | self._shares
        left = 1 - before[self.position]
        kept = max(1 - self._tick_s / CHANGE_S / max(left, 1e-9), 0)
        self._shares = {name: share * kept for name, share in self._shares.items() if kept}
        self._shares[self.position] = 1 - left * kept
        emg, imu = np.zeros((count, 1)), np.zeros((count, 1))
        for name, first in before.items():
            own = self._contractions[name]
            signal, motion = own.read(intent, count)
            shares = np.linspace(first, self._shares.get(name, 0), count + 1)[1:, None]
            gains = shares if self.recording.envelope else np.sqrt(shares)
            emg = emg + gains * (signal - own.rest.baseline) + shares * own.rest.baseline
            imu = imu if motion is None else imu + shares * motion
        return emg, None if self.recording.imu is None else imu
