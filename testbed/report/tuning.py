"""The document that `testbed tune --json` prints. docs/tuning.md lists its fields."""

from collections.abc import Sequence
from dataclasses import asdict
from statistics import fmean
from typing import Any

import numpy as np

from testbed.experiment.runs.captions import origin, who
from testbed.experiment.sweep import label_of
from testbed.experiment.tuning.search import Search
from testbed.experiment.tuning.space import Axis
from testbed.experiment.tuning.study import BY_OFFLINE, TUNED, UNTUNED, Study
from testbed.report.methods import Methods
from testbed.report.stats.inference import ALPHA, least_p, mean_interval, paired_p
from testbed.report.stats.pairing import group_runs
from testbed.report.stats.standings import differences, standings, tested_gap

FORMAT = 1


def describe(
    decoder: str, space: dict[str, Axis], studies: Sequence[Study], each: bool
) -> dict[str, Any]:
    results, searches = studies[0].results, [_search(study, space) for study in studies]
    synthetic = {f.name: f.synthetic for study in studies for f in study.results.recordings}
    gain, measure = searches[0]["gain"], results.measure
    if len(searches) > 1:
        gains = np.array([search["gain"]["mean"] for search in searches])
        gain = _gain(
            gains, (round(fmean(gains), 6), mean_interval(gains), paired_p(gains)), "subject"
        )
    return {
        "format": FORMAT,
        "synthetic": any(synthetic.values()),
        "caption": f"{origin(synthetic)}: {who(results.user, results.stress)}",
        "decoder": decoder,
        "measure": asdict(measure),
        "search": {key: axis.to_json() for key, axis in space.items()},
        "best": {s["recordings"][0]: s["best"] for s in searches} if each else searches[0]["best"],
        "gain": gain,
        "verdict": _verdict(gain, "s" if measure.is_time else measure.heading.lower()),
        "searches": searches,
        "notes": [*dict.fromkeys(note for study in studies for note in _notes(study, space))],
    }


def _search(study: Study, space: dict[str, Axis]) -> dict[str, Any]:
    search, rival = study.search, study.search.offline_leader
    assert study.results.stored is not None
    [group] = group_runs([study.results.stored])
    pair = (TUNED, UNTUNED) if group.measure.more_is_better else (UNTUNED, TUNED)
    table = standings(group)
    names = ("decoder", "trials", "mean", "interval", "completion_rate")
    rows = {row["decoder"]: {name: row[name] for name in names} for row in table["decoders"]}
    settings = {TUNED: study.winner, UNTUNED: search.untuned, BY_OFFLINE: rival}
    gain = _gain(differences(group, *pair), tested_gap(group, *pair), group.unit)
    if study.winner.values == search.untuned.values:
        gain["interval"] = [0.0, 0.0]
    return {
        "recordings": [facts.name for facts in study.results.recordings],
        "best": study.winner.values,
        "gain": gain,
        "held_out": [
            rows[name] | {"settings": one.values}
            for name, one in settings.items()
            if one and name in rows
        ],
        "held_out_repetitions": {f.name: f.held_out[0] for f in study.results.recordings},
        "untuned": search.untuned.to_json(),
        "candidates": [one.to_json() for one in search.candidates],
        "offline_score": search.offline_score,
        "offline_best": rival and rival.values,
        "methods": Methods([study.results.stored], table, _searched(search, space)).to_json(),
        "block": None,
        "saved": None,
    }


def offline_choice(search: dict[str, Any]) -> str:
    """What tuning by the offline score would have done, in a sentence."""
    score = f"offline {(search['offline_score'] or 'score').replace('_', ' ')}"
    if search["offline_best"] is None:
        return f"The {score} cannot tell these candidates apart."
    same = search["offline_best"] == search["best"]
    return (
        f"The {score} would have chosen {'the same' if same else label_of(search['offline_best'])}."
    )


def _searched(search: Search, space: dict[str, Axis]) -> str:
    spans = [
        f"{key} among {[*axis.choices]}"
        if axis.choices
        else f"{key} from {axis.low:g} to {axis.high:g}"
        for key, axis in space.items()
    ]
    return (
        f"The tuned settings were the best of {len(search.candidates)} candidates "
        f"({'; '.join(spans)}), in a search with Optuna{{cite}} that fitted and played training "
        "repetitions only, with other virtual users."
    )


def _gain(gains: Any, tested: tuple[float, list[float] | None, float], unit: str) -> dict[str, Any]:
    mean, interval, p = tested
    return {
        "mean": mean,
        "interval": interval,
        "p": p,
        "clear": p <= ALPHA,
        "unit": unit,
        "units": len(gains),
        "testable": least_p(gains) <= ALPHA or not gains.any(),
    }


def _verdict(gain: dict[str, Any], unit: str) -> str:
    mean, ends = gain["mean"], gain["interval"]
    if ends == [0, 0]:
        return "The search found nothing better than the untuned decoder, so there is no gain."
    size = f"{mean:+z.1f} {unit}" + (
        f" (95% interval {ends[0]:z.1f} to {ends[1]:z.1f})" if ends else ""
    )
    found = f"On held-out repetitions the gain is {size}."
    if gain["clear"]:
        return f"{found} Tuning helped." if mean > 0 else f"{found} Keep the untuned decoder."
    if gain["testable"]:
        return f"{found} That is no clear gain."
    return f"{found} That is no clear gain: a test needs six {gain['unit']}s who are not tied."


def _notes(study: Study, space: dict[str, Axis]) -> list[str]:
    notes = [
        f"{label_of(c.values)} could not be run. {c.problem}"
        for c in study.search.candidates
        if c.problem
    ]
    for key, axis in space.items():
        best = study.winner.values[key]
        if not axis.choices and not axis.at(0.05) < best < axis.at(0.95):
            notes.append(f"The best {key} is near an end of its range. A wider one may do better.")
    folder = study.results.stored.folder if study.results.stored else None
    if folder and (tests := len([*folder.parent.glob("held-out-*")])) > 1:
        notes.append(
            f"These held-out repetitions have now tested {tests} winners. Report the last: to "
            "choose among them would flatter the gain."
        )
    return notes
