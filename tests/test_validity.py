import ast
import json
import shutil
from itertools import islice

import numpy as np
import pandas as pd
import pytest

from benchmarks.validity import aalborg, fit, people, predict, three_axis
from benchmarks.validity.__main__ import main
from benchmarks.validity.scoreboard import Finding, judge
from docs.make_reference import MODULES
from testbed.envs import Setup
from testbed.tasks.targets.behaviour import behaviour
from tests.conftest import ROOT


def test_the_benchmark_imports_only_public_modules():
    for path in (ROOT / "benchmarks/validity").glob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("testbed"):
                assert node.module in MODULES
                assert {a.name for a in node.names} <= set(
                    __import__(node.module, fromlist=["_"]).__all__
                )


@pytest.mark.slow
def test_people_are_predicted_from_their_calibration_alone(
    real_data, tmp_path, capsys, monkeypatch
):
    monkeypatch.setattr(predict, "USERS", 1)
    for subject in ("Subject5", "Subject9"):
        own, logs = tmp_path / f"{subject}_Private", shutil.ignore_patterns("data*")
        shutil.copytree(real_data / "aalborg" / subject, own, ignore=logs)
    main(["aalborg", str(tmp_path), "--trials", "8", "--json"])
    printed = capsys.readouterr().out
    slow, quick = json.loads(printed)["predictions"]
    assert (slow["subject"], quick["subject"]) == ("Subject5", "Subject9")
    assert "Private" not in printed and slow["capped_time_s"] == slow["decoders"]["linear"]
    assert all(slow["decoders"][name] > quick["decoders"][name] + 2 for name in aalborg.LOGS)


@pytest.mark.slow
def test_the_three_axis_study_is_read_from_its_own_folders(
    real_data, tmp_path, capsys, monkeypatch
):
    monkeypatch.setattr(predict, "USERS", 1)
    logs = shutil.ignore_patterns("gotIt*", "output*", "timeDif*", "oversh*", "EmgMatrix*")
    for group, subject in enumerate(("Person15", "Person11")):
        own = tmp_path / f"Group {group}" / "Private"
        shutil.copytree(real_data / "three-axis" / subject, own, ignore=logs)
    main(["three-axis", str(tmp_path), "--trials", "8", "--json"])
    printed = capsys.readouterr().out
    rows = pd.DataFrame(json.loads(printed)["predictions"])
    assert "Private" not in printed and rows.test.tolist() == [1, 3, 4] * 2
    poor, good = rows.groupby("subject").completion_rate.mean()[["Person01", "Person02"]]
    assert good > poor


@pytest.mark.parametrize("name", fit.STUDIES)
def test_the_logs_give_the_scores_that_were_published_with_them(real_data, name):
    study, folder = fit.STUDIES[name], real_data / name
    sessions = list(islice(study.sessions(folder), 3))
    logs = pd.DataFrame(row for session in sessions for row in study.logged(session, folder))
    found = logs.groupby(people.KEYS)[people.SCORES].mean()
    listed = people.read_scores(folder / "people.csv", study.CONDITION).loc[found.index]
    assert found.to_numpy() == pytest.approx(listed.to_numpy(), abs=0.04)


def test_the_three_axis_features_are_the_studys():
    windows = np.random.default_rng(0).normal(0.2, 1, (3, 8, 40))
    z = windows - (windows.mean(-1) / windows.std(-1, ddof=1))[..., None]
    next_z, overall = np.roll(z, -1, 1), abs(windows).mean((1, 2))[:, None]
    apart = abs(windows - np.roll(windows, -1, 1)).mean(-1)
    expected = [abs(np.diff(abs(windows))).sum(-1), abs(windows).mean(-1) / overall]
    expected += [abs(z - next_z).mean(-1), apart, apart / overall, (z * next_z).mean(-1)]
    assert three_axis.features(windows) == pytest.approx(np.hstack(expected))


def test_behaviour_is_measured_from_a_path():
    task = Setup.model_validate({"task": {"kind": "targets", "targets": [[0.2, 0]]}}).task
    steps = [(0, 0), (0, 0.01), *[(0.05, 0)] * 7, (0, 0)]
    path = np.cumsum([(0, 0), *steps], axis=0)
    found = behaviour(path, task.target(0), task, 0.05)
    expected = {"moving": 0.8, "largest_output": 0.9, "turns_in_ten": 1, "overshoots": 1}
    assert found == pytest.approx(expected | {"towards": 20 / 36, "first_move_s": 0.05})


def test_the_fit_finds_the_values_that_made_the_people():
    rng, count = np.random.default_rng(0), len(fit.RANGES)
    slopes, truth = (
        rng.normal(size=(count, 7)),
        rng.uniform(*np.transpose([*(fit.RANGES | fit.HELD).values()])),
    )

    def measured(values, subject):
        row = {"study": "a", "subject": subject, "condition": 1}
        shares = (values - fit.LOW) / (fit.HIGH - fit.LOW)
        return row | dict(zip(fit.MEASURES, shares @ slopes + subject / 5, strict=True))

    drawn = [(rng.uniform(fit.LOW, fit.HIGH), subject % 4) for subject in range(200)]
    draws = pd.DataFrame(measured(v, s) | dict(zip(fit.RANGES, v, strict=True)) for v, s in drawn)
    real = pd.DataFrame(measured(truth, s) for s in range(4)).set_index(["study", *people.KEYS])
    found = np.array([*fit.best([fit.Surface(draws)], real).values()])
    assert measured(found, 0) == pytest.approx(measured(truth, 0), abs=0.05)


@pytest.mark.parametrize(
    ("gain_s", "better", "verdict"),
    [
        (1, True, "reproduced"),
        (-1, True, "contradicted"),
        (0, True, "not shown"),
        (1, False, "contradicted"),
    ],
)
def test_a_finding_can_fail(gain_s, better, verdict):
    rows = [
        {"recording": person, "decoder": name, "capped_time_s": 9 - gain * (1 + person / 9)}
        for person in range(8)
        for name, gain in (("a", gain_s), ("b", 0))
    ]
    finding = Finding("", "", "a", "b", "capped_time_s", better)
    assert judge(finding, pd.DataFrame(rows).assign(outcome="completed"))["verdict"] == verdict
