from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

from testbed.hand.commands import INDEX, MIDDLE
from testbed.sim.props import PropState
from testbed.tasks.base import Outcome
from testbed.tasks.pick_place import PickPlace
from testbed.tasks.pick_place.scene import KEY, lay_out
from testbed.user.perception import HandSight
from tests.envs.trials import OBJECTS, bundled_setup, carried_m, play

POINTING, FIST = np.array([1, 0, 1, 1, 1, 0]), np.ones(6)


@pytest.mark.parametrize(
    ("physics", "trial"), [({}, 0), ({}, 3), ({"rate_hz": 480}, 1), ({"fast": False}, 4)]
)
def test_ideal_completes_as_fast_as_the_fastest_people(physics, trial):
    ticks = play(bundled_setup(physics=physics, user={"pace": 1, "pace_spread": 0}), trial=trial)
    assert ticks[-1].outcome == "completed"
    assert 21 <= ticks[-1].time_s <= 26
    assert sum(tick.reward for tick in ticks) == 4
    for name in OBJECTS:
        start, end = (tick.props[f"object {name}"].centre_m for tick in (ticks[0], ticks[-1]))
        assert np.subtract(end, start) == pytest.approx((0, -0.5, 0), abs=0.03)


@pytest.mark.parametrize("name", OBJECTS)
def test_opening_in_mid_air_drops_the_object(name):
    ticks = play(bundled_setup(name), lambda t: "open" if carried_m(t, name) > 0.02 else t.intent)
    assert (ticks[-1].outcome, ticks[-1].reward) == ("dropped", -1)
    assert carried_m(ticks[-1], name) > 0.02


@pytest.mark.parametrize("name", OBJECTS)
def test_a_hand_without_friction_drops_the_object(name):
    assert play(bundled_setup(name, hand={"friction": 0}))[-1].outcome == "dropped"


@pytest.mark.parametrize("distance_m", [0.2, 0.5, 1.0])
def test_every_place_has_room_for_the_hand(distance_m):
    items = lay_out(bundled_setup(task={"distance_m": distance_m}).task).items
    places = [place[1] for item in items for place in (item.start_m, item.target_m)]
    assert min(abs(a - b) for a, b in combinations(places, 2)) > 0.16
    assert np.subtract(places[::2], places[1::2]) == pytest.approx(distance_m)


@pytest.mark.parametrize(
    ("miss_m", "closure", "digit", "outcome"),
    [
        (0.02, POINTING, INDEX, Outcome.COMPLETED),
        (0.04, POINTING, INDEX, None),
        (0, FIST, INDEX, None),
        (0, POINTING, MIDDLE, None),
    ],
)
def test_completion_needs_the_target_and_a_pointing_index(miss_m, closure, digit, outcome):
    settings = bundled_setup("bottle", {"space_bar": True}).task
    bench = lay_out(settings)
    task, (item,) = PickPlace(settings).judge(0), bench.items
    key = PropState(np.add(bench.props[KEY].centre_m, (0, 0, -0.003)), digits=frozenset({digit}))
    end, lift = np.add(item.target_m, (miss_m, 0, 0)), np.add(item.start_m, (0, 0, 0.05))
    verdicts = []
    for place, force_n in ((item.start_m, 9), (lift, 9), (end, 9), (end, 0)):
        held = PropState(place, digits=frozenset({0, 1} if force_n else ()), force_n=force_n)
        held = replace(held, supported=place is not lift)
        pose = np.array([*place, 0, 0])
        verdicts.append(task.judge(HandSight(closure, (0,) * 6, pose, {item.name: held, KEY: key})))
    assert verdicts == [None, None, None, outcome]


def endings(steps):
    """The judge's verdict on each (height above its stand, share of the way, force, upright)."""
    settings = bundled_setup("bottle", {"space_bar": True}).task
    judge, (item,) = PickPlace(settings).judge(0), lay_out(settings).items
    key, verdicts = PropState(lay_out(settings).props[KEY].centre_m), []
    for height_m, share, force_n, upright in steps:
        place = np.add(item.start_m, (0, -0.5 * share, height_m))
        digits = frozenset({0, 1} if force_n else ())
        state = PropState(place, upright, digits, force_n, supported=height_m <= 0)
        sight = HandSight(FIST, (0,) * 6, np.array([*place, 0, 0]), {item.name: state, KEY: key})
        verdicts.append(judge.judge(sight))
    return verdicts[-1], judge.goals_reached, judge.scores["knocked_over"]


def test_a_fall_fails_a_trial_only_until_the_object_has_stood_on_its_target():
    lifted, set_down = (0.05, 0, 9, 1), (0, 1, 9, 1)
    assert endings([(-0.07, 0, 0, 0)]) == (Outcome.DROPPED, 0, 1)
    assert endings([lifted, (-0.07, 0.5, 0, 0)]) == (Outcome.DROPPED, 0, 0)
    assert endings([lifted, (0, 1, 9, 0.8), (-0.07, 1, 0, 0)]) == (Outcome.DROPPED, 0, 0)
    assert endings([lifted, set_down, (-0.07, 1, 0, 0)]) == (None, 1, 1)
