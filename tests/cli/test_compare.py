import json
import subprocess
import sys
from pathlib import Path

import pytest

SCENARIO = """
user: {practice_s: 0}
trials: 2
decoders: {ideal: {}, lda: {}, copy: {preset: lda}}
task:
  time_limit_s: 4
  space_bar: false
  objects:
    bottle: {shape: bottle, size_m: [0.064, 0.064, 0.2], mass_kg: 0.5, grip: power}
"""


@pytest.mark.slow
def test_two_copies_of_a_decoder_have_no_clear_difference(testbed):
    Path("copies.yaml").write_text(SCENARIO)
    assert testbed("simulate", "copies.yaml", "--jobs", 1, "--out", "run").status == 0
    finished = testbed("compare", "run", "--json")
    assert finished.status == 0
    (group,) = json.loads(finished.out)["groups"]
    assert [p["verdict"] for p in group["pairs"] if p["tested"]] == ["no clear difference"]
    assert [row["decoder"] for row in group["time_loss"]["decoders"]] == ["lda", "copy"]
    assert [point["decoder"] for point in group["offline"]["points"]] == ["lda", "copy"]
    assert "no clear difference" in Path("run/report.html").read_text(encoding="utf-8").lower()


def test_a_folder_without_a_run_is_bad_input(testbed):
    finished = testbed("compare", "nowhere")
    assert (finished.status, finished.out) == (2, "")
    assert "nowhere: has no run.json" in finished.err


def test_the_folder_of_all_runs_and_a_pdf_are_refused_with_the_mend(testbed):
    Path("copies.yaml").write_text(SCENARIO)
    brief = ("--decoder", "ideal", "--trials", 1, "--set", "task.time_limit_s=1")
    assert testbed("simulate", "copies.yaml", *brief, "--out", "runs/a").status == 0
    assert f"such as {Path('runs/a')}" in testbed("compare", "runs").err
    assert "End the name in .html" in testbed("compare", "runs/a", "--out", "a.pdf").err
    assert not Path("a.pdf").exists()


def test_the_report_is_written_when_the_text_has_no_reader(testbed, tmp_path):
    brief = ("--trials", 1, "--set", "task.time_limit_s=1", "--set", "stress.gain=2")
    table = testbed("simulate", "posture_match", "--decoder", "ideal", *brief, "--out", "run")
    assert "gain" in table.out.split("Decoder")[0]
    command = [sys.executable, "-c", "from testbed.cli import main; main()", "compare", "run"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert b"Traceback" not in process.stderr.read()
    assert (
        "gain"
        in (tmp_path / "run/report.html").read_text(encoding="utf-8").split("Caveats</h2>")[0]
    )


def test_short_help_shows_no_types_of_flags(testbed):
    for command in ((), ("compare",), ("hand", "grip")):
        shown = testbed(*command, "-h")
        assert shown.status == 0 and "Usage" in shown.out and "bool" not in shown.out


@pytest.mark.parametrize("damage", [lambda b: b[: len(b) // 2], lambda b: b[:200] + b[400:]])
def test_a_damaged_trace_is_named_and_the_rest_is_compared(testbed, damage):
    Path("copies.yaml").write_text(SCENARIO)
    brief = ("--decoder", "ideal", "--decoder", "lda", "--set", "task.time_limit_s=1", "--jobs", 1)
    assert testbed("simulate", "copies.yaml", *brief, "--out", "run").status == 0
    trace = next(Path("run/traces").glob("*lda*/0.npz"))
    trace.write_bytes(damage(trace.read_bytes()))
    finished = testbed("compare", "run", "--json")
    assert finished.status == 0
    assert any(
        f"{trace} is damaged" in note for note in json.loads(finished.out)["groups"][0]["notes"]
    )
