"""Moving a shaped hand in on an object, and closing it, by sight and touch."""

import math

import numpy as np

from testbed.arrays import Floats
from testbed.hand.commands import INDEX, ROTATOR
from testbed.sim.arm import pose_that_puts, rotation, shift
from testbed.sim.objects import ObjectSettings
from testbed.sim.props import is_gripped
from testbed.user.manipulation.holds import TABLE_GAP_M, Hold, sweep
from testbed.user.manipulation.reaching import BLEND, FINE_M, Reaching
from testbed.user.perception import HandSight, Steps, alongside
from testbed.user.skill import Skill

DUCK_M = 0.006
COMPLIANCE = 0.35  # The share of a push that the arm takes up in a tick.
BACK, UP = shift(-1, 0), shift(0, 0, 1)


def aim_error(sd_m: float, rng: np.random.Generator) -> Floats:
    return shift(*rng.normal(0, sd_m, 2))


def table_at(height_m: float) -> Floats:
    """As an obstacle: the x and y of its centre, its half sizes, its heading, and its top."""
    return np.array([[0, 0, 9, 9, 0, height_m]])


def rise_m(spheres: Floats, radii_m: Floats, obstacles: Floats) -> Floats:
    """(steps,) how much higher the spheres (steps, spheres, 3) must be, to clear every obstacle."""
    x, y, half_x, half_y, heading, top = obstacles.T
    dx, dy = spheres[..., :1] - x, spheres[..., 1:2] - y
    along = np.maximum(np.abs(dx * np.cos(heading) + dy * np.sin(heading)) - half_x, 0)
    across = np.maximum(np.abs(dy * np.cos(heading) - dx * np.sin(heading)) - half_y, 0)
    over = (radii_m[:, None] + TABLE_GAP_M) ** 2 - along**2 - across**2
    needed_m = np.where(over > 0, top + np.sqrt(np.maximum(over, 0)) - spheres[..., 2:], 0)
    return np.asarray(np.maximum(needed_m.max((1, 2)), 0))


class Gripping:
    """Args:
    name: the object's among the props.
    obstacles: what a hand from above must clear; see `table_at`.
    """

    def __init__(
        self,
        name: str,
        thing: ObjectSettings,
        hold: Hold,
        obstacles: Floats,
        skill: Skill,
        arm: Reaching,
        rng: np.random.Generator,
    ) -> None:
        self._name, self._thing, self._hold, self._obstacles = name, thing, hold, obstacles
        self._skill, self._user, self._arm, self._rng = skill, skill.user, arm, rng
        self._grip, self._skeleton = skill.model.grips[thing.grip], skill.model.skeleton
        self._point_m = np.array(skill.model.aim_of(thing.grip)[0])

    def grasp(self) -> Steps[bool]:
        """After a good preshape. True if the object is then between the digits."""
        skill, closing = self._skill, self._skill.close(self._thing.grip)
        if skill.closes_itself:
            closed = yield from alongside(closing, self._move_in_and_follow())
            yield from self._arm.arrive()
        else:
            if not (yield from self._move_in(math.inf)):
                return False
            closed = yield from alongside(closing, self._follow_tips())
        return closed and is_gripped(self._user.seen.props[self._name])

    def grasp_pose(self) -> Floats:
        place = np.add(self._user.seen.props[self._name].centre_m, self._hold.offset_m)
        place[2] -= np.sign(self._duck[2]) * self._thing.size_m[2] / 2
        return pose_that_puts(self._hold_point(), place, *self._hold.angles_deg)

    def _move_in_and_follow(self) -> Steps[None]:
        yield from self._user.wait(self._skill.shaping_s)
        if (yield from self._move_in(self._skill.ready_s)) and self._hold.above:
            yield from self._follow_tips()

    def _move_in(self, within_s: float) -> Steps[bool]:
        arm, skill = self._arm, self._skill
        yield from arm.arrive(early=BLEND)
        pose = self.grasp_pose() + aim_error(self._user.profile.aim_sd_m, self._rng)
        self._aimed_m, self._lowest_m = self._hold_point(), pose[2]
        shape = self._grip.ready if skill.closes_itself else self._user.seen.closure
        pose = pose + self._rise_m(pose, np.array(shape)) * UP
        arm.reach(pose - self._duck, FINE_M, within_s * 0.7)

        def hindered(sight: HandSight) -> bool:
            return self._is_touched(sight) or not skill.keeps_shape()

        if not (yield from arm.arrive(BLEND * self._duck.any(), hindered)):
            is_near = math.dist(self._user.felt.pose[:3], pose[:3]) < FINE_M
            return is_near and skill.keeps_shape()
        arm.reach(pose, FINE_M, within_s * 0.3)
        yield from arm.arrive(touch=self._is_touched)
        return True

    def _follow_tips(self) -> Steps[None]:
        """While digits close unevenly, keep the object where they are going to meet. From above,
        come down as soon as their tips have room.
        """
        arm, user, before = self._arm, self._user, self._user.seen.closure
        closing = np.isin(range(len(before)), self._grip.closing)
        lead = user.reaction_ticks + user.ticks(user.profile.fitts_intercept_s / 2)
        while not user.felt.props[self._name].force_n:
            point_m, seen = self._hold_point(), user.seen.closure
            change = shift(*rotation(*arm.goal[3:]) @ (self._aimed_m - point_m))
            if self._hold.above:
                ahead = seen + closing * (seen - before).clip(0) * lead
                lowest = arm.goal + change + (self._lowest_m - arm.goal[2] - change[2]) * UP
                change[2] = self._lowest_m + self._rise_m(lowest, ahead) - arm.goal[2]
                if user.felt.bumped:
                    change[2] = max(change[2], user.felt.pose[2] - arm.goal[2])
            if np.abs(change).max() > 1e-3:
                arm.correct(change)
                self._aimed_m = point_m
            before = seen
            yield
        yield from self._give_way()

    def _rise_m(self, pose: Floats, closure: Floats) -> float:
        if not self._hold.above:
            return 0.0
        spheres = self._skeleton.spheres(sweep(closure, self._grip.closing, self._hold.closed))
        placed = spheres @ rotation(*pose[3:]).T + pose[:3]
        return float(rise_m(placed, self._skeleton.radii_m, self._obstacles).max())

    def _give_way(self) -> Steps[None]:
        """An arm is not rigid: where digits push a standing object, it is the arm that moves."""
        stood_m = np.array(self._user.felt.props[self._name].centre_m[:2])
        while True:
            state = self._user.felt.props[self._name]
            pushed_m = state.centre_m[:2] - stood_m
            if state.force_n and state.supported and math.hypot(*pushed_m) > 1e-3:
                self._arm.correct(shift(*(-COMPLIANCE * pushed_m)))
            yield

    def _is_touched(self, sight: HandSight) -> bool:
        return sight.bumped or sight.props[self._name].force_n > 0

    @property
    def _duck(self) -> Floats:
        """Fingers that stay still in a pinch come in clear of the object, then up or down to it."""
        still = INDEX not in (self._skill.closing or self._grip.closing)
        return UP * DUCK_M * (still and self._hold.usual) * _SIDES[self._grip.holds]

    def _hold_point(self) -> Floats:
        """In the palm's frame. A pinch of the tips holds wherever they meet."""
        grip = self._grip
        if grip.holds != "tips" or self._skill.closes_itself:
            return self._point_m
        closure = np.append(self._user.seen.closure[:ROTATOR], grip.ready[ROTATOR])
        meet, moving = self._skeleton.meeting_point, self._skill.closing or grip.closing
        usual_m = meet(np.array(grip.ready), grip.opposing, grip.closing)
        return np.asarray(self._point_m + meet(closure, grip.opposing, moving) - usual_m)


_SIDES = {"side": 1, "tips": -1, "wrap": 0}
