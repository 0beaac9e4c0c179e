"""The ranking within one group of runs, and how sure each difference is."""

import math
from collections.abc import Iterator
from dataclasses import asdict
from itertools import combinations
from statistics import fmean, median
from typing import Any

import numpy as np

from testbed.arrays import Floats
from testbed.experiment.runs.captions import user_in
from testbed.experiment.runs.display import is_share
from testbed.experiment.sweep import label_of
from testbed.report.stats.fitts import fitts_regression
from testbed.report.stats.headline import headline
from testbed.report.stats.inference import (
    ALPHA,
    allowance_for,
    holm,
    least_p,
    mean_interval,
    median_interval,
    paired_p,
    pairs_needed,
)
from testbed.report.stats.pairing import Group, grouped

UNCLEAR, TOO_EARLY = "no clear difference", "cannot be tested yet"


def standings(group: Group) -> dict[str, Any]:
    """An entry of the comparison's `groups`, less its time loss, causes and offline scores."""
    rows = [row for name in group.trials if (row := _decoder(group, name))]
    rows.sort(key=lambda row: (group.measure.sign * row["mean"], not row["reference"]))
    names = [row["decoder"] for row in rows]
    pairs = [pair for both in combinations(names, 2) if (pair := _pair(group, *both))]
    _judge(group, [pair for pair in pairs if pair["tested"]])
    scenario = group.scenario
    table = {
        "label": label_of(group.values),
        "values": group.values,
        "user": user_in(scenario),
        "stress": group.members[0].run.results.stress,
        "time_limit_s": group.time_limit_s,
        "measure": asdict(group.measure),
        "synthetic": any(facts.synthetic for facts in group.recordings),
        "recordings": [{"name": f.name, "synthetic": f.synthetic} for f in group.recordings],
        "unit": group.unit,
        "units": len(set(group.units)),
        "notes": [*group.notes, _caution(group), *_failed_users(group)],
        "decoders": rows,
        "pairs": pairs,
    }
    return table | {"headline": headline(table)}


def _decoder(group: Group, name: str) -> dict[str, Any] | None:
    counted = [trial for trial, _ in group.trials[name] if trial.outcome != "aborted"]
    if not counted:
        return None
    completed_s = [trial.time_s for trial in counted if trial.outcome == "completed"]
    unseen = name not in group.references  # The next trial may be the first to fail.
    failed = (len(counted) - len(completed_s) + unseen) / (len(counted) + unseen)

    def summed(by_slot: Floats, span: float, most: float) -> tuple[Any, ...]:
        units = group.by_unit(by_slot, about=float(np.nanmean(by_slot)))
        ends = mean_interval(units, allowance_for(failed, len(counted), len(units), span))
        by_recording = {k: round(v, 6) for k, v in group.by_recording(by_slot).items()}
        return round(float(units.mean()), 6), ends and np.clip(ends, 0, most).tolist(), by_recording

    limit_s = group.time_limit_s
    times = summed(group.capped_s(name), limit_s, limit_s)
    own = times if group.measure.is_time else summed(group.measured(name), _span(group), math.inf)
    played = [trial for trial, _ in group.trials[name]]
    left_out = group.capped_s(name) * 0  # NaN for an aborted trial.
    completed = left_out + [trial.outcome == "completed" for trial in played]
    scores = {}
    for score in counted[0].scores:
        by_slot = left_out + [trial.scores.get(score, np.nan) for trial in played]
        found = summed(by_slot, float(np.nanmean(by_slot)), 1 if is_share(score) else math.inf)
        mean, ends, _ = own if score == group.measure.name else found
        scores[score] = {"mean": mean, "interval": ends}
    return {
        "decoder": name,
        "reference": name in group.references,
        "bound": name in group.references and not group.has_cursor,
        "trials": len(counted),
        **dict(zip(("mean", "interval", "by_recording"), own, strict=True)),
        **dict(zip(("capped_time_s", "interval_s", "by_recording_s"), times, strict=True)),
        group.measure.name: own[0],
        "completion_rate": len(completed_s) / len(counted),
        "completion_interval": summed(completed, 1, 1)[1],
        "median_time_s": round(median(completed_s), 6) if completed_s else None,
        "median_interval_s": median_interval(
            [*grouped(group.units, np.where(completed == 1, group.capped_s(name), np.nan)).values()]
        ),
        "scores": scores,
        "fitts": fitts_regression(group, name),
        "by_trial": _by_trial(group, name),
        "times_s": [t.time_s if t.outcome == "completed" else limit_s for t in counted],
    }


def _by_trial(group: Group, name: str) -> list[float | None]:
    """The mean of the users' first trials, of their second, and so on."""
    users = 1 if None in group.users else len(set(group.users))
    rounds = grouped([number // users for _, number in group.slots], group.measured(name))
    return [round(fmean(rounds[n]), 6) if n in rounds else None for n in range(max(rounds) + 1)]


def _span(group: Group) -> float:
    """From the best that a trial can score to a failure."""
    if group.measure.is_time:
        return group.time_limit_s
    return float(np.nanmax([1, *np.concatenate([group.measured(name) for name in group.trials])]))


def differences(group: Group, first: str, second: str) -> Floats:
    return group.by_unit(group.measured(first) - group.measured(second))


def tested_gap(
    group: Group, first: str, second: str, of_time: bool = False
) -> tuple[float, list[float] | None, float]:
    """The mean of first less second, its interval, and p."""
    gaps, span = differences(group, first, second), _span(group)
    if of_time:
        gaps = group.by_unit(group.capped_s(first) - group.capped_s(second))
        span = group.time_limit_s
    outcomes = [trial.outcome for name in (first, second) for trial, _ in group.trials[name]]
    failed = float(np.mean([outcome not in ("completed", "aborted") for outcome in outcomes]))
    p = paired_p(gaps)
    allowance = allowance_for(failed, len(group.slots), len(gaps), span) * (p > ALPHA)
    return round(float(gaps.mean()), 6), mean_interval(gaps, allowance), p


def _pair(group: Group, first: str, second: str) -> dict[str, Any] | None:
    if not (gaps := differences(group, first, second)).size:
        return None
    difference, interval, p = own = tested_gap(group, first, second)
    if not group.measure.is_time:
        own = tested_gap(group, first, second, of_time=True)
    tested = first not in group.references and second not in group.references
    return {
        "first": first,
        "second": second,
        "units": len(gaps),
        "ties": int((gaps == 0).sum()),
        "difference": difference,
        "interval": interval,
        "difference_s": own[0],
        "interval_s": own[1],
        "tested": tested,
        "p": p if tested else None,
        "p_holm": None,
        "clear": False,
        "verdict": "not tested",
        "units_needed": None,
    }


def _judge(group: Group, family: list[dict[str, Any]]) -> None:
    at_best = holm([least_p(differences(group, p["first"], p["second"])) for p in family])
    for pair, p_holm, best in zip(family, holm([p["p"] for p in family]), at_best, strict=True):
        pair.update(p_holm=p_holm, clear=p_holm <= ALPHA, verdict=UNCLEAR)
        untied, fewest = pair["units"] - pair["ties"], pairs_needed(len(family))
        if pair["clear"]:
            winner = pair["first" if group.measure.sign * pair["difference"] < 0 else "second"]
            pair["verdict"] = f"{winner} {group.measure.winning}"
        elif best > ALPHA and untied:
            needed = math.ceil(fewest * pair["units"] / untied)
            pair.update(verdict=TOO_EARLY, units_needed=needed)


def _caution(group: Group) -> str:
    if group.unit == "subject":
        return "The subject is the unit: each recording gives one mean for each decoder."
    if group.unit == "virtual user":
        count = len(set(group.users))
        return (
            "The virtual user is the unit: each has its own practice. They reuse a few "
            "repetitions, so the intervals and tests speak for this recording only. No interval "
            f"can know of a rare user who fails wholly: if one in ten does, {0.9**count:.0%} of "
            "runs of this size meet none. More --users make that less likely."
        )
    if group.scenario["source"] == "replay":
        return "Trials are paired. They reuse a few repetitions, and speak for this recording only."
    return "Trials are paired by number. The intervals speak for this person on this day only."


def _failed_users(group: Group) -> Iterator[str]:
    """Of each decoder with which a few users completed nothing, though they tried several times."""
    for name, played in group.trials.items() if group.unit == "virtual user" else ():
        completed = np.array([trial.outcome == "completed" for trial, _ in played], float)
        users = grouped(group.users, completed).values()
        failed = sum(len(own) > 2 and not any(own) for own in users)
        if failed and completed.mean() > 0.5:
            yield (
                f"With {name}, {failed} of {len(users)} virtual users completed no trial. Its mean "
                "turns on how common such users are, which its interval may not cover."
            )
