import json
import re
import shutil

import pytest

from benchmarks.objects import everyday, mug
from testbed.config import bundled_folder
from testbed.envs import Setup
from testbed.envs.rehearsal import troubles_of
from tests.conftest import ROOT

MANUAL = (ROOT / "docs/objects.md").read_text(encoding="utf-8")
EXAMPLES = re.findall(r"```yaml\n(.*?)```", MANUAL, re.DOTALL)
ONCE = ("simulate", "mine.yaml", "--trials", 1, "--jobs", 1)


def troubles(**thing):
    return troubles_of(Setup.model_validate({"task": {"objects": {"it": thing}}}))


@pytest.fixture
def own_hand(tmp_path):
    return shutil.copytree(bundled_folder("hand_models") / "ilimb", tmp_path / "my-hand")


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new), encoding="utf-8")


@pytest.mark.slow
@pytest.mark.parametrize("example", EXAMPLES, ids=["objects", "mesh", "grip", "hand"])
def test_the_manuals_examples_complete(example, testbed, tmp_path, own_hand):
    mug().export(tmp_path / "mug.stl")
    (tmp_path / "mine.yaml").write_text(example)
    finished = testbed(*ONCE, "--json")
    assert "warning" not in finished.err
    assert json.loads(finished.out)["summary"][0]["completion_rate"] == 1


@pytest.mark.parametrize("name", ["block", "apple", "soap", "cork"])
def test_an_everyday_object_is_moved_from_the_table(name):
    assert not troubles(**everyday(7)[name])


@pytest.mark.parametrize(
    ("thing", "reason"),
    [
        ({"size_m": 0.2, "mass_kg": 0.01, "grip": "pinch"}, "too wide"),
        ({"size_m": 0.03, "mass_kg": 5, "grip": "pinch", "friction": 0.3}, "too heavy"),
        ({"size_m": [0.08, 0.05, 0.001], "mass_kg": 0.005, "grip": "lateral"}, "out of reach"),
    ],
)
def test_an_object_that_cannot_be_moved_is_named_with_the_reason(thing, reason):
    (trouble,) = troubles(shape="box", **thing)
    assert trouble.startswith(f"ideal cannot move it, which is {reason}")


def test_the_users_own_hold_gives_way_to_a_setting():
    (trouble,) = troubles(shape="box", size_m=0.02, mass_kg=0.01, grip="tripod", roll_deg=90)
    assert "out of reach with its roll_deg" in trouble


def test_another_hand_gives_another_trial_and_its_run_outlives_its_folder(
    testbed, tmp_path, own_hand
):
    (tmp_path / "mine.yaml").write_text(EXAMPLES[-1])
    usual = json.loads(testbed(*ONCE, "--json", "--out", "run").out)["trials"][0]
    edit(own_hand / "hand.yaml", "preshape_s: 1.5", "preshape_s: 6")
    assert "hand.sha256" in testbed(*ONCE, "--out", "run").err
    assert json.loads(testbed(*ONCE, "--json").out)["trials"][0]["time_s"] > usual["time_s"] + 2
    shutil.rmtree(own_hand)
    assert testbed("compare", "run").status == 0


@pytest.mark.parametrize(
    ("file", "old", "new", "words"),
    [
        ("ilimb.urdf", 'joint name="ring"', 'joint name="third"', "no revolute joint 'ring'"),
        ("ilimb.urdf", "</robot>", "", "not a complete URDF"),
        ("hand.yaml", "  tripod:", "  three:", "every hand has 'tripod'"),
    ],
)
def test_a_broken_hand_is_refused(file, old, new, words, testbed, tmp_path, own_hand):
    (tmp_path / "mine.yaml").write_text(EXAMPLES[-1])
    edit(own_hand / file, old, new)
    finished = testbed(*ONCE)
    assert finished.status == 2 and file in finished.err and words in finished.err
