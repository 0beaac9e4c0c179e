"""Write ilimb.urdf and meshes/ from the dimensions below: `python generate.py`.

Millimetres and degrees. In the palm's frame x points to the finger tips, y out of the palm and
z to the thumb's side. Each phalanx lies along its own x and bends about its own z.
"""

import math
from dataclasses import dataclass
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import numpy as np

FOLDER = Path(__file__).parent
COLOURS = {
    "shell": "0.27 0.3 0.35 1",
    "pad": "0.8 0.83 0.87 1",
    "metal": "0.55 0.57 0.6 1",
    "socket": "0.62 0.66 0.72 1",
}
RADIUS = 9.0
# A geared motor's reflected inertia, in kg m^2. It is far above that of the phalanx itself.
GEARED_INERTIA = 3e-3

Triple = tuple[float, float, float]
Section = tuple[float, float, float, float, float]  # x, centre y and z, half sizes in y and z


@dataclass(frozen=True)
class Digit:
    name: str
    parent: str
    knuckle: Triple
    rest: Triple  # roll, pitch and yaw of the open proximal phalanx
    lengths: tuple[float, float]
    travel: float
    distal_rest: float
    coupling: float


DIGITS = (
    Digit("thumb", "thumb_base", (0, 0, 11.1), (-90, -91.5, 0), (45.1, 33.4), 65.4, 8, 0.55),
    Digit("index", "palm", (98, 0, 28), (0, 0, 8), (42, 38), 70, 12, 0.8),
    Digit("middle", "palm", (98, 0, 8), (0, 0, 8), (42, 38), 70, 12, 0.8),
    Digit("ring", "palm", (95, 0, -12), (0, 0, 8), (41, 35), 70, 12, 0.8),
    Digit("little", "palm", (89, 0, -31.5), (0, 0, 8), (36, 28), 70, 12, 0.8),
)
PALM: list[Section] = [
    (-1, 2, 0, 18, 22),
    (8, 2, 0, 19, 25),
    (22, 2, 0, 19, 33),
    (40, 1, 0, 18, 38),
    (62, 0, -1, 15, 41),
    (80, 0, -1, 13, 41),
    (90, 0, 3, 11, 36),
    (95, 0, 8, 7, 28),
]
THENAR: list[Section] = [
    (6, 12, 8, 4, 6),
    (16, 16, 12, 13, 14),
    (32, 18, 14, 17, 17),
    (46, 15, 13, 14, 15),
    (58, 9, 10, 5, 8),
]
SOCKET: list[Section] = [(-62, 2, 0, 25, 28), (-60, 2, 0, 27, 30), (-12, 2, 0, 20, 23)]
WRIST: list[Section] = [(-13, 2, 0, 18, 20), (-7, 2, 0, 19.5, 22), (0, 2, 0, 17, 20)]
HINGE: list[Section] = [
    (-8.8, 0, 0, 5, 5),
    (-8, 0, 0, 9, 9),
    (-5, 0, 0, 10.2, 10.2),
    (5, 0, 0, 10.2, 10.2),
    (8, 0, 0, 9, 9),
    (8.8, 0, 0, 5, 5),
]


def numbers(values: tuple[float, ...], scale: float) -> str:
    return " ".join(f"{value * scale:.6g}" for value in values)


def place(parent: Element, xyz: Triple, rpy: Triple = (0, 0, 0)) -> None:
    SubElement(parent, "origin", xyz=numbers(xyz, 1e-3), rpy=numbers(rpy, math.pi / 180))


def loft(name: str, sections: list[Section], squareness: float = 2.6, sides: int = 20) -> str:
    """Write a closed skin over superellipses, with smooth normals. Returns its file name."""
    angles = np.linspace(0, 2 * np.pi, sides, endpoint=False)
    y, z = (np.sign(v) * np.abs(v) ** (2 / squareness) for v in (np.cos(angles), np.sin(angles)))
    closed = [(*sections[0][:3], 0.01, 0.01), *sections, (*sections[-1][:3], 0.01, 0.01)]
    rings = np.array([np.c_[x + 0 * y, cy + hy * y, cz + hz * z] for x, cy, cz, hy, hz in closed])
    normals = np.cross(np.roll(rings, -1, 1) - np.roll(rings, 1, 1), np.gradient(rings, axis=0))
    normals /= np.linalg.norm(normals, axis=-1, keepdims=True)
    lines = ["v {:.4f} {:.4f} {:.4f}".format(*point) for point in rings.reshape(-1, 3) / 1000]
    lines += ["vn {:.2f} {:.2f} {:.2f}".format(*normal) for normal in normals.reshape(-1, 3)]
    for ring in range(len(rings) - 1):
        for side in range(sides):
            a, b = (1 + ring * sides + index % sides for index in (side, side + 1))
            lines.append("f " + " ".join(f"{i}//{i}" for i in (a, b, b + sides, a + sides)))
    (FOLDER / "meshes" / f"{name}.obj").write_text("\n".join(lines) + "\n")
    return f"meshes/{name}.obj"


def rounded(start: float, end: float, first: float, last: float) -> list[Section]:
    """A tapering rod with round ends, whose radius goes from `first` to `last`."""
    arc = [(math.cos(a), math.sin(a)) for a in np.radians([15, 40, 65, 90])]
    return [(start - first * c, 0, 0, first * s, first * s) for c, s in arc] + [
        (end + last * c, 0, 0, last * s, last * s) for c, s in reversed(arc)
    ]


def add_link(robot: Element, name: str, grams: float, centre: Triple, inertia: float) -> Element:
    link = SubElement(robot, "link", name=name)
    inertial = SubElement(link, "inertial")
    place(inertial, centre)
    SubElement(inertial, "mass", value=f"{grams / 1000:g}")
    diagonal = dict.fromkeys(("ixx", "iyy", "izz"), f"{inertia:g}")
    SubElement(inertial, "inertia", diagonal, ixy="0", ixz="0", iyz="0")
    return link


def show(link: Element, mesh: str, colour: str, rpy: Triple = (0, 0, 0)) -> None:
    visual = SubElement(link, "visual")
    place(visual, (0, 0, 0), rpy)
    SubElement(SubElement(visual, "geometry"), "mesh", filename=mesh)
    SubElement(SubElement(visual, "material", name=colour), "color", rgba=COLOURS[colour])


def collide(link: Element, shape: str, centre: Triple, rpy: Triple, **sizes: str) -> None:
    collision = SubElement(link, "collision")
    place(collision, centre, rpy)
    SubElement(SubElement(collision, "geometry"), shape, sizes)


def add_joint(robot: Element, name: str, parent: str, child: str, travel: float) -> Element:
    joint = SubElement(robot, "joint", name=name, type="revolute")
    SubElement(joint, "parent", link=parent)
    SubElement(joint, "child", link=child)
    upper = f"{math.radians(travel):.6g}"
    SubElement(joint, "limit", lower="0", upper=upper, effort="20", velocity="5")
    return joint


def add_digit(robot: Element, digit: Digit) -> None:
    proximal, distal = f"{digit.name}_proximal", f"{digit.name}_distal"
    for name, length in zip((proximal, distal), digit.lengths, strict=True):
        middle = (length / 2, 0, 0)
        link = add_link(robot, name, 28 if name == proximal else 8, middle, GEARED_INERTIA)
        if name == proximal:
            show(link, loft(name, rounded(0, length - 4, 9.6, RADIUS), 3), "shell")
        else:
            show(link, loft(name, rounded(1, length, 8.4, RADIUS), 2.2), "pad")
        show(link, loft("hinge", HINGE, 2), "metal", (0, 90, 0))
        if name == "index_proximal":  # The flat side that a lateral pinch presses on.
            size = numbers((length + 8, 2 * RADIUS, 2 * RADIUS), 1e-3)
            collide(link, "box", middle, (0, 0, 0), size=size)
        else:
            sizes = {"radius": f"{RADIUS / 1000:g}", "length": f"{length / 1000:g}"}
            collide(link, "capsule", middle, (0, 90, 0), **sizes)
    driven = add_joint(robot, digit.name, digit.parent, proximal, digit.travel)
    place(driven, digit.knuckle, digit.rest)
    SubElement(driven, "axis", xyz="0 0 1")
    coupled = add_joint(robot, f"{digit.name}_tip", proximal, distal, digit.travel * digit.coupling)
    place(coupled, (digit.lengths[0], 0, 0), (0, 0, digit.distal_rest))
    SubElement(coupled, "axis", xyz="0 0 1")
    SubElement(coupled, "mimic", joint=digit.name, multiplier=f"{digit.coupling:g}")


def main() -> None:
    (FOLDER / "meshes").mkdir(exist_ok=True)
    robot = Element("robot", name="ilimb")
    palm = add_link(robot, "palm", 290, (45, 0, 0), 4e-4)
    show(palm, loft("palm", PALM, 3.2, 32), "shell")
    show(palm, loft("thenar", THENAR, 2), "shell")
    show(palm, loft("wrist", WRIST, 2, 32), "metal")
    show(palm, loft("socket", SOCKET, 2, 32), "socket")
    collide(palm, "box", (47, 0, -2), (0, 0, 0), size=numbers((88, 28, 74), 1e-3))

    base = add_link(robot, "thumb_base", 30, (0, 0, 0), GEARED_INERTIA)
    show(base, loft("thumb_base", rounded(-5, 5, 12.5, 12.5), 2), "metal")
    rotator = add_joint(robot, "rotator", "palm", "thumb_base", 90)
    place(rotator, (34.5, 26.3, 18))
    SubElement(rotator, "axis", xyz="-1 0 0")
    for digit in DIGITS:
        add_digit(robot, digit)
    indent(robot)
    header = '<?xml version="1.0"?>\n<!-- Written by generate.py -->\n'
    (FOLDER / "ilimb.urdf").write_text(header + tostring(robot, encoding="unicode") + "\n")


if __name__ == "__main__":
    main()
