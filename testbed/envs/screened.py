"""The target test with somebody in front of it: its window, and keys in place of muscles."""

from collections.abc import Sequence

import numpy as np

from testbed.data.recording import REST
from testbed.envs.plants import Plant
from testbed.envs.sources import Samples, Source
from testbed.live.window import Window
from testbed.tasks.base import Outcome, Task
from testbed.tasks.targets import Targets
from testbed.tasks.targets.judge import TargetJudge
from testbed.tasks.targets.screen import draw_screen
from testbed.tasks.targets.settings import TargetSettings
from testbed.user.intent import Intent
from testbed.user.muscles.forearm import Muscles
from testbed.user.parameters import USUAL_EFFORT
from testbed.user.perception import Sight


class ScreenedTargets(Targets):
    def __init__(self, settings: TargetSettings, window: Window) -> None:
        super().__init__(settings)
        self._window = window

    def judge(self, trial: int) -> TargetJudge:
        return _ShowingJudge(self.settings, trial, self._window)


class _ShowingJudge(TargetJudge):
    """It looks as soon as the cursor has moved, so the person sees that with no further delay."""

    def __init__(self, settings: TargetSettings, trial: int, window: Window) -> None:
        super().__init__(settings, trial)
        self._window, self._names = window, settings.movements
        self._show(Sight(self._target.start))

    def judge(self, sight: Sight) -> Outcome | None:
        outcome = super().judge(sight)
        self._show(sight)
        return outcome or (Outcome.ABORTED if self._window.is_quitting else None)

    def _show(self, sight: Sight) -> None:
        dwell = min(self._inside_ticks / (self._dwell_ticks + 1), 1)
        self._window.show_trial(draw_screen([sight.position], self._target, self._names), dwell)


class KeyedMuscles(Source):
    """Keys choose the movement and the effort, and held-out EMG is played for them.

    Args:
        movements: the two ends of each axis in turn.
    """

    def __init__(self, muscles: Muscles, window: Window, movements: Sequence[str]) -> None:
        self._muscles, self._window, self._movements = muscles, window, movements
        played = muscles.recording
        self.rate_hz, self.channels = played.rate_hz, played.channels
        self.imu_columns = played.imu_columns

    @property
    def activity(self) -> tuple[str, str]:
        return "", ""

    def reset(
        self, task: Task, trial: int, earlier: int, plant: Plant, rng: np.random.Generator
    ) -> None:
        self._muscles.reset(rng, None, earlier)

    def react(self, sight: Sight | None) -> None:
        """The person does the looking."""

    def read(self) -> Samples:
        window, ends = self._window, self._window.ends_pressed()
        names = [name for end, name in enumerate(self._movements) if end in ends]
        intent = Intent("+".join(names) or REST, (window.effort / USUAL_EFFORT,) * len(names))
        window.footer = f"{' + '.join(names) or REST}, effort {window.effort:.0%}"
        return *self._muscles.read(intent), {
            "intent": intent.movement,
            "strengths": intent.strengths,
        }
