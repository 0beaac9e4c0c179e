import numpy as np
import pytest

from testbed.tasks.base import Outcome
from testbed.tasks.posture_match import PostureMatch
from testbed.tasks.posture_match.settings import PostureSettings
from testbed.user.perception import HandSight

SETTINGS = PostureSettings(postures=({"index": 0.5, "ring": 0.3},), hold_s=0.2)


def judge(index_closures):
    """The ring finger is 0.04 off its target, and the digits that do not count are closed."""
    task = PostureMatch(SETTINGS).judge(0)
    closures = (np.array([1, index, 1, 0.34, 1, 1]) for index in index_closures)
    return [task.judge(HandSight(at, (0,) * 6, np.zeros(6), {})) for at in closures], task.scores


def test_leaving_the_band_starts_the_hold_again():
    outcomes, _ = judge([0.5] * 4 + [0.65] + [0.5] * 5)
    assert outcomes == [None] * 9 + [Outcome.COMPLETED]


@pytest.mark.parametrize(
    ("path", "overshoots"),
    [([0.45, 0.3, 0.58], 0), ([0.5, 0.7, 0.8, 0.58], 1), ([0.7, 0.2, 0.58], 2)],
)
def test_scores_are_the_mean_error_and_the_passes_through_a_band(path, overshoots):
    assert judge(path)[1] == {"final_error": pytest.approx(0.06), "overshoots": overshoots}
