import re
import subprocess
import sys

import pytest

from tests.conftest import ROOT

CELLS = re.findall(r"```python\n(.*?)```", (ROOT / "docs/tutorial.md").read_text(), re.DOTALL)


@pytest.mark.slow
def test_the_tutorial_runs_with_its_classes_defined_in_main(tmp_path):
    pytest.importorskip("torch", reason="the cnn extra is not installed")
    check = "assert (trials[trials.decoder == 'network'].outcome == 'completed').any()"
    command = [sys.executable, "-c", "\n".join([*CELLS, check])]
    finished = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert finished.returncode == 0, finished.stderr
    assert finished.stdout.count("logistic") == 2  # In the trials, and in the offline scores.
    report = (tmp_path / "report.html").read_text()
    assert "network" in report and "Synthetic EMG" in report
    assert all("report" in path.name for path in tmp_path.iterdir())


def test_its_study_takes_at_most_twelve_lines():
    [study] = [cell for cell in CELLS if "testbed.simulate(" in cell]
    assert len(study.splitlines()) <= 12
