"""The posture-matching environment."""

from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from testbed.data.splits import Fold
from testbed.envs.setup import Setup
from testbed.envs.simulated import SimulatedEnv
from testbed.live.rig import Rig
from testbed.tasks.posture import PostureMatch
from testbed.tasks.settings import PostureSettings
from testbed.user.mind import Doing, Mind
from testbed.user.steering import Goal, Steering

if TYPE_CHECKING:
    from testbed.sim.camera import Camera

SHOWN_POSE = np.array([0.0, 0.0, 0.2, 0.0, 0.0])


def hand_view() -> "Camera":
    """A close view of the hand at `SHOWN_POSE`."""
    from testbed.sim.camera import Camera  # It loads PyBullet.

    return Camera((0.07, 0.03, 0.22), 0.45, yaw_deg=155, pitch_deg=-35)


class PostureMatchEnv(SimulatedEnv):
    """A virtual user steers single digits to a partial posture, and holds it.

    Action:
        Six duties in [-1, 1]: thumb, index, middle, ring, little, rotator. Positive closes.
    Observation:
        As in `PickPlaceEnv`. At the end, `info["scores"]` has `final_error` and `overshoots`.
    Reward:
        1 for completing the trial.
    Start:
        The hand is open. `options={"trial": k}` picks the k-th posture; otherwise it is drawn.
    End:
        Terminated when the posture has been held; truncated at the time limit.
    """

    kind = "posture_match"

    def __init__(
        self,
        scenario: Setup | str | Path = "posture_match",
        recording: Fold | str | Path = "synthetic-digits",
        render_mode: str | None = None,
        *,
        scheme: str = "digits",
        rig: Rig | None = None,
    ) -> None:
        super().__init__(scenario, recording, render_mode, scheme, rig)
        assert isinstance(self.setup.task, PostureSettings)
        self._settings = self.setup.task
        self.world.camera = hand_view()

    def _set_scene(self, trial: int, rng: np.random.Generator) -> PostureMatch:
        self._posture = self._settings.posture(trial)
        self.world.reset({}, SHOWN_POSE)
        return PostureMatch(self._settings, trial)

    def _make_plan(self, mind: Mind, rng: np.random.Generator) -> Doing[None]:
        reach = self._settings.tolerance
        goal = Goal.of({name: (at - reach, at + reach) for name, at in self._posture.items()})
        steering = Steering(mind)
        yield from mind.wait_ticks(mind.reaction_ticks)
        while True:
            yield from steering.reach(goal)
            yield
