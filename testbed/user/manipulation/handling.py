"""Taking hold of one object, moving it and letting go, by sight and touch."""

import math
from itertools import count

import numpy as np

from testbed.arrays import Floats
from testbed.hand.commands import INDEX, THUMB
from testbed.sim.arm import pose_that_puts, rotation, shift
from testbed.sim.objects import Item
from testbed.sim.props import is_gripped
from testbed.user.manipulation.gripping import BACK, UP, Gripping, aim_error, table_at
from testbed.user.manipulation.holds import Hold
from testbed.user.manipulation.reaching import BLEND, COARSE_M, FINE_M, Reaching
from testbed.user.perception import VISIBLE, HandSight, Steps, alongside
from testbed.user.skill import Skill

STANDOFF_M = 0.14  # From here, no grip can touch the row of objects.
LIFT_M = 0.05
FEEL_M = 0.003  # A step by which the user feels for a surface, or past an edge.
FINGER_TIP_M = 0.009
TRIES = 5
TILTED = math.cos(math.radians(6))
# What the wrist can add to its roll and its turn, to level an object.
_WRIST = np.radians(np.mgrid[-30:31:2, -30:31:2].reshape(2, -1).T)


class Handling(Gripping):
    def __init__(
        self, item: Item, hold: Hold, skill: Skill, arm: Reaching, rng: np.random.Generator
    ) -> None:
        super().__init__(item.name, item.settings, hold, table_at(0), skill, arm, rng)
        self._item, self._grip_name = item, item.settings.grip
        self._away = UP * 0.6 if hold.above else BACK
        # From above, the hand passes the other objects this much nearer to the user.
        self._to_lane = BACK * (STANDOFF_M + item.start_m[0]) * hold.above

    def pick(self) -> Steps[None]:
        """Shape the hand clear of the object, move in, close and lift, until it comes along."""
        arm, skill = self._arm, self._skill
        self._begin("shaping")
        if self._hold.above:
            arm.reach(self.grasp_pose() + STANDOFF_M * self._away + self._to_lane, COARSE_M)
            yield from arm.arrive(early=BLEND / 2)
        for attempt in count():
            self._begin("shaping")
            arm.reach(self.grasp_pose() + STANDOFF_M * self._away, COARSE_M)
            if skill.closes_itself:
                yield from arm.arrive(early=BLEND)
            while (arm.goal - self._user.felt.pose) @ self._away > 2 * FINE_M:
                yield  # Then shape it on the way.
            if not (yield from skill.preshape(self._grip_name, attempt, self._thing.effort)):
                continue
            self._begin("grasping")
            if (yield from self.grasp()) and (yield from self._lift()):
                return
            # A hand that has missed backs off before it opens: the digits need room.
            if self._bears_on_it(self._user.felt) or not (yield from self._back_off()):
                yield from self._let_go()

    def place(self) -> Steps[None]:
        self._begin("carrying")
        yield from alongside(self._carry(), self._keep_hold())
        self._user.relax()
        self._begin("letting go")
        yield from self._let_go()
        if self._hold.above:
            self._arm.reach(self._arm.goal + self._to_lane, COARSE_M)
            yield from self._arm.arrive(early=BLEND / 2)

    def _begin(self, phase: str) -> None:
        self._user.activity = self._item.label, phase

    def _lift(self) -> Steps[bool]:
        arm = self._arm
        self._begin("lifting")
        self._note_grasp()
        arm.reach(arm.goal + LIFT_M * UP, COARSE_M)
        if not (yield from arm.arrive(BLEND, self._is_left_behind)):
            self._user.reward(0)
            return False
        if self._is_loose():
            yield from self._skill.tighten(self._grip_name)
            self._note_grasp()
        yield from arm.arrive()
        if (yield from self._user.wait_for(self._is_lifted, self._user.profile.try_s)):
            return True
        self._user.reward(0)
        if self._is_touched(self._user.felt):
            arm.reach(arm.goal - LIFT_M * UP, COARSE_M)
            yield from arm.arrive(touch=lambda sight: sight.bumped)
        return False

    def _back_off(self) -> Steps[bool]:
        self._arm.reach(self._arm.goal + STANDOFF_M / 2 * self._away, COARSE_M)
        return (yield from self._arm.arrive(BLEND, self._bears_on_it))

    def _bears_on_it(self, sight: HandSight) -> bool:
        return sight.props[self._name].force_n > 0

    def _keep_hold(self) -> Steps[None]:
        while True:
            if self._is_loose():
                yield from self._skill.tighten(self._grip_name)
                self._note_grasp()
            yield

    def _note_grasp(self) -> None:
        self._firm = self._user.seen

    def _is_loose(self) -> bool:
        """A digit that bore on the object has opened, or the object has tilted in the hand."""
        then, now = self._firm, self._user.seen
        digits = list(then.props[self._name].digits)
        axes = [np.array(s.props[self._name].axis) @ rotation(*s.pose[3:]) for s in (then, now)]
        opened = (now.closure[digits] < then.closure[digits] - VISIBLE).any()
        return bool(opened or axes[0] @ axes[1] < TILTED)

    def _carry(self) -> Steps[None]:
        arm = self._arm
        clear = max(STANDOFF_M, self._item.settings.size_m[0] + 0.02) * BACK
        error = aim_error(self._user.profile.aim_sd_m, self._rng)
        arm.reach(arm.goal + clear, COARSE_M)
        above = self._standing_pose() + LIFT_M * UP
        arm.reach(above + clear, COARSE_M)
        arm.reach(above, COARSE_M)
        yield from arm.arrive(early=BLEND)
        for _ in range(TRIES):
            arm.reach(self._standing_pose() + error, FINE_M)
            yield from self._lower()
            if self._user.felt.props[self._name].supported or not self._user.felt.bumped:
                return
            if not self._thing.stand_m:  # The hand is on the table: it can get no lower.
                return
            # The hand is on the support, and the object is not.
            error += FEEL_M * BACK
            arm.correct(FEEL_M * (UP + BACK))
            yield from arm.arrive()

    def _lower(self) -> Steps[None]:
        def landed(sight: HandSight) -> bool:
            return sight.bumped or sight.props[self._name].supported

        for _ in range(TRIES):
            if not (yield from self._arm.arrive(touch=landed)) or landed(self._user.felt):
                return
            self._arm.correct(-FEEL_M * UP)

    def _let_go(self) -> Steps[None]:
        """Open, and draw back once the digits are clear. Whatever catches, stop and open again."""
        clear = self._arm.goal + STANDOFF_M * self._away - self._duck
        for attempt in count():
            self._is_open = self._has_left = False
            leaving = self._leave(clear, careful=attempt < TRIES)
            yield from alongside(self._skill.release(self._grip_name, attempt), leaving)
            self._is_open = True
            yield from leaving
            if self._has_left:
                return
            yield

    def _leave(self, clear: Floats, careful: bool) -> Steps[None]:
        """A wrong grip is going to close on the object, so any chance to get out is taken."""
        yield from self._draw_back(clear, careful)
        while not (self._has_left or self._is_open):
            yield
            if self._skill.misfires and not self._bears_on_it(self._user.felt):
                yield from self._draw_back(clear, careful)

    def _draw_back(self, clear: Floats, careful: bool) -> Steps[None]:
        arm, user = self._arm, self._user
        giving = self._give_way()
        while not (self._is_open or self._has_parted(user.felt)):
            next(giving)
            yield
        across = [0, 1] if self._hold.above else [1]
        clear[across] = arm.goal[across]
        state = user.felt.props[self._name]
        if self._duck.any():
            arm.correct((clear[2] - arm.goal[2]) * UP)
        elif self._grip.holds == "wrap" and not self._hold.above:
            change = shift(*(self._sidestep_m() * rotation(*arm.goal[3:])[:, 1]))
            clear += change
            if self._skill.misfires:
                arm.reach(arm.goal + change, COARSE_M, within_s=0)
            elif change.any():
                arm.correct(change)

        def dragged(sight: HandSight) -> bool:
            now = sight.props[self._name]
            caught = is_gripped(now) or math.dist(now.centre_m, state.centre_m) > FEEL_M
            return careful and caught and now.force_n > 0

        arm.reach(clear, COARSE_M, 0 if self._skill.misfires else math.inf)
        self._has_left = yield from arm.arrive(BLEND, dragged)

    def _sidestep_m(self) -> float:
        """Off an object that leans, or until hooked fingers can pass it. The thumb's side is +."""
        seen, state = self._user.seen, self._user.felt.props[self._name]
        if not self._skill.misfires:
            return 2 * FEEL_M * bool(state.force_n) * (1 if THUMB in state.digits else -1)
        centre_m = (np.array(state.centre_m) - seen.pose[:3]) @ rotation(*seen.pose[3:])
        hook_m = self._skeleton.tips(seen.closure[None])[0, INDEX:, 1].max() + FINGER_TIP_M
        return float(min(centre_m[1] - self._thing.size_m[1] / 2 - hook_m, 0))

    def _has_parted(self, sight: HandSight) -> bool:
        """A pinch is clear as soon as it parts; a wrap, once it is open."""
        state = sight.props[self._name]
        if self._grip.holds == "wrap" and self._skill.misfires:
            return THUMB not in state.digits and sight.closure[THUMB] < 0.25
        if self._grip.holds == "wrap":
            return not state.digits and sight.closure[list(self._grip.closing)].max() < 0.25
        return sight.directions[THUMB] < 0 and THUMB not in state.digits

    def _is_left_behind(self, sight: HandSight) -> bool:
        state = sight.props[self._name]
        return state.supported and not is_gripped(state)

    def _is_lifted(self, sight: HandSight) -> bool:
        return sight.props[self._name].centre_m[2] - self._item.start_m[2] > LIFT_M / 10

    def _standing_pose(self) -> Floats:
        """The pose that stands the object level on its target, as it now lies in the hand."""
        seen = self._user.seen
        state, wrist = seen.props[self._name], rotation(*seen.pose[3:])
        x, y, z = np.array((0, 0, 1) if self._thing.shape == "sphere" else state.axis) @ wrist
        roll, turn = (seen.pose[3:5] + _WRIST).T
        upright = np.sin(roll) * (y * np.cos(turn) - x * np.sin(turn)) + z * np.cos(roll)
        best = int(np.argmax(upright - 0.05 * (_WRIST**2).sum(1)))
        angles_deg = np.degrees([roll[best], turn[best], seen.pose[5]])
        in_hand_m = (np.array(state.centre_m) - seen.pose[:3]) @ wrist
        return pose_that_puts(in_hand_m, self._item.target_m, *angles_deg)
