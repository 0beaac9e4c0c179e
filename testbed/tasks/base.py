"""What every task has: outcomes, and a sight of the world."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Protocol

from testbed.arrays import Floats
from testbed.sim.props import PropState


class Outcome(StrEnum):
    COMPLETED = "completed"
    DROPPED = "dropped"
    TIMEOUT = "timeout"
    CRUSHED = "crushed"
    ABORTED = "aborted"


@dataclass(frozen=True, eq=False)
class Sight:
    """What a person sees and hears at one tick.

    Attributes:
        closure: (6,) each digit from 0, open, to 1, closed.
        directions: each motor runs to close (1) or to open (-1), or is quiet (0).
        pose: (5,) the arm's.
    """

    closure: Floats
    directions: tuple[int, ...]
    pose: Floats
    props: dict[str, PropState]


class Task(Protocol):
    """The judge of one trial."""

    @property
    def goals_reached(self) -> int: ...

    @property
    def scores(self) -> dict[str, float]:
        """What it measures besides the outcome and the time."""

    def judge(self, sight: Sight) -> Outcome | None:
        """Called once a tick. None while the trial goes on."""
