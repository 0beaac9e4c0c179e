"""The user's plan for the Box and Block Test: always the block that is easiest to get at."""

import math
from collections import Counter
from dataclasses import replace

import numpy as np

from testbed.arrays import Floats
from testbed.sim.arm import pose_that_puts, rotation, shift
from testbed.sim.props import PropState
from testbed.tasks.box_blocks.judge import is_waiting
from testbed.tasks.box_blocks.scene import BLOCKS, PARTITION_M, WALL_M, box
from testbed.tasks.box_blocks.settings import SIDE_M, BlockSettings
from testbed.user.manipulation.gripping import UP, Gripping, rise_m
from testbed.user.manipulation.holds import Hold, Search, sweep
from testbed.user.manipulation.reaching import BLEND, COARSE_M, Reaching
from testbed.user.perception import HandSight, Steps, alongside
from testbed.user.skill import Skill

OVER_M = PARTITION_M + 0.03  # The height at which the fingertips cross.
BEYOND_M = 0.09
CORE_M = 0.007  # A fingertip may brush a neighbour, which slides, outside this half width.
WIDEST_DEG = 110  # How far the forearm can swing either way.
_BOARDS = np.array(
    [
        (*p.centre_m[:2], p.size_m[0] / 2, p.size_m[1] / 2, 0, p.centre_m[2] + p.size_m[2] / 2)
        for p in box().values()
    ]
)


def move_blocks(
    task: BlockSettings, skill: Skill, arm: Reaching, rng: np.random.Generator
) -> Steps[None]:
    """The hold is chosen at once: within a tick, that would hold up a real hand."""
    search = Search(task.block, skill.model, skill.shape_of(skill.model.grips[task.grip]))
    hold = next(search.holds(), replace(search.usual, above=True))
    return _block_by_block(task, hold, skill, arm, rng)


def _block_by_block(
    task: BlockSettings, hold: Hold, skill: Skill, arm: Reaching, rng: np.random.Generator
) -> Steps[None]:
    misses: Counter[str] = Counter()
    user, attempt = skill.user, 0
    yield from user.wait(user.profile.reaction_s)
    while choice := _easiest(task, hold, skill, misses):
        name, turned, obstacles, hover = choice
        user.activity = "block", "shaping"
        gripping = Gripping(name, task.block, turned, obstacles, skill, arm, rng)
        if arm.goal[1] < 0 < hover[1] or arm.goal[2] > hover[2]:
            arm.reach(hover + max(arm.goal[2] - hover[2], 0) * UP, COARSE_M)
        arm.reach(hover, COARSE_M)
        if not (yield from alongside(skill.preshape(task.grip, attempt), _keep_clear(skill, arm))):
            attempt += 1
            continue
        user.activity = "block", "grasping"
        yield from gripping.grasp()
        if any(len(state.digits) > 1 for state in user.felt.props.values()):  # Any block will do.
            yield from _carry(task, skill, arm, rng)
        else:
            arm.reach(arm.goal + (hover[2] - arm.goal[2]) * UP, COARSE_M)
            yield from arm.arrive(BLEND / 2)
        misses[name] += 1
        attempt = (attempt + 1) * is_waiting(user.seen.props[name])


def _keep_clear(skill: Skill, arm: Reaching) -> Steps[None]:
    """Raise a hand whose digits open against a wall."""
    while True:
        if skill.user.felt.bumped and not arm.is_moving:
            arm.correct(SIDE_M / 2 * UP)
        yield


def _carry(
    task: BlockSettings, skill: Skill, arm: Reaching, rng: np.random.Generator
) -> Steps[None]:
    def is_empty(sight: HandSight) -> bool:
        return not any(state.force_n for state in sight.props.values())

    def is_over(sight: HandSight) -> bool:
        return sight.props[name].centre_m[1] < 0 or is_empty(sight)

    name, held = max(skill.user.felt.props.items(), key=lambda named: named[1].force_n)
    x, y, z = held.centre_m
    skill.user.activity = "block", "carrying"
    arm.reach(arm.goal + (OVER_M + SIDE_M / 2 - z) * UP, COARSE_M)
    if not (yield from arm.arrive(BLEND * (y > BEYOND_M), is_empty)):
        return
    arm.reach(arm.goal + shift(rng.uniform(-0.03, 0.03) - x / 2, -BEYOND_M - y), COARSE_M)
    if not (yield from arm.arrive(BLEND, is_empty)):
        return
    while arm.is_moving and not is_over(skill.user.felt):
        yield
    skill.user.activity = "block", "letting go"
    for attempt in range(10**6):
        letting_go = skill.user.wait_for(is_empty, skill.user.profile.patience_s * 4)
        yield from alongside(skill.release(task.grip, attempt), letting_go)
        if is_empty(skill.user.felt):
            return
        yield


def _easiest(
    task: BlockSettings, hold: Hold, skill: Skill, misses: Counter[str]
) -> tuple[str, Hold, Floats, Floats] | None:
    """The block, the hold, what is in the way, and the pose in which to shape the hand.

    Easy is where the digits can come down early in their closing.
    """
    model, props = skill.model, skill.user.seen.props
    grip, point_m, skeleton = model.grips[task.grip], model.aim_of(task.grip)[0], model.skeleton
    spheres = skeleton.spheres(sweep(skill.shape_of(grip), grip.closing, hold.closed)[::-2])
    lying = {
        name: (*props[name].centre_m[:2], CORE_M, CORE_M, _heading(props[name]), top_m)
        for name in BLOCKS
        if is_waiting(props[name]) and (top_m := props[name].centre_m[2] + SIDE_M / 2) < 0.1
    }
    best, least = None, math.inf
    for name, own in lying.items():
        obstacles = np.vstack([_BOARDS, *(row for other, row in lying.items() if other != name)])
        for turn in own[4] + np.radians([0, 90, -90, 45, -45]):
            heading_deg = hold.angles_deg[2] + math.degrees(turn)
            offset_m = tuple(rotation(0, 0, turn) @ hold.offset_m)
            angles_deg = (*hold.angles_deg[:2], heading_deg)
            pose = pose_that_puts(point_m, np.add(props[name].centre_m, offset_m), *angles_deg)
            rises_m = rise_m(
                spheres @ rotation(*pose[3:]).T + pose[:3], skeleton.radii_m, obstacles
            )
            steepness = (np.maximum.accumulate(rises_m) / np.arange(0.4, len(rises_m))).max()
            corner = abs(math.sin(2 * (turn - own[4])))
            cost = steepness / 0.01 + corner + misses[name] + abs(heading_deg) / 300
            if cost < least and abs(heading_deg) <= WIDEST_DEG:
                turned = replace(hold, angles_deg=angles_deg, offset_m=offset_m)
                best, least = (name, turned, obstacles, pose + WALL_M * UP), cost
    return best


def _heading(state: PropState) -> float:
    """Of a cube's most level edge, within 45 degrees of straight ahead."""
    x, y, z, w = state.quaternion
    edges = (
        (1 - 2 * (y * y + z * z), 2 * (x * y + w * z)),
        (2 * (x * y - w * z), 1 - 2 * (x * x + z * z)),
    )
    ahead, left = max(edges, key=lambda edge: math.hypot(*edge))
    return (math.atan2(left, ahead) + math.pi / 4) % (math.pi / 2) - math.pi / 4
