import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from testbed.hand import Action, Command
from testbed.hand.commands import CommandStream

SIGNS = {Action.STOP: 0, Action.CLOSE: 1, Action.OPEN: -1}


def duties(each):
    return st.lists(each, min_size=6, max_size=6).map(np.array)


@given(st.lists(duties(st.floats(-1, 1)), min_size=1, max_size=8))
def test_the_commands_in_force_follow_the_duties(history):
    stream, in_force = CommandStream(), np.zeros(6)
    for wanted in history:
        for command in stream.changes(wanted):
            signed = SIGNS[command.action] * command.pwm
            assert signed != in_force[command.digit]
            in_force[command.digit] = signed
        expected = np.where(np.abs(wanted) * 297 < 9.5, 0, wanted * 297)
        assert np.abs(in_force - expected).max() <= 0.5


@given(duties(st.floats()), st.integers(10, 297))
def test_any_duty_stays_under_the_ceiling_and_is_sent_once(wanted, ceiling):
    stream = CommandStream(ceiling)
    assert all(10 <= command.pwm <= ceiling for command in stream.changes(wanted))
    assert stream.changes(wanted) == []


@pytest.mark.parametrize("duty", [0, 0.03, -0.03, np.nan])
def test_a_weak_or_missing_duty_stops_the_digit(duty):
    stream = CommandStream()
    stream.changes(np.ones(6))
    assert stream.changes(np.array([1, duty, 1, 1, 1, 1])) == [Command(1, Action.STOP)]


@pytest.mark.parametrize(("digit", "pwm"), [(-1, 100), (6, 100), (0, 9), (0, 298)])
def test_a_command_that_the_hand_cannot_take_is_refused(digit, pwm):
    with pytest.raises(ValueError, match="PWM is 10-297"):
        Command(digit, Action.CLOSE, pwm)
