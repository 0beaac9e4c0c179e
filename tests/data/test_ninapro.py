import numpy as np
import pytest
from scipy.io import savemat

from testbed.data import load_recordings
from testbed.data.glove import digit_positions
from testbed.data.movements import DIGIT_MOVEMENTS
from testbed.data.splits import folds
from testbed.errors import InputError


def write_db8(path, repetitions=2, **changes):
    """Index (3), then power (7). Each closes, holds, and turns back 400 samples after its onset."""
    labels = np.concatenate(
        [np.repeat([0, label, 0], [200, 600, 200]) for label in (3, 7) for _ in range(repetitions)]
    )
    bend = np.interp(np.arange(len(labels)) % 1000, [200, 400, 600, 800], [0, 50, 50, 0])
    rng = np.random.default_rng(0)
    variables = {name: rng.normal(size=(len(labels), 48)) for name in ("acc", "gyro", "mag")}
    variables |= {
        "emg": rng.normal(size=(len(labels), 16)),
        "glove": np.tile(bend[:, None], 18),
        "restimulus": labels[:, None],
        "stimulus": np.roll(labels, -100)[:, None],
        **changes,
    }
    savemat(path, {name: value for name, value in variables.items() if value is not None})
    return path


def test_db8_acquisitions_are_one_recording_with_the_third_held_out(tmp_path):
    for subject in (2, 10):
        for acquisition, repetitions in ((1, 2), (2, 2), (3, 1)):
            write_db8(tmp_path / f"S{subject}_E1_A{acquisition}.mat", repetitions)
    recording, other = load_recordings(tmp_path)
    assert (recording.name[-3:], other.name[-4:]) == ("/S2", "/S10")
    assert (recording.rate_hz, recording.imu_columns, recording.glove.shape[1]) == (2000, 144, 6)
    assert recording.imu_sensors[:4] == recording.imu_sensors[48:52] == (0, 0, 0, 1)
    [fold] = folds(recording)
    assert (fold.train.repetitions, fold.held_out.repetitions) == ((1, 2, 3, 4), (5,))
    assert min(take.begin for take in fold.held_out.takes) == 8000


def test_db8_opening_is_the_way_back(tmp_path):
    [recording] = load_recordings(write_db8(tmp_path / "s.mat"))
    assert recording.movements == ("index-close", "index-open", "power", "open")
    power, opening = recording.takes[4:6]
    assert (power.onset, opening.offset) == (2200, 2800)
    assert 2600 <= power.end == opening.onset <= 2625


def test_missing_restimulus_and_unequal_lengths_are_noted(tmp_path):
    path = write_db8(tmp_path / "s.mat", restimulus=None, glove=None, emg=np.ones((3990, 16)))
    [recording] = load_recordings(path)
    assert (recording.takes[0].onset, recording.takes[-1].end) == (100, 3990)
    assert len(recording.imu) == 3990
    assert "no restimulus" in recording.notes[1] and "10 samples" in recording.notes[2]


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"emg": np.ones((4000, 12))}, "12 channels.*DB1"),
        ({"gyro": None, "glove": np.ones((4000, 22))}, "rate is not known"),
        ({"emg": np.full((4000, 16), np.nan)}, r"emg\(1, 1\): not a finite"),
        ({"emg": "text"}, "emg: missing, or not a table"),
        ({"restimulus": None, "stimulus": None}, "stimulus: missing"),
        ({"restimulus": np.full((4000, 1), 0.5)}, "one movement number"),
        ({"glove": np.ones((4000, 5))}, "18 or 22"),
    ],
)
def test_refusals(tmp_path, changes, expected):
    with pytest.raises(InputError, match=f"s.mat.*{expected}"):
        load_recordings(write_db8(tmp_path / "s.mat", **changes))


def test_the_larger_glove_s_fingertips_are_ignored():
    positions = digit_positions(np.eye(22))
    assert not positions[[6, 9, 13, 17]].any()
    assert positions[[2, 5, 8, 12, 16, 0], range(6)] == pytest.approx(
        [1, 0.6, 0.6, 2 / 3, 2 / 3, 0.639]
    )


def test_db1_names_agree_with_the_glove_or_say_so(real_data):
    contrary = []
    for recording in load_recordings(real_data / "ninapro-db1"):
        takes, glove = recording.takes, recording.glove
        assert (recording.rate_hz, recording.envelope, len(takes)) == (100, True, 120)
        assert [t.begin for t in takes] + [len(glove)] == [0] + [t.end for t in takes]
        for movement, actions in DIGIT_MOVEMENTS.items():
            own = [take for take in takes if take.movement == movement]
            shifts = [glove[t.onset : t.offset].mean(axis=0) - glove[t.begin] for t in own]
            if np.median(shifts, axis=0) @ actions <= 0:
                contrary.append((recording.name, movement))
                assert recording.notes[-1].startswith(f"{movement} is only the name left over")
    assert contrary == [("ninapro-db1/S3_A1_E1", "thumb-close")]
