"""What the virtual user predicted, beside what a person then did."""

from collections.abc import Iterator, Sequence
from itertools import combinations
from statistics import fmean
from typing import Any

import numpy as np

from testbed.errors import InputError
from testbed.report.stats.pairing import SOURCE_KEY, Group, groups_along
from testbed.tasks.targets.behaviour import HEADINGS, behaviour


def agreements(groups: Sequence[Group], tables: Sequence[dict[str, Any]]) -> list[dict[str, Any]]:
    """One for each group that a person played, beside the simulated one."""
    found = []
    for _, places in groups_along(groups, SOURCE_KEY):
        simulated = [at for at in places if groups[at].scenario["source"] == "replay"]
        for place in (at for at in places if simulated and at not in simulated):
            both = [simulated[0], place]
            sides = [(groups[at], tables[at]) for at in both]
            found.append({"groups": both, **_agreement(*sides)})
    return found


def _agreement(*sides: tuple[Group, dict[str, Any]]) -> dict[str, Any]:
    (guess, predicted), (person, observed) = sides
    rows = [{row["decoder"]: row for row in table["decoders"]} for _, table in sides]
    if not (names := [name for name in rows[0] if name in rows[1]]):
        raise InputError(
            f"{guess.members[0].run.folder} and {person.members[0].run.folder} have no decoder of "
            "the same name. Run both from one scenario."
        )
    measures = [
        [_measures(side[0], own[name]) for side, own in zip(sides, rows, strict=True)]
        for name in names
    ]
    pairs = [_pair(first, second, rows, observed) for first, second in combinations(names, 2)]
    ranking = [name for name in rows[1] if name in names]
    return {
        "measure": predicted["measure"],
        "scores": [
            {"score": score, "decoder": name, "predicted": one[score], "observed": other[score]}
            for score in measures[0][0]
            for name, (one, other) in zip(names, measures, strict=True)
            if score in one and score in other
        ],
        "predicted_ranking": names,
        "observed_ranking": ranking,
        "ranking_held": names == ranking if pairs else None,
        "pairs": pairs,
        "people": [*_people(rows, names)],
        "verdict": [*_verdict(names, ranking, pairs), *_caution(guess, person)],
    }


def _measures(group: Group, row: dict[str, Any]) -> dict[str, dict[str, Any]]:
    found = {
        "capped_time_s": {"mean": row["capped_time_s"], "interval": row["interval_s"]},
        "completion_rate": {"mean": row["completion_rate"], "interval": row["completion_interval"]},
    }
    moves = []
    played = (
        zip(group.trials[row["decoder"]], group.targets, strict=True) if group.has_cursor else ()
    )
    task: Any = group.has_cursor and group.members[0].run.setup.task
    for (trial, run), target in played:
        if trial.outcome != "aborted" and (trace := run.intact_trace(trial)):
            moves.append(behaviour(trace.cursor.astype(float), target, task, trace.tick_s))
    for name in HEADINGS:
        if values := [one[name] for one in moves if not np.isnan(one[name])]:
            found[name] = {"mean": round(fmean(values), 6), "interval": None}
    scores: dict[str, dict[str, Any]] = row["scores"]
    return dict([*found.items()][:2]) | scores | {k: v for k, v in found.items() if k not in scores}


def _pair(
    first: str, second: str, rows: list[dict[str, Any]], observed: dict[str, Any]
) -> dict[str, Any]:
    predicted, seen = (round(own[first]["mean"] - own[second]["mean"], 6) for own in rows)
    own = (p for p in observed["pairs"] if {p["first"], p["second"]} == {first, second})
    return {
        "first": first,
        "second": second,
        "predicted": predicted,
        "observed": seen,
        "same_order": predicted * seen > 0 or predicted == seen,
        "observed_clear": any(pair["clear"] for pair in own),
    }


def _people(rows: list[dict[str, Any]], names: list[str]) -> Iterator[dict[str, Any]]:
    """A person's run is named after the recording that its decoders were fitted on."""
    for name in names:
        predicted, observed = (own[name]["by_recording"] for own in rows)
        for person, mean in observed.items():
            if (recording := person.removeprefix("lsl/")) in predicted:
                means = {"predicted": predicted[recording], "observed": mean}
                yield {"recording": recording, "decoder": name, **means}


def _verdict(names: list[str], ranking: list[str], pairs: list[dict[str, Any]]) -> Iterator[str]:
    if not pairs:
        yield "With one decoder there is no ranking to check."
    elif names == ranking:
        yield f"The ranking held: {', '.join(names)}."
    else:
        yield "The ranking did not hold."
        yield f"Predicted: {', '.join(names)}. Observed: {', '.join(ranking)}."
        yield f"{sum(p['same_order'] for p in pairs)} of {len(pairs)} pairs came in the same order."
    if clear := [pair["same_order"] for pair in pairs if pair["observed_clear"]]:
        yield f"{sum(clear)} of the {len(clear)} clear observed differences were predicted."
    elif pairs:
        yield "No observed difference is clear, so the observed order may be chance."


def _caution(guess: Group, person: Group) -> Iterator[str]:
    simulated, played = (
        {f.name.removeprefix("lsl/") for f in g.recordings} for g in (guess, person)
    )
    if simulated != played:
        yield (
            f"The prediction is from {', '.join(sorted(simulated))}, but the observed decoders "
            f"were fitted on {', '.join(sorted(played))}."
        )
    if person.scenario["source"] == "keys":
        yield "What was observed is keys playing recorded EMG, which checks nothing about people."
