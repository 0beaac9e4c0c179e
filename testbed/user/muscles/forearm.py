"""The one source of the user's EMG: rest, with contractions on top, and then any stress."""

from collections.abc import Sequence

import numpy as np

from testbed.arrays import Floats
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


def pattern_spread(parts: Sequence[Recording]) -> float:
    """The standard deviation of a channel's log amplitude, less the mean over channels, between
    repetitions of a movement.
    """
    patterns: dict[str, list[Floats]] = {}
    for recording in parts:
        for take in recording.takes:
            if take.movement != REST and take.offset - take.onset > 1:
                emg = recording.emg[take.onset : take.offset]
                level = np.abs(emg).mean(0) if recording.envelope else emg.std(0)
                logs = np.log(np.maximum(level, 1e-30))
                patterns.setdefault(take.movement, []).append(logs - logs.mean())
    variances = [np.var(rows, 0, ddof=1) for rows in patterns.values() if len(rows) > 1]
    return float(np.clip(np.sqrt(np.mean(variances)), *SPREADS)) if variances else USUAL_SPREAD


class Muscles:
    """Args:
    own: all of the person's takes, which show how much they vary. Without them nothing does.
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
        self.rest = Rest(held_out, profile.steady_noise * self.spread)
        self._contractions = Contractions(held_out, profile, self.rest, self.spread, tick_s)
        self._stressor = Stressor(stress, held_out) if stress and stress.is_set else None
        self.reset(np.random.default_rng(0))

    @property
    def stretch(self) -> int | None:
        """The stretch of rest that is playing, if there is no contraction."""
        return self.rest.stretch if self._contractions.is_silent else None

    def reset(
        self, rng: np.random.Generator, rests: Floats | None = None, earlier: int | None = 0
    ) -> None:
        """`rests` is as `Memory.rests`. `earlier` counts the user's trials; in practice, None."""
        self._tick, (rest_rng, stress_rng) = 0, rng.spawn(2)
        self.rest.reset(rest_rng, rests)
        self._contractions.reset(rng)
        if self._stressor:
            self._stressor.reset(stress_rng, earlier)

    def read(self, intent: Intent) -> tuple[Floats, Floats | None]:
        """The next tick's EMG (samples, channels) and IMU (samples, columns)."""
        rate_hz, self._tick = self.recording.rate_hz, self._tick + 1
        begun, ended = (samples_by_tick(self._tick - n, rate_hz, self._tick_s) for n in (1, 0))
        emg, imu = self._contractions.add(intent, *self.rest.read(ended - begun))
        emg = emg + self.rest.baseline
        if self.recording.envelope:
            emg = np.maximum(emg, 0)
        return self._stressor.apply(emg, imu) if self._stressor else (emg, imu)
