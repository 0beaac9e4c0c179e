import csv
import json
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

from testbed.errors import InputError
from testbed.experiment import load_plan, open_runs, run

CLI = Path(__file__).parents[2] / "cli.py"
SHORT = """
trials: 2
held_out: 1
user: {practice_s: 20, pace: 1, pace_spread: 0}
decoders: {ideal: , "=quick": {preset: rda-reject, vote: 10}}
task:
  time_limit_s: 7
  space_bar: false
  objects: {bottle: {shape: bottle, size_m: [0.064, 0.064, 0.2], mass_kg: 0.5, grip: power}}
"""


@pytest.fixture(scope="module")
def scenario(tmp_path_factory):
    path = tmp_path_factory.mktemp("scenario") / "short.yaml"
    path.write_text(SHORT)
    return path


@pytest.fixture(scope="module")
def kept(scenario, tmp_path_factory):
    folder = tmp_path_factory.mktemp("run")
    return folder, run(load_plan(scenario), jobs=1, out=folder)


def contents(folder):
    return {p.relative_to(folder): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


def test_a_run_reads_back_whole(kept):
    folder, results = kept
    (stored,) = open_runs(folder)
    assert stored.results == results
    assert len(stored.manifest.recordings[0].checksum) == 64
    assert "pybullet" in stored.manifest.versions
    assert [scores.decoder for scores in stored.offline] == ["=quick"]
    trial = results.trials[-1]
    trace = stored.trace(trial)
    assert len(trace.intent) == round(trial.time_s * 20) + 1
    assert "power" in [trace.names[index] for index in trace.started if index >= 0]
    assert np.nansum(trace.posteriors[-1]) == pytest.approx(1, abs=1e-3)
    assert trace.pwm.max() == 297
    assert trace.props[-1, 0, 1] - trace.props[0, 0, 1] == pytest.approx(-0.5, abs=0.03)


def test_the_table_is_tidy_and_holds_no_formula(kept):
    with (kept[0] / "trials.csv").open(newline="") as file:
        rows = list(csv.DictReader(file))
    assert [row["decoder"] for row in rows] == ["ideal", "ideal", "'=quick", "'=quick"]
    assert [float(row["time_s"]) for row in rows] == [trial.time_s for trial in kept[1].trials]


def test_the_resolved_scenario_is_the_same_run_and_a_finished_run_is_left_alone(kept):
    folder, results = kept
    before = contents(folder)
    assert run(load_plan(folder / "scenario.yaml"), jobs=1, out=folder) == results
    assert contents(folder) == before


def test_another_run_or_other_files_are_never_overwritten(kept, scenario, tmp_path):
    before = contents(kept[0])
    with pytest.raises(InputError, match="seed was 0 and is now 1"):
        run(load_plan(scenario, seed=1), jobs=1, out=kept[0])
    assert contents(kept[0]) == before
    (tmp_path / "trials.csv").write_text("mine")
    with pytest.raises(InputError, match="not empty"):
        run(load_plan(scenario), jobs=1, out=tmp_path)
    assert contents(tmp_path) == {Path("trials.csv"): b"mine"}


@pytest.mark.slow
def test_a_killed_run_resumes_to_the_same_results(scenario, tmp_path):
    options = ["simulate", scenario, "--trials", "6", "--jobs", "1", "--out", tmp_path / "broken"]
    journal = tmp_path / "broken" / "journal.jsonl"
    with subprocess.Popen([sys.executable, CLI, *options], stderr=subprocess.DEVNULL) as process:
        while process.poll() is None and not (
            journal.exists() and "outcome" in journal.read_text()
        ):
            time.sleep(0.01)
        process.kill()
    with journal.open("a") as file:
        file.write('{"trials": [{"recor')
    assert 0 < len(open_runs(journal.parent)[0].results.trials) < 12
    for name in ("broken", "whole"):
        run(load_plan(scenario, trials=6), jobs=1, out=tmp_path / name)
    for name in ("trials.csv", "results.json"):
        assert (tmp_path / "broken" / name).read_text() == (tmp_path / "whole" / name).read_text()


def test_a_sweep_keeps_a_run_for_each_value(testbed, scenario):
    options = ["--decoder", "ideal", "--trials", 1, "--jobs", 1, "--json", "--out", "swept"]
    finished = testbed("simulate", scenario, *options, "--sweep", "user.fitts_slope_s=0.1, 0.2")
    rows = json.loads(finished.out)["summary"]
    assert [row["sweep"] for row in rows] == [{"user.fitts_slope_s": value} for value in (0.1, 0.2)]
    assert rows[0]["capped_time_s"] < rows[1]["capped_time_s"]
    assert [stored.setup.user.fitts_slope_s for stored in open_runs(Path("swept"))] == [0.1, 0.2]
    assert Path("swept/trials.csv").read_text().startswith("user.fitts_slope_s,recording")


@pytest.mark.parametrize(
    ("sweep", "words"),
    [
        ("seed", "KEY=A,B,C"),
        ("sead=1,2", "Did you mean 'seed'"),
        ("seed=1,1", "twice"),
        ("decoders.lda.vote=1,2", "changes nothing"),
    ],
)
def test_a_bad_sweep_is_refused_before_anything_is_written(testbed, scenario, sweep, words):
    finished = testbed("simulate", scenario, "--decoder", "ideal", "--sweep", sweep)
    assert finished.status == 2
    assert words in finished.err
    assert not list(Path().iterdir())


def test_fitting_on_one_recording_and_replaying_another(scenario, real_data):
    first, second = (real_data / "biopatrec" / f"{number}.mat" for number in (1, 2))

    def crossed(played):
        changes = [f"fit_on={first}", "held_out=", "task.time_limit_s=1"]
        return run(load_plan(scenario, recordings=[str(played)], changes=changes), jobs=1)

    (facts,) = crossed(second).recordings
    assert (facts.fitted_on, facts.held_out) == ("biopatrec/1", ((1, 2, 3),))
    with pytest.raises(InputError, match="shares repetitions"):
        crossed(first)
