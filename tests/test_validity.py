import ast
import json
import shutil

import pandas as pd
import pytest

from benchmarks.validity import aalborg
from benchmarks.validity.__main__ import main
from benchmarks.validity.scoreboard import Finding, judge
from docs.make_reference import MODULES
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
    monkeypatch.setattr(aalborg, "PRACTICES", 1)
    for subject in ("Subject5", "Subject9"):
        shutil.copytree(real_data / "aalborg" / subject, tmp_path / f"{subject}_Private")
    main(["aalborg", str(tmp_path), "--trials", "8", "--json"])
    printed = capsys.readouterr().out
    slow, quick = json.loads(printed)["predictions"]
    assert (slow["subject"], quick["subject"]) == ("Subject5", "Subject9")
    assert "Private" not in printed and slow["capped_time_s"] > quick["capped_time_s"] + 2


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
