"""Objects to be moved, as a scenario describes them."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, ValidationInfo, model_serializer, model_validator

from testbed.config.settings import Settings, Share, one_of, problem_at
from testbed.errors import InputError
from testbed.hand.grips import GripName
from testbed.sim.meshes import MeshFile, checksum_of, read_mesh
from testbed.sim.props import SHAPES, Triple
from testbed.sim.solids import Solid

Length = Annotated[float, Field(ge=0.0005, le=0.4)]
_OF_A_MESH = ("mesh", "scale", "up", "sha256")


class ObjectSettings(Settings):
    """One object to move. docs/objects.md explains each key."""

    shape: Annotated[str, one_of("shape", (*SHAPES, "mesh"))]
    size_m: tuple[Length, Length, Length]
    mass_kg: float = Field(ge=0.001, le=5)
    grip: GripName
    friction: float = Field(default=0.8, ge=0, le=5)
    stand_m: float = Field(default=0, ge=0, le=0.5)
    approach: Annotated[str, one_of("approach", ("front", "above"))] | None = None
    hold_depth_m: Length | None = None
    hold_height_m: Length | None = None
    roll_deg: float | None = Field(default=None, ge=-180, le=180)
    effort: float | None = Field(default=None, gt=0, le=1)
    crush_n: float | None = Field(default=None, gt=0)
    colour: tuple[Share, Share, Share] = (0.85, 0.45, 0.2)
    mesh: Path | None = None
    scale: float = Field(default=1, gt=0)
    up: Annotated[str, one_of("axis", ("y", "z"))] = "z"
    sha256: str | None = None

    @model_validator(mode="before")
    @classmethod
    def _find_mesh(cls, given: Any, info: ValidationInfo) -> Any:
        if not isinstance(given, dict):
            return given
        keys = {str(key).strip().lower(): value for key, value in given.items()}
        if isinstance(keys.get("size_m"), int | float):
            keys["size_m"] = (keys["size_m"],) * 3
        if not isinstance(named := keys.get("mesh"), str | Path):
            return keys
        path = (info.context.find(named) if info.context else Path(named)).absolute()
        try:
            found = {"mesh": path, "sha256": checksum_of(path)}
        except (InputError, OSError) as error:
            raise problem_at("mesh", str(error)) from None
        return keys | found | {"shape": "mesh", "size_m": (0.1,) * 3}  # Measured below.

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.grip == "pointer":
            raise problem_at("grip", "a pointer holds nothing. Choose another, such as tripod.")
        if self.shape == "sphere" and len(set(self.size_m)) > 1:
            raise problem_at("size_m", "a sphere has one size. Give its diameter.")
        if file := self.solid.mesh:
            try:
                extents = np.maximum(read_mesh(file).extents.round(4), 0.0005)
            except InputError as error:
                raise problem_at("mesh", str(error)) from None
            vars(self)["size_m"] = tuple(extents.tolist())
        elif self.shape == "mesh" or self.scale != 1:
            raise problem_at("mesh", "give the path of an .obj or .stl file.")
        return self

    @model_serializer(mode="wrap")
    def _as_written(self, serialise: Any) -> dict[str, Any]:
        return {k: v for k, v in serialise(self).items() if self.mesh or k not in _OF_A_MESH}

    @property
    def solid(self) -> Solid:
        file = MeshFile(self.mesh, self.sha256 or "", self.scale, self.up) if self.mesh else None
        return Solid(self.shape, self.size_m, file)

    @property
    def post_m(self) -> Triple:
        """The size of its posts. A flat object overhangs them, to leave room for the digits."""
        depth_m, _, height_m = self.size_m
        side_m = depth_m * 0.3 if height_m < depth_m / 4 else depth_m
        return side_m, max(side_m, 0.036), self.stand_m


@dataclass(frozen=True)
class Item:
    """An object, with the places of its centre."""

    name: str
    settings: ObjectSettings
    start_m: Triple
    target_m: Triple

    @property
    def label(self) -> str:
        """The scenario's name for it."""
        return self.name.removeprefix("object ")
