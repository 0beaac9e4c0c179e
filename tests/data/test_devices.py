"""Headers, clocks and logs as devices write them."""

import struct

import c3d
import edfio
import h5py
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.io import savemat

from testbed.data import Recording
from testbed.data.importing.time_stamps import pace_of
from testbed.data.readers import read_contents
from testbed.errors import InputError
from tests.data.made_up import (
    CODES,
    CUES,
    EMG,
    NAMES,
    NUMBERED,
    RATE_HZ,
    TIME_S,
    assert_whole,
    manifest,
    read,
    says,
    table,
)
from tests.data.test_formats import write_acq, write_c3d
from tests.data.test_layouts import edf_signals

SLOW = np.sin(TIME_S).round(3)
seeded = settings(max_examples=15, derandomize=True, deadline=None)


@pytest.mark.parametrize("style", ["rates", "times", "names", "only times", "markers"])
def test_each_column_keeps_its_own_rate(tmp_path, style):
    signals = [("EMG 1", "mV", RATE_HZ, EMG[:, 0]), ("ACC X", "G", 31.25, SLOW[::8])]
    signals += [("EMG 1", "mV", RATE_HZ, EMG[:, 1]), ("ACC X", "G", 31.25, -SLOW[::8])]
    columns = []
    for n, (name, unit, rate_hz, values) in enumerate(signals):
        sensor, own = "" if n % 2 else f"Sensor {n}", f"{name} ({unit})"
        below = [] if style in ("names", "only times") else [f"{rate_hz} Hz", f"{1 / rate_hz} s"]
        if "times" in style:
            times_s = np.arange(len(values)) / rate_hz
            columns.append([sensor, f"{name} Time Series (s)", *[""] * len(below), *times_s])
        own = f"{name} ({rate_hz:.0f}Hz)" if style == "names" else own
        columns.append([sensor * ("times" not in style), own, *below, *values])
    if style == "markers":
        columns += [["", "", "", "Label", *(name for name, _ in CUES)]]
        columns += [["", "", "", "Time (s)", *(at / RATE_HZ for _, at in CUES)]]
    rows = [[c[n] if n < len(c) else "" for c in columns] for n in range(max(map(len, columns)))]
    lines = [", ".join(map(str, row)) for row in rows]
    lines = [line.rstrip(", ") for line in lines] if style == "markers" else lines
    above = f"Collection Length (seconds):, {len(EMG) / RATE_HZ}"
    (tmp_path / "a.csv").write_text("\n".join([above, *lines, ""]))
    by_number = "emg: [2, 6]" if "times" in style else "emg: [1, 3]"
    for lines in ([], [by_number]):
        recording = read(manifest(tmp_path, "a.csv", *lines))
        assert_whole(recording, labelled=style == "markers")
        np.testing.assert_allclose(recording.imu[:, 0], SLOW[::8].repeat(8), atol=1e-6)


@pytest.mark.parametrize("timed", [False, True])
def test_acqknowledge_text_lists_its_channels_above_the_table(tmp_path, timed):
    above = "a.acq\n4 msec/sample\n3 channels\nFlexor\nmV\nExtensor\nmV\nHandle\nkg\n"
    above += "min\t" * timed + "CH1\tCH2\tCH7\n" + "\t" * timed + f"{len(EMG)}\t" * 3 + "\n"
    table(tmp_path / "a.txt", *[TIME_S / 60] * timed, EMG, SLOW, above=above, delimiter="\t")
    for lines in ([], ["emg: CH1-CH2"], ["emg: [flexor, extensor]"]):
        assert_whole(read(manifest(tmp_path, "a.txt", *lines)), labelled=False)


@pytest.mark.parametrize(
    "header",
    [
        "t_s,a_uV,b_uV,c_N,d_g,label",
        "t,a,b,c,d,label\ns,uV,uV,N,bpm,",
        "t,a,b,c,d,label\ns,uV,uV,lbs,a.u.,code",
        "t,CH1,CH2,VBAT,GyX,label",
    ],
)
def test_a_unit_or_a_name_rules_a_column_out(tmp_path, header):
    table(tmp_path / "a.csv", TIME_S, EMG, SLOW, -SLOW, NAMES[CODES], above=f"{header}\n")
    assert_whole(read(manifest(tmp_path, "a.csv")))


def test_a_letter_after_an_underscore_is_no_unit_by_itself(tmp_path):
    assert read(table(tmp_path / "a.csv", TIME_S, EMG, above="t,site_f,site_g\n")).channels == 2


@pytest.mark.parametrize(
    "described",
    [
        {"labels": ["a", "b", "c"], "units": ["mV", "mV", "N"], "isi": 4, "isi_units": "ms"},
        {"Description": ["x (1)[uV]", "x (2)[uV]", "path[ %(MVC)]"], "fs": RATE_HZ},
    ],
)
def test_lists_beside_a_table_describe_its_columns(tmp_path, described):
    savemat(tmp_path / "a.mat", {"data": np.column_stack([EMG, SLOW]), **described})
    assert_whole(read(tmp_path / "a.mat"), labelled=False)


@pytest.mark.parametrize("kind", ["frame", "frame_table"])
def test_a_stored_dataframe_keeps_its_names(tmp_path, kind):
    blocks = {("time", "a", "b", "force"): np.c_[TIME_S, EMG, SLOW], ("label",): CODES[:, None]}
    with h5py.File(tmp_path / "a.h5", "w") as file:
        group = file.create_group("df")
        group.attrs.update(pandas_type=np.bytes_(kind), nblocks=2)
        fields = [
            (f"values_block_{n}", v.dtype, v.shape[1:]) for n, v in enumerate(blocks.values())
        ]
        rows, kinds = np.zeros(len(EMG), [("index", "i8"), *fields]), {}
        rows["index"] = range(len(EMG))
        for n, (names, values) in enumerate(blocks.items()):
            rows[f"values_block_{n}"] = values
            pickled = "(l" + "".join(f"V{name}\na" for name in names) + "."
            kinds[f"values_block_{n}_kind"] = np.bytes_(pickled)
            if kind == "frame":
                group[f"block{n}_items"], group[f"block{n}_values"] = np.array(names, "S"), values
        if kind == "frame_table":
            group.create_dataset("table", data=rows).attrs.update(kinds)
    assert_whole(read(manifest(tmp_path, "a.h5", NUMBERED)))


def test_a_label_among_the_arrays_is_not_emg():
    frame = pd.DataFrame({"a": EMG[:, 0], "b": EMG[:, 1], "label": CODES})
    for emg in (frame, frame.to_numpy()):
        recording = Recording.from_arrays(
            emg, CODES, RATE_HZ, dict(enumerate(NAMES)), relabel=False
        )
        assert_whole(recording)
        assert says(recording.notes, "not EMG, but a label")


def test_labels_in_full_width_letters(tmp_path):
    def wide(text):
        return "".join(chr(ord(letter) + 0xFEE0) for letter in text)

    labels = np.array([wide("Rest"), wide("FIST"), wide("2")])[CODES]
    table(tmp_path / "a.csv", TIME_S, EMG, labels, above=f"time,a,b,{wide('Label')}\n")
    assert_whole(read(manifest(tmp_path, "a.csv", "label: label", "movements: {2: open}")))


@seeded
@given(
    form=st.sampled_from(
        ["{},{},{}", "{}\t{}\t{}", "{} {} {}", "A0:{} A1:{} label:{}", "a={}, b={}, c={}"]
    ),
    stamp=st.sampled_from(["", "10:00:01.250 -> ", "[10:00:01.250] "]),
    stale=st.integers(0, 5),
    cut=st.booleans(),
)
def test_a_serial_log_gives_its_whole_rows(tmp_path_factory, form, stamp, stale, cut):
    values = np.c_[EMG[:100] + 512, CODES[:100]].astype(int)
    rows = [form.format(*row) for row in values]
    lines = [rows[0][-1:]] * cut + [*rows[:stale], "EMG logger ready"] * bool(stale) + rows
    path = tmp_path_factory.getbasetemp() / "log.txt"
    path.write_text("".join(f"{stamp}{line}\r\n" for line in lines) + (stamp + rows[0][:2]) * cut)
    contents = read_contents(path)
    np.testing.assert_array_equal(contents.streams[0].values[:, -3:], values)
    assert says(contents.notes, "starts again") == bool(stale)
    assert says(contents.notes, "cut short") == cut


def test_a_garbled_line_of_a_log_is_left_out_and_named(tmp_path):
    rows = "flexor:510 extensor:512\n" * 50
    (tmp_path / "a.log").write_text(f"{rows}flexor:5x0 extensor:512\n{rows}")
    contents = read_contents(tmp_path / "a.log")
    assert contents.streams[0].columns == ("flexor", "extensor")
    assert len(contents.streams[0].values) == 100 and says(contents.notes, "line 51")


def test_a_filters_edges_above_a_table_are_no_rates(tmp_path):
    path = table(tmp_path / "a.csv", TIME_S, EMG, above="low,high\n20 Hz,450 Hz\ntime,a,b\n")
    assert_whole(read(path), labelled=False)


def test_a_fault_amid_a_plain_table_is_still_refused(tmp_path):
    (tmp_path / "a.txt").write_text("510,512,0\n" * 50 + "510,0\n" + "510,512,0\n" * 50)
    with pytest.raises(InputError, match="line 51"):
        read_contents(tmp_path / "a.txt")


def arrivals_s(burst, rows=None):
    rows = np.arange(len(EMG)) if rows is None else rows
    late_s = np.random.default_rng(0).uniform(0, 0.004, rows.max() // burst + 1)
    return (rows // burst + 1) * burst / RATE_HZ + late_s[rows // burst] + rows % burst * 2e-5


@pytest.mark.parametrize(("burst", "per_s"), [(40, 1), (100, 1e3), (50, 1e6)])
def test_stamps_of_arrival_give_the_mean_rate(tmp_path, burst, per_s):
    table(
        tmp_path / "a.csv", arrivals_s(burst) * per_s, EMG, NAMES[CODES], above="time,a,b,label\n"
    )
    assert_whole(read(manifest(tmp_path, "a.csv")))


def test_lost_bursts_and_pauses_between_trials_are_still_gaps():
    pace = pace_of(arrivals_s(50, np.r_[:1000, 1500:4000]))
    assert (pace.rate_hz, pace.gaps.tolist()) == (RATE_HZ, [999])
    pace = pace_of(TIME_S + 5 * (np.arange(len(EMG)) // 400))
    assert (pace.rate_hz, len(pace.gaps)) == (RATE_HZ, 12)


def test_annotations_in_latin_1(tmp_path):
    cues = [edfio.EdfAnnotation(at / RATE_HZ, None, name) for name, at in CUES]
    whole = edfio.Edf(
        edf_signals(edfio.EdfSignal, 2**15), data_record_duration=0.8, annotations=cues
    )
    (tmp_path / "a.edf").write_bytes(whole.to_bytes().replace(b"open", "Öffn".encode("latin-1")))
    assert_whole(read(manifest(tmp_path, "a.edf", 'movements: {"\\xf6ffn": open}')))


def test_acq_markers_count_from_the_first_segment(tmp_path):
    raw = (path := write_acq(tmp_path)).read_bytes()
    for name, at in [("Segment 1", 0), *CUES]:
        old, new = (struct.pack("<i6xh", n, len(name)) + name.encode() for n in (at, at - 256))
        raw = raw.replace(old, new)
    path.write_bytes(raw)
    assert_whole(read(manifest(tmp_path, "a.acq")))


def test_c3d_events_in_the_header_and_a_wrong_count(tmp_path):
    raw = bytearray((path := write_c3d(tmp_path)).read_bytes().replace(b"TIMES", b"OTHER"))
    struct.pack_into("<H", raw, 4, 3)
    struct.pack_into("<H", raw, 300, len(CUES))
    for n, (name, at) in enumerate(CUES):
        struct.pack_into("<f", raw, 304 + 4 * n, 1 + at / RATE_HZ)
        struct.pack_into("4s", raw, 396 + 4 * n, name.replace("power", "fist").encode())
    path.write_bytes(raw)
    assert_whole(recording := read(manifest(tmp_path, "a.c3d")))
    assert says(recording.notes, "the header counts 3")


@pytest.mark.filterwarnings("ignore")
def test_c3d_parameters_go_on_beyond_255_channels(tmp_path):
    writer = c3d.Writer(point_rate=25, analog_rate=RATE_HZ)
    writer.add_frames([(np.zeros((1, 5), np.float32), EMG[:20].reshape(4, 10))] * 2)
    writer.set_point_labels(["hand"])
    writer.set_analog_labels(["a", "b", "c"])
    writer.analog_group.add_str("LABELS2", "", "d", 1, 1)
    writer.set_analog_scales([1, 1, 1, 1])
    writer.analog_group.add("SCALE2", "", 4, None, struct.pack("<f", 2), 1)
    with (tmp_path / "a.c3d").open("wb") as file:
        writer.write(file)
    # The library writes no such file, so the first part is shortened afterwards.
    whole = b"\4\1\4" + struct.pack("<4f", 1, 1, 1, 1)
    raw = bytearray((tmp_path / "a.c3d").read_bytes())
    at = raw.index(whole)
    raw[at + 2], raw[at + 15] = 3, 0
    (tmp_path / "a.c3d").write_bytes(raw)
    [stream] = read_contents(tmp_path / "a.c3d").streams
    assert stream.columns == ("a", "b", "c", "d")
    np.testing.assert_array_equal(
        stream.values[:10].T, EMG[:20].reshape(4, 10) * [[1], [1], [1], [2]]
    )


def test_labchart_describes_its_channels_in_rows(tmp_path):
    above = f"Interval=\t{1000 / RATE_HZ} ms\nTimeFormat=\tStartOfBlock\n"
    above += "ChannelTitle=\tA\tB\tC\tLabel\nRange=\t2.0 mV\t2.0 mV\t500.0 N\t10 V\n"
    table(tmp_path / "a.txt", TIME_S, EMG, SLOW, CODES, above=above, delimiter="\t")
    assert_whole(read(manifest(tmp_path, "a.txt", NUMBERED)))


def test_processed_copies_and_status_words_are_no_channels(tmp_path):
    above = "t,EMG1,EMG2,EMG1_rms,FilteredEMG2,EMG_Status1,label\n"
    table(tmp_path / "a.csv", TIME_S, EMG, abs(EMG), 0 * SLOW + 128, NAMES[CODES], above=above)
    assert_whole(read(manifest(tmp_path, "a.csv")))


@seeded
@given(st.floats(0, 1), st.sampled_from([100, 200, 250, 1000]))
def test_stamps_in_whole_seconds_give_the_rate(start_s, rate_hz):
    assert pace_of(np.floor(start_s + np.arange(8 * rate_hz) / rate_hz)).rate_hz == rate_hz
