"""What a scenario may set in the physics."""

from pydantic import Field, field_validator

from testbed.config import Settings
from testbed.timing import TICK_S


class PhysicsSettings(Settings):
    rate_hz: int = Field(default=240, ge=240, le=4000)
    iterations: int = Field(default=50, ge=10, le=1000)
    fast: bool = True

    @field_validator("rate_hz")
    @classmethod
    def _check_rate(cls, rate_hz: int) -> int:
        if rate_hz % round(1 / TICK_S):
            raise ValueError("must be a multiple of 20, so that a tick is a whole number of steps.")
        return rate_hz

    @property
    def steps_per_tick(self) -> int:
        return round(self.rate_hz * TICK_S)
