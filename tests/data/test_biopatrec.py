from itertools import pairwise

import numpy as np
import pytest
from scipy.io import loadmat, savemat

from testbed.data import GRIP_MOVEMENTS, load_recordings
from testbed.data.readers import biopatrec
from testbed.errors import InputError
from tests.data.binary_files import write_mat73


def test_real_subjects_are_tiled_and_lag_behind_the_cue(real_data):
    recordings = load_recordings(real_data / "biopatrec")
    assert [r.name for r in recordings] == [f"biopatrec/{n}" for n in range(1, 11)]
    lags_s = []
    for recording in recordings:
        assert (recording.emg.shape, recording.rate_hz) == ((360_000, 4), 2000)
        assert {*GRIP_MOVEMENTS, "pronation"} < set(recording.movements)
        assert [take.repetition for take in recording.takes] == [1, 2, 3] * 10
        assert all(one.end == other.begin for one, other in pairwise(recording.takes))
        assert not any("no clear contraction" in note for note in recording.notes)
        for index, take in enumerate(recording.takes):
            assert take.begin <= take.onset < take.offset - 2000 < take.end - 3000
            lags_s.append((take.onset / 2000 - 6 * index, take.offset / 2000 - 6 * index - 3))
    assert np.median(lags_s, axis=0) == pytest.approx((0.3, 0.4), abs=0.1)


def test_session_is_named_and_relabelled_without_its_comment(tmp_path, write_session):
    [recording] = load_recordings(write_session(tmp_path / "s.mat"))
    assert recording.movements == ("power", "flex hand")
    for index, take in enumerate(recording.takes):
        assert take.onset - 4000 * index == pytest.approx(300, abs=40)
        assert take.offset - 4000 * index == pytest.approx(2500, abs=40)
    assert "private" not in repr(recording)


def test_version_7_3_gives_the_same_recording(tmp_path, write_session):
    path = write_session(tmp_path / "old.mat")
    session = loadmat(path, simplify_cells=True)["recSession"]
    [old] = load_recordings(path)
    [new] = load_recordings(write_mat73(tmp_path / "new.mat", {"recSession": session}))
    assert new.takes == old.takes
    np.testing.assert_array_equal(new.emg, old.emg)


def test_session_of_one_movement_on_one_channel(tmp_path, write_session):
    path = write_session(tmp_path / "s.mat", tdata=np.zeros((8000, 1)), mov="Open Hand")
    [recording] = load_recordings(path)
    assert (recording.movements, recording.channels) == (("open",), 1)


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"sF": None}, "lacks sF"),
        ({"sF": 0}, "recSession.sF"),
        ({"cT": "three"}, "recSession.cT"),
        ({"nR": 9}, "9 repetitions need 34 s"),
        ({"mov": [1, 2]}, "recSession.mov"),
        ({"tdata": np.zeros((8000, 2, 3))}, "x 2 movements"),
        ({"tdata": np.full((8000, 2, 2), np.nan)}, "most of the EMG is missing"),
    ],
)
def test_bad_field_is_named(tmp_path, write_session, changes, expected):
    with pytest.raises(InputError, match=f"s.mat.*{expected}"):
        load_recordings(write_session(tmp_path / "s.mat", **changes))


@pytest.mark.parametrize("kept_bytes", [0, 10, 128, 200, 50_000])
def test_truncated_file_is_refused(tmp_path, write_session, kept_bytes):
    path = write_session(tmp_path / "s.mat")
    path.write_bytes(path.read_bytes()[:kept_bytes])
    with pytest.raises(InputError, match=r"s\.mat: (damaged|holds no)"):
        load_recordings(path)


def test_other_matlab_file_is_refused(tmp_path):
    savemat(tmp_path / "s.mat", {"weights": np.eye(2)})
    with pytest.raises(InputError, match="holds no 'recSession'"):
        biopatrec.read(tmp_path / "s.mat")
