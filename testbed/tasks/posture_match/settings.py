"""What a scenario may set in posture matching."""

from typing import Annotated

from pydantic import Field

from testbed.config.settings import Share
from testbed.hand.grips import DigitName
from testbed.tasks.base import TaskSettings


class PostureSettings(TaskSettings):
    """A posture gives a closure, from 0 to 1, for each digit that counts."""

    kind: str = "posture_match"
    postures: tuple[Annotated[dict[DigitName, Share], Field(min_length=1)], ...] = Field(
        min_length=1
    )
    tolerance: float = Field(default=0.1, ge=0.01, le=0.5)
    hold_s: float = Field(default=1, ge=0, le=30)
    time_limit_s: float = Field(default=30, ge=1, le=600)

    @property
    def variations(self) -> int:
        return len(self.postures)

    def posture(self, trial: int) -> dict[str, float]:
        return self.postures[trial % len(self.postures)]

    def describe(self, trial: int) -> str:
        return ", ".join(f"{name} {at:.0%} closed" for name, at in self.posture(trial).items())

    @property
    def movements(self) -> tuple[str, ...]:
        digits = dict.fromkeys(name for posture in self.postures for name in posture)
        return tuple(f"{name}-{way}" for name in digits for way in ("close", "open"))
