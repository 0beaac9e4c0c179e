"""Discrete actions for an agent, in place of six duties."""

from typing import Any

import gymnasium
import numpy as np
from gymnasium import spaces

from testbed.arrays import Floats
from testbed.control import make_controller
from testbed.envs.loop import Observation
from testbed.envs.virtual import VirtualEnv
from testbed.hand import DIGITS
from testbed.hand.grips import GRIPS, OPEN
from testbed.schemes.decision import DEFAULT_STEP_SIZE, Decision


class _Controlled(gymnasium.ActionWrapper[Observation, Any, Floats]):
    """Puts a scheme's controller in front of the hand, and has the user work that scheme."""

    def __init__(self, env: gymnasium.Env[Observation, Floats], scheme: str, step: float) -> None:
        super().__init__(env)
        inner = env.unwrapped
        assert isinstance(inner, VirtualEnv)
        inner.scheme = scheme
        self._controller = make_controller(scheme, inner.setup.hand, step)

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, dict[str, Any]]:
        self._controller.reset()
        return super().reset(seed=seed, options=options)


class DigitActions(_Controlled, gymnasium.utils.RecordConstructorArgs):
    """An action is six of 0 stall, 1 close, 2 open.

    Args:
        env: one of the testbed's.
        step_size: the share of its range that an action moves a digit.
    """

    def __init__(
        self, env: gymnasium.Env[Observation, Floats], step_size: float = DEFAULT_STEP_SIZE
    ) -> None:
        gymnasium.utils.RecordConstructorArgs.__init__(self, step_size=step_size)
        super().__init__(env, "digits", step_size)
        self.action_space = spaces.MultiDiscrete([3] * len(DIGITS))

    def action(self, action: Any) -> Floats:
        digits = np.array([0, 1, -1])[np.asarray(action)]
        return self._controller.step(Decision(digits=tuple(digits))).astype(np.float32)


class GripActions(_Controlled, gymnasium.utils.RecordConstructorArgs):
    """An action is an index into `names`: 0 holds the hand, and the others start a grip. Any
    further grips of the task come last.

    Args:
        env: one of the testbed's.
    """

    names: tuple[str, ...] = ("rest", *GRIPS, OPEN)

    def __init__(self, env: gymnasium.Env[Observation, Floats]) -> None:
        gymnasium.utils.RecordConstructorArgs.__init__(self)
        super().__init__(env, "grip", DEFAULT_STEP_SIZE)
        modes = env.get_wrapper_attr("setup").task.modes
        self.names = tuple(dict.fromkeys((*self.names, *modes)))
        self.action_space = spaces.Discrete(len(self.names))

    def action(self, action: Any) -> Floats:
        return self._controller.step(Decision(self.names[action])).astype(np.float32)
