import math
from itertools import groupby

import pytest

from tests.envs.trials import OBJECTS, bundled_setup, carried_m, play


def contractions(ticks):
    return [intent for intent, _ in groupby(tick.intent for tick in ticks) if intent != "rest"]


def mistaking(grip, wrong, until_s):
    return lambda tick: wrong if tick.intent == grip and tick.time_s < until_s else tick.intent


@pytest.mark.parametrize("wrong", ["lateral", "tripod", "pointer"])
def test_the_user_never_lifts_with_a_wrong_grip(wrong):
    ticks = play(bundled_setup("bottle", {"time_limit_s": 12}), mistaking("power", wrong, 99))
    assert ticks[-1].outcome == "timeout"
    assert not any(tick.props["object bottle"].force_n for tick in ticks)
    assert contractions(ticks)[:4] == ["power", "open", "power", "open"]


@pytest.mark.parametrize(
    ("name", "grip", "wrong"),
    [("bottle", "power", "tripod"), ("card", "lateral", "pointer"), ("cd", "tripod", "power")],
)
def test_the_user_opens_after_a_wrong_grip_and_tries_again(name, grip, wrong):
    ticks = play(bundled_setup(name), mistaking(grip, wrong, 3))
    assert contractions(ticks) == [grip, "open", grip, "open"]
    assert ticks[-1].outcome == "completed"


def test_the_user_gets_the_hand_clear_before_a_wrong_grip_closes_on_a_standing_bottle():
    openings = []

    def pointer_for_open(tick):
        openings.extend([tick.time_s] * (tick.intent == "open"))
        return "pointer" if openings and tick.time_s < openings[0] + 0.2 else tick.intent

    ticks = play(bundled_setup("bottle", {"space_bar": True}), pointer_for_open)
    assert ticks[-1].outcome == "completed"
    standing = [tick.props["object bottle"] for tick in ticks if tick.time_s > openings[0]]
    assert min(bottle.upright for bottle in standing) > math.cos(math.radians(4))


def test_a_quick_user_waits_for_a_slow_hand_to_take_its_shape():
    setup = bundled_setup("card", hand={"max_pwm": 75}, user={"pace": 1, "pace_spread": 0})
    ticks = play(setup)
    assert (contractions(ticks), ticks[-1].outcome) == (["lateral", "open"], "completed")


@pytest.mark.parametrize("name", OBJECTS)
def test_the_user_rests_while_carrying(name):
    carrying = [tick for tick in play(bundled_setup(name)) if 0.01 < carried_m(tick, name) < 0.48]
    assert {tick.intent for tick in carrying} == {"rest"}


def test_the_user_tries_again_when_the_hand_ignores_it():
    ticks = play(bundled_setup("bottle", {"time_limit_s": 6}), lambda tick: "rest")
    assert contractions(ticks) == ["power", "power"]


def test_what_helps_follows_the_task():
    ticks = play(bundled_setup("bottle", {"space_bar": True}, user={"pace": 1}))
    certain = [helpful for helpful, _ in groupby(t.helpful for t in ticks if len(t.helpful) == 1)]
    assert certain == [("power",), ("rest",), ("open",), ("pointer",), ("rest",)]
