import json

import pytest

from testbed.experiment import open_runs

BRIEF = ("--set", "task.time_limit_s=1", "--set", "user.practice_s=0", "--jobs", 1)
MINE = """
import sklearn
from helpers.grips import GRIP
from testbed.decoders import Decision

class Mine:
    def fit(self, recording):
        return self

    def step(self, emg, imu):
        return Decision(GRIP)
"""


@pytest.fixture
def mine(tmp_path):
    (tmp_path / "code/helpers").mkdir(parents=True)
    (tmp_path / "code/mine.py").write_text(MINE)
    (tmp_path / "code/helpers/__init__.py").touch()
    (tmp_path / "code/helpers/grips.py").write_text("GRIP = 'power'")
    return "simulate", "pick_place", "--plugin", "code/mine.py", "--decoder", "mine", *BRIEF


def simulate(testbed, out, trials, *decoders):
    chosen = [word for name in decoders for word in ("--decoder", name)]
    return testbed("simulate", "pick_place", *BRIEF, *chosen, "--trials", trials, "--out", out)


@pytest.mark.parametrize("file", ["mine.py", "helpers/grips.py"])
def test_edited_code_is_run_anew_and_never_mixed_with_the_old(file, testbed, mine, tmp_path):
    assert testbed(*mine, "--trials", 1, "--out", "old").status == 0
    path = tmp_path / "code" / file
    path.write_text(path.read_text() + "\nGRIP = 'tripod'")
    refused = testbed(*mine, "--trials", 1, "--out", "old")
    assert refused.status == 2 and "decoders.mine.code was" in refused.err
    assert testbed(*mine, "--trials", 1, "--out", "new").status == 0
    for folder, grip in (("old", "power"), ("new", "tripod")):
        (run,) = open_runs(folder)
        trace = run.trace(run.results.trials[0])
        assert trace.names[trace.started[1]] == grip
        assert "scikit-learn" in run.manifest.decoders["mine"]["libraries"]


def test_a_flag_shows_a_plug_ins_traceback(testbed, mine, tmp_path):
    (tmp_path / "code/helpers/grips.py").write_text("GRIP = 1 / 0")
    plain, full = testbed(*mine), testbed(*mine, "--traceback")
    assert "--traceback" in plain.err and "Traceback" not in plain.err
    assert full.status == 2 and 'grips.py", line 1' in full.err


@pytest.mark.slow
def test_a_run_grows_by_trials_and_decoders_into_the_whole_one(testbed, tmp_path):
    simulate(testbed, "whole", 4, "ideal", "lda")
    for step in ((1, "ideal"), (1, "lda"), (4, "ideal", "lda")):
        assert simulate(testbed, "grown", *step).status == 0
    whole, grown = (open_runs(folder)[0] for folder in ("whole", "grown"))
    assert (grown.results, grown.offline) == (whole.results, whole.offline)
    assert json.loads((tmp_path / "grown/run.json").read_text())["scenario"]["trials"] == 4
    for step in ((3, "ideal", "lda"), (5, "lda")):
        assert "it has 4 trials of ideal, lda" in simulate(testbed, "grown", *step).err
