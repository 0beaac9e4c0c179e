import json
import shlex

import pytest

from testbed.data import load_recordings
from testbed.data.readers.npz import save_recording
from testbed.data.recording import renamed

BRIEF = ("--trials", 1, "--jobs", 1, "--set", "task.time_limit_s=1", "--set", "user.practice_s=0")


@pytest.fixture
def wrist(tmp_path):
    """Three movements, of which only one is a grip."""
    kept = load_recordings("synthetic")[0].with_movements(["power", "lateral", "open"])
    names = {"lateral": "wrist-flexion", "open": "wrist-extension"}
    save_recording(renamed(kept, names), tmp_path / "my wrist.npz")
    return "my wrist.npz"


@pytest.mark.slow
def test_a_refusal_gives_a_command_that_runs_and_names_its_stand_ins(testbed, wrist):
    refused = testbed("simulate", "pick_place", "--recording", wrist, *BRIEF)
    assert refused.status == 2
    _, *words = shlex.split(refused.err.partition("This runs:")[2])
    notes = [note["text"] for note in json.loads(testbed(*words, "--json").out)["notes"]]
    assert "the recorded wrist-extension stands for open" in notes
    assert "the recorded wrist-flexion stands for lateral" in notes
    assert "the task leaves out: cd, space_bar" in notes


@pytest.mark.slow
def test_inspect_gives_commands_that_run(testbed, wrist):
    lines = testbed("data", "inspect", wrist).out.splitlines()
    commands = [line.partition("testbed simulate")[2] for line in lines if "--recording" in line]
    assert len(commands) >= 2
    for command in commands:
        assert testbed("simulate", *shlex.split(command), *BRIEF).status == 0


def test_single_digits_can_stand_for_grips(testbed):
    refused = testbed("simulate", "pick_place", "--recording", "synthetic-digits", *BRIEF)
    assert "--set stand_ins.open=thumb-open" in refused.err


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ("{lateral: wrist-flexon}", "wrist-flexion"),
        ("{latteral: power}", "lateral"),
        ("{lateral: wrist-flexion, tripod: wrist-flexion}", "a movement of its own"),
    ],
)
def test_a_wrong_stand_in_is_refused(given, words, testbed, wrist):
    refused = testbed("simulate", "pick_place", "--recording", wrist, "--set", f"stand_ins={given}")
    assert refused.status == 2 and words in refused.err
