"""The pick-and-place environment."""

import math
import os
import sys
import time
from itertools import permutations
from pathlib import Path
from typing import Any

import gymnasium
import numpy as np
from gymnasium import spaces

from testbed.arrays import Floats, Image
from testbed.data import load_recordings
from testbed.data.splits import Fold, folds, require_movements
from testbed.envs.setup import Setup, read_setup
from testbed.errors import InputError
from testbed.hand import DIGITS, Status
from testbed.hand.commands import CommandStream
from testbed.tasks.base import Outcome, Sight
from testbed.tasks.bench import lay_out
from testbed.tasks.pick_place import PickPlace
from testbed.timing import TICK_S, ticks
from testbed.user.mind import Mind
from testbed.user.pick_place import START_POSE, PickPlacePlan
from testbed.user.replay import Replay
from testbed.user.skills import GripSkill

Observation = dict[str, Any]
SIGNAL_LIMIT = 1e30  # Samples keep their recording's units, whatever those are.


class PickPlaceEnv(gymnasium.Env[Observation, Floats]):
    """A virtual user moves objects with a hand that the agent drives from the user's EMG.

    Action:
        Six duties in [-1, 1]: thumb, index, middle, ring, little, rotator. Positive closes.
    Observation:
        `emg` (samples, channels) of the last 50 ms, and `imu` where the recording has one;
        `samples`, how many of their rows are filled; `status` and `current` of each digit.
        `info` has the user's `intent`, `time_s` and, at the end, the `outcome`.
    Reward:
        1 for each object placed, 1 more for completing the trial, -1 for a drop.
    Start:
        The hand is open. `options={"trial": k}` picks the k-th order of the objects;
        otherwise it is drawn.
    End:
        Terminated by completion or a drop; truncated at the time limit.

    Attributes:
        training: the repetitions that the user never plays: fit and tune on these.
    """

    metadata = {"render_modes": ["rgb_array", "human"], "render_fps": round(1 / TICK_S)}  # noqa: RUF012

    def __init__(
        self,
        scenario: Setup | str | Path = "pick_place",
        recording: Fold | str | Path = "synthetic",
        render_mode: str | None = None,
    ) -> None:
        from testbed.sim.world import World

        self.setup = scenario if isinstance(scenario, Setup) else read_setup(scenario)
        fold = recording if isinstance(recording, Fold) else _first_fold(recording)
        require_movements(fold.held_out, self.setup.task.movements)
        self.training, self.render_mode = fold.train, render_mode
        if sys.platform == "linux" and not os.environ.get("DISPLAY"):
            # Gymnasium's checker tries every mode that is listed, and a window would fail.
            self.metadata = self.metadata | {"render_modes": ["rgb_array"]}
        self._source = Replay(fold.held_out, self.setup.user)
        self._bench = lay_out(self.setup.task)
        self._orders = list(permutations(range(len(self._bench.items))))
        self._rows = math.ceil(fold.train.rate_hz * TICK_S)
        signals = {"emg": fold.train.channels, "imu": fold.train.imu_columns}
        self.action_space = spaces.Box(-1, 1, (len(DIGITS),), np.float32)
        self.observation_space = spaces.Dict(
            {
                name: spaces.Box(-SIGNAL_LIMIT, SIGNAL_LIMIT, (self._rows, columns), np.float64)
                for name, columns in signals.items()
                if columns
            },
            samples=spaces.Discrete(self._rows + 1),
            status=spaces.MultiDiscrete([len(Status)] * len(DIGITS)),
            current=spaces.Box(0, 2**16 - 1, (len(DIGITS),), np.int64),
        )
        self.world = World(
            self.setup.hand.model,
            self.setup.physics,
            visible=render_mode is not None,
            window=render_mode == "human",
        )

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, dict[str, Any]]:
        super().reset(seed=seed)
        trial_rng = np.random.default_rng(self.np_random.integers(2**63))
        muscles_rng, mind_rng, aim_rng = trial_rng.spawn(3)
        trial = (options or {}).get("trial", trial_rng.integers(len(self._orders)))
        self.world.reset(self._bench.props, START_POSE)
        self._source.reset(muscles_rng)
        self._commands = CommandStream(self.setup.hand.max_pwm)
        self._task = PickPlace(self.setup.task, self._bench)
        self._mind = Mind(self.setup.user, mind_rng, self._look())
        skill = GripSkill(self._mind, self.setup.hand)
        plan = PickPlacePlan(self._mind, skill, self.world.arm, aim_rng)
        self._plan = plan.run(self._bench, self._orders[trial % len(self._orders)])
        self._tick, self._began_s = 0, time.monotonic()
        return self._observe(None)

    def step(self, action: Floats) -> tuple[Observation, float, bool, bool, dict[str, Any]]:
        duties = np.asarray(action, dtype=float)
        if duties.shape != (len(DIGITS),):
            raise InputError(f"an action of shape {duties.shape}. Give six duties in [-1, 1].")
        self.world.hand.send(self._commands.changes(duties))
        self.world.step()
        self._tick += 1
        sight, goals_before = self._look(), self._task.goals_reached
        outcome = self._task.judge(sight)
        terminated = outcome is not None
        if not terminated and self._tick >= ticks(self.setup.task.time_limit_s):
            outcome = Outcome.TIMEOUT
        reward = self._task.goals_reached - goals_before
        reward += terminated * (1 if outcome is Outcome.COMPLETED else -1)
        self._mind.look(sight)
        next(self._plan, None)
        if self.render_mode == "human":
            time.sleep(max(0.0, self._began_s + self._tick * TICK_S - time.monotonic()))
        observation, info = self._observe(outcome)
        return observation, float(reward), terminated, outcome is Outcome.TIMEOUT, info

    def render(self) -> Image | None:
        return self.world.picture() if self.render_mode == "rgb_array" else None

    def close(self) -> None:
        self.world.close()

    def _look(self) -> Sight:
        world = self.world
        return Sight(world.hand.closure, world.hand.directions, world.pose, world.props)

    def _observe(self, outcome: Outcome | None) -> tuple[Observation, dict[str, Any]]:
        emg, imu = self._source.read(self._mind.intent)
        feedback = self.world.hand.read()
        observation = {
            "emg": self._padded(emg),
            "samples": np.int64(len(emg)),
            "status": np.array(feedback.status, np.int64),
            "current": np.array(feedback.current, np.int64),
        }
        if imu is not None:
            observation["imu"] = self._padded(imu)
        return observation, {
            "intent": self._mind.intent.movement,
            "time_s": round(self._tick * TICK_S, 2),
            "outcome": outcome and outcome.value,
        }

    def _padded(self, samples: Floats) -> Floats:
        missing = self._rows - len(samples)
        return np.pad(samples, ((0, missing), (0, 0))) if missing else samples


def _first_fold(source: str | Path) -> Fold:
    recordings = load_recordings(source)
    if len(recordings) > 1:
        raise InputError(f"{source}: holds {len(recordings)} recordings. Give one of them.")
    return folds(recordings[0])[0]
