"""What a scenario may set in the Box and Block Test."""

from collections.abc import Sequence

from pydantic import Field

from testbed.data.movements import closing_of, without_effort
from testbed.hand.grips import OPEN, GripName
from testbed.sim.objects import ObjectSettings
from testbed.tasks.base import Measure, TaskSettings

BLOCKS_PER_MINUTE = "blocks_per_minute"
SIDE_M = 0.025


class BlockSettings(TaskSettings):
    """The bundled box_blocks.yaml explains each key."""

    measure = Measure(BLOCKS_PER_MINUTE, "Blocks per minute", True, "moves more blocks")
    keeps_other_movements = False
    moves_arm = True

    kind: str = "box_blocks"
    grip: GripName = "tripod"
    block_mass_kg: float = Field(default=0.01, ge=0.001, le=1)
    time_limit_s: float = Field(default=60, ge=1, le=600)

    @property
    def block(self) -> ObjectSettings:
        size_m = (SIDE_M,) * 3
        return ObjectSettings(
            shape="box", size_m=size_m, mass_kg=self.block_mass_kg, grip=self.grip, approach="above"
        )

    @property
    def variations(self) -> int:
        return 1

    @property
    def movements(self) -> tuple[str, ...]:
        return self.grip, OPEN

    @property
    def grips(self) -> dict[tuple[str, ...], str]:
        return {("grip",): self.grip}

    @property
    def modes(self) -> tuple[str, ...]:
        return (self.grip,)

    def stand_ins_for(self, recorded: Sequence[str]) -> dict[str, str]:
        """Any closing movement will do."""
        known, other = set(map(without_effort, recorded)), closing_of(recorded)
        return {self.grip: other} if self.grip not in known and other in known else {}

    def describe(self, trial: int) -> str:
        return f"blocks over the partition ({self.grip})"
