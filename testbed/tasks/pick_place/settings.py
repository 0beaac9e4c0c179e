"""What a scenario may set in pick and place."""

import math
from itertools import permutations
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from testbed.config.settings import problem_at
from testbed.errors import unknown_name
from testbed.hand.grips import OPEN
from testbed.sim.objects import ObjectSettings
from testbed.tasks.base import TaskSettings

MAX_OBJECTS = 6
SPACE_BAR = "space_bar"


def _listed(given: Any) -> Any:
    return [name.strip() for name in given.split(",")] if isinstance(given, str) else given


class PickPlaceSettings(TaskSettings):
    moves_arm = True

    kind: str = "pick_place"
    objects: dict[str, ObjectSettings]
    leave_out: Annotated[tuple[str, ...], BeforeValidator(_listed)] = ()
    distance_m: float = Field(default=0.5, ge=0.15, le=1.5)
    tolerance_m: float = Field(default=0.03, ge=0.002, le=0.07)
    space_bar: bool = True
    time_limit_s: float = Field(default=75, ge=1, le=600)

    @model_validator(mode="after")
    def _check(self) -> Self:
        known = [*self.objects, SPACE_BAR]
        for name in self.leave_out:
            if name.lower() not in map(str.lower, known):
                raise problem_at("leave_out", unknown_name("object", name, known))
        if not 1 <= len(self.present) <= MAX_OBJECTS:
            raise problem_at(
                "objects",
                f"the bench takes 1 to {MAX_OBJECTS} objects, and there are {len(self.present)}. "
                f"{'Remove some' if self.present else 'Keep at least one'}.",
            )
        return self

    @property
    def present(self) -> dict[str, ObjectSettings]:
        left_out = set(map(str.lower, self.leave_out))
        return {name: thing for name, thing in self.objects.items() if name.lower() not in left_out}

    @property
    def presses(self) -> bool:
        return self.space_bar and SPACE_BAR not in map(str.lower, self.leave_out)

    @property
    def notes(self) -> list[str]:
        return [f"the task leaves out: {', '.join(self.leave_out)}"] * bool(self.leave_out)

    @property
    def variations(self) -> int:
        return math.factorial(len(self.present))

    def order(self, trial: int) -> tuple[int, ...]:
        """Indices of the objects. Successive trials go through every order."""
        orders = list(permutations(range(len(self.present))))
        return orders[trial % len(orders)]

    def describe(self, trial: int) -> str:
        items = list(self.present.items())
        steps = [f"{items[index][0]} ({items[index][1].grip})" for index in self.order(trial)]
        return ", ".join(steps + ["space bar (pointer)"] * self.presses)

    @property
    def movements(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys([*self.grips.values(), *["pointer"] * self.presses, OPEN]))

    @property
    def grips(self) -> dict[tuple[str, ...], str]:
        return {("objects", name, "grip"): thing.grip for name, thing in self.present.items()}

    @property
    def efforts(self) -> tuple[str, ...]:
        things = self.present.values()
        return tuple(f"{thing.grip}@{thing.effort * 100:.0f}" for thing in things if thing.effort)

    def doing_without(self, movement: str) -> tuple[str, ...]:
        if movement == "pointer":
            return (SPACE_BAR,)
        return tuple(name for name, thing in self.present.items() if thing.grip == movement)
