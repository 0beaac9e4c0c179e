import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from testbed.data import Recording, Take
from testbed.data.gaps import fill_gaps
from testbed.data.importing.assemble import assemble
from testbed.data.importing.contents import Contents, Event, Stream
from testbed.data.importing.guessing.roles import interpret
from testbed.data.importing.manifest import Manifest
from testbed.data.importing.vocabulary import label_key, movement_of

ROWS = np.arange(4000)
NOISE = np.random.default_rng(0).normal(size=4000)


def stream(name="table", rate_hz=None, start_s=0.0, **columns):
    values = np.column_stack(list(columns.values())).astype(float)
    names = tuple(key.removeprefix("_") for key in columns)
    return Stream(name, values, names, ("unknown",) * len(names), rate_hz, start_s=start_s)


def made(*streams, events=(), **keys):
    return fill_gaps(assemble(Contents("test", streams, events), Manifest(files="-", **keys)))


@pytest.mark.parametrize(
    ("movement", "labels"),
    [
        ("power", ["Close Hand", " FIST", "cylindrical_grasp", "closeHand"]),
        ("lateral", ["key", "Side  Grip"]),
        ("tripod@20", ["Chuck@20"]),
        ("rest", ["no motion", "No-Motion"]),
        ("index-close", ["Index Flexion"]),
        ("flex hand", ["Flex Hand"]),
        (None, ["3", "3.0", -1, 0.0]),
    ],
)
def test_common_names_map_and_numbers_do_not(movement, labels):
    assert {movement_of(label) for label in labels} == {movement}


@given(st.integers(-(10**6), 10**6))
def test_a_number_is_one_label_however_written(number):
    assert {label_key(s) for s in (number, f" {number}.0", f"{number},00")} == {str(number)}


@pytest.mark.parametrize(
    ("clock", "rate_hz"),
    [
        ({"Time": ROWS / 2000}, 2000),
        ({"time_ms": ROWS}, 1000),
        ({"t": ROWS * 2}, 500),
        ({"_1": ROWS / 250 + 7}, 250),
        ({"timestamp": 1.46e15 + ROWS // 2 * 10_000}, 200),
        ({"time": np.round(ROWS / 800, 3)}, 800),
    ],
)
def test_rate_comes_from_stamps_and_no_counter_is_emg(clock, rate_hz):
    recording = made(stream(**clock, a=NOISE, packets=ROWS % 256, k=ROWS, AccX=NOISE))
    assert (recording.rate_hz, recording.emg.shape, recording.imu_columns) == (
        rate_hz,
        (4000, 1),
        1,
    )


def test_what_is_ambiguous_is_asked_for():
    table = stream(time=ROWS, a=NOISE, label=ROWS // 1000, gesture=ROWS // 1000)
    found = interpret(Contents("test", (table,)))
    assert [missing.key for missing in found.missing] == ["label", "rate_hz", "movements"]


def test_streams_and_events_are_aligned_by_time():
    emg = stream(rate_hz=1000, start_s=10, emg=NOISE)
    imu = stream("arm", rate_hz=10, start_s=9, gyro=np.arange(60))
    events = (Event("Fist", 11, 0.5), Event("fist", 13), Event("relax", 13.5), Event("open", 99))
    recording = made(emg, imu, events=events, relabel=False)
    assert recording.imu[[0, 99, 100, 3999], 0].tolist() == [10, 10, 11, 49]
    assert recording.takes == (
        Take("power", 1, 0, 1000, 1500, 2250),
        Take("power", 2, 2250, 3000, 3500, 4000),
    )
    assert any("left out 1 event" in note for note in recording.notes)


def test_repetitions_without_rest_between_them_are_split_by_number():
    table = stream(rate_hz=1000, a=NOISE, label=ROWS // 2000, rep=ROWS // 1000 % 2)
    takes = made(table, movements={"0": "open", "1": "power"}).takes
    assert [(t.repetition, t.onset) for t in takes] == [(1, 0), (2, 1000), (1, 2000), (2, 3000)]


def test_skipped_stamps_are_bridged_when_short_and_excluded_when_long():
    times_s = ROWS / 1000 + (ROWS >= 3000) * 3600
    kept = (ROWS < 500) | (ROWS >= 510)
    table = stream(time=times_s[kept], a=NOISE[kept], label=np.ones(4000)[kept])
    recording = made(table, movements={"1": "open"})
    assert recording.takes == (Take("open", 1, 0, 0, 3000, 3000),)
    np.testing.assert_allclose(recording.emg[499:511, 0], np.linspace(*NOISE[[499, 510]], 12), 1e-4)
    assert "bridged 1 gap" in recording.notes[-2]
    assert "at 3.00 s; shortened open 1" in recording.notes[-1]


@given(st.lists(st.tuples(st.integers(0, 3999), st.integers(1, 900)), max_size=4))
def test_mending_keeps_good_samples_and_no_take_holds_a_long_gap(gaps):
    emg = np.column_stack([NOISE, NOISE])
    for start, length in gaps:
        emg[start : start + length, 0] = np.nan
    bad = np.isnan(emg[:, 0])
    takes = (Take("open", 1, 0, 500, 1500, 2000), Take("open", 2, 2000, 2500, 3500, 4000))
    recording = fill_gaps(Recording("r", 1000, emg, takes))
    assert np.isfinite(recording.emg).all()
    np.testing.assert_array_equal(recording.emg[~bad, 0], NOISE[~bad])
    assert bool(recording.notes) == bool(gaps)
    for take in recording.takes:
        assert b"\1" * 51 not in bad[take.begin : take.end].tobytes()
