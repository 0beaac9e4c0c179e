"""What the agent's action moves: a simulated hand, a real one, or a cursor."""

import math
import os
import sys
import time
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

import numpy as np
from gymnasium import spaces

from testbed.arrays import Floats, Image, clamp
from testbed.errors import InputError
from testbed.hand import DIGITS, Command, Feedback, HandSettings, Status
from testbed.hand.commands import CommandStream
from testbed.live.rig import Rig
from testbed.schemes import find_scheme
from testbed.sim.motors import Motors
from testbed.sim.settings import PhysicsSettings
from testbed.tasks.base import HandScene, HandTask
from testbed.tasks.targets.settings import TargetSettings
from testbed.tasks.targets.target import Target
from testbed.timing import TICK_S
from testbed.user.control import PositionControl, VelocityControl
from testbed.user.core import User
from testbed.user.perception import HandSight, Sight
from testbed.user.skill import Skill


class Plant(ABC):
    """Attributes:
    axes: how many numbers an action has, each from -1 to 1.
    commands: those that the last action sent to a hand.
    """

    axes: int
    tick_s = TICK_S
    render_modes: tuple[str, ...] = ()
    commands: Sequence[Command] = ()

    @abstractmethod
    def reset(self, scene: Any) -> None: ...

    @abstractmethod
    def step(self, action: Floats) -> None:
        """Let a tick pass."""

    def sight(self) -> Sight | None:
        """What can be seen of it. None if it is real."""
        return None

    def skill(self, user: User[Any], scheme: str) -> Any:
        """How a virtual user works it."""
        raise NotImplementedError

    def feedback_spaces(self) -> dict[str, spaces.Space[Any]]:
        return {}

    def feedback(self) -> dict[str, Any]:
        """Its part of an observation."""
        return {}

    def picture(self) -> Image | None:
        return None

    def close(self) -> None:  # noqa: B027
        """Free what it holds."""


class Hand(Plant):
    """Six motors. By itself this is a real hand, that of the `rig`."""

    axes = len(DIGITS)

    def __init__(self, hand: HandSettings, rig: Rig | None) -> None:
        self._hand, self._rig = hand, rig

    def reset(self, scene: Any) -> None:
        self._stream, self.commands = CommandStream(self._hand.max_pwm), []

    def step(self, action: Floats) -> None:
        if action.shape != (self.axes,):
            raise InputError(f"an action of shape {action.shape}. Give six duties in [-1, 1].")
        self.commands = self._stream.changes(action)
        if self._rig:
            self._rig.send(self.commands)

    def feedback_spaces(self) -> dict[str, spaces.Space[Any]]:
        return {
            "status": spaces.MultiDiscrete([len(Status)] * self.axes),
            "current": spaces.Box(0, 2**16 - 1, (self.axes,), np.int64),
        }

    def feedback(self) -> dict[str, Any]:
        twin = self._simulated_feedback()
        feedback = self._rig.read_feedback(twin) if self._rig else twin
        assert feedback is not None
        return {
            "status": np.array(feedback.status, np.int64),
            "current": np.array(feedback.current, np.int64),
        }

    def _simulated_feedback(self) -> Feedback | None:
        return None


class SimulatedHand(Hand):
    """A hand on an arm, among props. With a `rig`, a real hand gets the same commands."""

    def __init__(
        self,
        hand: HandSettings,
        physics: PhysicsSettings,
        task: HandTask,
        render_mode: str | None = None,
        rig: Rig | None = None,
    ) -> None:
        from testbed.sim.world import World

        super().__init__(hand, rig)
        # Gymnasium's checker tries every mode that is listed, and a window would fail.
        has_display = sys.platform != "linux" or os.environ.get("DISPLAY")
        self.render_modes = ("rgb_array", "human") if has_display else ("rgb_array",)
        self._needed, self._paced = task.settings.movements, render_mode == "human" and not rig
        self.world = World(hand.model, physics, render_mode is not None, render_mode == "human")
        self.world.camera = task.camera

    def reset(self, scene: HandScene) -> None:
        super().reset(scene)
        self.world.reset(scene.props, scene.pose)
        self._contact, self._due_s = scene.contact, time.monotonic()
        self._motors = self.world.hand if scene.contact else Motors(self._hand.model)

    def step(self, action: Floats) -> None:
        super().step(action)  # First, since the physics would delay a real hand.
        self._motors.send(self.commands)
        if not self._contact:
            self._motors.end_tick(self._motors.free_closure())
            return
        self.world.step()
        if self._paced:
            self._due_s += TICK_S
            time.sleep(max(0.0, self._due_s - time.monotonic()))

    def sight(self) -> HandSight:
        motors, world = self._motors, self.world
        return HandSight(motors.closure, motors.directions, world.pose, world.props, world.bumped)

    def skill(self, user: User[HandSight], scheme: str) -> Skill:
        return find_scheme(scheme).skill(user, self.world.arm, self._hand, self._needed)

    def picture(self) -> Image:
        return self.world.picture()

    def close(self) -> None:
        self.world.close()

    def _simulated_feedback(self) -> Feedback:
        return self._motors.read()


class Cursor(Plant):
    """Attributes:
    path: where it has been, at each tick of the episode.
    target: the trial's.
    """

    render_modes = ("rgb_array",)

    def __init__(self, task: TargetSettings) -> None:
        self._task, self.axes, self.tick_s = task, len(task.axes), task.tick_s

    def reset(self, scene: Target) -> None:
        self.target, self.path = scene, [scene.start]
        steps = self._task.speeds * self.tick_s
        self._axes = np.column_stack((scene.start, scene.low, scene.high, steps)).tolist()

    def step(self, action: Floats) -> None:
        if action.shape != (self.axes,) or not math.isfinite(sum(pushes := action.tolist())):
            raise InputError(
                f"the action {action}. Give a number in [-1, 1] for each axis, as an Agent does "
                "that was given the task."
            )
        position = self.path[-1].tolist()
        for axis, (start, low, high, step) in enumerate(self._axes):
            push = clamp(pushes[axis], -1, 1)
            if self._task.control == "position":
                place = start + abs(push) * ((high if push > 0 else low) - start)
            else:
                place = position[axis] + push * step
            position[axis] = clamp(place, low, high)
        self.path.append(np.array(position, float))

    def sight(self) -> Sight:
        return Sight(self.path[-1])

    def skill(self, user: User[Sight], scheme: str) -> VelocityControl:
        task, limits = self._task, (self.target.low, self.target.high)
        if task.control == "position":
            return PositionControl(user, task.directions, limits, (limits[1] - limits[0]) / 2)
        grades = find_scheme(scheme).skill.grades_effort
        return VelocityControl(user, task.directions, limits, task.speeds, grades)

    def picture(self) -> Image:
        from testbed.tasks.targets.screen import draw_screen

        return draw_screen(self.path, self.target, self._task.movements)
