"""Scores by day and arm position: in closed loop, and offline beside that."""

from statistics import fmean
from typing import Any

import numpy as np

from testbed.report.stats.pairing import Group, grouped
from testbed.scoring.scores import main_score, mean_by_condition

Condition = tuple[str | None, str | None]


def by_condition(group: Group) -> list[dict[str, Any]]:
    """The `conditions` of a group. Each person counts once in a mean."""
    rows: dict[Condition, dict[str, dict[str, Any]]] = {}
    for decoder, played in group.trials.items():
        keys = [
            ((t.day, t.position), person)
            for (t, _), (person, _) in zip(played, group.slots, strict=True)
        ]
        completed = np.array([trial.outcome == "completed" for trial, _ in played], float)
        for name, values in (("mean", group.measured(decoder)), ("completion_rate", completed)):
            people = grouped(keys, values)
            means = np.array([*map(fmean, people.values())])
            for condition, own in grouped([key for key, _ in people], means).items():
                rows.setdefault(condition, {}).setdefault(decoder, {})[name] = round(fmean(own), 6)
        for row in _offline(group, decoder):
            if score := main_score(row["metrics"]):
                cell = rows.setdefault((row["day"], row["position"]), {}).setdefault(decoder, {})
                cell |= {"offline": round(row["metrics"][score], 6), "offline_score": score}
    if rows.keys() == {(None, None)}:
        return []
    days = [*dict.fromkeys(day for day, _ in rows)]
    empty = dict.fromkeys(("mean", "completion_rate", "offline", "offline_score"))
    return [
        {"day": day, "position": position, "decoder": decoder, **empty, **cell}
        for day, position in sorted(rows, key=lambda condition: days.index(condition[0]))
        for decoder, cell in rows[day, position].items()
    ]


def _offline(group: Group, decoder: str) -> list[dict[str, Any]]:
    people: dict[str, list[dict[str, Any]]] = {}
    for member in group.members:
        for scores in member.run.offline:
            if member.decoders.get(scores.decoder) == decoder and scores.conditions:
                people.setdefault(scores.recording, []).extend(scores.conditions)
    return mean_by_condition(row for own in people.values() for row in mean_by_condition(own))
