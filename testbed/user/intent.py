"""What the user's muscles are asked to do."""

from dataclasses import dataclass

from testbed.data.recording import REST


@dataclass(frozen=True)
class Intent:
    """Any change of intent ends one contraction and, unless it is to rest, begins another.

    Attributes:
        attempt: 0 for a first try, then 1, 2, ... for the retries of the same goal.
    """

    movement: str = REST
    attempt: int = 0
