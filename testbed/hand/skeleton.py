"""Where the parts of a hand are for a given closure, in the palm's frame, from its URDF alone."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError, fromstring

import numpy as np

from testbed.arrays import Floats
from testbed.config.text import read_text
from testbed.errors import InputError
from testbed.hand.commands import DIGITS, ROTATOR, THUMB

PALM = -1
CLOSING = np.linspace(0, 1, 51)
MAX_BYTES = 2_000_000
SMALLEST_M, LONGEST_M = 0.004, 0.5


@dataclass(frozen=True)
class _Joint:
    """`digit` is the one whose motor turns it, by `range_rad` in all; `PALM` if none does."""

    name: str
    parent: str
    child: str
    digit: int
    range_rad: float
    shift_m: Floats
    frame: Floats
    axis: Floats


class Skeleton:
    """The collision shapes of a hand, filled with spheres.

    Attributes:
        robot, palm: the URDF, and the name of its root link.
        meshes: the files that it names.
        radii_m, owners: (spheres,) each one's radius, and its digit or `PALM`.
        ends: for each digit, the name of its last joint.
    """

    def __init__(self, urdf: Path) -> None:
        self.urdf = urdf
        try:
            self.robot = fromstring(read_text(urdf, MAX_BYTES).lstrip())
            self.meshes = [urdf.parent / m.attrib["filename"] for m in self.robot.iter("mesh")]
            if missing := [mesh for mesh in self.meshes if not mesh.is_file()]:
                raise InputError(f"{urdf}: names {missing[0]}, which is missing. Restore it.")
            self._read()
        except InputError:
            raise
        except (ParseError, LookupError, ValueError) as error:
            raise InputError(
                f"{urdf}: is not a complete URDF ({error}). Check it against the bundled one."
            ) from None

    def spheres(self, closures: Floats) -> Floats:
        """(n, spheres, 3): their centres, for closures (n, 6)."""
        count = len(closures)
        frames = {self.palm: (np.tile(np.eye(3), (count, 1, 1)), np.zeros((count, 3)))}
        for joint in self._joints:
            frame, origin = frames[joint.parent]
            turn = _rotations(joint.axis, closures[:, joint.digit] * joint.range_rad)
            frames[joint.child] = frame @ joint.frame @ turn, origin + frame @ joint.shift_m
        return np.concatenate(
            [
                local @ frames[link][0].transpose(0, 2, 1) + frames[link][1][:, None]
                for link, local in self._local.items()
            ],
            axis=1,
        )

    def tips(self, closures: Floats) -> Floats:
        """(n, 5, 3): the centre of each digit's tip."""
        return self.spheres(closures)[:, self._tips]

    def meeting_point(self, closure: Floats, fingers: list[int], moving: Sequence[int]) -> Floats:
        """(3,) where the thumb will meet these fingers, if the `moving` close at one speed."""
        closures = np.minimum(closure + CLOSING[:, None] * np.isin(range(len(DIGITS)), moving), 1)
        closures[:, fingers] = closures[:, fingers].max(1, keepdims=True)  # The first to arrive.
        tips = self.tips(closures)
        thumb, others = tips[:, THUMB], tips[:, fingers].mean(1)
        gaps_m = np.linalg.norm((thumb - others)[:, :2], axis=1)
        first = int(np.argmax(gaps_m <= max(gaps_m.min(), 2 * self.radii_m[self._tips[THUMB]])))
        point: Floats = (thumb[first] + others[first]) / 2
        return point

    def _read(self) -> None:
        given = {joint.attrib["name"]: joint for joint in self.robot.findall("joint")}
        for name in DIGITS:
            if name not in given or given[name].get("type") != "revolute":
                raise InputError(
                    f"{self.urdf}: has no revolute joint '{name}'. Name the six motors' joints "
                    f"{', '.join(DIGITS)}."
                )
        joints = [self._joint(joint, given) for joint in given.values()]
        links = {link.attrib["name"]: link for link in self.robot.findall("link")}
        [self.palm] = links.keys() - {joint.child for joint in joints}
        owner, self._joints, self.ends = {self.palm: PALM}, list[_Joint](), {}
        while waiting := [j for j in joints if j.parent in owner and j.child not in owner]:
            for joint in waiting:
                owner[joint.child] = owner[joint.parent] if joint.digit == PALM else joint.digit
                self._joints.append(joint)
                self.ends[joint.digit] = joint.name
        filled = {name: np.array([*self._fill(links[name])]).reshape(-1, 4) for name in owner}
        self._local = {name: spheres[:, :3] for name, spheres in filled.items() if len(spheres)}
        self.radii_m: Floats = np.concatenate([spheres[:, 3] for spheres in filled.values()])
        self.owners = np.concatenate([[owner[name]] * len(filled[name]) for name in self._local])
        reach_m = np.linalg.norm(self.spheres(np.zeros((1, len(DIGITS))))[0], axis=1)
        if not reach_m.max() < LONGEST_M or set(range(ROTATOR)) - set(self.owners):
            raise InputError(f"{self.urdf}: give each digit a <collision>, with sizes in metres.")
        self.length_m = float((reach_m + self.radii_m).max())
        self._tips = [int((reach_m * (self.owners == d)).argmax()) for d in range(ROTATOR)]

    def _joint(self, joint: Element, given: dict[str, Element]) -> _Joint:
        name, mimic = joint.attrib["name"], joint.find("mimic")
        motor = name if mimic is None else mimic.attrib["joint"]
        links = (_value(joint, end, "link") for end in ("parent", "child"))
        if joint.get("type") == "fixed":
            return _Joint(name, next(links), next(links), PALM, 0, *_place(joint), np.eye(3)[0])
        limit = given[motor].findall("limit")[0]
        if motor not in DIGITS or float(limit.get("lower", 0)) or float(limit.attrib["upper"]) <= 0:
            raise InputError(
                f"{self.urdf}, joint {name}: must be fixed, or be or mimic one of the six motors' "
                "joints, whose limits go from 0, open, upwards."
            )
        ratio = 1.0 if mimic is None else float(mimic.get("multiplier", 1))
        range_rad, axis = float(limit.attrib["upper"]) * ratio, _numbers(joint, "axis", "xyz")
        axis = axis / math.hypot(*axis) if axis.any() else np.eye(3)[0]
        parent, child = links
        return _Joint(name, parent, child, DIGITS.index(motor), range_rad, *_place(joint), axis)

    def _fill(self, link: Element) -> Iterator[Floats]:
        """Centre and radius of each ball. A mesh counts as the box around it."""
        for collision in link.findall("collision"):
            (shift_m, frame), shape = _place(collision), collision.findall("geometry/*")[0]
            if shape.tag == "mesh":
                import trimesh

                bounds = trimesh.load_mesh(self.urdf.parent / shape.attrib["filename"]).bounds
                bounds = bounds * np.array(shape.get("scale", "1 1 1").split(), float)
                half, shift_m = np.ptp(bounds, axis=0) / 2, shift_m + frame @ bounds.mean(0)
            elif shape.tag == "box":
                half = np.array(shape.attrib["size"].split(), float) / 2
            else:
                half = np.full(3, float(shape.attrib["radius"]))
                half[2] = float(shape.get("length", 0)) / 2 + half[2] * (shape.tag != "cylinder")
            if not half.max() < LONGEST_M:
                raise InputError(f"{self.urdf}, link {link.get('name')}: give sizes in metres.")
            radius = max(half.min(), SMALLEST_M)
            spans = np.maximum(half - radius, 0)
            rows = [np.linspace(-s, s, math.ceil(round(s / radius * 1.5, 3)) + 1) for s in spans]
            yield from (np.append(shift_m + frame @ at, radius) for at in product(*rows))


def _rotations(axis: Floats, angles: Floats) -> Floats:
    """(n, 3, 3), by Rodrigues' formula."""
    x, y, z = axis
    cross, angles = np.array([[0, -z, y], [z, 0, -x], [-y, x, 0]]), angles[:, None, None]
    turned: Floats = np.eye(3) + np.sin(angles) * cross + (1 - np.cos(angles)) * (cross @ cross)
    return turned


def _place(part: Element) -> tuple[Floats, Floats]:
    frame: Floats = np.eye(3)
    for axis, angle in zip(np.eye(3), _numbers(part, "origin", "rpy"), strict=True):
        frame = _rotations(axis, np.array([angle]))[0] @ frame
    return _numbers(part, "origin", "xyz"), frame


def _value(joint: Element, tag: str, name: str) -> str:
    return joint.findall(tag)[0].attrib[name]


def _numbers(part: Element, tag: str, name: str) -> Floats:
    found = part.find(tag)
    return np.array(("0 0 0" if found is None else found.get(name, "0 0 0")).split(), float)
