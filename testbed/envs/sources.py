"""Where the EMG comes from: a virtual user, or a person on a live stream."""

from abc import ABC, abstractmethod
from copy import deepcopy
from typing import Any

import numpy as np

from testbed.arrays import Floats
from testbed.envs.plants import Plant
from testbed.live.rig import Rig
from testbed.tasks.base import Task
from testbed.tasks.practice import Practice
from testbed.user.core import User
from testbed.user.learning import Memory
from testbed.user.muscles.forearm import Muscles
from testbed.user.muscles.posture import nearest_position
from testbed.user.parameters import UserProfile
from testbed.user.perception import HandSight, Sight

BACKLOG_TICKS = 10  # A live stream comes in bursts. Samples older than this are of no use.
POSITION_S = 15.0
_SILENCE = np.empty((0, 0))

Samples = tuple[Floats, Floats | None, dict[str, Any]]


class Source(ABC):
    """Attributes:
    rate_hz, channels, imu_columns: the layout of its samples.
    backlog_ticks: how many ticks' samples may come at once.
    position: the arm's, whose EMG it gives; empty if the recording does not say.
    """

    rate_hz = 0.0
    channels = imu_columns = 0
    backlog_ticks = 1
    position = ""

    @property
    @abstractmethod
    def activity(self) -> tuple[str, str]:
        """The thing that the user is busy with, and the phase, as far as they are known."""

    @abstractmethod
    def reset(
        self, task: Task, trial: int, earlier: int, plant: Plant, rng: np.random.Generator
    ) -> None:
        """An episode begins, with the plant set up for it, after `earlier` trials of this user."""

    @abstractmethod
    def react(self, sight: Sight | None) -> None:
        """Look at the plant, once a tick."""

    @abstractmethod
    def read(self) -> Samples:
        """The tick's EMG and IMU, and what it adds to `info`."""


class VirtualUser(Source):
    """It follows the task's plan. Without `muscles` it has intents, but gives no EMG.

    Attributes:
        memory: what it knows as each trial begins.
        scheme: the kind of control that it expects.
    """

    def __init__(
        self,
        profile: UserProfile,
        scheme: str,
        movements: tuple[str, ...],
        muscles: Muscles | None = None,
    ) -> None:
        self.profile, self.scheme, self.muscles = profile, scheme, muscles
        self._movements = movements
        self.memory = self._untrained()
        if muscles:
            played = muscles.recording
            self.rate_hz, self.channels = played.rate_hz, played.channels
            self.imu_columns = played.imu_columns

    @property
    def activity(self) -> tuple[str, str]:
        return self._user.activity

    def reset(
        self, task: Task, trial: int, earlier: int, plant: Plant, rng: np.random.Generator
    ) -> None:
        muscles_rng, user_rng, plan_rng = rng.spawn(3)
        if practising := isinstance(task, Practice):
            self.memory = self._untrained()
        # What is learnt in a trial is lost with it, so that a seed gives the same trial.
        memory = self.memory if practising else deepcopy(self.memory)
        if self.muscles:
            self.muscles.reset(muscles_rng, memory.rests, None if practising else earlier)
        self._user: User[Any] = User(
            self.profile, memory, user_rng, plant.sight(), practising, plant.tick_s
        )
        self._plan = task.plan(trial, plant.skill(self._user, self.scheme), plan_rng)
        self._ticks, self.position = 0, ""
        self._move_arm(plant.sight())

    def react(self, sight: Sight | None) -> None:
        self._user.look(sight, self.muscles.stretch if self.muscles else None)
        self._ticks += 1
        self._move_arm(sight)
        next(self._plan, None)

    def read(self) -> Samples:
        intent = self._user.intent
        emg, imu = self.muscles.read(intent) if self.muscles else (_SILENCE, None)
        graded = {"strengths": intent.strengths} if intent.strengths else {}
        return emg, imu, {"intent": intent.movement, **graded}

    def _move_arm(self, sight: Sight | None) -> None:
        """In practice the hand is empty, and the user tries each position in turn."""
        if not self.muscles:
            return
        recorded, user = self.muscles.positions, self._user
        if len(recorded) == 1:
            self.position = recorded[0]
        elif isinstance(sight, HandSight) and not user.practising:
            self.position = nearest_position(sight.pose, recorded, self.position)
        else:
            self.position = recorded[self._ticks // user.ticks(POSITION_S) % len(recorded)]
        self.muscles.position = self.position

    def _untrained(self) -> Memory:
        if not (muscles := self.muscles):
            return Memory(self._movements)
        pattern = [self.profile.exploration * muscles.spread] * muscles.recording.channels
        bounds = np.array([3 * self.profile.retry_effort_spread, *pattern])
        return Memory(self._movements, bounds, np.full(muscles.stretches, 0.85))


class LiveStream(Source):
    """A person's EMG. In a simulated scene a `prompter` moves the arm, and says what to contract.
    Without one, nobody knows the intent: it is None.
    """

    backlog_ticks = BACKLOG_TICKS

    def __init__(self, rig: Rig, prompter: VirtualUser | None = None) -> None:
        assert rig.stream is not None
        self._rig, self._prompter = rig, prompter
        self.rate_hz, (self.channels, self.imu_columns) = rig.stream.rate_hz, rig.widths

    @property
    def activity(self) -> tuple[str, str]:
        return self._prompter.activity if self._prompter else ("hand", "")

    def reset(
        self, task: Task, trial: int, earlier: int, plant: Plant, rng: np.random.Generator
    ) -> None:
        if self._prompter:
            self._prompter.reset(task, trial, earlier, plant, rng)

    def react(self, sight: Sight | None) -> None:
        if self._prompter:
            self._prompter.react(sight)

    def read(self) -> Samples:
        prompt = self._prompter.read()[2] if self._prompter else {"intent": None}
        return *self._rig.read_samples(), prompt
