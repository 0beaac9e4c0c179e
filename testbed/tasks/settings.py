"""What a scenario may set in a task."""

import math
from itertools import permutations
from typing import Annotated, Any, ClassVar, Literal

from pydantic import BeforeValidator, Field

from testbed.config import Settings, one_of
from testbed.config.settings import problem_at
from testbed.errors import unknown_name
from testbed.hand.model import OPEN, DigitName
from testbed.sim.props import SHAPES

Length = Annotated[float, Field(ge=0.0005, le=0.4)]
Share = Annotated[float, Field(ge=0, le=1)]


class ObjectSettings(Settings):
    """One object to move. The bundled pick_place.yaml explains each key."""

    shape: Annotated[str, one_of("shape", SHAPES)]
    size_m: tuple[Length, Length, Length]
    mass_kg: float = Field(ge=0.001, le=5)
    grip: Annotated[str, one_of("grip", ("power", "lateral", "tripod"))]
    friction: float = Field(default=0.8, ge=0, le=5)
    stand_m: float = Field(default=0, ge=0, le=0.5)
    hold_depth_m: Length | None = None
    roll_deg: float = Field(default=0, ge=-180, le=180)
    effort: float | None = Field(default=None, gt=0, le=1)
    crush_n: float | None = Field(default=None, gt=0)
    colour: tuple[Share, Share, Share] = (0.85, 0.45, 0.2)


class PickPlaceSettings(Settings):
    schemes: ClassVar = ("grip", "digits", "two-site")

    kind: Literal["pick_place"] = "pick_place"
    objects: dict[str, ObjectSettings] = Field(min_length=1, max_length=6)
    distance_m: float = Field(default=0.5, ge=0.15, le=1.5)
    tolerance_m: float = Field(default=0.03, ge=0.002, le=0.07)
    space_bar: bool = True
    time_limit_s: float = Field(default=75, ge=1, le=600)

    @property
    def variations(self) -> int:
        return math.factorial(len(self.objects))

    def order(self, trial: int) -> tuple[int, ...]:
        """Indices of the objects. Successive trials go through every order."""
        orders = list(permutations(range(len(self.objects))))
        return orders[trial % len(orders)]

    def describe(self, trial: int) -> str:
        """What a participant is to do."""
        items = list(self.objects.items())
        steps = [f"{items[index][0]} ({items[index][1].grip})" for index in self.order(trial)]
        return ", ".join(steps + ["space bar (pointer)"] * self.space_bar)

    @property
    def movements(self) -> tuple[str, ...]:
        """What the user must be able to do."""
        grips = [item.grip for item in self.objects.values()]
        return tuple(dict.fromkeys([*grips, *["pointer"] * self.space_bar, OPEN]))


class PostureSettings(Settings):
    """A posture gives a closure, from 0 to 1, for each digit that counts."""

    schemes: ClassVar = ("digits",)

    kind: Literal["posture_match"] = "posture_match"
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


_KINDS: dict[str, type[Settings]] = {
    "pick_place": PickPlaceSettings,
    "posture_match": PostureSettings,
}


def _read_task(given: Any) -> Any:
    """Choose the kind first, so that a refusal speaks of that kind alone."""
    if isinstance(given, Settings):
        return given
    if not isinstance(given, dict):
        return PickPlaceSettings.model_validate(given)
    keys = {str(key).strip().lower(): value for key, value in given.items()}
    kind = str(keys.get("kind", "posture_match" if "postures" in keys else "pick_place")).lower()
    if kind not in _KINDS:
        raise problem_at("kind", unknown_name("kind of task", kind, _KINDS))
    return _KINDS[kind].model_validate(keys | {"kind": kind})


TaskSettings = Annotated[PickPlaceSettings | PostureSettings, BeforeValidator(_read_task)]
