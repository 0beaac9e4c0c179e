"""The pick-and-place environment."""

from pathlib import Path

import numpy as np

from testbed.data.splits import Fold
from testbed.envs.setup import Setup
from testbed.envs.simulated import SimulatedEnv
from testbed.live.rig import Rig
from testbed.tasks.bench import lay_out
from testbed.tasks.pick_place import PickPlace
from testbed.tasks.settings import PickPlaceSettings
from testbed.user.mind import Doing, Mind
from testbed.user.pick_place import START_POSE, PickPlacePlan
from testbed.user.skills import SKILLS


class PickPlaceEnv(SimulatedEnv):
    """A virtual user moves objects with a hand that the agent drives from the user's EMG.

    Action:
        Six duties in [-1, 1]: thumb, index, middle, ring, little, rotator. Positive closes.
    Observation:
        `emg` (samples, channels) of the last 50 ms, and `imu` where the recording has one;
        `samples`, how many of their rows are filled; `status` and `current` of each digit.
        `info` has the user's `intent`, `time_s` and, at the end, the `outcome`.
    Reward:
        1 for each object placed, 1 more for completing the trial, -1 for a drop or a crush.
    Start:
        The hand is open. `options={"trial": k}` picks the k-th order of the objects;
        otherwise it is drawn.
    End:
        Terminated by completion, a drop or a crush; truncated at the time limit.
    """

    kind = "pick_place"

    def __init__(
        self,
        scenario: Setup | str | Path = "pick_place",
        recording: Fold | str | Path = "synthetic",
        render_mode: str | None = None,
        *,
        scheme: str = "grip",
        rig: Rig | None = None,
    ) -> None:
        super().__init__(scenario, recording, render_mode, scheme, rig)
        assert isinstance(self.setup.task, PickPlaceSettings)
        self._settings = self.setup.task
        self._bench = lay_out(self._settings)

    def _set_scene(self, trial: int, rng: np.random.Generator) -> PickPlace:
        self._order = self._settings.order(trial)
        self.world.reset(self._bench.props, START_POSE)
        return PickPlace(self._settings, self._bench)

    def _make_plan(self, mind: Mind, rng: np.random.Generator) -> Doing[None]:
        plan = PickPlacePlan(mind, SKILLS[self.scheme](mind, self.setup.hand), self.world.arm, rng)
        return plan.run(self._bench, self._order)
