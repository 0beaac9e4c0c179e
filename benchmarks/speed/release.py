"""Whole runs on real EMG, fitting and practice included, against the last release."""

import json
import subprocess
import sys
import tarfile
import tempfile
from io import BytesIO
from pathlib import Path

from benchmarks.speed.rows import Row
from benchmarks.speed.trials import DATA

ROOT = Path(__file__).resolve().parents[2]
RELEASE = "d8d371f"
ROUNDS = 2
USERS = 3  # The release practises once for each fold, and BioPatRec has three.
NOTE = (
    f"Against {RELEASE}: CPU time on one core, the least of {ROUNDS} runs, for each second of a "
    f"trial or of practice. Both practise {USERS} times with each decoder."
)
STUDIES = {
    "Target test": ("targets", 64, "regression", "lda-proportional", "lda-ramp", "lda"),
    "Pick and place": ("pick_place", 12, "lda-vote", "rda-reject", "action"),
}
# A first run with other settings loads the libraries, and lets the user try the objects.
_TIMED = """
import sys, time
from testbed.envs import Agent
from testbed.experiment import load_plan, run

recording, change, scenario, trials, *decoders = sys.argv[1:]
given = {"recordings": [recording], "decoders": decoders}
windows = [f"decoders.{name}.window_s=0.1" for name in decoders]
run(load_plan(scenario, trials=1, changes=windows, **given), jobs=1)
ticks, act = [], Agent.act
Agent.act = lambda *arguments: ticks.append(0) or act(*arguments)
began_s = time.process_time()
run(load_plan(scenario, trials=int(trials), changes=[change], **given), jobs=1)
print([time.process_time() - began_s, len(ticks) * 0.05])
"""


def _time_in(folder: Path, study: tuple[object, ...]) -> float:
    """Milliseconds of CPU time for a simulated second."""
    given = (DATA / "biopatrec" / "1.mat", f"users={USERS}" if folder == ROOT else "seed=0", *study)
    command = [sys.executable, "-c", _TIMED, *map(str, given)]
    cpu_s, simulated_s = json.loads(subprocess.check_output(command, cwd=folder))
    return 1000 * cpu_s / simulated_s


def measure() -> list[Row]:
    archive, rows = subprocess.check_output(["git", "archive", RELEASE], cwd=ROOT), []
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
        for name, study in STUDIES.items():
            runs = [[_time_in(at, study) for at in (ROOT, Path(folder))] for _ in range(ROUNDS)]
            ours, theirs = map(min, zip(*runs, strict=True))
            what = f"{name}, a simulated second, against {RELEASE}"
            rows.append(Row(what, f"{ours:.2f} ms", f"{theirs:.2f} ms", theirs / ours))
    return rows
