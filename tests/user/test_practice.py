from contextlib import closing
from dataclasses import replace

import gymnasium
import numpy as np
import pytest

import testbed as tb
from testbed.decoders import Decision
from testbed.envs import GripActions, PickPlaceEnv
from testbed.schemes.two_site.controller import TwoSiteController
from testbed.user.learning import Memory, reward_of
from testbed.user.muscles.forearm import SPREADS, USUAL_SPREAD, pattern_spread
from tests.envs.trials import bundled_setup, fold
from tests.user.test_muscles import BASELINE, record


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


def test_practice_through_gymnasium_finds_the_strategy_that_the_hand_accepts_and_trials_keep_it():
    setup = bundled_setup("bottle", {"time_limit_s": 5}, user={"practice_s": 120})
    with GripActions(
        gymnasium.make("testbed/PickPlace-v0", scenario=setup, recording=fold())
    ) as env:
        assert episode(env, fussy(0.35), practice=True)["time_s"] == 120
        memory = env.unwrapped.memory
        gains = memory.strategies["power"][1:]
        assert gains[0] - gains[4] > 0.2 and memory.expects("power") > 0.7
        learnt = dict(memory.expected)
        episode(env, lambda *_: 0, trial=0)
        assert env.unwrapped.memory.expected == learnt


def test_rest_that_moves_the_hand_is_played_less_and_never_not_at_all():
    with closing(GripActions(PickPlaceEnv(bundled_setup("bottle"), fold()))) as env:
        muscles = env.unwrapped.user.muscles

        def twitchy(observation, info):
            return GripActions.names.index("open" if muscles.stretch == 3 else info["intent"])

        episode(env, twitchy, practice=True)
        rests = env.unwrapped.memory.rests
    assert 0 < rests[3] < 0.7 < np.median(rests)


@pytest.mark.parametrize(("ticks", "is_content"), [(40, True), (3, False)])
def test_an_empty_hand_that_stops_short_of_closing_is_a_poor_try(ticks, is_content):
    setup, held = bundled_setup("bottle", user={"practice_s": 60}), [0]
    controller = TwoSiteController(setup.hand, ["power"])

    def tiring(observation, info):
        held[0] = (held[0] + 1) * (info["intent"] == "power")
        drive = (0 < held[0] <= ticks) - (info["intent"] == "open")
        return controller.step(Decision(drive=drive))

    with PickPlaceEnv(setup, fold(), scheme="two-site") as env:
        episode(env, tiring, practice=True)
        assert (env.memory.expected["power"] > 0.7) == is_content


def test_failure_widens_the_search_within_bounds_and_success_is_kept():
    memory, rng = Memory(("power",), bounds=np.array([0.6, 0.3])), np.random.default_rng(0)
    assert not memory.explore("power", rng, True).any()  # As it was recorded.
    tried = []
    for _ in range(200):
        tried.append(memory.explore("power", rng, True))
        memory.reinforce("power", tried[-1], 0, rate=0.3)
    assert np.abs(tried).max(0) == pytest.approx([0.6, 0.3], abs=0.03)
    assert not memory.strategies["power"].any()
    memory.reinforce("power", tried[-1], 1, rate=1)
    assert memory.explore("power", rng, True) == pytest.approx(tried[-1])


@pytest.mark.parametrize(
    ("step", "share"),
    [((1, 1, 0), 1), ((1, 0, 0), 1 / 2), ((1, 1, 1), 2 / 3), ((-1, -1, 0), 0), ((0, 0, 0), 0)],
)
def test_a_reward_counts_motion_that_was_missing_or_not_meant(step, share):
    assert reward_of(np.array([step]) / 10, room=np.array([1, 1, 0])) == pytest.approx(share**2)


@pytest.mark.parametrize(("step", "expected"), [(0, SPREADS[0]), (0.24, 0.12), (2, SPREADS[1])])
def test_the_spread_is_that_of_the_repetitions_patterns_within_limits(step, expected):
    recording = record()
    emg = recording.emg - BASELINE
    for take in recording.takes:  # A change of strength, on both channels, does not count.
        emg[take.begin : take.end] *= np.exp(np.array([step + 1, 1]) * take.repetition)
    recording = replace(recording, emg=emg)
    assert pattern_spread([recording]) == pytest.approx(expected, abs=0.02)
    assert pattern_spread([recording.with_repetitions([1])]) == USUAL_SPREAD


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
