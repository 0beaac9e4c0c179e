import pytest

from testbed.hand import Feedback, Status
from testbed.live.clock import TickClock
from testbed.live.twin import Disagreement, TwinComparison


class Time:
    now_s = 0.0

    def sleep(self, duration_s):
        self.now_s += duration_s


def run(work_s):
    time = Time()
    clock = TickClock(lambda: time.now_s, time.sleep)
    starts_s = []
    for duration_s in work_s:
        time.sleep(duration_s)
        clock.wait()
        starts_s.append(time.now_s)
    return clock, starts_s


def test_ticks_keep_to_their_deadlines_without_drift():
    clock, starts_s = run([0.01, 0.06, 0.01, 0.03])
    assert starts_s == pytest.approx([0.05, 0.11, 0.15, 0.2])
    assert clock.missed == 1
    assert clock.lateness_s == pytest.approx([0, 0.01, 0, 0])


def test_a_long_hold_up_is_not_followed_by_hurried_ticks():
    clock, starts_s = run([0.5, 0, 0])
    assert starts_s == pytest.approx([0.5, 0.55, 0.6])
    assert clock.missed == 1


def test_lag_is_no_disagreement_but_a_lasting_difference_is():
    comparison = TwinComparison()
    closing = Feedback((Status.CLOSING,) + (Status.STOPPED,) * 5)
    stalled = Feedback((Status.STALLED_CLOSING,) + (Status.STOPPED,) * 5)
    for hand, twin, count in (
        (Feedback(), closing, 2),
        (closing, closing, 8),
        (closing, stalled, 6),
    ):
        for _ in range(count):
            comparison.add(hand, twin)
    assert comparison.disagreements == (
        Disagreement("thumb", 0.5, 0.3, "closing", "stalled closing"),
    )
