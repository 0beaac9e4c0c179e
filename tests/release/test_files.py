"""What a release stored opens whole. Its files are never written anew to make a test pass."""

import csv
import json
import shutil
from pathlib import Path

import numpy as np
import pytest
import yaml

from testbed.data import load_recordings
from testbed.decoders import load_decoder
from testbed.experiment import load_plan, open_runs
from tests.release.snapshot import decisions
from tests.release.test_interface import each_release, keys_of

pytestmark = each_release


def stored(path):
    return json.loads((path).read_text())


def part_of(now, then):
    """Today's document, without the keys that have been added since."""
    if isinstance(then, dict):
        return {key: part_of(now[key], value) for key, value in then.items()}
    if isinstance(then, list):
        return [part_of(*pair) for pair in zip(now, then, strict=True)]
    return now


@pytest.mark.parametrize(("name", "count"), [("run", 1), ("sweep", 2)])
def test_a_run_has_its_results_settings_and_traces(release, name, count):
    runs = open_runs(release / name)
    assert len(runs) == count
    for run in runs:
        then = stored(run.folder / "results.json")
        assert part_of(run.results.to_json(), then) == then
        settings = run.setup.model_dump(mode="json")
        given = {
            k: v for k, v in stored(run.folder / "run.json")["scenario"].items() if k in settings
        }
        assert part_of(settings, given) == given
        assert all(0.5 < scores.metrics["f1_macro"] <= 1 for scores in run.offline)
        for trial in run.results.trials:
            assert run.trace(trial).closure.shape == (round(trial.time_s / 0.05) + 1, 6)


def test_a_run_is_compared_and_reported(release, testbed):
    shutil.copytree(release / "run", "run")
    finished = testbed("compare", "run", "--json")
    assert finished.status == 0, finished.err
    then, now = stored(release / "compare.json"), json.loads(finished.out)
    assert keys_of(then) <= keys_of(now)
    times = [{d["decoder"]: d["times_s"] for d in x["groups"][0]["decoders"]} for x in (then, now)]
    assert times[0] == times[1]
    assert "lda-vote" in Path("run/report.html").read_text()


def test_a_table_of_trials_keeps_its_columns(release, testbed):
    options = ["--decoder", "ideal", "--trials", 1, "--jobs", 1, "--out", "new"]
    assert testbed("simulate", release / "scenario.yaml", *options).status == 0
    then, now = (
        next(csv.reader((folder / "trials.csv").read_text().splitlines()))
        for folder in (release / "run", Path("new"))
    )
    assert now[: len(then)] == then


def test_the_scenario_that_a_run_stored_loads(release):
    source = str(release / "synthetic.npz")
    plan = load_plan(release / "run" / "scenario.yaml", recordings=[source])
    then = stored(release / "run/run.json")["scenario"] | {"recordings": [source]}
    assert part_of(plan.scenario.model_dump(mode="json"), then) == then


@pytest.mark.parametrize("source", ["synthetic.npz", "grid.yaml"])
def test_a_saved_decoder_decides_as_it_did(release, source):
    if source == "grid.yaml":
        pytest.importorskip("torch", reason="the cnn extra is not installed")
    (recording,) = load_recordings(release / source)
    for name, then in stored(release / "decisions.json").items():
        if (name == "cnn") == (source == "grid.yaml"):
            decoder = load_decoder(release / "decoders" / f"{name}.decoder")
            assert len(set(then)) > 1 and decisions(decoder, recording) == then, name


@pytest.mark.parametrize("name", ["bayes", "loudness"])
def test_a_saved_plugin_is_scored(release, testbed, name):
    options = ["--plugin", release / "plugins.py", "--set", "held_out=3", "--jobs", 1, "--json"]
    file = release / "decoders" / f"{name}.decoder"
    finished = testbed("evaluate", release / "scenario.yaml", "--decoder", file, *options)
    assert json.loads(finished.out)["scores"][0]["balanced_accuracy"] > 0.4


def test_a_recording_its_manifest_and_its_recipe_agree(release):
    saved, described, made = (
        load_recordings(release / name)[0]
        for name in ("synthetic.npz", "manifest.yaml", "recipe.yaml")
    )
    assert saved.takes == described.takes == made.takes
    np.testing.assert_array_equal(described.emg, saved.emg)
    np.testing.assert_allclose(made.emg, saved.emg, atol=1e-2)


def test_a_calibration_sets_the_hands_times(release):
    file = release / "calibration.yaml"
    plan = load_plan("pick_place", changes=[f"hand.calibration={file}"])
    assert plan.scenario.hand.travel_s == yaml.safe_load(file.read_text())["travel_s"]
