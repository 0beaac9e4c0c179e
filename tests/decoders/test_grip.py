import pickle
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from pydantic import ValidationError
from sklearn.metrics import balanced_accuracy_score

from testbed.data import GRIP_MOVEMENTS, load_recordings
from testbed.data.splits import folds
from testbed.decoders import PRESETS, GripSettings
from testbed.errors import InputError, TestbedError
from testbed.timing import samples_by_tick

GRIP_PRESETS = ("lda", "lda-vote", "rda-reject", "two-sensor")


def fit(preset, recording):
    return PRESETS[preset].build().fit(recording)


def accuracy(decoder, recording):
    predicted = decoder.predict(recording)
    return balanced_accuracy_score(predicted.labels, predicted.posteriors.argmax(1))


def play(decoder, recording, take):
    emg, imu = recording.emg[take.begin : take.end], recording.imu[take.begin : take.end]
    edges = [samples_by_tick(tick, recording.rate_hz) for tick in range(1, 50)]
    return list(map(decoder.step, np.split(emg, edges), np.split(imu, edges)))


@pytest.mark.parametrize("preset", GRIP_PRESETS)
def test_a_pickled_decoder_steps_as_the_batch_predicts(make_recording, preset):
    fold = folds(make_recording(1111))[0]
    decoder = pickle.loads(pickle.dumps(fit(preset, fold.train)))
    predicted = decoder.predict(fold.held_out)
    for index, take in enumerate(fold.held_out.takes):
        decoder.reset()
        decisions = play(decoder, fold.held_out, take)
        assert [(d.grip, d.posteriors) for d in decisions[:2]] == [(None, None)] * 2
        rows = predicted.takes == index
        grips = [decoder.classes[label] if label else None for label in predicted.decisions[rows]]
        assert [d.grip for d in decisions[2:]] == grips
        assert take.movement in grips
        streamed = [d.posteriors for d in decisions[2:]]
        np.testing.assert_allclose(streamed, predicted.posteriors[rows], atol=1e-9)


@pytest.mark.parametrize("preset", GRIP_PRESETS)
def test_samples_outside_the_training_takes_leave_the_fit_unchanged(recording, preset):
    fold = folds(recording)[1]
    emg, imu = recording.emg.copy(), recording.imu.copy()
    for take in fold.held_out.takes:
        emg[take.begin : take.end] = imu[take.begin : take.end] = np.nan
    poisoned = replace(fold.train, emg=emg, imu=imu)
    assert pickle.dumps(fit(preset, poisoned)) == pickle.dumps(fit(preset, fold.train))


def test_two_sensor_keeps_the_telling_channels_and_reads_no_other(recording):
    decoder = fit("two-sensor", recording)
    assert sorted(decoder.sensors) == [1, 3]
    unplugged = replace(recording, emg=recording.emg * [np.nan, 1, np.nan, 1])
    assert accuracy(decoder, unplugged) > 0.95
    assert play(decoder, unplugged, recording.takes[0])[25].grip == "power"


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("preset", GRIP_PRESETS)
def test_a_channel_flat_in_training_is_ignored(recording, preset):
    decoder = fit(preset, replace(recording, emg=recording.emg * [0, 1, 1, 1] + 0.1))
    assert "flat EMG channels are ignored: 1" in " ".join(decoder.notes)
    assert accuracy(decoder, recording) > 0.95


def test_one_training_repetition_is_tuned_on_its_halves(recording):
    decoder = fit("two-sensor", recording.with_repetitions([0]))
    assert "halves" in " ".join(decoder.notes)
    assert accuracy(decoder, recording.with_repetitions([1])) > 0.85


def test_a_number_is_the_threshold_of_every_class(recording):
    decoder = GripSettings(classifier="rda", reject=0.7).build().fit(recording)
    assert decoder.thresholds.tolist() == [0.7] * len(decoder.classes)
    assert GripSettings(reject=1).reject is GripSettings(reject="yes").reject is True
    with pytest.raises(ValidationError, match="a threshold between 0 and 1"):
        GripSettings(reject=70)


def test_a_gap_or_a_stall_holds_the_hand_and_the_stream_recovers(recording):
    decoder = fit("lda", recording)
    emg, imu = recording.emg[1000:1300], recording.imu[1000:1300]
    assert decoder.step(emg, imu).grip == "power"
    assert decoder.step(emg[:0], imu[:0]).grip is None
    assert decoder.step(emg * np.nan, imu).grip is None
    assert decoder.step(emg, imu).grip == "power"


def test_signals_unlike_those_of_training_are_refused(recording):
    decoder = fit("lda", recording.with_movements(["power", "open"]))
    with pytest.raises(InputError, match="4 channels"):
        decoder.step(recording.emg[:50, :3], recording.imu[:50])
    with pytest.raises(InputError, match="8 IMU columns"):
        decoder.step(recording.emg[:50], None)
    with pytest.raises(InputError, match="fitted at 1000 Hz"):
        decoder.predict(replace(recording, rate_hz=2000))
    with pytest.raises(InputError, match="not fitted on 'tripod'"):
        decoder.predict(recording)
    with pytest.raises(TestbedError, match="not fitted"):
        PRESETS["lda"].build().reset()


def test_recordings_with_too_little_to_learn_are_refused(recording):
    no_rest = tuple(replace(take, onset=take.begin, offset=take.end) for take in recording.takes)
    with pytest.raises(InputError, match="has no rest"):
        fit("lda", replace(recording, takes=no_rest))
    with pytest.raises(InputError, match="no labelled takes"):
        fit("lda", replace(recording, takes=()))
    with pytest.raises(InputError, match="flat"):
        fit("lda", replace(recording, emg=np.ones_like(recording.emg)))


def test_real_subjects_are_decoded_and_rejection_cuts_wrong_grips(real_data):
    scores, wrong = [], {"lda": [], "rda-reject": []}
    for subject in load_recordings(real_data / "biopatrec"):
        fold = folds(subject.with_movements(GRIP_MOVEMENTS))[1]
        for preset, shares in wrong.items():
            decoder = fit(preset, fold.train)
            scores.append(accuracy(decoder, fold.held_out))
            predicted = decoder.predict(fold.held_out)
            acted = predicted.decisions > 0
            shares.append(np.mean(acted & (predicted.decisions != predicted.labels)))
    assert 0.80 < np.mean(scores) < 0.92
    assert np.mean(wrong["rda-reject"]) < np.mean(wrong["lda"]) / 3


@pytest.mark.parametrize("preset", GRIP_PRESETS)
def test_presets_take_overrides(preset):
    overrides = {"mains_hz": False, "band_hz": "off", "features": "MAV, wl"}
    changed = GripSettings.model_validate(PRESETS[preset].model_dump() | overrides)
    assert (changed.mains_hz, changed.band_hz, changed.features) == (None, None, ("mav", "wl"))
    assert changed.reject == PRESETS[preset].reject


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"features": ["wmap"]}, "Did you mean 'wamp'"),
        ({"features": []}, "at least one"),
        ({"band_hz": [500, 10]}, "low edge"),
        ({"mains_hz": 55}, "50 or 60"),
        ({"vote": 0}, "greater than or equal to 1"),
    ],
)
def test_bad_settings_are_refused(given, message):
    with pytest.raises(ValidationError, match=message):
        GripSettings.model_validate(given)


def test_presets_load_without_scipy_or_scikit_learn():
    code = "import sys, testbed.decoders; print({'scipy', 'sklearn'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
