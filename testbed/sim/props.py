"""Descriptions of what stands in the world besides the hand."""

from dataclasses import dataclass

from testbed.hand.commands import THUMB
from testbed.sim.meshes import MeshFile

Triple = tuple[float, float, float]
SHAPES = ("bottle", "cylinder", "disc", "box", "sphere")


@dataclass(frozen=True)
class Prop:
    """A rigid body, upright.

    Attributes:
        size_m: its extent along x, y and z; a round shape takes x as its diameter.
        mass_kg: 0 fixes it in place.
        solid: False for a mark that is only seen.
        spring_n_m: above 0, it can only slide down and up, against a spring: a key.
        mesh: its shape, in place of `shape`. `centre_m` is its centre of mass.
    """

    shape: str
    size_m: Triple
    centre_m: Triple
    colour: Triple
    mass_kg: float = 0.0
    friction: float = 0.6
    solid: bool = True
    spring_n_m: float = 0.0
    mesh: MeshFile | None = None


@dataclass(frozen=True)
class PropState:
    """Where a loose prop is, and how the hand touches it.

    Attributes:
        upright: the cosine of its tilt.
        digits: those that press on it.
        force_n: the sum of the normal forces from the hand.
        supported: something else than the hand bears on it.
    """

    centre_m: Triple
    upright: float = 1.0
    digits: frozenset[int] = frozenset()
    force_n: float = 0.0
    quaternion: tuple[float, float, float, float] = (0, 0, 0, 1)
    supported: bool = True

    @property
    def axis(self) -> Triple:
        """Where its own up points."""
        x, y, z, w = self.quaternion
        return 2 * (x * z + w * y), 2 * (y * z - w * x), self.upright


def is_gripped(state: PropState) -> bool:
    """A finger presses on it, and so does the thumb or another finger."""
    return len(state.digits - {THUMB}) >= (1 if THUMB in state.digits else 2)
