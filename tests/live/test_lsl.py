"""Real LSL streams, kept on loopback by tests/lsl_loopback.cfg."""

import subprocess
import sys
import time
from contextlib import contextmanager
from types import SimpleNamespace
from uuid import uuid4

import numpy as np
import pytest

from testbed.data import Recording
from testbed.errors import DeviceError, InputError
from testbed.live.lsl import library, resolve
from testbed.live.lsl.inlet import LslSource
from testbed.live.lsl.layout import read_layout
from testbed.live.lsl.library import local_clock
from testbed.live.lsl.markers import Markers
from testbed.live.lsl.player import Player
from testbed.live.lsl.settings import LslSettings

PATIENCE_S = 30.0


@pytest.fixture
def name():
    return f"Ann's <µV> {uuid4().hex}"


def source_of(name, patience_s=PATIENCE_S):
    return LslSource(LslSettings(stream=name, resolve_timeout_s=PATIENCE_S), patience_s)


def outlet_of(name, values="float32"):
    return library.load_pylsl().StreamOutlet(library.new_stream_info(name, "EMG", 2, 1000, values))


def wait_for(condition):
    deadline_s = time.monotonic() + PATIENCE_S
    while not condition():
        assert time.monotonic() < deadline_s
        time.sleep(0.005)


@contextmanager
def queued(name, samples, values="float32", patience_s=PATIENCE_S):
    """A source whose inlet already holds these samples, and its outlet in a list."""
    outlets = [outlet_of(name, values)]
    with source_of(name, patience_s) as source:
        wait_for(outlets[0].have_consumers)
        outlets[0].push_chunk(samples)
        wait_for(lambda: source._emg._inlet.samples_available() == len(samples))
        yield source, outlets


def test_a_played_recording_arrives_whole_with_its_layout_and_stamps(name):
    ramp = np.arange(333.0)[:, None] + [0.0, 0.1, 0.2]
    recording = Recording(
        "ramp", 1111.0, ramp[:, :2], imu=ramp[:, 2:], imu_sensors=(1,), synthetic=True
    )
    with Player(recording, name) as player, source_of(name) as source:
        source.flush()
        flushed_s, blocks = source.newest_stamp_s, []
        wait_for(lambda: blocks.append(np.hstack(source.read())) or sum(map(len, blocks)) > 700)
        assert source.newest_stamp_s < local_clock() + 0.05
    assert (source.name, source.rate_hz, source.synthetic) == (name, 1111.0, True)
    assert (source.channels, source.imu_columns, source.layout.imu_sensors) == (2, 1, (1,))
    got = np.concatenate(blocks)
    np.testing.assert_array_equal(got, ramp[(int(got[0, 0]) + np.arange(len(got))) % 333])
    assert source.newest_stamp_s - flushed_s == pytest.approx(len(got) / 1111, abs=0.02)
    assert source.newest_stamp_s > player.began_s


def test_one_read_drains_a_backlog_of_integers_and_a_lost_stream_is_an_error(name):
    samples = np.arange(6000, dtype=np.int16).reshape(-1, 2)
    with queued(name, samples, "int16") as (source, outlets):
        emg, imu = source.read()
        assert (emg.dtype, imu, source.synthetic) == (np.float64, None, False)
        np.testing.assert_array_equal(emg, samples)
        assert source.read()[0].shape == (0, 2)
        outlets.clear()
        with pytest.raises(DeviceError, match="was lost"):
            wait_for(lambda: source.read() is None)


def test_nan_is_left_out_and_counts_as_silence(name):
    samples = np.array([[1, 2], [np.nan, 3], [4, np.inf], [5, 6]], np.float32)
    with queued(name, samples, patience_s=None) as (source, outlets):
        assert source.read()[0].tolist() == [[1, 2], [5, 6]]
        time.sleep(0.16)
        with pytest.raises(DeviceError, match=r"no samples for 0\.15 s"):
            source.read()
        outlets[0].push_sample([np.nan, np.nan])
        wait_for(source._emg._inlet.samples_available)
        with pytest.raises(DeviceError, match="only samples with NaN"):
            source.read()
        assert source.skipped_samples == 3


def test_silence_is_timed_from_arrival_and_not_from_stamps(name):
    outlet = outlet_of(name)
    with source_of(name, patience_s=5) as source:
        outlet.push_chunk(np.ones((120, 2)).tolist(), local_clock() - 60)
        wait_for(lambda: len(source.read()[0]))
        assert source.read()[0].shape == (0, 2)


def test_two_streams_of_one_name_are_refused(name):
    outlets = [outlet_of(name) for _ in range(2)]
    with pytest.raises(InputError, match=f"{len(outlets)} LSL streams are named"):
        resolve.find_stream(name, PATIENCE_S)


def test_markers_arrive_as_text_and_are_refused_as_emg(name):
    with Markers(name) as markers:
        inlet = library.load_pylsl().StreamInlet(resolve.find_stream(name, PATIENCE_S))
        inlet.open_stream(PATIENCE_S)
        markers.push("drop: café")
        assert inlet.pull_sample(PATIENCE_S)[0] == ["drop: café"]
        with pytest.raises(InputError, match="regular rate"), source_of(name):
            pass


def test_a_stream_is_chosen_by_type_only_when_it_is_alone(monkeypatch):
    visible = [library.new_stream_info("events", "Markers", 1, 0, "string")]
    resolver = SimpleNamespace(results=lambda: visible)
    pylsl = SimpleNamespace(ContinuousResolver=lambda: resolver)
    monkeypatch.setattr(resolve, "load_pylsl", lambda: pylsl)
    with pytest.raises(DeviceError, match=r"of type EMG.*Visible: 'events' \(Markers"):
        resolve.find_stream(None, 0.01)
    visible.append(library.new_stream_info("left", "emg", 2, 100, "float32"))
    assert resolve.find_stream(None, 0.01).name() == "left"
    visible.append(library.new_stream_info("right", "EMG", 2, 100, "float32"))
    with pytest.raises(InputError, match=r"2 LSL streams.*'left'.*'right'"):
        resolve.find_stream(None, 0.01)
    assert resolve.find_stream("right", 0.01).name() == "right"


def layout_of(types, **settings):
    channels = "".join(f"<channel><type>{kind}</type></channel>" for kind in types)
    xml = f"<info><desc><channels>{channels}</channels></desc></info>"
    layout = read_layout("amp", 4, xml, LslSettings(**settings))
    return layout.emg, layout.imu


@pytest.mark.parametrize(
    ("types", "settings", "columns"),
    [
        ([], {}, ((0, 1, 2, 3), ())),
        (["Trigger", "emg", "Accelerometer", "EMG"], {}, ((1, 3), (2,))),
        (["", "", "Gyro", ""], {"imu_channels": []}, ((0, 1, 3), ())),
        ([], {"imu_channels": [1]}, ((1, 2, 3), (0,))),
        (["EMG", "EMG", "IMU", "IMU"], {"emg_channels": [3, 1]}, ((2, 0), (3,))),
    ],
)
def test_channels_come_from_the_settings_then_the_metadata(types, settings, columns):
    assert layout_of(types, **settings) == columns


def test_impossible_channels_are_refused():
    with pytest.raises(InputError, match="no channel 5"):
        layout_of([], emg_channels=[5])
    with pytest.raises(InputError, match="only IMU"):
        layout_of(["IMU"] * 4)


def test_a_missing_library_or_configuration_is_one_message(monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "pylsl", None)
    with pytest.raises(DeviceError, match="conda-forge liblsl"):
        library.load_pylsl.__wrapped__()
    monkeypatch.setenv("LSLAPICFG", str(tmp_path / "absent.cfg"))
    with pytest.raises(InputError, match=r"absent\.cfg"):
        library.load_pylsl.__wrapped__()


def test_the_log_is_quietened_only_without_a_configuration(monkeypatch, tmp_path):
    contents = []
    monkeypatch.setitem(sys.modules, "pylsl", SimpleNamespace(set_config_content=contents.append))
    monkeypatch.setattr(library, "_CONFIG_FILES", [tmp_path / "lsl_api.cfg"])
    library.load_pylsl.__wrapped__()
    assert not contents
    monkeypatch.delenv("LSLAPICFG")
    library.load_pylsl.__wrapped__()
    assert len(contents) == 1
    (tmp_path / "lsl_api.cfg").touch()
    library.load_pylsl.__wrapped__()
    assert len(contents) == 1


def test_importing_loads_no_pylsl_and_subprocesses_stay_on_loopback():
    code = (
        "import os, sys, testbed.live.lsl.inlet, testbed.live.lsl.markers;"
        "print('pylsl' in sys.modules, os.path.basename(os.environ['LSLAPICFG']))"
    )
    printed = subprocess.check_output([sys.executable, "-c", code], text=True)
    assert printed.split() == ["False", "lsl_loopback.cfg"]
