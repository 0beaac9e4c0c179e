"""Samples packed in rows, trials stored apart, and folders that are not one file to a take."""

import h5py
import numpy as np
import pytest
from scipy.io import savemat

import testbed as api
from testbed.api import inspect_recordings
from testbed.data.splits import folds, require_rest
from testbed.errors import InputError
from tests.data.made_up import (
    CODES,
    EMG,
    NAMES,
    NUMBERED,
    RATE_HZ,
    RUN,
    TIME_S,
    TIMED,
    assert_whole,
    completed,
    facts,
    manifest,
    read,
    says,
    table,
)

TRIALS, LABELS = EMG.reshape(-1, RUN, 2), CODES[::RUN]
WORDS = NAMES[LABELS]
REST, POWER, OPEN = (TRIALS[code == LABELS][:3] for code in range(3))


def assert_trials(recording, trials=TRIALS, labels=WORDS):
    assert [take.movement for take in recording.takes] == list(labels)
    for take, trial in zip(recording.takes, trials, strict=True):
        np.testing.assert_array_equal(recording.emg[take.begin : take.end], trial)


def cells(arrays):
    found = np.empty(len(arrays), object)
    for index, array in enumerate(arrays):
        found[index] = array
    return found


@pytest.mark.parametrize("interleaved", [True, False])
def test_samples_packed_in_a_row(tmp_path, interleaved):
    packets = EMG.reshape(-1, 20, 2)
    rows = (packets if interleaved else packets.transpose(0, 2, 1)).reshape(-1, 40)
    table(tmp_path / "a.csv", rows, CODES[::20])
    lines = ("a.csv", TIMED, NUMBERED, "label: 41")
    packed = f"packed: {{channels: 2, interleaved: {interleaved}}}"
    assert_whole(read(manifest(tmp_path, *lines, packed)))
    with pytest.raises(InputError, match="40 values are not whole samples of 3"):
        read(manifest(tmp_path, *lines, "packed: {channels: 3}"))


@pytest.mark.parametrize(("rows", "channels"), [(POWER / 7, 2), (REST, 8)], ids=["alike", "bytes"])
def test_packing_is_suggested(tmp_path, rows, channels):
    table(tmp_path / "a.csv", rows.reshape(-1, 24))
    assert says(read(manifest(tmp_path, "a.csv", TIMED)).notes, f"packed: {{channels: {channels}}}")


def test_a_packets_stamp_gives_the_rate(tmp_path):
    table(tmp_path / "a.csv", TIME_S[::4], EMG.reshape(-1, 8), CODES[::4], EMG[::4])
    lines = ("time: 1", "label: 10", "imu: 11-12", NUMBERED, "packed: {channels: 2}")
    assert_whole(recording := read(manifest(tmp_path, "a.csv", *lines)))
    np.testing.assert_array_equal(recording.imu, EMG[::4].repeat(4, axis=0))


def test_files_of_one_label_each_are_one_repetition_and_nothing_is_offered(tmp_path):
    for code, trials in enumerate((REST, POWER, OPEN)):
        table(tmp_path / "set" / f"{code}.csv", trials[0], np.full(RUN, code))
    found = facts(path := completed(tmp_path / "set", rate_hz=RATE_HZ))
    assert (found["channels"], read(path).repetitions) == (2, (1,))
    assert not any(row["command"] for row in found["scenarios"])


def test_a_file_for_each_electrode(tmp_path):
    for n in (0, 1):
        path = tmp_path / "set" / f"electrode_{9 + n}.csv"
        table(path, TIME_S, EMG[:, n], NAMES[CODES], above="time,emg,label\n")
    np.testing.assert_array_equal(read(tmp_path / "set").emg, EMG)
    assert_whole(read(completed(tmp_path / "set")))
    table(path, TIME_S[:900], EMG[:900, 1], NAMES[CODES[:900]], above="time,emg,label\n")
    with pytest.raises(InputError, match=r"electrode_10\.csv: has 900 samples"):
        read(tmp_path / "set")


def test_a_file_for_each_electrode_and_movement(tmp_path):
    for name, trials in (("open", OPEN), ("rest", REST)):
        for n in (0, 1):
            table(tmp_path / "set" / f"{name}_ch{n}.csv", trials[0, :, n])
    path = completed(tmp_path / "set", rate_hz=RATE_HZ)
    assert_trials(read(path), [OPEN[0], REST[0]], ["open", "rest"])
    (tmp_path / "set" / "rest_ch1.csv").unlink()
    with pytest.raises(InputError, match="no file of channel 1"):
        read(path)


def test_an_electrodes_file_with_a_trial_in_each_row(tmp_path):
    for n in (0, 1):
        table(tmp_path / "set" / f"Electrode_{n}.csv", TRIALS[:, :, n], LABELS)
    assert_trials(read(completed(tmp_path / "set", rate_hz=RATE_HZ)))


def test_a_variable_with_a_trial_in_each_row(tmp_path):
    np.savez(tmp_path / "a.npz", x=TRIALS[:, :, 0], label=LABELS)
    recording = read(manifest(tmp_path, "a.npz", TIMED, NUMBERED, "trials: rows"))
    assert_trials(recording, TRIALS[:, :, :1])


def test_variables_named_by_movement_and_channel(tmp_path):
    named = {"cyl": POWER, "tip": OPEN, "hook": REST}
    variables = {f"{k}_ch{n + 1}": v[:, :, n] for k, v in named.items() for n in (0, 1)}
    savemat(tmp_path / "a.mat", {**variables, "fs": RATE_HZ})
    assert_trials(read(tmp_path / "a.mat"), [*POWER, *OPEN, *REST], np.repeat([*named], 3))


def test_cells_of_any_length_are_trials_unless_one_is_named(tmp_path):
    trials = [trial[: RUN - 7 * n] for n, trial in enumerate(TRIALS)]
    labels = cells(NAMES[LABELS].tolist())
    savemat(tmp_path / "a.mat", {"emg": cells(trials), "labels": labels, "fs": RATE_HZ})
    assert_trials(read(tmp_path / "a.mat"), trials)
    alone = read(manifest(tmp_path, "a.mat", "emg: emg.2", "label: none"))
    np.testing.assert_array_equal(alone.emg, trials[1])


def test_cells_of_one_channel_each_stay_channels(tmp_path):
    savemat(tmp_path / "a.mat", {"emg": cells(EMG.T), "label": CODES, "fs": RATE_HZ})
    assert_whole(read(manifest(tmp_path, "a.mat", "emg: emg.*", NUMBERED)))
    assert_whole(read(manifest(tmp_path, "a.mat", NUMBERED)))


def test_numbered_data_sets_take_their_labels_from_a_table_beside_them(tmp_path):
    inner = tmp_path / "set" / "s1"
    table(inner / "trials.csv", np.arange(len(LABELS)), NAMES[LABELS], above="trial,grasp\n")
    with h5py.File(inner / "raw.hdf5", "w") as file:
        for number, trial in enumerate(TRIALS):
            file[str(number)] = trial.T
    assert_trials(read(completed(tmp_path / "set", rate_hz=RATE_HZ)))
    table(inner / "y.txt", LABELS)
    lines = ("set/s1/raw.hdf5", TIMED, NUMBERED)
    assert_trials(read(manifest(tmp_path, *lines, "label_file: y.txt")))
    with pytest.raises(InputError, match=r"z\.txt: no such file"):
        read(manifest(tmp_path, *lines, "label_file: z.txt"))


def test_files_that_begin_at_rest(tmp_path):
    for placing, n in np.ndindex(2, 2):
        for name, trials in (("fist", POWER), ("open_hand", OPEN)):
            path = tmp_path / "set" / "h0" / f"emg_p{placing}_r{n}_{name}.csv"
            table(path, np.vstack([REST[n], trials[n]]))
    draft = completed(tmp_path / "set", rate_hz=RATE_HZ)
    assert says(read(draft).notes, "8 of the 8 files of movements begin or end at rest")
    assert all(take.onset == take.begin for take in read(draft).takes)
    draft.write_text(draft.read_text().replace("relabel: false", ""))
    spans = [(take.onset - take.begin, take.offset - take.begin) for take in read(draft).takes]
    np.testing.assert_allclose(spans, [(RUN, 2 * RUN)] * 8, atol=25)


def test_the_hold_after_a_burst_is_not_rest(tmp_path):
    for n in range(3):
        table(tmp_path / f"power_{n}.csv", np.vstack([3 * POWER[n], POWER[n]]))
        table(tmp_path / f"rest_{n}.csv", REST[n])
    assert not says(read(manifest(tmp_path, "{label}_{repetition}.csv", TIMED)).notes, "at rest")


def test_one_file_of_rest_serves_every_repetition(tmp_path):
    for n in range(3):
        table(tmp_path / "set" / f"power_{n}.csv", POWER[n])
        table(tmp_path / "set" / f"open_{n}.csv", OPEN[n])
    table(tmp_path / "set" / "rest.csv", np.vstack(REST))
    recording = read(completed(tmp_path / "set", rate_hz=RATE_HZ))
    assert_trials(recording, [*OPEN, *POWER, *REST], np.repeat(["open", "power", "rest"], 3))
    for fold in folds(recording):
        require_rest(fold.held_out)


def test_a_list_of_settings_beside_a_recording_is_passed_over(tmp_path):
    table(tmp_path / "set" / "a.csv", TIME_S, EMG, NAMES[CODES], above="time,a,b,label\n")
    (tmp_path / "set" / "info.csv").write_text("key,value\ngain,1000\nside,left\n")
    for path in (tmp_path / "set", manifest(tmp_path, "set/*.csv")):
        assert says(read(path).notes, "info.csv")


def test_a_folder_of_bare_numbers_gets_a_draft_and_each_label_its_own_count(tmp_path):
    (tmp_path / "set").mkdir()
    for n, trial in enumerate(TRIALS[:4]):
        trial.astype("<i2").tofile(tmp_path / "set" / f"classe_{n}.dat")
    names = {str(n): NAMES[code] for n, code in enumerate(LABELS[:4])}
    path = completed(tmp_path / "set", channels=2, rate_hz=RATE_HZ, **names)
    assert_trials(read(path), TRIALS[:4], names.values())
    assert [row["repetitions"] for row in facts(path)["labels"]] == [1, 1, 1, 1]


def test_a_command_names_only_the_first_recording_if_another_would_be_refused(tmp_path):
    table(tmp_path / "a1.csv", TIME_S, EMG, NAMES[CODES], above="time,a,b,label\n")
    table(tmp_path / "a2.csv", TIME_S, EMG, above="time,a,b\n")
    rows = inspect_recordings(tmp_path).recordings[0]["scenarios"]
    commands = [row["command"] for row in rows if row["command"]]
    assert commands and all("a1.csv" in command for command in commands)


def test_nothing_is_offered_at_a_rate_too_slow_for_a_decoder(tmp_path):
    table(tmp_path / "a.csv", EMG, NAMES[CODES])
    rows = facts(manifest(tmp_path, "a.csv", "rate_hz: 10"))["scenarios"]
    assert says([row["reason"] or "" for row in rows], "at 10 Hz")
    assert not any(row["command"] for row in rows)


def test_runs_note_faulty_channels(tmp_path):
    columns = TIME_S, EMG[:, 0].clip(-50, 50), EMG[:, 1], 0 * CODES, NAMES[CODES]
    path = table(tmp_path / "a.csv", *columns, above="time,emg1,emg2,emg3,label\n")
    scored = api.evaluate("stress", recordings=path, decoders="lda-vote", jobs=1)
    brief = {"decoders": "ideal", "trials": 1, "jobs": 1, "settings": {"task.time_limit_s": 1}}
    played = api.simulate("stress", recordings=path, **brief)
    for told in (str(scored.to_json()), str(played.to_json())):
        assert "channel 1 may be faulty: clipped" in told
        assert "channel 3 may be faulty: flat" in told


@pytest.mark.parametrize("by_time", [True, False])
def test_a_row_for_each_value(tmp_path, by_time):
    order = np.arange(2 * len(EMG)).reshape(2, -1)
    rows = order.T.ravel() if by_time else order.ravel()
    muscles = np.repeat(["flexor", "extensor"], len(EMG))
    columns = np.tile(TIME_S, 2), muscles, EMG.T.ravel(), np.tile(NAMES[CODES], 2)
    above, cut = "time,muscle,value,label\n", "99,flexor,1,rest\n"
    table(tmp_path / "a.csv", *(own[rows] for own in columns), above=above, below=cut)
    assert_whole(read(manifest(tmp_path, "a.csv")))
    table(tmp_path / "a.csv", *(own[rows[rows > 5]] for own in columns), above=above)
    with pytest.raises(InputError, match="every channel a row"):
        read(tmp_path / "a.csv")


@pytest.mark.parametrize("form", ['"({:g}, {:g})"', "[{:g} {:g}]", '"[[{:g}], [{:g}]]"'])
def test_a_list_in_each_cell(tmp_path, form):
    lists = np.array([form.format(*row) for row in EMG])
    table(tmp_path / "a.csv", TIME_S, lists, NAMES[CODES], above="time,emg,label\n")
    assert_whole(read(manifest(tmp_path, "a.csv")))


def test_the_columns_names_suggest_how_they_are_packed(tmp_path):
    names = ",".join(f"ch{channel}_t{sample}" for channel in (1, 2) for sample in range(8))
    rows = EMG.reshape(-1, 8, 2).transpose(0, 2, 1).reshape(-1, 16)
    table(tmp_path / "a.csv", rows, NAMES[CODES[::8]], above=f"{names},label\n")
    line = "packed: {channels: 2, interleaved: false}"
    assert says(facts(tmp_path / "a.csv")["notes"], line)
    assert_whole(read(manifest(tmp_path, "a.csv", TIMED, line)))


def test_a_group_for_each_movement(tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        for name, trials in (("open", OPEN), ("rest", REST)):
            file.update({f"{name}/rep{n}": trial for n, trial in enumerate(trials)})
    labels = ["open"] * 3 + ["rest"] * 3
    assert_trials(read(manifest(tmp_path, "a.h5", TIMED)), [*OPEN, *REST], labels)


def test_x_and_y(tmp_path):
    np.savez(tmp_path / "a.npz", X=TRIALS, y=LABELS)
    assert_trials(read(manifest(tmp_path, "a.npz", TIMED, NUMBERED)))


def test_files_named_after_muscles_may_be_channels(tmp_path):
    for n, name in enumerate(("biceps", "triceps")):
        table(tmp_path / "set" / f"{name}.csv", TIME_S, EMG[:, n], CODES, above="t,emg,label\n")
    assert says(facts(tmp_path / "set")["notes"], "{channel}.csv")
    assert_whole(read(manifest(tmp_path, "set/{channel}.csv", NUMBERED)))
