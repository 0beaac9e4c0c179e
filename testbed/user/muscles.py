"""Replay, with the one movement that no recording has: a co-contraction."""

import numpy as np

from testbed.arrays import Floats
from testbed.data.movements import CO_CONTRACTION, nearest_effort, parts_of
from testbed.data.recording import Recording
from testbed.timing import ticks
from testbed.user.intent import Intent
from testbed.user.profile import UserProfile
from testbed.user.replay import Replay
from testbed.user.stress import Stress, Stressor

RELEASE_S = 0.6  # The second muscle group is heard this long after it is let go.


class Muscles:
    """A co-contraction is the sum of a recorded `power` and a recorded `open`."""

    def __init__(
        self, held_out: Recording, profile: UserProfile, stress: Stress | None = None
    ) -> None:
        self._first, self._second = Replay(held_out, profile), Replay(held_out, profile)
        self._is_recorded = CO_CONTRACTION in held_out.movements
        self._parts = [nearest_effort(p, 0.5, held_out.movements) for p in parts_of(CO_CONTRACTION)]
        self._second_ticks = 0
        self._stressor = Stressor(stress, held_out, profile) if stress and stress.is_set else None

    def reset(self, rng: np.random.Generator) -> None:
        self._first.reset(rng)
        self._second.reset(rng)
        self._second_ticks = 0
        if self._stressor:  # Spawning draws nothing, so the same contractions are played.
            self._stressor.reset(rng.spawn(1)[0])

    def read(self, intent: Intent) -> tuple[Floats, Floats | None]:
        second = Intent()
        if intent.movement == CO_CONTRACTION and not self._is_recorded:
            intent, second = (Intent(part, intent.attempt) for part in self._parts)
            self._second_ticks = ticks(RELEASE_S)
        emg, imu = self._first.read(intent)
        if self._second_ticks:
            self._second_ticks -= 1
            self._second.tick = self._first.tick - 1  # So that both give as many samples.
            emg += self._second.read(second)[0] - self._second.baseline
        return self._stressor.apply(emg, imu) if self._stressor else (emg, imu)
