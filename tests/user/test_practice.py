from contextlib import closing
from copy import deepcopy
from dataclasses import replace

import gymnasium
import numpy as np
import pytest

import testbed as tb
from testbed.envs import GripActions, PickPlaceEnv
from testbed.user.habits import Habits
from testbed.user.muscles.variability import BOUND, SPREADS, USUAL_SPREAD, repetition_spread
from tests.envs.trials import bundled_setup, fold
from tests.user.test_replay import BASELINE, record


def levels(movement):
    take = next(take for take in fold().held_out.takes if take.movement == movement)
    return np.log(fold().held_out.emg[take.onset : take.offset].std(0))


def fussy(margin):
    """Knows the intent, but obeys `power` only if channel 0 is stronger than was recorded."""
    recent = []

    def act(observation, info):
        recent.append(np.log(observation["emg"].std(0)) - levels("power"))
        strong = np.mean([row[0] - row[4] for row in recent[-6:]]) > margin
        intent = info["intent"] if strong or info["intent"] != "power" else "rest"
        return GripActions.names.index(intent)

    return act


def episode(env, act, **options):
    observation, info = env.reset(seed=1, options=options)
    while not info["outcome"]:
        observation, *_, info = env.step(act(observation, info))
    return info


def test_practice_through_gymnasium_finds_the_way_that_the_hand_accepts_and_trials_keep_it():
    setup = bundled_setup("bottle", {"time_limit_s": 5}, user={"practice_s": 120})
    with GripActions(
        gymnasium.make("testbed/PickPlace-v0", scenario=setup, recording=fold())
    ) as env:
        assert episode(env, fussy(0.35), practice=True)["time_s"] == 120
        habits = env.unwrapped.habits
        best = habits.choose("power", 0.2, False, np.random.default_rng(0))
        assert best.gains[0] - best.gains[4] > 0.2 and habits.mastery("power") > 0.7
        learnt = deepcopy(habits.ways)
        episode(env, lambda *_: 0, trial=0)
        assert env.unwrapped.habits.ways == learnt


def test_no_way_goes_beyond_the_bounds_however_long_the_user_fails():
    setup = bundled_setup("bottle", user={"practice_s": 120})
    with closing(GripActions(PickPlaceEnv(setup, fold()))) as env:
        episode(env, lambda *_: 0, practice=True)
        habits = env.unwrapped.habits
    gains = np.array([way.gains for way in habits.ways["power"] if way])
    assert len(gains) > 30 and np.abs(gains).max() == pytest.approx(BOUND * habits.spread)
    assert habits.mastery("power") < 0.05


def test_rest_that_moves_the_hand_is_played_less_and_never_not_at_all():
    with closing(GripActions(PickPlaceEnv(bundled_setup("bottle"), fold()))) as env:
        muscles = env.unwrapped.user.muscles

        def twitchy(observation, info):
            return GripActions.names.index("open" if muscles.stretch == 3 else info["intent"])

        episode(env, twitchy, practice=True)
        rests = env.unwrapped.habits.rests
    assert 0 < rests[3] < 0.1 * np.median(rests)


def test_a_way_that_worked_is_kept_and_one_that_keeps_failing_is_given_up():
    habits, rng = Habits(("power",), channels=2), np.random.default_rng(0)
    assert habits.choose("power", 0.2, False, rng) is None  # As it was recorded.
    habits.learn("power", None, 0)
    way = habits.choose("power", 0.2, False, rng)
    habits.learn("power", way, 1)
    assert way is not None and habits.choose("power", 0.2, False, rng) == way
    for _ in range(3):
        habits.learn("power", way, 0)
    assert habits.choose("power", 0.2, False, rng) not in (way, None)


@pytest.mark.parametrize(("step", "expected"), [(0, SPREADS[0]), (0.12, 0.12), (2, SPREADS[1])])
def test_the_spread_is_that_of_the_repetitions_within_limits(step, expected):
    recording = record()
    emg = recording.emg - BASELINE
    for take in recording.takes:
        emg[take.begin : take.end] *= np.exp(step * take.repetition)
    recording = replace(recording, emg=emg)
    assert repetition_spread([recording]) == pytest.approx(expected, abs=0.02)
    assert repetition_spread([recording.with_repetitions([1])]) == USUAL_SPREAD


@pytest.mark.slow
def test_practice_helps_a_real_person_but_not_shuffled_labels(real_data):
    decoders = {"real": "two-sensor", "shuffled": {"preset": "lda", "shuffle_labels": True}}
    frame = tb.simulate(
        recordings=real_data / "biopatrec/3.mat",
        decoders=decoders,
        trials=3,
        jobs=1,
        settings={"held_out": 1, "user.pace": 1},
        sweep={"user.practice_s": [0, 300]},
    ).to_frame()
    times_s = frame.groupby(["decoder", "user.practice_s"]).capped_time_s.mean()
    assert times_s["real", 300] < times_s["real", 0] - 5
    assert times_s["shuffled", 300] == 75
