import json
from dataclasses import fields, replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from testbed.data import Recording, Take, save_recording
from testbed.data.readers import read_recording
from testbed.errors import InputError

SMALL = Recording("r", 1000.0, np.arange(20.0).reshape(10, 2), (Take("power", 1, 0, 2, 7, 10),))


@st.composite
def recordings(draw):
    samples, channels = draw(st.integers(1, 30)), draw(st.integers(1, 4))
    dtype = draw(st.sampled_from([np.float32, np.float64]))
    values = st.floats(allow_nan=False, allow_infinity=False, width=32)
    sensors = tuple(draw(st.lists(st.integers(0, channels - 1), max_size=3)))
    edges = sorted(draw(st.lists(st.integers(0, samples), max_size=12)))
    takes = [Take(draw(st.text()), i, *edges[i : i + 4]) for i in range(0, len(edges) - 3, 4)]
    return Recording(
        name=draw(st.text()),
        rate_hz=draw(st.floats(1, 1e5)),
        emg=draw(arrays(dtype, (samples, channels), elements=values)),
        takes=tuple(takes),
        imu=draw(arrays(dtype, (samples, len(sensors)), elements=values)) if sensors else None,
        imu_sensors=sensors,
        envelope=draw(st.booleans()),
        synthetic=draw(st.booleans()),
        notes=tuple(draw(st.lists(st.text(), max_size=2))),
    )


def assert_same(one, other):
    for field in fields(Recording):
        np.testing.assert_equal(getattr(one, field.name), getattr(other, field.name))
    assert one.emg.dtype == other.emg.dtype


@given(recordings())
def test_round_trip_is_exact(tmp_path_factory, recording):
    path = tmp_path_factory.mktemp("npz") / "r.npz"
    save_recording(recording, path)
    assert_same(read_recording(path), recording)


@given(st.data())
def test_damage_is_refused_or_harmless(tmp_path_factory, data):
    path = tmp_path_factory.mktemp("npz") / "r.npz"
    save_recording(SMALL, path)
    raw = bytearray(path.read_bytes())
    place = data.draw(st.integers(0, len(raw) - 1))
    raw[place] ^= data.draw(st.integers(1, 255))
    path.write_bytes(raw[:place] if data.draw(st.booleans()) else raw)
    try:
        assert_same(read_recording(path), SMALL)
    except InputError as error:
        assert str(path) in str(error)


@pytest.mark.parametrize(
    ("header", "emg", "expected"),
    [
        ({"format": 3}, SMALL.emg, "is in format 3"),
        ({"rate_hz": -1}, SMALL.emg, "header.rate_hz"),
        ({"imu_sensors": [0]}, SMALL.emg, "imu_sensors"),
        ({"takes": [vars(SMALL.takes[0])]}, SMALL.emg[:5], "outside the signal"),
        ({"takes": [vars(SMALL.takes[0])] * 2}, SMALL.emg, "overlaps"),
        ({}, np.zeros(5), "not a table"),
        ({}, np.array([{}]), "not an archive of plain arrays"),
    ],
)
def test_bad_contents_are_named(tmp_path, header, emg, expected):
    text = json.dumps({"format": 1, "name": "r", "rate_hz": 1000} | header)
    np.savez(tmp_path / "r.npz", header=text, emg=emg)
    with pytest.raises(InputError, match=expected):
        read_recording(tmp_path / "r.npz")


def test_saving_never_overwrites(tmp_path):
    (tmp_path / "r.npz").write_text("precious")
    with pytest.raises(InputError, match="already exists"):
        save_recording(SMALL, tmp_path / "r.npz")
    assert (tmp_path / "r.npz").read_text() == "precious"


def test_what_could_not_be_read_back_is_not_saved(tmp_path):
    with pytest.raises(InputError, match=r"emg\[0, 0\] is not a finite"):
        save_recording(replace(SMALL, emg=SMALL.emg * np.nan), tmp_path / "r.npz")
    assert not (tmp_path / "r.npz").exists()
