from dataclasses import replace

import numpy as np
import pytest

import testbed as tb
from testbed.user.intent import Intent
from testbed.user.muscles.forearm import Muscles
from tests.user.test_muscles import BASELINE, EVEN, record


def posed(envelope):
    """Raised, the resting level is 2 higher, and the muscles' signal twice as large."""
    recording = record(active_s=60, channels=4)
    emg, takes = recording.emg - BASELINE, []
    for take in recording.takes:
        own = emg[take.begin : take.end]
        if envelope:
            own[:] = 1
            own[take.onset - take.begin : take.offset - take.begin] = 6
        own[:] = 2 * own + 2 if take.repetition == 2 else own
        takes.append(replace(take, position="raised" if take.repetition == 2 else "near"))
    return replace(recording, emg=emg, takes=tuple(takes), envelope=envelope)


def across_a_change(recording, intent):
    muscles, blocks = Muscles(recording, EVEN), []
    for position in ["near"] * 20 + ["raised"] * 3 + ["near"] * 2 + ["raised"] * 20:
        muscles.position = position
        blocks.append(muscles.read(intent)[0])
    return np.array(blocks[15:])


@pytest.mark.parametrize(("movement", "ends"), [("rest", [1, 4]), ("power", [6, 14])])
def test_an_envelope_glides_from_one_position_to_another(movement, ends):
    signal = across_a_change(posed(envelope=True), Intent(movement))[..., 0].ravel()
    assert [np.median(signal[:200]), np.median(signal[-200:])] == pytest.approx(ends, rel=0.01)
    assert np.abs(np.diff(signal[240:900])).max() < 0.02 * (ends[1] - ends[0])


def test_a_raw_contraction_keeps_its_power_through_a_change():
    levels = across_a_change(posed(envelope=False), Intent("power")).std((1, 2))
    assert [levels[:5].mean(), levels[-5:].mean()] == pytest.approx([10, 20], rel=0.1)
    assert levels.min() > 8.5


def test_the_arms_pose_picks_the_position_and_a_failure_names_it(tmp_path):
    results = tb.simulate(
        "positions",
        recordings="synthetic-people/1",
        decoders=["ideal", "lda"],
        trials=1,
        jobs=1,
        settings={
            "task": {"objects": {"bottle": {"shape": "bottle", "size_m": [0.064, 0.064, 0.2]}}},
            "task.objects.bottle.grip": "power",
            "task.objects.bottle.mass_kg": 0.5,
            "stress.gain": 0.01,
            "task.space_bar": False,
            "task.time_limit_s": 12,
            "user": {"practice_s": 0, "pace": 1},
        },
    )
    ideal, deaf = results.trials
    trace = results.stored.trace(ideal)
    assert (ideal.outcome, ideal.day, ideal.position) == ("completed", "1", None)
    assert trace.position[0] == "near"
    assert {*trace.position[trace.activity == "bottle, lifting"]} == {"reach"}
    assert "(arm: " in deaf.cause


def test_results_say_when_the_arm_has_one_position():
    settings = {"task.time_limit_s": 1, "play.position": "near"}
    same = {"recordings": "synthetic-people/1", "decoders": "ideal", "trials": 1, "jobs": 1}
    notes = tb.simulate("positions", settings=settings, **same).notes
    assert any("only one arm position" in note.text for note in notes)
