"""What the user learns of one decoder by trial and error, from watching alone."""

from dataclasses import dataclass, field

import numpy as np

from testbed.arrays import Floats
from testbed.user.prediction import ForwardModel


@dataclass
class Memory:
    """Reward-dependent exploration: the worse a movement has gone, the more its strategy is
    varied, and the strategy moves towards any try that went better than expected.

    Attributes:
        movements: those that the user can make.
        bounds: how far each number of a strategy may be from 0, which is as recorded.
        rests: the reward that is expected of each stretch of rest.
        expected: by movement, likewise. It is 1 until the movement has been tried.
    """

    movements: tuple[str, ...]
    bounds: Floats = field(default_factory=lambda: np.zeros(1))
    rests: Floats = field(default_factory=lambda: np.ones(0))
    strategies: dict[str, Floats] = field(default_factory=dict)
    expected: dict[str, float] = field(default_factory=dict)
    forward_model: ForwardModel = field(default_factory=ForwardModel)

    def expects(self, movement: str) -> float:
        return self.expected.get(movement, 1.0)

    def explore(self, movement: str, rng: np.random.Generator, is_curious: bool) -> Floats:
        """A strategy to try; see `Intent`. In practice it is curious, and ranges more widely."""
        reach = self.bounds * (1 - self.expects(movement)) ** (1 if is_curious else 2)
        strategy = self.strategies.get(movement, 0) + reach * rng.uniform(-1, 1, len(reach))
        return np.asarray(np.clip(strategy, -self.bounds, self.bounds))

    def reinforce(self, movement: str, strategy: Floats, reward: float, rate: float) -> None:
        surprise, known = reward - self.expects(movement), self.strategies.get(movement, 0)
        self.strategies[movement] = known + max(surprise, 0) * (strategy - known)
        self.expected[movement] = self.expects(movement) + rate * surprise


def reward_of(steps: Floats, room: Floats) -> float:
    """A try's reward: of the motion that was made or missing, the share that was as meant,
    squared.

    Args:
        steps: (ticks, axes), as seen.
        room: how far each axis could go as it was meant to, with its sign; 0 if it was to stay.
    """
    meant = np.maximum(steps * np.sign(room), 0).sum(0)
    missing = np.maximum(np.minimum(meant.max(), np.abs(room)) - meant, 0).sum()
    return float(meant.sum() / (np.abs(steps).sum() + missing)) ** 2 if meant.any() else 0.0
