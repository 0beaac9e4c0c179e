"""The arm's eyes and touch, and the user's ways under digit control."""

from contextlib import closing
from itertools import groupby

import numpy as np
import pytest

from testbed.data import load_recordings
from testbed.data.movements import digit_actions
from testbed.data.splits import folds
from testbed.envs import DigitActions, PickPlaceEnv
from testbed.hand.commands import INDEX, ROTATOR
from testbed.sim.arm import ArmPath
from testbed.user.core import User
from testbed.user.learning import Memory
from testbed.user.manipulation.reaching import Reaching, pace_of
from testbed.user.parameters import UserProfile
from testbed.user.perception import HandSight
from tests.envs.trials import bundled_setup, fold

TRAINED = UserProfile.model_validate("trained")


def steer(name, twist=lambda actions, *_: actions, recording=None, practice_s=0):
    """A trial under digit control. `twist` changes the actions that the user means."""
    setup, ticks = bundled_setup(name, user={"pace": 1.5, "practice_s": practice_s}), []
    with closing(DigitActions(PickPlaceEnv(setup, recording or fold(), scheme="digits"))) as env:
        for options in [{"practice": True}] * bool(practice_s) + [{"trial": 0}]:
            _, info = env.reset(seed=0, options=options)
            ticks.clear()
            while not info["outcome"]:
                meant = np.array(digit_actions(info["intent"]))
                ticks.append((info["intent"], env.unwrapped.world.props.get(f"object {name}")))
                *_, info = env.step(np.mod(twist(meant, info, ticks[-1][1]), 3))
    return info, ticks


def test_digits_that_falter_short_of_the_object_are_pushed_on():
    closing_ticks = []

    def falter(meant, info, bottle):
        closing_ticks.append(info["intent"] == "power")
        *_, last = [len(list(run)) for on, run in groupby([True, *closing_ticks]) if on]
        return meant * (not (closing_ticks[-1] and 5 < last < 16))

    info, ticks = steer("bottle", falter)
    touched = next(n for n, (_, bottle) in enumerate(ticks) if bottle.force_n)
    intents = [intent for intent, _ in ticks[:touched]]
    assert info["outcome"] == "completed"
    assert set(intents[-16:]) == {"power"}


def test_the_arm_stops_where_it_touched():
    def sight(pose):
        return HandSight(np.zeros(6), (0,) * 6, pose, {}, bumped=pose[0] > 0.1)

    path = ArmPath(np.zeros(6))
    user = User(TRAINED, Memory(()), np.random.default_rng(0), sight(path.goal))
    arm = Reaching(user, path, pace=3)
    arm.reach(np.array([0.3, 0, 0, 0, 0, 0]), 0.01)
    for _ in arm.arrive(touch=lambda felt: felt.bumped):
        user.look(sight(path.advance(0.05, 1)[-1]))
    assert 0.1 < path.goal[0] < 0.115


def test_a_few_trials_already_have_the_typical_pace():
    paces = [pace_of(TRAINED, trial, np.random.default_rng(trial)) for trial in range(7)]
    assert np.median(paces) == pytest.approx(TRAINED.pace, rel=0.15)
    assert max(paces) > 2 * min(paces)


def test_the_user_aims_by_the_tips_when_the_thumb_is_slow():
    def slow_thumb(actions, info, _):
        actions[0] *= actions[0] < 0 or round(info["time_s"] * 20) % 4 > 0
        return actions

    info, _ = steer("cd", slow_thumb)
    assert (info["outcome"], info["scores"]["knocked_over"]) == ("completed", 0)


def test_the_user_squeezes_again_when_a_carried_object_loosens():
    loosened = []

    def twitch(actions, info, bottle):
        if bottle.centre_m[0] < -0.05 and not loosened:
            loosened.append(info["time_s"])
            actions[INDEX] = -1
        return actions

    info, ticks = steer("bottle", twitch)
    after = [intent for intent, _ in ticks[round(loosened[0] * 20) :]]
    assert "power" in after[:15] and info["outcome"] == "completed"


@pytest.mark.parametrize("practice_s", [0, 120])
def test_the_user_changes_tack_when_a_movement_does_not_turn_the_thumb(practice_s):
    def stuck(actions, info, _):
        actions[ROTATOR] *= info["intent"] not in ("power", "lateral")
        return actions

    info, ticks = steer("bottle", stuck, practice_s=practice_s)
    made = [intent for intent, _ in groupby(intent for intent, _ in ticks) if intent != "rest"]
    assert info["outcome"] == "completed" and "tripod" in made and len(made) < 12


@pytest.mark.parametrize("name", ["bottle", "card", "cd"])
@pytest.mark.parametrize("together", [True, False])
def test_single_digits_are_combined_at_once_or_in_turn(name, together):
    digits = folds(load_recordings("synthetic-digits")[0])[0]

    def one_at_a_time(actions, info, _):
        return actions * (together or "+" not in info["intent"])

    info, ticks = steer(name, one_at_a_time, digits, practice_s=0 if together else 200)
    assert info["outcome"] == "completed"
    assert any("+" in intent for intent, _ in ticks) == together
