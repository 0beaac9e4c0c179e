"""What the user sees and feels, and how late.

Plans and skills are generators of `Steps`. Each `yield` lets one tick pass.
"""

from collections import deque
from collections.abc import Callable, Generator
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from testbed.arrays import Floats
from testbed.sim.props import PropState
from testbed.timing import ticks
from testbed.user.parameters import UserProfile

VISIBLE = 0.01  # The least change of closure that counts as motion.


@dataclass(frozen=True, eq=False)
class Sight:
    """What a person sees at one tick. `position` is of what the EMG moves, axis by axis."""

    position: Floats


@dataclass(frozen=True, eq=False)
class HandSight(Sight):
    """What a person sees, hears and feels of a hand and its surroundings.

    Attributes:
        directions: each motor runs to close (1) or to open (-1), or is quiet (0).
        pose: (6,) the arm's.
        bumped: the hand presses on something that cannot move.
    """

    directions: tuple[int, ...]
    pose: Floats
    props: dict[str, PropState]
    bumped: bool = False

    @property
    def closure(self) -> Floats:
        """(6,) each digit from 0, open, to 1, closed."""
        return self.position


Result = TypeVar("Result")
Seen = TypeVar("Seen", bound=Sight)
Steps = Generator[None, None, Result]


def is_quiet(sight: HandSight) -> bool:
    return not any(sight.directions)


def alongside(main: Steps[Result], other: Steps[object]) -> Steps[Result]:
    """Do two things at once, until the first is done."""
    while True:
        try:
            next(main)
        except StopIteration as done:
            result: Result = done.value
            return result
        next(other, None)
        yield


class Perception(Generic[Seen]):
    """A delay line, and waiting for what comes out of it."""

    def __init__(
        self, profile: UserProfile, rng: np.random.Generator, sight: Seen, tick_s: float
    ) -> None:
        self.profile, self.rng, self.tick_s = profile, rng, tick_s
        reaction_s = profile.reaction_s * rng.lognormal(0, profile.reaction_spread)
        self.reaction_ticks = max(1, self.ticks(reaction_s))
        self._sights = deque([sight], maxlen=self.reaction_ticks + 1)

    def ticks(self, duration_s: float) -> int:
        return ticks(duration_s, self.tick_s)

    @property
    def seen(self) -> Seen:
        """The world as it was one reaction time ago."""
        return self._sights[0]

    @property
    def felt(self) -> Seen:
        """The last tick, for its contacts alone: a jolt in the socket is quicker than sight."""
        return self._sights[max(0, len(self._sights) - 2)]

    def wait(self, duration_s: float) -> Steps[None]:
        yield from self.wait_ticks(self.ticks(duration_s))

    def wait_ticks(self, count: int) -> Steps[None]:
        for _ in range(count):
            yield

    def wait_for(self, sign: Callable[[Seen], bool], limit_s: float) -> Steps[bool]:
        """Whether the sign was seen in time."""
        for _ in range(self.ticks(limit_s)):
            if sign(self.seen):
                return True
            yield
        return sign(self.seen)
