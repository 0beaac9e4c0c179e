"""One person with one decoder on one day, and how a cursor moved in it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

import testbed
from testbed.data import Recording
from testbed.decoders import Decoder
from testbed.envs import Setup, behaviour


@dataclass(frozen=True)
class Session:
    """Attributes:
    condition: the decoder's name, or the test's number.
    task: a scenario's block.
    counted_step_s: what the study's scores take a step to last.
    play: a scenario's block, where the recording has other days too.
    """

    subject: str
    condition: str | int
    recording: Recording
    decoder: Decoder
    task: dict[str, Any]
    counted_step_s: float
    play: dict[str, Any] | None = None

    @cached_property
    def settings(self) -> Any:
        return Setup.model_validate({"task": self.task}).task


def measures(session: Session, target: Any, path: np.ndarray, completed: bool) -> dict[str, Any]:
    task = session.settings
    steps = len(path) - 1 if completed else task.time_limit_s / task.tick_s
    return {
        "subject": session.subject,
        "condition": session.condition,
        "completion_rate": float(completed),
        "capped_time_s": steps * session.counted_step_s,
        **behaviour(path, target, task, session.counted_step_s),
    }


def simulate(session: Session, trials: int, **options: Any) -> pd.DataFrame:
    """A row for each trial. `options` are those of `testbed.simulate`."""
    results = testbed.simulate(
        "targets",
        recordings=session.recording,
        decoders={"study": session.decoder},
        trials=trials,
        settings={"task": session.task, "play": session.play, **options.pop("settings", {})},
        progress=False,
        **options,
    )
    task, run, rows = session.settings, results.stored, []
    for trial in results.trials:
        target, path = task.target(run.variation(trial)), run.trace(trial).cursor.astype(float)
        rows.append(trial.scores | measures(session, target, path, trial.outcome == "completed"))
    return pd.DataFrame(rows)
