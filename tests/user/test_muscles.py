from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from testbed.data import load_recordings
from testbed.data.recording import REST, Recording, Take
from testbed.errors import InputError
from testbed.timing import samples_by_tick
from testbed.user.intent import Intent
from testbed.user.muscles.forearm import Muscles
from testbed.user.parameters import UserProfile

RELAX, POWER, OPEN = Intent(), Intent("power"), Intent("open")
RETRY = Intent("power", strategy=np.array([0.3, 0.0]))
TRAINED = UserProfile.model_validate("trained")
EVEN = UserProfile.model_validate({"effort_spread": 0, "retry_effort_spread": 0})
BASELINE = 100.0


def record(rate_hz=1000, before_s=1.0, active_s=2.0, after_s=1.0, ramp_s=0.3, channels=2):
    """Noise of size 1 at rest and 10 in a contraction. The IMU counts samples; gaps are NaN."""
    takes, at = [], 5
    for repetition in (1, 2, 3):
        for movement in ("power", "open"):
            onset = at + round(before_s * rate_hz)
            offset = onset + max(1, round(active_s * rate_hz))
            end = offset + round(after_s * rate_hz)
            takes.append(Take(movement, repetition, at, onset, offset, end))
            at = end + 5
    if not before_s and not after_s:
        takes.append(Take(REST, 1, at, *[at + round(rate_hz)] * 3))
    size = np.full((takes[-1].end + 5, 1), np.nan)
    for take in takes:
        size[take.begin : take.end] = 1
        inside = np.arange(take.offset - take.onset)
        ramp = np.minimum(inside, inside[::-1]) / (ramp_s * rate_hz)
        size[take.onset : take.offset, 0] = 1 + 9 * np.minimum(ramp, 1)
    emg = BASELINE + size * np.random.default_rng(0).normal(size=(len(size), channels))
    imu = np.arange(len(size))[:, None] + 0 * size
    return Recording("noise", rate_hz, emg, tuple(takes), imu)


def play(recording, script, profile=TRAINED, seed=0):
    """The EMG and the IMU of each (intent, ticks) in the script."""
    muscles = Muscles(recording, profile)
    muscles.reset(np.random.default_rng(seed))
    steps = [[muscles.read(intent) for _ in range(ticks)] for intent, ticks in script]
    emg = [np.concatenate([block for block, _ in step]) for step in steps]
    if recording.imu is None:
        return emg, None
    return emg, [np.concatenate([block for _, block in step])[:, 0] for step in steps]


def take_at(recording, sample):
    return next(take for take in recording.takes if take.begin <= sample < take.end)


def rms(emg, axis=None):
    return np.sqrt(np.mean((emg - BASELINE) ** 2, axis=axis))


@given(
    rate_hz=st.sampled_from([15, 100, 1259.26, 2000]),
    before_s=st.sampled_from([0, 0.03, 1]),
    active_s=st.sampled_from([0, 0.04, 0.3, 2]),
    after_s=st.sampled_from([0, 0.1, 0.7]),
    envelope=st.booleans(),
    script=st.lists(
        st.tuples(st.sampled_from([RELAX, POWER, OPEN, RETRY]), st.integers(1, 45)), min_size=3
    ),
)
def test_any_layout_plays_on_time_from_inside_the_takes(envelope, script, **layout):
    if 0 < max(layout["before_s"], layout["after_s"]) * layout["rate_hz"] < 1:
        layout["after_s"] = 0.7
    emg, imu = play(replace(record(**layout), envelope=envelope), script)
    emg, imu = np.concatenate(emg), np.concatenate(imu)
    total_ticks = sum(ticks for _, ticks in script)
    assert len(emg) == len(imu) == samples_by_tick(total_ticks, layout["rate_hz"])
    assert np.isfinite(emg).all()
    assert np.isfinite(imu).all()


def test_a_single_contraction_begins_and_ends_quickly_at_the_recorded_level():
    emg, source = play(record(), [(RELAX, 5), (POWER, 100), (RELAX, 20)], EVEN)
    assert {take_at(record(), at).movement for at in source[1]} == {"power"}
    assert rms(emg[1][:25]) < 4 and rms(emg[1][150:], axis=0) == pytest.approx([10, 10], rel=0.1)
    assert rms(emg[2][:50]) > 4 and rms(emg[2][200:]) == pytest.approx(1, rel=0.1)


def test_long_rest_visits_every_take_and_keeps_clear_of_contractions():
    recording = record()
    _, [source] = play(recording, [(RELAX, 1000)])
    unmixed = source[1:][np.diff(source) == 1]
    assert {take_at(recording, sample) for sample in unmixed[::50]} == set(recording.takes)
    for take in recording.takes:
        assert not ((unmixed > take.onset - 200) & (unmixed < take.offset + 200)).any()


def test_joins_keep_power_and_baseline():
    [emg], [source] = play(record(channels=16), [(RELAX, 400)], EVEN)
    joins = emg[1:][np.diff(source) != 1]
    assert len(joins) > 250
    assert rms(joins) == pytest.approx(1, rel=0.05)
    assert joins.mean() == pytest.approx(BASELINE, abs=0.15)  # 3 standard errors.


def test_envelope_and_imu_keep_their_level_over_joins():
    noise = record(rate_hz=100)
    level = np.zeros_like(noise.emg)
    for take in noise.takes:
        level[take.onset : take.offset] = 4
    recording = replace(noise, emg=level + 1, imu=level + 2, envelope=True)
    emg, imu = play(recording, [(POWER, 9), (POWER, 100)], EVEN)
    assert np.median(emg[1]) == pytest.approx(5)
    assert np.concatenate(imu[1:]) == pytest.approx(6)


def test_effort_never_makes_an_envelope_negative():
    noise = record(rate_hz=100)
    recording = replace(noise, emg=np.abs(noise.emg - BASELINE), envelope=True)
    emg, _ = play(recording, [(RETRY, 20), (RELAX, 5)] * 20)
    assert np.concatenate(emg).min() >= 0


def test_a_co_contraction_is_the_sum_of_two_recorded_contractions():
    recording = record(channels=3)
    emg = np.full_like(recording.emg, BASELINE)
    for take in recording.takes:  # Each movement has a channel to itself, and they share the last.
        emg[take.onset : take.offset] += {"power": (3, 0, 1), "open": (0, 5, 1)}[take.movement]
    script = [(Intent("power+open"), 30), (RELAX, 30), (POWER, 30)]
    played, _ = play(replace(recording, emg=emg), script, EVEN)
    levels = np.array([np.median(block[-500:], axis=0) for block in played]) - BASELINE
    assert levels == pytest.approx(np.array([[3, 5, 2], [0, 0, 0], [3, 0, 1]]), abs=0.01)


def test_a_named_effort_is_played_at_the_level_at_which_it_was_recorded():
    recording = record()
    emg, takes = recording.emg - BASELINE, []
    for take in recording.takes:  # The amplitude is not in proportion to the effort.
        effort, gain = {"power": (20, 1), "open": (80, 2)}[take.movement]
        emg[take.onset : take.offset] *= gain
        takes.append(replace(take, movement=f"power@{effort}"))
    recording = replace(recording, emg=emg + BASELINE, takes=tuple(takes))
    played, _ = play(recording, [(Intent("power@20"), 60), (Intent("power@80"), 60)], EVEN)
    assert [rms(block[200:]) for block in played] == pytest.approx([10, 20], rel=0.1)


def test_reset_reproduces_a_run_whatever_is_done_to_its_arrays():
    muscles = Muscles(record(), TRAINED)

    def run(seed):
        muscles.reset(np.random.default_rng(seed))
        blocks = []
        for intent in [RELAX] * 9 + [RETRY] * 50 + [RELAX] * 30 + [POWER] * 9:
            emg, imu = muscles.read(intent)
            blocks.append(np.hstack([emg, imu]))
            emg[:] = imu[:] = 0
        return np.concatenate(blocks)

    assert np.array_equal(run(1), run(1))
    assert not np.array_equal(run(1), run(2))


def test_nth_contraction_is_the_same_whatever_else_was_played():
    _, alone = play(record(), [(POWER, 20), (RELAX, 9)] * 4)
    _, mixed = play(record(), [(POWER, 20), (RELAX, 9), (OPEN, 7), (RELAX, 90)] * 4)
    for one, other in zip(alone[::2], mixed[::4], strict=True):
        assert np.array_equal(one, other)


def test_a_strategy_scales_the_effort_and_each_channel():
    [emg], _ = play(record(), [(Intent("power", strategy=np.log([1.5, 2, 1])), 60)], EVEN)
    assert rms(emg[200:], axis=0) == pytest.approx([30, 15], rel=0.1)


def test_recording_without_rest_is_refused():
    with pytest.raises(InputError, match=r"noise: .*no rest"):
        Muscles(record(before_s=0, after_s=0).with_repetitions([2]), TRAINED)


def test_unknown_movement_is_refused():
    with pytest.raises(InputError, match=r"noise.*'powr'.*Did you mean 'power'"):
        play(record(), [(Intent("powr"), 1)])


def test_real_contractions_keep_their_strength_and_stay_held_out(real_data):
    [whole] = load_recordings(real_data / "biopatrec" / "1.mat")
    held_out = whole.with_repetitions([2])
    # Some takes stay tense after their offset, so only a long rest matches the average.
    recorded_rest = np.concatenate([whole.emg[t.offset : t.end] for t in held_out.takes])
    poisoned = np.full_like(whole.emg, np.nan)
    for take in held_out.takes:
        poisoned[take.begin : take.end] = whole.emg[take.begin : take.end]

    def level(emg):
        return np.median([np.linalg.norm(part.std(0)) for part in np.array_split(emg, 15)])

    for take in held_out.takes:
        script = [(Intent(take.movement), 120), (RELAX, 10), (RELAX, 4000)]
        (hold, release, rest), imu = play(replace(held_out, emg=poisoned), script, EVEN)
        recorded = whole.emg[take.onset : take.offset]
        assert imu is None
        assert np.isfinite(release).all()
        assert level(hold) == pytest.approx(level(recorded), rel=0.1)
        assert rest.std(axis=0) == pytest.approx(recorded_rest.std(axis=0), rel=0.2)
