import json
import pickle
import re
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

from testbed.data import load_recordings, save_recording
from testbed.decoders import SavedDecoder
from testbed.errors import InputError
from testbed.experiment import Scenario, load_plan
from testbed.experiment.fitting import live_decoder

SHORT = ("--trials", 1, "--jobs", 1, "--set", "task.time_limit_s=5")


@pytest.fixture(scope="module")
def recording():
    """The synthetic recording, cut down to be quick."""
    whole = load_recordings("synthetic")[0].with_repetitions([1, 2, 3])
    return replace(whole, emg=whole.emg[:, ::2], imu=None, imu_sensors=())


@pytest.fixture
def trained(testbed, recording):
    save_recording(recording, Path("me.npz"))
    done = testbed("train", "me.npz", "--decoder", "lda", "--hold-out", 1, "--out", "my.decoder")
    assert done.status == 0, done.err
    return done


def simulate(testbed, *options, recording="me.npz"):
    return testbed(
        "simulate", "pick_place", "--recording", recording, "--decoder", "my.decoder", *options
    )


def test_train_reports_and_leaves_out_the_held_out(trained):
    assert "synthetic EMG" in trained.out
    assert float(re.search(r"repetitions \[1\]: (\S+)%", trained.out)[1]) > 50
    assert SavedDecoder.read("my.decoder").training.repetitions == (2, 3)


def test_without_hold_out_every_repetition_trains(testbed, trained):
    vote = "decoders.rda-reject.vote=3"
    done = testbed("train", "--recording", "me.npz", "--set", vote, "--out", "all")
    saved = SavedDecoder.read("all")
    assert (saved.training.repetitions, saved.settings.vote) == ((1, 2, 3), 3)
    assert "Thresholds" in done.out
    assert "accuracy" not in done.out


def test_a_saved_decoder_runs_and_is_called_synthetic(testbed, trained):
    results = json.loads(simulate(testbed, *SHORT, "--json").out)
    assert [trial["decoder"] for trial in results["trials"]] == ["my.decoder"]
    assert any("trained on synthetic EMG" in note["text"] for note in results["notes"])


def test_the_user_never_plays_a_training_take_even_from_a_copy(testbed, trained):
    shutil.copy("me.npz", "copy.npz")
    done = simulate(testbed, "--trials", 2, "--jobs", 1, recording="copy.npz")
    assert done.status == 2
    assert "repetitions [2]" in done.err
    assert "--hold-out" in done.err


def test_a_recording_of_another_device_is_refused(testbed, trained):
    done = simulate(testbed, *SHORT, recording="synthetic")
    assert done.status == 2
    assert re.search("has 8 EMG channels, but .*my.decoder was trained with 4", done.err)


def test_a_scenario_names_a_file_and_carries_its_contents(trained):
    Path("study").mkdir()
    file = Path("my.decoder").rename("study/my.decoder")
    task = load_plan("pick_place").scenario.task.model_dump_json()
    Path("study/s.yaml").write_text(f"decoders:\n  mine: {{file: my.decoder}}\ntask: {task}\n")
    scenario = load_plan("study/s.yaml").scenario
    dumped = scenario.model_dump(mode="json")
    assert dumped["decoders"]["mine"].keys() == {"file", "sha256"}
    assert Scenario.model_validate(dumped) == scenario
    for change, message in (("vote=3", "cannot be changed"), ("sha256=abc", "another checksum")):
        with pytest.raises(InputError, match=message):
            load_plan("study/s.yaml", changes=[f"decoders.mine.{change}"])

    file.unlink()
    sent = pickle.loads(pickle.dumps(scenario))
    assert "power" in sent.decoders["mine"].saved.build().classes
    with pytest.raises(InputError, match=r"line 2: .*no such file"):
        load_plan("study/s.yaml")


@pytest.mark.parametrize("name", ["lda", "my.decoder"])
def test_a_live_decoder_must_suit_the_stream(name, trained):
    plan = load_plan("pick_place", recordings=["me.npz"], decoders=[name])
    given = plan.scenario.decoders[name], plan.scenario, plan.sources
    decoder, training, label = live_decoder(*given)
    assert "power" in decoder.classes
    training.check_signals(label, "amp", 2000, 4, 9)
    with pytest.raises(InputError, match=r"amp: .*1000 Hz.*2000 Hz"):
        training.check_signals(label, "amp", 1000, 4, 0)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((), "give one recording"),
        (("synthetic", "--decoder", "ideal"), "cannot be saved"),
        (("synthetic", "--hold-out", 99), "cannot hold out"),
    ],
)
def test_bad_input_writes_nothing(arguments, message, testbed, tmp_path):
    done = testbed("train", *arguments, "--out", "d")
    assert done.status == 2
    assert message in done.err
    assert not list(tmp_path.iterdir())
