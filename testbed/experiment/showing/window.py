"""A trial in PyBullet's window, with its panel: as it is simulated, or from its trace."""

import time
from contextlib import closing
from dataclasses import replace
from typing import Any

import numpy as np

from testbed.envs import Agent
from testbed.envs.loop import Loop
from testbed.errors import InputError
from testbed.experiment.execution.trial import Trial
from testbed.experiment.runs.trace import Tracer
from testbed.experiment.showing.panel import SPAN_S
from testbed.experiment.showing.stage import Shot, Stage, panel_for
from testbed.tasks.base import ScoredTask
from testbed.timing import TICK_S, ticks

WIDTH_PX = 1024
TICKS_PER_PANEL = 2
LAST_FRAME_S = 3.0


def play_in_window(shot: Shot, span_s: tuple[float, float], speed: float) -> None:
    with closing(Stage(shot, window=True)) as stage:
        if stage.world is None:
            raise InputError("this trial has no simulated hand to show. Film it with --video.")
        began_s, at = time.monotonic(), -1.0
        while at < (end := min(span_s[1] / TICK_S, shot.last_row)):
            at = min((span_s[0] + (time.monotonic() - began_s) * speed) / TICK_S, end)
            stage.set(at)
            stage.world.overlay(np.asarray(shot.panel.draw(at, WIDTH_PX)))
        time.sleep(LAST_FRAME_S)


class PanelTracer(Tracer):
    """Also keeps the panel in the environment's window up to date."""

    def __init__(self, env: Loop, agent: Agent, trial: Trial, decoder: str, origin: str) -> None:
        super().__init__(env, agent)
        assert isinstance(env.task, ScoredTask)
        self._task = env.task.settings
        self._title, self._variation = (decoder, f"{origin}, trial {trial.number}"), trial.order

    def __call__(self, observation: dict[str, Any], info: dict[str, Any]) -> None:
        super().__call__(observation, info)
        ending, time_s = info["outcome"] or "", info["time_s"]
        if self._world and (ending or not ticks(time_s) % TICKS_PER_PANEL):
            trace = self.finish(last=ticks(SPAN_S) + 1)
            row = len(trace.intent) - 1
            panel = panel_for(trace, self._title, self._task, self._variation)
            panel = replace(panel, start_s=time_s - row * TICK_S, ending=ending)
            self._world.overlay(np.asarray(panel.draw(row, WIDTH_PX)))
