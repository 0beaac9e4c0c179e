"""The document that `testbed compare --json` prints and the report is drawn from.

An interval is [low, high], or null with fewer than two units. Fields that end in _s are of
capped time. `mean`, `interval`, `difference`, `by_recording` and the tests are of the `measure`.

    format, synthetic, alpha, confidence
    notes: [sentence]
    runs: one for each run given, in order
        folder, trials, planned_trials
        group: its place in `groups`; null when it has no trial to compare
        decoders, recordings: {its own name: the name in this document}
    groups: one for each value of a sweep and each user profile; otherwise just one
        label (empty for a run on its own), values: {swept key: value}, user, time_limit_s
        stress: {key: value}; measure: {name, heading, more_is_better, winning}
        synthetic, recordings: [{name, synthetic}]; headline: [sentence]
        unit: "subject", "virtual user" or "trial"; units: how many; notes: [sentence]
        decoders, best first:
            decoder, reference (true for `ideal`), bound (the same, but false with a cursor),
            trials, capped_time_s, interval_s, by_trial: [mean of the users' first, second, ...],
            completion_rate, completion_interval, median_time_s (of completed trials, or null),
            median_interval_s, scores: {the task's own: {mean, interval}},
            fitts: null, or {intercept_s, slope_s_per_bit, slope_interval, r_squared, bits,
                             times_s},
            mean, interval, by_recording, by_recording_s: {recording: mean}, times_s: [each trial's]
        pairs, `first` being the better ranked:
            first, second, units, ties, difference, difference_s (first less second), interval,
            interval_s, units_needed (null if a test can pass),
            tested (false with a reference), p, p_holm (null if not tested), clear,
            verdict: "NAME is faster", "NAME moves more blocks", "no clear difference",
                "cannot be tested yet" or "not tested"
        methods: {text, references: [text]}
        time_loss:
            bound: the decoder that time is lost against, or null; notes: [sentence]
            decoders: [{decoder, total_s, waiting_s, wrong_grips_s, drops_s, other_s}]
                The four parts sum to the total, if that is above 0. None is negative.
        causes: [{decoder, trials, failed, kinds: {kind: trials}, sentence,
                  causes: [{cause, kind, trials}], commonest first}]
        conditions: [{day, position, decoder, mean, completion_rate, offline, offline_score (its
            name)}]; what is not known is null. Empty where no take knows its day or position.
        offline: null when no grip decoder has scores
            points: [{recording, decoder, capped_time_s, accuracy, balanced_accuracy,
                      cross_entropy, posterior_balanced_accuracy}]
            overall: {score: Spearman's rho with time, or null}; within: {decoder: the same}
            cross_entropy_advantage: {difference, interval, verdict (a sentence)} or null
    agreements: one for each group that a person played, beside a simulated one
        groups: [predicted, observed]; measure; verdict: [sentence]
        scores: [{score, decoder, predicted, observed: {mean, interval}}]
        predicted_ranking, observed_ranking: [decoder]; ranking_held
        pairs: [{first, second, predicted, observed, same_order, observed_clear}]
        people: [{recording, decoder, predicted, observed}]
    curves: one for each swept key and each setting of the other keys
        key, measure, fixed: {other key: value}, values: [value], groups: [place in `groups`]
        decoders: {decoder: [null, or by value: mean, interval, capped_time_s, interval_s,
                             completion_rate]}
    profiles: one for each set of groups that differ only in the user's profile
        values: {other swept key: value}, profiles: [name], groups: [place in `groups`]
        pairs: first, second, differences, differences_s: {profile: first less second},
            faster: {profile: the clearly faster decoder, or null},
            verdict: "holds in all", "holds in some", "reverses", "no clear difference" or
                "cannot be tested yet"
"""

from collections.abc import Sequence
from typing import Any

from testbed.experiment import StoredRun
from testbed.report.methods import Methods
from testbed.report.stats.agreement import agreements
from testbed.report.stats.causes import causes
from testbed.report.stats.conditions import by_condition
from testbed.report.stats.inference import ALPHA, CONFIDENCE
from testbed.report.stats.pairing import SOURCE_KEY, Group, group_runs, groups_along
from testbed.report.stats.prediction import offline_against_time
from testbed.report.stats.robustness import across_profiles
from testbed.report.stats.standings import standings
from testbed.report.stats.time_loss import time_loss

__all__ = ["compare_runs"]

FORMAT = 1


def compare_runs(runs: Sequence[StoredRun]) -> dict[str, Any]:
    """Raises InputError for runs that cannot be compared."""
    groups = group_runs(runs)
    tables = [standings(group) for group in groups]
    described = [_describe(place, run, groups) for place, run in enumerate(runs)]
    return {
        "format": FORMAT,
        "synthetic": any(table["synthetic"] for table in tables),
        "alpha": ALPHA,
        "confidence": CONFIDENCE,
        "notes": [
            f"{run['folder']} is left out: it has no trial that every decoder has run."
            for run in described
            if run["group"] is None
        ],
        "runs": described,
        "groups": [
            table | _reasons(group, table) for group, table in zip(groups, tables, strict=True)
        ],
        "agreements": agreements(groups, tables),
        "curves": _curves(groups, tables),
        "profiles": across_profiles(groups, tables),
    }


def _reasons(group: Group, table: dict[str, Any]) -> dict[str, Any]:
    loss = time_loss(group)
    return {
        "methods": Methods([member.run for member in group.members], table).to_json(),
        "time_loss": loss,
        "causes": causes(group, loss),
        "conditions": by_condition(group),
        "offline": offline_against_time(group),
    }


def _describe(place: int, run: StoredRun, groups: Sequence[Group]) -> dict[str, Any]:
    described: dict[str, Any] = {
        "folder": str(run.folder),
        "trials": len(run.results.trials),
        "planned_trials": run.planned_trials,
    }
    for number, group in enumerate(groups):
        for member in group.members:
            if member.place == place:
                names = {"decoders": member.decoders, "recordings": member.recordings}
                return described | {"group": number} | names
    return described | {"group": None, "decoders": {}, "recordings": {}}


def _curves(groups: Sequence[Group], tables: Sequence[dict[str, Any]]) -> list[dict[str, Any]]:
    fields = ("mean", "interval", "capped_time_s", "interval_s", "completion_rate")
    curves = []
    for key in dict.fromkeys(key for group in groups for key in group.values if key != SOURCE_KEY):
        for fixed, places in groups_along(groups, key):
            points = [
                {row["decoder"]: {name: row[name] for name in fields} for row in table["decoders"]}
                for table in (tables[place] for place in places)
            ]
            names = dict.fromkeys(name for point in points for name in point)
            curves.append(
                {
                    "key": key,
                    "fixed": fixed,
                    "measure": tables[places[0]]["measure"],
                    "values": [groups[place].values[key] for place in places],
                    "groups": places,
                    "decoders": {name: [point.get(name) for point in points] for name in names},
                }
            )
    return curves
