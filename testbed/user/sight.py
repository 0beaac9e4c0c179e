"""What a person can see of a trial."""

from dataclasses import dataclass

from testbed.arrays import Floats
from testbed.sim.props import PropState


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
