"""What a scenario may set in the target test."""

from collections.abc import Mapping, Sequence
from itertools import product
from typing import Annotated, Any, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from testbed.arrays import Floats
from testbed.config.settings import Settings, one_of, problem_at
from testbed.data.movements import without_effort
from testbed.data.recording import REST
from testbed.tasks.base import TaskSettings
from testbed.tasks.targets.target import Target
from testbed.timing import TICK_S


def _listed(given: Any) -> Any:
    return given if isinstance(given, list | tuple) else [given]


def _names(given: Any) -> Any:
    return [name.strip().lower() if isinstance(name, str) else name for name in _listed(given)]


def _pairs(given: Any) -> Any:
    is_one = isinstance(given, list | tuple) and not any(isinstance(g, list | tuple) for g in given)
    return [given] if is_one else given


Names = Annotated[tuple[str, ...], BeforeValidator(_names), Field(min_length=1)]
Numbers = Annotated[tuple[float, ...], BeforeValidator(_listed), Field(min_length=1)]
Lengths = Annotated[
    tuple[Annotated[float, Field(gt=0)], ...], BeforeValidator(_listed), Field(min_length=1)
]
Speed = Annotated[float, Field(gt=0)]


class ListedTarget(Settings):
    """Its centre alone, or a block. What it leaves out is as the task has it."""

    at: Numbers
    start: Numbers | None = None
    tolerance: Lengths | None = None

    @model_validator(mode="before")
    @classmethod
    def _read_centre(cls, given: Any) -> Any:
        return given if isinstance(given, dict | ListedTarget) else {"at": given}


class TargetSettings(TaskSettings):
    """docs/tasks.md explains each key."""

    keeps_other_movements = False

    kind: str = "targets"
    axes: tuple[tuple[Names, Names], ...] = Field(
        default=(
            (("wrist-flexion", "flex hand"), ("wrist-extension", "extend hand")),
            (("power", "tripod"), ("open",)),
        ),
        min_length=1,
        max_length=3,
    )
    distances: Lengths = (0.3, 0.6)
    radii: Lengths = (0.1,)
    diagonals: bool = True
    speed: Speed | tuple[Speed, ...] = 1.0
    dwell_s: float = Field(default=1, ge=0, le=30)
    time_limit_s: float = Field(default=15, ge=1, le=600)
    targets: tuple[ListedTarget, ...] = ()
    start: Numbers | None = None
    tolerance: Lengths | None = None
    shape: Annotated[str, one_of("shape", ("sphere", "box"))] = "sphere"
    range: Annotated[tuple[tuple[float, float], ...], BeforeValidator(_pairs)] = ((-1, 1),)
    control: Annotated[str, one_of("control", ("velocity", "position"))] = "velocity"
    decision_interval_s: float = Field(default=TICK_S, ge=0.005, le=0.5)

    @model_validator(mode="after")
    def _check(self) -> Self:
        names = [name for axis in self.axes for end in axis for name in end]
        for name in names:
            if names.count(name) > 1 or name == REST or "+" in name or without_effort(name) != name:
                raise problem_at(
                    "axes",
                    f"'{name}' cannot push one way. Give each end a single movement of its own, "
                    "without an effort.",
                )
        if self.dwell_s >= self.time_limit_s:
            raise problem_at("dwell_s", "no trial could end in time. Keep it below time_limit_s.")
        self._check_lengths()
        if any(low >= high for low, high in self.range):
            raise problem_at("range", "give the low end first, as in [-1, 1].")
        for trial in range(self.variations):
            self._check_target(trial)
        return self

    def _check_lengths(self) -> None:
        count = len(self.axes)
        shared = ("speed", "tolerance", "range")  # One value may serve every axis.
        given: dict[tuple[Any, ...], Any] = {
            (key,): getattr(self, key) for key in (*shared, "start")
        }
        for place, listed in enumerate(self.targets):
            given |= {("targets", place, key): values for key, values in listed}
        for keys, values in given.items():
            if isinstance(values, tuple) and len(values) not in (
                count,
                keys[-1] in shared or count,
            ):
                problem = f"has {len(values)} values. Give one for each of the {count} axes."
                raise problem_at(keys, problem)

    def _check_target(self, trial: int) -> None:
        target, listed = self.target(trial), ("targets", trial) if self.targets else None
        own_start = listed and self.targets[trial].start
        for place, keys in (
            (target.start, (own_start and listed) or "start"),
            (target.centre, listed or "distances"),
        ):
            if np.abs(target.on_screen(place)).max() > 1 + 1e-9:
                problem = f"{_in_words(place)} is out of the cursor's range. Widen `range`."
                raise problem_at(keys, problem)
        if target.error(target.start) <= 1:
            raise problem_at(
                listed or ("tolerance" if self.tolerance else "radii"),
                "the cursor would start inside a target. Make it smaller, or put it further away.",
            )

    @property
    def tick_s(self) -> float:
        return self.decision_interval_s

    @property
    def speeds(self) -> Floats:
        return self._by_axis(self.speed)

    @property
    def variations(self) -> int:
        return len(self.targets) or len(self._signs) * len(self._sizes)

    def for_recording(self, recorded: Sequence[str]) -> Self:
        names = [(name,) for name in self.movements_in(recorded)]
        return self.model_copy(update={"axes": tuple(zip(names[::2], names[1::2], strict=True))})

    @property
    def movements(self) -> tuple[str, ...]:
        return self.movements_in(())

    def movements_in(self, recorded: Sequence[str]) -> tuple[str, ...]:
        known = set(map(without_effort, recorded))
        ends = [end for axis in self.axes for end in axis]
        return tuple(next((name for name in end if name in known), end[0]) for end in ends)

    @property
    def directions(self) -> Mapping[str, tuple[float, ...]]:
        return {
            name: tuple(sign * float(other == place) for other in range(len(self.axes)))
            for place, axis in enumerate(self.axes)
            for sign, end in zip((-1, 1), axis, strict=True)
            for name in end
        }

    def target(self, trial: int) -> Target:
        """Unless they are listed, successive targets differ in direction and in difficulty, and go
        through every pairing.
        """
        low, high = map(self._by_axis, zip(*self.range, strict=True))
        start = (low + high) / 2 if self.start is None else np.array(self.start)
        if self.targets:
            listed = self.targets[trial % len(self.targets)]
            centre, start = np.array(listed.at), np.array(listed.start or start)
            tolerance = listed.tolerance or self.tolerance or self.radii[0]
        else:
            lap, direction = divmod(trial, len(self._signs))
            tolerance, distance = self._sizes[(lap + direction) % len(self._sizes)]
            centre = start + distance * np.array(self._signs[direction], float)
        return Target(centre, self._by_axis(tolerance), start, low, high, self.shape == "box")

    def describe(self, trial: int) -> str:
        return f"the target at {_in_words(self.target(trial).centre)}"

    def _by_axis(self, values: float | Sequence[float]) -> Floats:
        return np.full(len(self.axes), values, float)

    @property
    def _sizes(self) -> list[tuple[Any, float]]:
        tolerances: Sequence[Any] = [self.tolerance] if self.tolerance else self.radii
        return list(product(tolerances, self.distances))

    @property
    def _signs(self) -> list[tuple[int, ...]]:
        every = product((0, 1, -1), repeat=len(self.axes))
        return [s for s in every if any(s) and (self.diagonals or sum(map(abs, s)) == 1)]


def _in_words(place: Floats) -> str:
    return ", ".join(f"{at:g}" for at in place)
