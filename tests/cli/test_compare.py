import json
from pathlib import Path

SCENARIO = """
trials: 2
decoders: {ideal: {}, lda: {}, copy: {preset: lda}}
task:
  time_limit_s: 4
  space_bar: false
  objects:
    bottle: {shape: bottle, size_m: [0.064, 0.064, 0.2], mass_kg: 0.5, grip: power}
"""


def test_two_copies_of_a_decoder_have_no_clear_difference(testbed):
    Path("copies.yaml").write_text(SCENARIO)
    assert testbed("simulate", "copies.yaml", "--jobs", 1, "--out", "run").status == 0
    finished = testbed("compare", "run", "--json")
    assert finished.status == 0
    (group,) = json.loads(finished.out)["groups"]
    assert [p["verdict"] for p in group["pairs"] if p["tested"]] == ["no clear difference"]
    assert group["time_loss"]["decoders"][0]["waiting_s"] > 0
    assert [point["decoder"] for point in group["offline"]["points"]] == ["lda", "copy"]
    assert "no clear difference" in Path("run/report.html").read_text(encoding="utf-8").lower()


def test_a_folder_without_a_run_is_bad_input(testbed):
    finished = testbed("compare", "nowhere")
    assert (finished.status, finished.out) == (2, "")
    assert "nowhere: has no run.json" in finished.err
