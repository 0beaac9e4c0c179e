"""Props as PyBullet bodies."""

import numpy as np

from testbed.sim.bullet import Client
from testbed.sim.props import Prop

KEY_STROKE_M = 0.004
ROCKING_DAMPING = 0.9  # A rigid cylinder would rock for ten seconds; a full bottle does not.
MIN_INERTIA_KG_M2 = 2e-5  # About a CD's. With less, the solver lets a pinched card chatter.
# Outlines to spin: shares of the radius and of the height, from the bottom up.
_OUTLINES = {
    "cylinder": [(0, 0), (1, 0), (1, 0), (1, 1), (1, 1), (0, 1)],
    "disc": [(0.125, 0), (1, 0), (1, 0), (1, 1), (1, 1), (0.125, 1)],
    "bottle": [
        *[(0, 0), (0.85, 0), (1, 0.03), (1, 0.35), (1, 0.7), (0.85, 0.79), (0.42, 0.89)],
        *[(0.42, 0.92), (0.48, 0.92), (0.48, 1), (0.48, 1), (0, 1)],
    ],
}
_SIDES = 40


def create_body(client: Client, prop: Prop, visible: bool) -> int:
    half = [size / 2 for size in prop.size_m]
    if not prop.solid:
        collision = -1
    elif prop.shape == "box":
        collision = client.createCollisionShape(client.GEOM_BOX, halfExtents=half)
    else:
        collision = client.createCollisionShape(
            client.GEOM_CYLINDER, radius=half[0], height=prop.size_m[2]
        )
    visual = _create_visual(client, prop) if visible else -1
    if prop.spring_n_m:
        return _create_key(client, prop, collision, visual)
    body: int = client.createMultiBody(
        prop.mass_kg, collision, visual, prop.centre_m, useMaximalCoordinates=True
    )
    client.changeDynamics(body, -1, lateralFriction=prop.friction, angularDamping=ROCKING_DAMPING)
    if prop.mass_kg:
        inertia = np.maximum(client.getDynamicsInfo(body, -1)[2], MIN_INERTIA_KG_M2).tolist()
        client.changeDynamics(body, -1, mass=prop.mass_kg, localInertiaDiagonal=inertia)
    if prop.solid:
        # The default margin is thicker than a card.
        client.changeDynamics(body, -1, collisionMargin=min(0.001, min(half) / 2))
    return body


def _create_key(client: Client, prop: Prop, collision: int, visual: int) -> int:
    origin, upright = (0, 0, 0), (0, 0, 0, 1)
    body: int = client.createMultiBody(
        basePosition=prop.centre_m,
        linkMasses=[prop.mass_kg],
        linkCollisionShapeIndices=[collision],
        linkVisualShapeIndices=[visual],
        linkPositions=[origin],
        linkOrientations=[upright],
        linkInertialFramePositions=[origin],
        linkInertialFrameOrientations=[upright],
        linkParentIndices=[0],
        linkJointTypes=[client.JOINT_PRISMATIC],
        linkJointAxis=[(0, 0, 1)],
    )
    force_n = prop.spring_n_m * KEY_STROKE_M
    client.setJointMotorControl2(body, 0, client.POSITION_CONTROL, targetPosition=0, force=force_n)
    return body


def _create_visual(client: Client, prop: Prop) -> int:
    colour = (*prop.colour, 1)
    if prop.shape == "box":
        half = [size / 2 for size in prop.size_m]
        return int(client.createVisualShape(client.GEOM_BOX, halfExtents=half, rgbaColor=colour))
    outline = np.array(_OUTLINES[prop.shape]) - (0, 0.5)
    outline *= (prop.size_m[0] / 2, prop.size_m[2])
    angles = np.linspace(0, 2 * np.pi, _SIDES, endpoint=False)

    def spin(rows: np.ndarray) -> list[list[float]]:
        return [[r * np.cos(angle), r * np.sin(angle), z] for r, z in rows for angle in angles]

    tangents = np.gradient(outline, axis=0)
    normals = tangents[:, ::-1] * (1, -1) / np.linalg.norm(tangents, axis=1, keepdims=True)
    triangles = []
    for ring in range(len(outline) - 1):
        for side in range(_SIDES):
            a, b = ring * _SIDES + side, ring * _SIDES + (side + 1) % _SIDES
            triangles += [a, b, b + _SIDES, a, b + _SIDES, a + _SIDES]
    return int(
        client.createVisualShape(
            client.GEOM_MESH,
            vertices=spin(outline),
            normals=spin(normals),
            uvs=[[0, 0]] * (len(outline) * _SIDES),
            indices=triangles,
            rgbaColor=colour,
        )
    )
