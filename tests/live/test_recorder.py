import signal
from types import SimpleNamespace
from uuid import uuid4

import numpy as np
import pytest

from testbed.data import Recording, Take, load_recordings, save_recording
from testbed.errors import DeviceError
from testbed.live import recorder
from testbed.live.lsl import inlet
from testbed.live.lsl.player import Player

RATE_HZ = 1000.0
RECORD = ["data", "record", "--out", "me.npz", "--movement", "power", "--movement", "Open"]
SHORT = [*RECORD, "--repetitions", 2, "--hold-s", 2, "--rest-s", 2]


class Person:
    """In place of `LslSource`: contracts 0.5 s after each cue of SHORT. Channel 3 is dead."""

    name, rate_hz, channels, imu_columns, synthetic = "arm", RATE_HZ, 3, 0, False
    layout = SimpleNamespace(imu_sensors=(), envelope=False, unit=None, grid=None)
    newest_stamp_s, skipped_samples = 0.0, 0

    def __init__(self):
        time_s = np.arange(20_000) / RATE_HZ
        active = (time_s > 2.5) & ((time_s - 2.5) % 4 < 2)
        noise = np.random.default_rng(0).normal(size=(len(time_s), 3))
        self.emg = noise * np.where(active, 10, 1)[:, None] * [1, 1, 0]
        self.sent, self.true_rate_hz, self.events = 0, RATE_HZ, {}

    def __enter__(self):
        return self

    def __exit__(self, *_):
        pass

    def flush(self):
        pass

    def read(self):
        if event := self.events.get(self.sent):
            event()
        self.sent += 100
        self.newest_stamp_s = self.sent / self.true_rate_hz
        return self.emg[self.sent - 100 : self.sent], None


@pytest.fixture
def person(monkeypatch):
    source = Person()
    monkeypatch.setattr(inlet, "LslSource", lambda *_: source)
    monkeypatch.setattr(recorder, "POLL_S", 0)
    return source


def test_a_calibration_is_prompted_and_labelled_by_activity(testbed, person):
    done = testbed(*SHORT)
    assert done.status == 0
    assert "take 18 s" in done.err
    assert "warning: flat EMG channels: 3." in done.err
    assert "delivered" not in done.err
    assert "POWER: hold (2 of 2)\nRest. Next: open\nOPEN: hold (1 of 2)" in done.out
    (saved,) = load_recordings("me.npz")
    assert not saved.synthetic
    np.testing.assert_array_equal(saved.emg, person.emg[:18_000])
    labels = [(take.movement, take.repetition) for take in saved.takes]
    assert labels == [("power", 1), ("power", 2), ("open", 1), ("open", 2)]
    assert [take.onset for take in saved.takes] == pytest.approx(range(2500, 18_000, 4000), abs=60)


def unplug():
    raise DeviceError("the stream was lost")


@pytest.mark.parametrize(
    ("event", "status"),
    [
        (lambda: signal.default_int_handler(signal.SIGINT, None), 130),
        (lambda: signal.raise_signal(signal.SIGTERM), 143),
        (unplug, 1),
    ],
)
def test_an_early_end_keeps_the_complete_takes(testbed, person, event, status):
    person.events[11_000] = event
    done = testbed(*SHORT)
    assert done.status == status
    assert "Saved 2 complete takes in me.npz" in done.out
    (saved,) = load_recordings("me.npz")
    assert "stopped early, after 2 of 4 takes" in saved.notes


def test_an_end_within_the_first_take_leaves_no_file(testbed, person, tmp_path):
    person.events[3000] = unplug
    assert "nothing was saved" in testbed(*SHORT).err
    assert not list(tmp_path.iterdir())


def test_a_file_that_exists_or_appears_is_kept(testbed, person, tmp_path):
    file = tmp_path / "me.npz"
    person.events[1000] = lambda: file.write_text("mine")
    assert "in me-2.npz" in testbed(*SHORT).out
    again = testbed(*SHORT)
    assert (again.status, again.out, file.read_text()) == (2, "", "mine")


def test_a_wrong_declared_rate_is_reported(testbed, person):
    person.true_rate_hz = 500
    assert "declares 1000 Hz and delivered 500 Hz" in testbed(*SHORT).err


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--out", "me.csv"], "end the name in .npz"),
        (["--out", "absent/me.npz"], "no folder absent"),
        (["--movement", "POWER"], "repeated"),
        (["--movement", "rest"], "Leave it out"),
        (["--hold-s", "nan"], "out of range"),
        (["--emg-channels", "0-3"], "Count from 1"),
        (["--emg-channels", "1-3", "--imu-channels", "3"], "channel 3 is listed twice"),
    ],
)
def test_bad_options_are_refused_before_any_prompt(testbed, person, options, message):
    done = testbed(*RECORD, *options)
    assert (done.status, done.out) == (2, "")
    assert message in done.err


@pytest.fixture
def brief():
    takes = tuple(
        Take(movement, index // 3 + 1, *(index * 50 + np.array([0, 10, 40, 50])).tolist())
        for index, movement in enumerate(["power", "tripod", "open"] * 2)
    )
    signals = np.random.default_rng(0).normal(size=(300, 5))
    emg, imu = np.hsplit(signals, [3])
    return Recording("brief", RATE_HZ, emg, takes, imu, imu_sensors=(0, 2), synthetic=True)


def test_a_synthetic_stream_makes_a_synthetic_recording(testbed, brief):
    name = uuid4().hex
    quick = ["--repetitions", 1, "--hold-s", 0.5, "--rest-s", 0.5, "--emg-channels", "1,3"]
    with Player(brief, name):
        assert testbed(*RECORD, *quick, "--stream", name).status == 0
    (saved,) = load_recordings("me.npz")
    assert (saved.synthetic, saved.imu_sensors, saved.emg.shape) == (True, (0, 1), (2500, 2))
    assert np.isin(saved.emg[:, 1], brief.emg[:, 2]).all()


def test_stream_plays_the_chosen_movements_in_turn(testbed, brief, tmp_path):
    save_recording(brief, tmp_path / "brief.npz")
    play = ["data", "stream", "brief.npz", "--once", "--name", uuid4().hex]
    done = testbed(*play, "--movement", "open", "--movement", "Power")
    assert (done.status, done.out) == (0, "open 1\npower 1\nopen 2\npower 2\n")
    assert "synthetic" in done.err
    assert "Did you mean 'tripod'?" in testbed(*play, "--movement", "tripd").err


def test_a_grid_is_saved(testbed, person):
    assert testbed(*SHORT, "--grid", "2x2").status == 2
    assert testbed(*SHORT, "--grid", "3x1").status == 0
    assert load_recordings("me.npz")[0].grid.tolist() == [[0], [1], [2]]


@pytest.mark.parametrize(("room", "takes"), [("elsewhere", 4), ("for less", 2)])
def test_a_full_disk_does_not_lose_the_recording(
    testbed, person, monkeypatch, tmp_path, room, takes
):
    (home := tmp_path / "home").mkdir()
    monkeypatch.setattr("pathlib.Path.home", lambda: home)
    save = np.savez_compressed

    def filling(path, **arrays):
        if not (path.parent == home if room == "elsewhere" else len(arrays["emg"]) < 10_000):
            raise OSError(28, "No space left on device")
        save(path, **arrays)

    monkeypatch.setattr(np, "savez_compressed", filling)
    done, saved = testbed(*SHORT), home / "me.npz" if room == "elsewhere" else "me.npz"
    assert done.status == 1 and "No space left" in done.err and f"saved in {saved}" in done.err
    assert len(load_recordings(saved)[0].takes) == takes
