"""What a decoder that adapts is told."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Context:
    """What a real system could know from the task. It is not the user's intent.

    Attributes:
        helpful: the movements that would now bring the task nearer its end: `rest`, inside a
            target. Empty where the task cannot tell, as with real objects.
        outcome: the trial's, such as `completed`, after its last step; until then None.
    """

    helpful: tuple[str, ...] = ()
    outcome: str | None = None
