import pytest

from testbed.experiment import Results, TrialResult, load_plan
from testbed.experiment.execution.trial import Trial
from testbed.experiment.variations import variation_of


def test_failures_count_at_the_limit_so_a_quick_drop_does_not_win():
    endings = {
        "hasty": [("completed", 10, 0), ("dropped", 2, 3)],
        "idle": [("timeout", 75, 0), ("timeout", 75, 0)],
        "steady": [("completed", 30, 1), ("completed", 40, 0)],
    }
    trials = tuple(
        TrialResult("one", decoder, number, *ending, fold=0, synthetic=False)
        for decoder, own in endings.items()
        for number, ending in enumerate(own)
    )
    summary = Results(0, "trained", 75, (), trials, ()).to_json()["summary"]
    assert [tuple(row.values()) for row in summary] == [
        ("steady", 2, 35, 1, 35, 0, 0.5, 0, {}),
        ("hasty", 2, 42.5, 0.5, 10, 0.5, 1.5, 0, {}),
        ("idle", 2, 75, 0, None, 0, 0, 0, {}),
    ]


@pytest.mark.parametrize("users", [1, 2, 3, 4, 8, 12])
@pytest.mark.parametrize("variations", [1, 4, 6, 16, 24])
def test_every_lap_and_every_user_has_each_variation_once(users, variations):
    met = [variation_of(k, users, variations) % variations for k in range(users * variations)]
    laps = [met[first : first + variations] for first in range(0, len(met), variations)]
    for some in (*laps, *(met[user::users] for user in range(users))):
        assert sorted(some) == [*range(variations)]
    assert users > 1 or met == [*range(variations)]


def test_a_user_keeps_one_fold_and_has_a_practice_of_their_own():
    scenario = load_plan("pick_place", users=4).scenario
    trials = [Trial.numbered(number, 3, scenario) for number in range(6)]
    assert [(t.user, t.fold, t.earlier) for t in trials] == [
        *[(0, 0, 0), (1, 1, 0), (2, 2, 0), (3, 0, 0), (0, 0, 1), (1, 1, 1)]
    ]
    assert len({trial.practice(scenario).seed for trial in trials}) == 4


def test_no_two_trials_or_scenario_seeds_share_a_seed():
    scenarios = [load_plan("pick_place", seed=seed).scenario for seed in range(4)]
    seeds = {Trial.numbered(number, 3, each).seed for number in range(100) for each in scenarios}
    assert len(seeds) == 400
