"""The one loop: an action moves the plant, judge and source look at it, and samples come out."""

import math
from collections.abc import Sequence
from typing import Any

import gymnasium
import numpy as np
from gymnasium import spaces

from testbed.arrays import Floats, Image
from testbed.envs.plants import Plant
from testbed.envs.sources import Source
from testbed.hand import Command
from testbed.live.rig import Rig
from testbed.tasks.base import Cause, Outcome, Task

Observation = dict[str, Any]
SIGNAL_LIMIT = 1e30  # Samples keep their recording's units, whatever those are.


class Loop(gymnasium.Env[Observation, Floats]):
    """Any plant, with any source of EMG, in any task.

    Attributes:
        rig: the real hand or stream, if any. With one, a step takes a tick of real time.
    """

    def __init__(self, plant: Plant, source: Source, task: Task, rig: Rig | None = None) -> None:
        self.plant, self.source, self.task, self.rig = plant, source, task, rig
        self.metadata = {
            "render_modes": [*plant.render_modes],
            "render_fps": round(1 / plant.tick_s),
        }
        self._rows = math.ceil(source.rate_hz * plant.tick_s) * source.backlog_ticks
        columns = {"emg": source.channels, "imu": source.imu_columns}
        self.action_space = spaces.Box(-1, 1, (plant.axes,), np.float32)
        self.observation_space = spaces.Dict(
            {
                name: spaces.Box(-SIGNAL_LIMIT, SIGNAL_LIMIT, (self._rows, count), np.float64)
                for name, count in columns.items()
                if count
            },
            samples=spaces.Discrete(self._rows + 1),
            **plant.feedback_spaces(),  # type: ignore[arg-type]
        )

    @property
    def commands(self) -> Sequence[Command]:
        """Those that the last step sent to a hand."""
        return self.plant.commands

    @property
    def activity(self) -> tuple[str, str]:
        """The thing that the user is busy with, and the phase, as far as they are known."""
        return self.source.activity

    @property
    def mishap(self) -> Cause | None:
        """What the judge saw go wrong, once a trial has failed."""
        return self._judge.mishap

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, dict[str, Any]]:
        super().reset(seed=seed)
        rng, options = np.random.default_rng(self.np_random.integers(2**63)), options or {}
        task, trial = self._begin(options), options.get("trial")
        trial = int(rng.integers(10**6)) if trial is None else trial
        self._tick, self._last_tick = 0, round(task.time_limit_s / self.plant.tick_s)
        self.plant.reset(task.scene(trial))
        self.source.reset(task, trial, options.get("earlier", 0), self.plant, rng)
        self._judge = task.judge(trial)
        if self.rig:
            self.rig.begin()
        return self._observe(None)

    def step(self, action: Floats) -> tuple[Observation, float, bool, bool, dict[str, Any]]:
        self.plant.step(np.asarray(action, dtype=float))
        sight, goals = self.plant.sight(), self._judge.goals_reached
        outcome = self._judge.judge(sight)
        self.source.react(sight)
        self._tick += 1
        terminated, goals = outcome is not None, self._judge.goals_reached - goals
        reward = goals + terminated * (1 if outcome is Outcome.COMPLETED else -1)
        if not terminated and self._tick >= self._last_tick:
            outcome = Outcome.TIMEOUT
        if self.rig:
            self.rig.wait()
            if outcome:
                self.rig.end()
        observation, info = self._observe(outcome)
        return observation, float(reward), terminated, outcome is Outcome.TIMEOUT, info

    def render(self) -> Image | None:
        return self.plant.picture() if self.render_mode == "rgb_array" else None

    def close(self) -> None:
        self.plant.close()

    def _begin(self, options: dict[str, Any]) -> Task:
        """The task of the episode that `options` ask for."""
        return self.task

    def _observe(self, outcome: Outcome | None) -> tuple[Observation, dict[str, Any]]:
        observation = self.plant.feedback()
        emg, imu, info = self.source.read()
        observation["emg"] = self._fitted(emg)
        observation["samples"] = np.int64(min(len(emg), self._rows))
        if imu is not None:
            observation["imu"] = self._fitted(imu)
        info["scores"], info["outcome"] = self._judge.scores, outcome and outcome.value
        info["helpful"] = self._judge.helpful
        info["time_s"] = round(self._tick * self.plant.tick_s, 6)
        return observation, info

    def _fitted(self, samples: Floats) -> Floats:
        """The newest rows that fit in an observation, with zeros after them."""
        if len(samples) == self._rows:
            return samples
        rows = np.zeros((self._rows, samples.shape[1]))
        rows[: len(samples)] = samples[-self._rows :]
        return rows
