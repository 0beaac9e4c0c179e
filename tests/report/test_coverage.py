"""The intervals and verdicts, on made-up people whose times pile up at the limit."""

import numpy as np
import pytest

from testbed.report.stats.pairing import group_runs
from testbed.report.stats.standings import standings
from tests.report.test_comparison import made_up

LIMIT_S, STUDIES = 75, 400


def capped_times(rng, subjects, trials, log_odds, spread):
    """(2, subjects, trials) for two decoders that are equally good. People differ in both."""
    skill = rng.normal(0, 1, (subjects, 1)) + rng.normal(0, 0.7, (2, subjects, 1))
    shape = (2, subjects, trials)
    completes = rng.random(shape) < 1 / (1 + np.exp(-log_odds - spread * skill))
    times_s = rng.lognormal(np.log(38) - 0.1 * skill, 0.25, shape)
    return np.where(completes, np.minimum(times_s, LIMIT_S), LIMIT_S)


@pytest.mark.slow
@pytest.mark.parametrize("subjects", [3, 6, 10])
@pytest.mark.parametrize(("log_odds", "spread"), [(-2, 1.5), (0, 2.5), (2.5, 1.5)])
def test_intervals_cover_and_false_verdicts_are_rare(subjects, log_odds, spread):
    rng = np.random.default_rng(subjects)
    truth_s = capped_times(rng, 100_000, 4, log_odds, spread).mean()
    means, differences, verdicts = [], [], []
    for _ in range(STUDIES):
        times_s = capped_times(rng, subjects, 6, log_odds, spread)
        rows = [[[t if t < LIMIT_S else "timeout" for t in row] for row in own] for own in times_s]
        table = standings(*group_runs([made_up(dict(zip("ab", rows, strict=True)))]))
        ends = [row["interval_s"] for row in table["decoders"]]
        means += [low <= truth_s <= high for low, high in ends]
        (pair,) = table["pairs"]
        differences.append(pair["interval_s"][0] <= 0 <= pair["interval_s"][1])
        verdicts.append(pair["clear"])
    assert np.mean(means) >= 0.93 and np.mean(differences) >= 0.93
    assert np.mean(verdicts) <= 0.05
