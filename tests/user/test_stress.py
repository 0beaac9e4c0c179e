from contextlib import closing
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from testbed.config import Document
from testbed.data.recording import cut_out
from testbed.envs import PickPlaceEnv, Setup
from testbed.errors import InputError
from testbed.user.intent import Intent
from testbed.user.muscles.forearm import Muscles
from testbed.user.muscles.rest import Rest
from testbed.user.muscles.stress import Stress, Stressor
from tests.envs.trials import bundled_setup, fold
from tests.user.test_muscles import BASELINE, TRAINED, record

NOISE = record(channels=6)
SIZES = np.arange(1.0, 7.0)
RING = replace(NOISE, emg=BASELINE + (NOISE.emg - BASELINE) * SIZES)
GRID = replace(RING, grid=np.array([[5, 4, 3], [0, 1, 2]]))
ENVELOPE = replace(RING, emg=np.abs(RING.emg - BASELINE), envelope=True)
ZERO = Rest(RING).baseline


def active(recording):
    return np.concatenate([recording.emg[t.onset : t.offset] for t in recording.takes])


def stressed(recording, **keys):
    return Stressor(Stress(**keys), recording).apply(active(recording), None)[0]


def power(emg):
    return ((emg - BASELINE) ** 2).mean(axis=0)


def played(stress, seed=0):
    """EMG and IMU side by side, in a trial that follows another."""
    muscles = Muscles(RING, TRAINED, stress)
    for trial_seed in (99, seed):
        muscles.reset(np.random.default_rng(trial_seed))
        intents = [Intent()] * 5 + [Intent("power")] * 15 + [Intent("open")] * 10
        blocks = [np.hstack(muscles.read(intent)) for intent in intents]
    return np.concatenate(blocks)


@given(st.lists(st.integers(0, 1000), max_size=12), st.floats(0, 0.4), st.floats(-7, 7))
def test_the_output_does_not_depend_on_how_ticks_fall(cuts, delay_s, shift):
    others = {"dead_channels": 2, "gain_drift": 3, "noise_snr_db": 5, "mains_snr_db": 0}
    stressor = Stressor(Stress(shift=shift, delay_s=delay_s, **others), RING)
    emg, imu = RING.emg[500:1500], RING.imu[500:1500]

    def run(at):
        stressor.reset(np.random.default_rng(1))
        blocks = zip(np.split(emg, at), np.split(imu, at), strict=True)
        return np.concatenate([np.hstack(stressor.apply(*block)) for block in blocks])

    np.testing.assert_allclose(run(sorted(cuts)), run([]), rtol=0, atol=1e-9, equal_nan=False)


def test_no_stress_changes_no_bit():
    assert np.array_equal(played(Stress(mains_hz=60)), played(None))


@given(st.integers(0, 1000))
def test_stressed_trials_play_the_same_contractions(seed):
    clean, noisy = played(None, seed), played(Stress(noise_snr_db=0), seed)
    assert np.array_equal(clean[:, -1], noisy[:, -1])  # The IMU numbers the samples.
    assert (clean[:, :-1] != noisy[:, :-1]).all()


@given(st.integers(1, 700))
def test_a_delay_is_exact_and_begins_with_recorded_rest(samples):
    late = played(Stress(delay_s=samples / RING.rate_hz))
    np.testing.assert_allclose(late[samples:], played(None)[:-samples], atol=1e-9)
    assert 0.01 < np.abs((late[:samples, :-1] - ZERO) / SIZES).max() < 6


# Neighbours that cancel more strongly than this meet the cap on the correction.
@given(st.floats(0, 1), st.floats(-0.1, 1))
def test_a_shift_interpolates_power_however_neighbours_correlate(shift, leak):
    signal = RING.emg - BASELINE
    recording = replace(RING, emg=BASELINE + signal + leak * np.roll(signal, 1, axis=1))
    before = power(active(recording))
    expected = (1 - shift) * before + shift * np.roll(before, -1)
    assert power(stressed(recording, shift=shift)) == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize(
    ("recording", "keys", "sources"),
    [
        (RING, {"shift": 1}, [1, 2, 3, 4, 5, 0]),
        (RING, {"shift": -8}, [4, 5, 0, 1, 2, 3]),
        (GRID, {"shift_rows": 1}, [0, 1, 2, 2, 1, 0]),
        (GRID, {"shift_columns": -1}, [0, 0, 1, 4, 5, 5]),
    ],
)
def test_a_whole_shift_reads_the_neighbour(recording, keys, sources):
    expected = (active(recording) - ZERO)[:, sources] + ZERO
    np.testing.assert_allclose(stressed(recording, **keys), expected, atol=1e-9)


def test_a_dead_channel_is_flat_even_under_noise():
    spans = np.ptp(stressed(RING, dead_channels=[1, 6], noise_snr_db=0), axis=0)
    assert np.flatnonzero(spans == 0).tolist() == [0, 5]


@given(st.floats(0.1, 10), st.floats(0.1, 10))
def test_gain_drifts_about_the_baseline_and_then_holds(gain, drift):
    emg = stressed(RING, gain=gain, gain_drift=drift, gain_drift_s=4)
    ratios = ((emg - ZERO) / (active(RING) - ZERO))[[0, 2000, 4000, -1], 0]
    assert ratios == pytest.approx(gain * drift ** np.array([0, 0.5, 1, 1]))


@given(st.sampled_from(["noise_snr_db", "mains_snr_db"]), st.floats(-20, 60), st.integers(-6, 3))
def test_the_snr_is_as_asked_in_any_units(key, snr_db, exponent):
    recording = replace(RING, emg=RING.emg * 10.0**exponent)
    added = (stressed(recording, **{key: snr_db}) - active(recording)) / 10.0**exponent
    measured_db = 10 * np.log10(power(active(RING)).mean() / (added**2).mean())
    assert measured_db == pytest.approx(snr_db, abs=0.1)


@given(st.integers(10, 490))
def test_hum_is_one_line_at_its_frequency(mains_hz):
    hum = (stressed(RING, mains_snr_db=0, mains_hz=mains_hz) - active(RING))[:1000, 0]
    spectrum = np.abs(np.fft.rfft(hum)) ** 2
    assert spectrum[mains_hz] / spectrum.sum() > 0.999


@given(st.floats(0, 1), st.floats(0.1, 10))
def test_an_envelope_is_mixed_and_scaled_from_zero(shift, gain):
    before = active(ENVELOPE)
    expected = gain * ((1 - shift) * before + shift * np.roll(before, -1, axis=1))
    expected[:, 0] = 0
    after = stressed(ENVELOPE, shift=shift, gain=gain, dead_channels=1)
    np.testing.assert_allclose(after, expected, atol=1e-9)
    assert after.min() >= 0


@pytest.mark.parametrize(
    ("recording", "keys", "words"),
    [
        (RING, {"dead_channels": [2, 7]}, "has 6 channels, so no channel 7"),
        (RING, {"shift_rows": 1}, "has no grid"),
        (GRID, {"shift": 1}, "Use shift_rows"),
        (GRID, {"shift_rows": 1.5}, "Shift by less"),
        (record(channels=1), {"shift": 1}, "no neighbour"),
        (ENVELOPE, {"noise_snr_db": 0}, "raw EMG only"),
        (ENVELOPE, {"mains_snr_db": 0}, "raw EMG only"),
        (RING, {"mains_snr_db": 0, "mains_hz": 500}, "under 500 Hz"),
    ],
)
def test_a_stress_that_does_not_suit_the_recording_is_refused(recording, keys, words):
    with pytest.raises(InputError, match=words):
        Stress(**keys).check(recording)


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        ("stress: {dead_channels: 0}", "counted from 1"),
        ("stress: {dead_channels: yes}", "channel's number"),
        ("stress: {gain: 2}\nsource: lsl", "not on a live stream"),
    ],
)
def test_a_bad_block_is_refused_at_its_line(lines, words):
    document = Document(lines, "mine.yaml")
    document.values["task"] = bundled_setup().task
    with pytest.raises(InputError, match=f"mine.yaml, line 1: stress.*{words}"):
        document.validate(Setup)


def test_the_environment_stresses_the_replay_and_leaves_the_training_data():
    before = cut_out(fold().train).emg
    setup = bundled_setup("bottle", stress={"dead_channels": 2})
    with closing(PickPlaceEnv(setup, fold())) as env:
        spans = np.ptp(env.reset(seed=0)[0]["emg"], axis=0)
        assert np.flatnonzero(spans == 0).tolist() == [1]
        assert np.array_equal(env.training.emg, before)
    with pytest.raises(InputError, match="live stream"):
        PickPlaceEnv(setup, fold(), rig=SimpleNamespace(stream=RING))
