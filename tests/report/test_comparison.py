import json
from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from testbed.cli.printing.verdicts import print_comparison, print_profiles
from testbed.errors import InputError
from testbed.experiment import StoredRun, TrialResult
from testbed.experiment.runs.reading import Entry, Manifest, OfflineScores
from testbed.experiment.runs.results import RecordingFacts
from testbed.report.comparison import compare_runs
from testbed.report.stats.causes import _sentence
from testbed.report.stats.inference import mean_interval, paired_p, pairs_needed
from testbed.report.stats.robustness import profiles_json
from testbed.report.stats.time_loss import PARTS
from testbed.user.parameters import UserProfile

BASE = np.random.default_rng(1).uniform(30, 40, (10, 4)).round(2)


def made_up(times, folder="run", first=0, user="trained", values=None, **changes):
    """`times` has (subjects, trials) for each decoder: seconds, or an outcome reached at 10 s."""
    subjects, count = np.shape(next(iter(times.values())))
    names = [f"s{first + number}" for number in range(subjects)]
    scenario = {
        "users": 8,
        "task": {"time_limit_s": 75},
        "user": UserProfile.model_validate(user).model_dump(),
        "decoders": {name: {"preset": name} for name in times},
        "trials": count,
        "seed": 0,
        "source": "replay",
        "backend": "sim",
    } | changes
    trials = []
    for decoder, rows in times.items():
        for name, row in zip(names, rows, strict=True):
            for number, time in enumerate(row):
                ending = (time, 10.0) if isinstance(time, str) else ("completed", float(time))
                trials.append(TrialResult(name, decoder, number, *ending, 0, 0, True))
    recordings = [RecordingFacts(name, True, ((1,),), f"sum of {name}") for name in names]
    manifest = Manifest(created="", versions={}, seed=0, recordings=recordings, scenario=scenario)
    return StoredRun(Path(folder), manifest, (Entry(tuple(trials)),), values or {})


def only_group(*runs):
    (group,) = json.loads(json.dumps(compare_runs(runs), allow_nan=False))["groups"]
    return group


def with_recording(run, **changes):
    recordings = (replace(run.manifest.recordings[0], **changes), *run.manifest.recordings[1:])
    return replace(run, manifest=run.manifest.model_copy(update={"recordings": recordings}))


@pytest.mark.parametrize("size", [30, 80])
def test_p_of_many_units_is_students(size):
    differences = np.random.default_rng(size).normal(0.3, 1, size)
    assert paired_p(differences) == pytest.approx(stats.ttest_1samp(differences, 0).pvalue)


def test_p_of_a_few_units_is_that_of_every_flip_of_their_signs():
    differences = np.array([1.0, 1, 1.2, 2, 2, 0, 1.5, -0.1])
    exact = stats.permutation_test((differences,), np.mean, permutation_type="samples").pvalue
    assert paired_p(differences) == pytest.approx(exact)


def test_an_interval_without_failures_is_students():
    values = np.random.default_rng(0).normal(5, 2, 4)
    expected = stats.ttest_1samp(values, 0).confidence_interval()
    assert mean_interval(values) == pytest.approx(expected, abs=1e-6)
    assert mean_interval(values[:1]) is None


def test_two_drops_are_not_outweighed_by_many_small_wins():
    mostly_quicker = [[28.0] * 28 + ["dropped"] * 2]
    (pair,) = only_group(made_up({"a": mostly_quicker, "b": [[30.0] * 30]}))["pairs"]
    assert (pair["first"], pair["verdict"]) == ("b", "no clear difference")
    assert pair["p"] > 0.5 and pair["interval_s"][0] < 0 < pair["interval_s"][1]


def test_a_verdict_allows_for_the_other_pairs():
    gaps = np.array([3, 3, 3, 3, 3, 3, 3, -1, -1, -1])[:, None]
    times = {"a": BASE, "b": BASE + gaps}
    assert only_group(made_up(times))["pairs"][0]["verdict"] == "a is faster"
    others = {"c": BASE + 1 + gaps[::-1] * 9, "d": BASE + np.roll(gaps, 2) * 8}
    pairs = only_group(made_up(times | others))["pairs"]
    (pair,) = (p for p in pairs if (p["first"], p["second"]) == ("a", "b"))
    assert pair["p"] < 0.05 < pair["p_holm"] and pair["verdict"] == "no clear difference"


def test_subjects_are_the_unit_and_ideal_is_not_tested():
    group = only_group(made_up({"b": BASE + 2, "a": BASE, "copy": BASE, "ideal": BASE - 9}))
    assert (group["unit"], group["units"]) == ("subject", 10)
    assert [row["decoder"] for row in group["decoders"]] == ["ideal", "a", "copy", "b"]
    tie, win, _ = (pair for pair in group["pairs"] if pair["tested"])
    assert (tie["verdict"], tie["p_holm"], tie["interval_s"]) == ("no clear difference", 1, [0, 0])
    assert (win["verdict"], win["difference_s"]) == ("a is faster", -2)
    assert group["headline"][1] == "a is faster than b, and shows no clear difference from copy."
    assert win["p_holm"] == pytest.approx(3 * 2 / 2**10)


def test_says_when_no_test_can_pass():
    assert [pairs_needed(tests) for tests in (1, 25, 26)] == [6, 10, 11]
    few = only_group(made_up({"a": [[30, 31, "timeout"]] * 3, "b": [["timeout"] * 3] * 3}))
    seen, caution = few["headline"]
    assert seen.startswith("a completed 67% of trials") and "b completed 0%" in seen
    assert "cannot be tested yet" in caution and "pass is 6 subjects" in caution
    assert few["pairs"][0]["verdict"] == "cannot be tested yet"
    many = only_group(made_up({f"d{number}": BASE + number for number in range(8)}))
    assert "pass is 11 subjects" in many["headline"][-1]


def test_ties_at_the_limit_raise_the_subjects_needed():
    tied = only_group(made_up({"a": [[30]] * 4 + [["timeout"]] * 4, "b": [["timeout"]] * 8}))
    assert "4 of them tied. The fewest with which one could pass is 12" in tied["headline"][-1]


def test_one_subject_pairs_trials_caps_failures_and_skips_aborted():
    group = only_group(
        made_up({"a": [[20, 30, "aborted"]], "b": [[25, "dropped", 50]], "c": [[21, 31, 41]]})
    )
    assert [row["capped_time_s"] for row in group["decoders"]] == [25, 31, 50]
    assert [(p["units"], p["difference_s"]) for p in group["pairs"]] == [
        (2, -1),
        (2, -25),
        (3, -19),
    ]
    assert "this recording only" in " ".join(group["notes"])


def test_unfinished_run_is_compared_on_shared_trials():
    run = made_up({"a": [[20, 30, 70]], "b": [[21, 31, 41]]})
    trials = run.entries[0].trials
    group = only_group(replace(run, entries=(Entry(trials[:-1]),)))
    assert [row["capped_time_s"] for row in group["decoders"]] == [25, 26]
    assert "unfinished: 5 of 6" in group["notes"][0]
    with pytest.raises(InputError, match="no trial that every decoder"):
        only_group(replace(run, entries=(Entry(trials[:3]),)))


def test_runs_are_pooled_over_subjects_or_decoders():
    times = {"ideal": BASE - 9, "a": BASE}
    halves = [made_up({k: v[at : at + 5] for k, v in times.items()}, first=at) for at in (0, 5)]
    assert only_group(*halves) == only_group(made_up(times))
    both = only_group(made_up(times, "x"), made_up(times, "y"))
    assert [row["decoder"] for row in both["decoders"]] == ["ideal", "a (x)", "a (y)"]


ONE = {"a": BASE[:1]}


@pytest.mark.parametrize(
    ("other", "words"),
    [
        (made_up(ONE, seed=1), "seed is 0 in one and 1 in the other"),
        (made_up(ONE, task={"time_limit_s": 60}), "task.time_limit_s"),
        (made_up(ONE, user={"reaction_s": 2}), "user.reaction_s"),
        (made_up(ONE, user={"profile": "novice", "reaction_s": 2}), "user.reaction_s"),
        (made_up(ONE, user="novice", seed=1), "seed"),
        (made_up(ONE, user="novice", first=1), "profile and the recordings"),
        (made_up({"b": BASE[:1]}, first=1), "a has not run on the recording s1"),
        (made_up(ONE, first=1, decoders={"a": {"preset": "a", "vote": 3}}), "decoders.a.vote"),
        (with_recording(made_up(ONE), checksum="other"), "samples of the recording s0"),
        (with_recording(made_up(ONE), held_out=((2,),)), "held-out split"),
    ],
)
def test_refuses_runs_that_are_not_comparable(other, words):
    with pytest.raises(InputError, match=words):
        compare_runs([made_up(ONE), other])


def test_sweep_gives_a_curve():
    runs = [made_up({"a": [[20 + v]]}, f"sweep/{v}", values={"seed": v}, seed=v) for v in (1, 5)]
    (curve,) = compare_runs(runs)["curves"]
    assert (curve["key"], curve["values"]) == ("seed", [1, 5])
    assert [point["capped_time_s"] for point in curve["decoders"]["a"]] == [21, 25]


def test_profiles_tell_what_holds(capsys):
    gaps = {"trained": (0, 9, 2, 1, 0), "novice": (0, 9, 0, -1, 0)}
    runs = [
        made_up({name: BASE + gap for name, gap in zip("abcde", row, strict=True)}, user=user)
        for user, row in gaps.items()
    ]
    (found,) = profiles_json(runs)
    assert {p["second"]: p["verdict"] for p in found["pairs"] if p["first"] == "a"} == {
        "b": "holds in all",
        "c": "holds in some",
        "d": "reverses",
        "e": "no clear difference",
    }
    print_profiles(runs)
    assert "a vs d *-1.0 *+1.0 reverses" in " ".join(capsys.readouterr().out.split())


def test_time_loss_sums_to_the_total_and_needs_ideal():
    loss = only_group(made_up({"ideal": [[20, 20]], "a": [[30, "dropped"]]}))["time_loss"]
    assert [loss["decoders"][0][part] for part in ("total_s", *PARTS)] == [32.5, 0, 0, 27.5, 5]
    assert "trace is missing" in loss["notes"][0]
    assert "--decoder ideal" in only_group(made_up(ONE))["time_loss"]["notes"][0]


def test_finds_the_score_that_predicts_time_and_prints_in_80_columns(capsys, monkeypatch):
    times = {"[red]" + "long" * 15: BASE, "b": BASE + 3.001}
    run, rng, entries = made_up(times), np.random.default_rng(0), []
    for decoder, rows in times.items():
        for number, time_s in enumerate(rows.mean(1)):
            scores = {"accuracy": rng.random(), "balanced_accuracy": 1, "cross_entropy": time_s}
            scores["posterior_balanced_accuracy"] = rng.random()
            entries.append(Entry(offline=OfflineScores(f"s{number}", decoder, 0, scores, {})))
    document = compare_runs([replace(run, entries=(*run.entries, *entries))])
    offline = document["groups"][0]["offline"]
    columns = ([point[key] for point in offline["points"]] for key in ("accuracy", "capped_time_s"))
    assert offline["overall"] == {
        "accuracy": pytest.approx(stats.spearmanr(*columns).statistic, abs=1e-6),
        "balanced_accuracy": None,
        "cross_entropy": 1,
        "posterior_balanced_accuracy": pytest.approx(0, abs=0.5),
    }
    assert offline["cross_entropy_advantage"]["verdict"].startswith("Cross-entropy predicts")
    monkeypatch.setattr("testbed.cli.printing.console.out._width", 80)
    print_comparison(document)
    printed = capsys.readouterr().out
    assert "Synthetic EMG" in printed
    assert "[red]" in printed
    assert "…" not in printed
    assert max(map(len, printed.splitlines())) <= 80


def test_the_verdict_on_cross_entropy_is_across_people_and_of_the_posteriors():
    """Cross-entropy tells the decoders apart, but only the posteriors' accuracy tells people."""
    times = {"a": BASE, "b": BASE + 20}
    run, entries = made_up(times), []
    for decoder, rows in times.items():
        for number, time_s in enumerate(rows.mean(1)):
            scores = dict.fromkeys(("accuracy", "balanced_accuracy"), number % 2)
            scores["cross_entropy"] = time_s // 50 - time_s / 1000
            scores["posterior_balanced_accuracy"] = 1 - time_s % 20 / 20
            entries.append(Entry(offline=OfflineScores(f"s{number}", decoder, 0, scores, {})))
    offline = only_group(replace(run, entries=(*run.entries, *entries)))["offline"]
    assert offline["overall"]["cross_entropy"] > 0.4
    assert offline["cross_entropy_advantage"]["verdict"].startswith("Balanced accuracy predicts")


def test_no_part_of_lost_time_is_negative():
    times = {"ideal": [[40, 40]], "early": [["dropped", 41]], "lucky": [[39, 40]]}
    rows = only_group(made_up(times))["time_loss"]["decoders"]
    assert [[row[part] for part in PARTS] for row in rows] == [[0] * 4, [0, 0, 17.5, 0.5]]


def test_causes_are_counted_and_the_sentence_names_a_setting():
    block = {"a": {"preset": "lda", "reject": False, "vote": 1}}
    run = made_up({"a": [["dropped", "dropped", "timeout", 30]]}, decoders=block)
    why = [("card: open", "stray"), ("card: open", "stray"), ("cd: never", "ignored"), (None, None)]
    pairs = zip(run.entries[0].trials, why, strict=True)
    trials = tuple(replace(trial, cause=cause, cause_kind=kind) for trial, (cause, kind) in pairs)
    (found,) = only_group(replace(run, entries=(Entry(trials),)))["causes"]
    assert found["causes"][0] == {"cause": "card: open", "kind": "stray", "trials": 2}
    assert found["sentence"] == (
        "a failed 3 of 4 trials, 2 because the hand moved while the user rested. "
        "Try reject: true or a higher vote (now 1)."
    )


def test_waiting_is_not_blamed_for_time_that_went_elsewhere():
    trials = [TrialResult("r", "a", 0, "completed", 50.0, unintended=0, fold=0, synthetic=True)]
    for other_s, blamed in ((1, "waiting"), (15, "slower steps")):
        delays = {"waiting_s": 4, "wrong_grips_s": 1, "other_s": other_s}
        assert f"loses most to {blamed}" in _sentence(trials, Counter(), {}, delays, 30, 75)


def test_a_run_of_version_two_had_one_practice_for_each_fold():
    run = made_up({"a": [[30, 31, 32, 33]]})
    del run.manifest.scenario["users"]
    assert [only_group(run)[key] for key in ("unit", "units")] == ["virtual user", 1]


def with_users(run, users):
    trials = [replace(trial, virtual_user=trial.trial % users) for trial in run.entries[0].trials]
    return replace(run, entries=(Entry(tuple(trials)),))


def test_the_luck_of_one_practice_is_no_clear_difference():
    """Two users of eight were lucky with `a`, in every one of their trials."""
    base = np.linspace(30, 40, 64)
    times = {
        "a": [
            base
            - 5 * (np.arange(64) % 8 < 2)
            + np.sin(np.arange(64) // 8 * 1.57 + np.arange(64) * 0.785)
        ],
        "b": [base],
    }
    by_trial, by_user = (
        only_group(made_up(times)),
        only_group(with_users(made_up(times), 8)),
    )
    assert by_trial["pairs"][0]["clear"] and not by_user["pairs"][0]["clear"]
    assert (by_user["unit"], by_user["units"]) == ("virtual user", 8)
    assert by_user["decoders"][1]["by_trial"] == pytest.approx(base.reshape(8, 8).mean(1))


def test_users_with_more_trials_count_for_more():
    group = only_group(with_users(made_up({"a": [[10, 40, 10]], "b": [[20, 50, 50]]}, users=2), 2))
    assert [row["mean"] for row in group["decoders"]] == pytest.approx([20, 40])
    assert group["pairs"][0]["difference"] == pytest.approx(-20)


def test_a_user_who_fails_wholly_is_pointed_out():
    run = with_users(made_up({"a": [["timeout", 30, 31, 32] * 3]}, users=4), 4)
    notes = " ".join(only_group(run)["notes"])
    assert "No interval can know" in notes and "1 of 4 virtual users completed no trial" in notes
