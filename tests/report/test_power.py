import json
from pathlib import Path

import numpy as np
import pytest
from scipy.stats import linregress, ttest_1samp

import testbed as tb
from benchmarks.validity.spread import spreads
from testbed.report.stats import power
from testbed.report.stats.inference import median_interval


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("power") / "run"
    decoders = {"lda-proportional": "lda-proportional", "slow": {"preset": "lda-ramp", "gain": 0.1}}
    settings = {"user.practice_s": 0, "held_out": 1, "task.dwell_s": 0.3}
    tb.simulate(
        "targets", decoders=decoders, trials=16, users=4, jobs=1, settings=settings, out=folder
    )
    return folder


def test_the_power_is_that_of_made_up_studies():
    rng, planned = np.random.default_rng(0), {"sd_between_people": 1, "sd_between_trials": 3}
    people = 0.8 + rng.normal(0, 1, (4000, 14)) + rng.normal(0, 3, (4000, 14, 10)).mean(2)
    found = np.mean(ttest_1samp(people, 0, axis=1).pvalue < 0.05)
    assert power.power_of(planned, -0.8, 14, 10, 0.05) == pytest.approx(found, abs=0.025)
    assert power.power_of(planned, 0, 14, 10, 0.05) == pytest.approx(0.05)


def test_the_peoples_spread_is_that_of_the_logs(real_data):
    found = spreads(real_data / "aalborg")
    assert [*found.values()] == [power.BETWEEN_PEOPLE, power.BETWEEN_TRIALS]


def test_a_plan_takes_the_missing_spread_from_people(testbed, run):
    document = json.loads(testbed("power", run, "--trials", 2, "--trials", 50, "--json").out)
    [pair] = document["groups"][0]["pairs"]
    level = np.mean([row["mean"] for row in tb.compare(run).document["groups"][0]["decoders"]])
    assert pair["sd_between_people"] >= power.BETWEEN_PEOPLE * level - 1e-6
    assert pair["participants"]["2"] >= pair["participants"]["50"] >= 6
    assert power.power_of(pair, pair["difference"], pair["participants"]["2"], 2, 0.05) >= 0.8
    text = " ".join(testbed("power", run).out.split())
    assert "simulated user" in text and "vary less than people" in text
    assert (run / "power.png").stat().st_size


@pytest.mark.parametrize("options", [["--power", 80], ["--trials", 0], ["--out", "power.pdf"]])
def test_bad_options_are_refused(testbed, run, options):
    assert testbed("power", run, *options).status == 2


def test_every_score_has_an_interval_and_the_target_test_its_regression(run):
    [stored] = (comparison := tb.compare(run)).runs
    row = comparison.document["groups"][0]["decoders"][0]
    for mean, (low, high) in (
        *((one["mean"], one["interval"]) for one in row["scores"].values()),
        (row["completion_rate"], row["completion_interval"]),
        (row["median_time_s"], row["median_interval_s"]),
    ):
        assert low <= mean <= high
    trials = stored.results.to_frame().query(f"decoder == '{row['decoder']}'")
    bits = [stored.setup.task.target(stored.variation(t)).bits for t in stored.results.trials[:16]]
    done = trials.assign(bits=np.round(bits, 6)).query("outcome == 'completed'")
    means = done.groupby("bits").time_s.mean()
    line = linregress(means.index, means)
    found = row["fitts"]["slope_s_per_bit"], row["fitts"]["r_squared"]
    assert found == pytest.approx((line.slope, line.rvalue**2), abs=1e-5)


def test_the_interval_of_a_median_is_over_units():
    assert median_interval([[1, 1, 1, 1], [9, 9, 9, 9]]) == [1, 9]
    assert median_interval([[1, 2, 3]]) is None


def test_the_report_says_who_played_and_writes_its_methods(testbed, run):
    testbed("compare", run, "--out", "report.html")
    page = Path("report.html").read_text()
    assert page.count("<table>") == page.count("simulated user</caption>") > 2
    figures = [f for f in Path("report_figures").iterdir() if "confusion" not in f.name]
    assert figures and all("simulated user" in figure.read_text() for figure in figures)
    methods = tb.compare(run).document["groups"][0]["methods"]
    for words in (
        "No person took part",
        "synthetic EMG",
        "4 virtual users",
        "(lda-ramp; gain=0.1)",
    ):
        assert words in methods["text"]
    assert ["Fitts" in methods["references"][0], "Simon" in methods["references"][1]] == [True] * 2


def test_a_sweep_prints_one_ranking_and_points_to_tune(testbed):
    options = ["--decoder", "ideal", "--decoder", "lda-ramp", "--trials", 2, "--jobs", 1]
    options += ["--set", "user.practice_s=30", "--sweep", "decoders.lda-ramp.gain=0.01,1"]
    text = testbed("simulate", "targets", *options).out
    assert text.count("Decoder") == text.count("ideal") == 1
    assert text.index("gain=1") < text.index("gain=0.01")
    assert "flatters" in text and "tune --decoder lda-ramp" in " ".join(text.split())
