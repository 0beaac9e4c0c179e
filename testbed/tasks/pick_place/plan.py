"""The user's plan for pick and place: each object in turn, then the space bar."""

from collections.abc import Sequence
from itertools import count

import numpy as np

from testbed.hand.commands import INDEX
from testbed.sim.arm import pose_that_puts, rotation, shift
from testbed.sim.props import Triple
from testbed.tasks.pick_place.judge import is_pointing
from testbed.tasks.pick_place.scene import KEY, Bench
from testbed.user.manipulation.gripping import BACK, UP, aim_error
from testbed.user.manipulation.handling import FINGER_TIP_M, LIFT_M, STANDOFF_M, Handling
from testbed.user.manipulation.holds import Hold
from testbed.user.manipulation.reaching import COARSE_M, FINE_M, Reaching
from testbed.user.perception import Steps
from testbed.user.skill import Skill

STROKE_M = 0.005

START_POSE = shift(-0.36, 0, 0.14)


def pick_and_place(
    bench: Bench,
    holds: Sequence[Hold],
    order: Sequence[int],
    skill: Skill,
    arm: Reaching,
    rng: np.random.Generator,
) -> Steps[None]:
    yield from skill.user.wait(skill.user.profile.reaction_s)
    # A stream for each object, so that retries on one leave the aim at the others alone.
    streams = rng.spawn(len(bench.items))
    for index in order:
        handling = Handling(bench.items[index], holds[index], skill, arm, streams[index])
        yield from handling.pick()
        yield from handling.place()
    if bench.key_m is not None:
        yield from _press(bench.key_m, skill, arm, rng)


def _press(key_m: Triple, skill: Skill, arm: Reaching, rng: np.random.Generator) -> Steps[None]:
    user, pointer = skill.user, skill.model.grips["pointer"]
    skeleton = skill.model.skeleton
    tip_m = skeleton.tips(np.array([pointer.ready]))[0, INDEX]
    touching = (
        pose_that_puts(tip_m, key_m, -90, skill.model.aim_of("pointer")[1]) + FINGER_TIP_M * UP
    )
    above = touching + LIFT_M * UP
    arm.reach(above + STANDOFF_M * BACK, COARSE_M)
    arm.reach(above, COARSE_M)
    for attempt in count():
        user.activity = KEY, "shaping"
        if (yield from skill.preshape("pointer", attempt)):
            yield from skill.close("pointer")
        while is_pointing(user.seen.closure):
            user.activity = KEY, "pressing"
            yield from arm.arrive()
            now_m = skeleton.tips(user.seen.closure[None])[0, INDEX]
            bent = shift(*rotation(*above[3:]) @ (now_m - tip_m))
            aim = touching - bent - STROKE_M * UP + aim_error(user.profile.aim_sd_m, rng)
            arm.reach(aim, FINE_M)
            yield from arm.arrive(touch=lambda sight: sight.bumped)
            arm.reach(above, COARSE_M)
        yield
