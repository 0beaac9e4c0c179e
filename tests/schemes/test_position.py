import numpy as np
import pytest

import testbed as tb
from testbed.control import make_controller
from testbed.decoders import Decision
from testbed.errors import InputError
from testbed.hand import HandSettings
from testbed.hand.commands import CommandStream
from testbed.sim.motors import Motors


@pytest.mark.parametrize("max_pwm", [297, 120])
def test_digits_go_to_the_decided_closures_by_timing_alone(max_pwm):
    hand = HandSettings(max_pwm=max_pwm)
    controller, motors = make_controller("position", hand, 0.04), Motors(hand.model)
    stream, rng = CommandStream(max_pwm), np.random.default_rng(0)

    def settle(strengths, ticks=60):
        for _ in range(ticks):
            motors.send(stream.changes(controller.step(Decision(strengths=strengths))))
            motors.end_tick(motors.free_closure())
        return motors.closure

    for _ in range(200):
        settle({"index-close": rng.random()}, ticks=1)
    wanted = pytest.approx([0, 0.6, 0, 0.3, 0, 0], abs=0.02)
    assert settle({"index-close": 0.6, "ring-close": 0.3}) == wanted
    assert settle(None) == wanted and settle({}).max() < 0.02


def test_the_preset_matches_a_posture_and_carries_nothing():
    settings = {
        "held_out": 1,
        "user.practice_s": 30,
        "task.tolerance": 0.25,
        "task.postures": [{"index": 0.5}],
    }
    decoders = {"position": {"preset": "position", "labels": "prompts"}}
    results = tb.simulate("posture_match", decoders=decoders, trials=2, jobs=1, settings=settings)
    assert results.summary[0].completion_rate >= 0.5
    with pytest.raises(InputError, match="cannot be done with 'position'"):
        tb.simulate("pick_place", decoders="position", jobs=1)
