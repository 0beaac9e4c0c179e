from dataclasses import replace
from itertools import islice

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from testbed.data import Take
from testbed.data.splits import folds
from testbed.errors import InputError
from testbed.user.intent import Intent
from testbed.user.muscles.forearm import Muscles
from testbed.user.noise import slow_noise
from testbed.user.parameters import UserProfile
from tests.user.test_muscles import BASELINE, record, rms

STEADY = UserProfile.model_validate({"activation_s": 0})


def played(recording, profile=STEADY, own=(), **strengths):
    muscles = Muscles(recording, profile, own=own)
    intent = Intent("+".join(strengths), (*strengths.values(),), sustained=False)
    emg, imu = zip(*(muscles.read(intent) for _ in range(100)), strict=True)
    return np.concatenate(emg[1:]), np.concatenate(imu[1:])


@pytest.mark.parametrize("strength", [0.01, 0.3, 1, 1.8])
def test_the_amplitude_above_rest_follows_the_effort(strength):
    expected = np.sqrt(1 + strength**2 * (10**2 - 1))
    assert rms(played(record(), power=strength)[0]) == pytest.approx(expected, rel=0.15)


def test_two_movements_add_in_power():
    assert rms(played(record(), power=0.6, open=0.8)[0]) == pytest.approx(10, rel=0.1)


@pytest.mark.parametrize(("strength", "on_ramps"), [(0.4, True), (1, False)])
def test_an_effort_is_played_from_where_the_person_was_at_it(strength, on_ramps):
    recording = record(active_s=10, ramp_s=1)
    emg, sources = played(recording, power=strength)
    on_hold = np.zeros(len(recording.emg), bool)
    for take in recording.takes:
        on_hold[take.onset + 700 : take.offset - 700] = take.movement == "power"
    assert np.isfinite(emg).all()  # The gaps between takes are NaN.
    assert on_hold[sources.astype(int)].mean() == pytest.approx(1 - on_ramps, abs=0.02)


def test_the_recorded_efforts_set_the_scale():
    recording = record()
    takes = [replace(t, movement="power@25") for t in recording.takes if t.movement == "power"]
    quarter = replace(recording, takes=tuple(takes))
    assert rms(played(quarter, power=0.5)[0]) == pytest.approx(10, rel=0.1)


def test_a_muscle_follows_the_effort_with_a_lag():
    emg, _ = played(record(), STEADY.model_copy(update={"activation_s": 1.0}), power=1)
    assert rms(emg[900:1000]) == pytest.approx(10 * (1 - np.exp(-1)), rel=0.2)


def test_the_pattern_wanders_as_much_as_the_persons_own_takes_differ():
    def wander(step):
        recording = record()
        emg = recording.emg - BASELINE
        for take in recording.takes:
            emg[take.begin : take.end, 0] *= np.exp(step * take.repetition)
        own = [replace(recording, emg=emg)]
        levels = played(record(), own=own, power=1)[0][:4800].reshape(-1, 200, 2).std(1)
        return np.log(levels[:, 0] / levels[:, 1]).std()

    assert wander(0.5) > 2 * wander(0)


@given(st.integers(0, 2**32), st.floats(0.5, 8))
def test_slow_noise_is_standard_normal_with_its_time_constant(seed, ticks):
    rows = np.array([*islice(slow_noise(np.random.default_rng(seed), np.ones(400), ticks), 70)])
    assert rows[[0, 31, 32, 69]].std(1) == pytest.approx(1, abs=0.2)
    assert np.mean(rows[1:] * rows[:-1]) == pytest.approx(np.exp(-1 / ticks), abs=0.1)


def test_one_long_contraction_is_split_in_time_with_a_gap():
    lone = record(active_s=8).with_repetitions([2])
    lone = replace(lone, takes=(*lone.takes, Take("rest", 2, 10, 910, 910, 910)))
    for fold in folds(lone):
        assert "split in time" in fold.held_out.notes[-1]
        for one, other in zip(fold.train.takes, fold.held_out.takes, strict=True):
            gap = max(one.begin, other.begin) - min(one.end, other.end)
            assert gap == (300 if one.movement == "rest" else 1000)
    with pytest.raises(InputError, match="one labelled repetition"):
        folds(record(active_s=3).with_repetitions([2]))
