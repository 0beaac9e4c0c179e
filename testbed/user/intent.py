"""What the user's muscles are asked to do."""

from dataclasses import dataclass

from testbed.arrays import Floats
from testbed.data.recording import REST


@dataclass(frozen=True, eq=False)
class Intent:
    """Attributes:
    strengths: for each part of the movement, its effort, where 1 is the usual one. None are given
        where the effort is as recorded.
    strategy: the logarithm of a gain on such an effort, and then of one on each channel.
    sustained: it is held like a recorded plateau, and so varies no more than those did.
    """

    movement: str = REST
    strengths: tuple[float, ...] = ()
    strategy: Floats | None = None
    sustained: bool = True
