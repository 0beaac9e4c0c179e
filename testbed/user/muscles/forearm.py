"""All the muscles together: what a recording lacks is made by adding what it has."""

from copy import copy
from dataclasses import replace

import numpy as np

from testbed.arrays import Floats
from testbed.data.movements import nearest_effort, parts_of
from testbed.data.recording import Recording
from testbed.timing import TICK_S, ticks
from testbed.user.intent import Intent
from testbed.user.muscles.grading import Grading
from testbed.user.muscles.replay import Replay
from testbed.user.muscles.stress import Stress, Stressor
from testbed.user.muscles.variability import NOISE
from testbed.user.profile import UserProfile

RELEASE_S = 0.6  # A further muscle group is heard this long after it is let go.


class Muscles:
    """`power+open`, unless it was recorded, is the sum of a recorded `power` and `open`.

    Args:
        spread: see `repetition_spread`.
    """

    def __init__(
        self,
        held_out: Recording,
        profile: UserProfile,
        stress: Stress | None = None,
        spread: float = 0.0,
        tick_s: float = TICK_S,
    ) -> None:
        self.recording, self.spread, self._movements = held_out, spread, held_out.movements
        self._first = Replay(held_out, profile, NOISE * spread, tick_s)
        self.stretches = self._first.stretches
        self._grading = Grading(held_out, profile, self._first.baseline, NOISE * spread, tick_s)
        self._stressor = Stressor(stress, held_out, profile) if stress and stress.is_set else None
        self.reset(np.random.default_rng(0))

    @property
    def stretch(self) -> int | None:
        """The stretch of rest that is playing, if any."""
        return self._first.stretch if self._grading.is_silent else None

    def reset(
        self, rng: np.random.Generator, rests: Floats | None = None, earlier: int | None = 0
    ) -> None:
        self._first.reset(rng, rests)
        self._seed, self._rests = int(rng.integers(2**63)), rests
        self._grading.reset(np.random.default_rng(self._seed))
        self._others: dict[str, Replay] = {}
        self._heard_ticks: dict[str, int] = {}
        if self._stressor:  # Spawning draws nothing, so the same contractions are played.
            self._stressor.reset(rng.spawn(1)[0], earlier)

    def read(self, intent: Intent) -> tuple[Floats, Floats | None]:
        emg, imu = self._as_recorded(Intent() if intent.strengths else intent)
        if intent.strengths or not self._grading.is_silent:
            emg, imu = self._grading.add(intent, emg, imu)
        return self._stressor.apply(emg, imu) if self._stressor else (emg, imu)

    def _as_recorded(self, intent: Intent) -> tuple[Floats, Floats | None]:
        first, *others = self._parts(intent.movement)
        self._heard_ticks.update(dict.fromkeys(others, ticks(RELEASE_S)))
        emg, imu = self._first.read(replace(intent, movement=first) if others else intent)
        for part in [part for part, left in self._heard_ticks.items() if left]:
            self._heard_ticks[part] -= 1
            other = self._other(part)
            other.tick = self._first.tick - 1  # So that both give as many samples.
            own = replace(intent, movement=part) if part in others else Intent()
            added = other.read(own)[0] - other.baseline
            emg += np.maximum(added, 0) if self.recording.envelope else added
        return emg, imu

    def _parts(self, movement: str) -> list[str]:
        if "+" not in movement or movement in self._movements:
            return [movement]
        return [nearest_effort(part, 0.5, self._movements) for part in parts_of(movement)]

    def _other(self, part: str) -> Replay:
        if part not in self._others:
            self._others[part] = copy(self._first)
            self._others[part].reset(
                np.random.default_rng([self._seed, *part.encode()]), self._rests
            )
        return self._others[part]
