"""Every bundled scenario, and every control scheme on both backends."""

import json
import re
from pathlib import Path

import pytest

from testbed.hand import Action
from testbed.hand.commands import ROTATOR
from tests.cli.test_simulate_live import EMULATED, logged_commands
from tests.conftest import ROOT

SCENARIOS = sorted(path.stem for path in (ROOT / "scenarios").glob("*.yaml"))
ONCE = ["--trials", 1, "--jobs", 1, "--json"]
TINY_CNN = ["width=4", "depth=8", "stride=24", "epochs=4", "batch_size=32", "dropout=0"]
EXAMPLES = [
    pytest.param(code, id=f"{page}-{number}")
    for page in ("simulation", "scenarios")
    for number, code in enumerate(
        re.findall(r"```python\n(.*?)```", (ROOT / "docs" / f"{page}.md").read_text(), re.DOTALL)
    )
]


@pytest.mark.parametrize("scenario", SCENARIOS)
def test_ideal_completes_a_trial(testbed, scenario):
    first = ["--recording", "synthetic-people/1"] * (scenario in ("positions", "calibration"))
    finished = testbed("simulate", scenario, "--decoder", "ideal", *first, *ONCE)
    assert [trial["outcome"] for trial in json.loads(finished.out)["trials"]] == ["completed"]


def test_a_grip_decoder_is_refused_the_posture_task(testbed):
    finished = testbed("simulate", "posture_match", "--decoder", "lda", *ONCE)
    assert (finished.status, finished.out) == (2, "")
    assert all(words in finished.err for words in ("'lda'", "'grip' control", "such as action"))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("scenario", "decoder", "settings", "limit_s"),
    [
        ("posture_match", "action", [], 2),
        ("fragile", "force", [], 4),
        ("grid", "cnn", TINY_CNN, 3),
        ("pick_place", "two-site", [], 5),
        ("posture_match", "regression", [], 2),
    ],
)
def test_each_kind_of_decoder_drives_the_can_hand(testbed, scenario, decoder, settings, limit_s):
    if decoder == "cnn":
        pytest.importorskip("torch", reason="the cnn extra is not installed")
    changes = [f"task.time_limit_s={limit_s}", "user.practice_s=20", "user.pace=1"]
    changes += [*(f"decoders.{decoder}.{s}" for s in settings)]
    options = [word for change in changes for word in ("--set", change)]
    options += ["--decoder", decoder, "--out", "run"]
    finished = testbed("simulate", scenario, *ONCE, *EMULATED, *options)
    assert finished.status == 0, finished.err
    # The hand opens before a trial, and two-site control swings the thumb round unasked.
    closed = {c.digit for c in logged_commands(Path("run/can.log")) if c.action == Action.CLOSE}
    assert closed - {ROTATOR}


@pytest.mark.slow
@pytest.mark.parametrize("code", EXAMPLES)
def test_the_manuals_examples_run(code, capsys):
    exec(code, {"__name__": "example"})
    assert re.search(r"(completed|ideal) \d", capsys.readouterr().out)
