import os
import shutil
from dataclasses import replace

import pytest

from testbed.decoders.grip.decoder import GripDecoder
from testbed.errors import InputError, TestbedError
from testbed.experiment import load_plan, run
from testbed.experiment.execution.local import run_in_processes


def plan_of(recording, decoders, trials=2, changes=()):
    """The bottle and the space bar: a third of the task, and of its cost."""
    bottle = load_plan("pick_place").scenario.task.objects["bottle"].model_dump_json()
    changes = [f"task.objects={{bottle: {bottle}}}", "task.time_limit_s=25", *changes]
    changes.append("user.practice_s=30")
    return load_plan(
        "pick_place", recordings=[recording], decoders=decoders, trials=trials, changes=changes
    )


@pytest.fixture(scope="module")
def reference(recording_file):
    return run(plan_of(recording_file, ["ideal", "lda-vote"]), jobs=1)


@pytest.mark.slow
def test_two_processes_give_the_results_of_one(recording_file, reference):
    assert len({trial.time_s for trial in reference.trials}) > 2
    assert run(plan_of(recording_file, ["ideal", "lda-vote"]), jobs=2) == reference


def test_a_trial_depends_on_no_other_trial_decoder_or_file_name(
    recording_file, reference, tmp_path
):
    copy = shutil.copy(recording_file, tmp_path / "renamed.npz")
    (alone,) = run(plan_of(str(copy), ["lda-vote"], trials=1), jobs=1).trials
    assert replace(alone, recording=reference.trials[2].recording) == reference.trials[2]


def test_shuffled_labels_complete_no_trial(recording_file, reference):
    assert all(summary.completion_rate > 0 for summary in reference.summary)
    changes = ["decoders.lda-vote.shuffle_labels=true"]
    results = run(plan_of(recording_file, ["lda-vote"], changes=changes), jobs=1)
    assert results.summary[0].completion_rate == 0


def test_bad_input_found_by_a_worker_arrives_as_itself(recording_file):
    with pytest.raises(InputError, match="cannot hold out repetitions"):
        run(plan_of(recording_file, ["ideal"], changes=["held_out=99"]), jobs=2)


def test_a_fault_names_the_decoder(recording_file, monkeypatch):
    monkeypatch.setattr(GripDecoder, "fit", lambda *_: 1 / 0)
    with pytest.raises(TestbedError, match="lda: ZeroDivisionError"):
        run(plan_of(recording_file, ["lda"]), jobs=1)


def test_a_dead_worker_is_one_message():
    with pytest.raises(TestbedError, match="a worker process died"):
        run_in_processes(os._exit, [1, 1], 2, print)
