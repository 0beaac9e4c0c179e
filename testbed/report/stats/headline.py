"""A ranking in words: first what was seen, then how sure that is."""

from collections.abc import Sequence
from typing import Any

from testbed.tasks.base import Measure


def headline(table: dict[str, Any]) -> list[str]:
    """`table` is a group's standings. With fewer than two real decoders there is nothing to say."""
    tested = [pair for pair in table["pairs"] if pair["tested"]]
    if not tested:
        return []
    measure = Measure(**table["measure"])
    best, *_, worst = (row for row in table["decoders"] if not row["reference"])
    sentences = [f"{_seen(best, measure)}; {_seen(worst, measure)}."]
    for name in (row["decoder"] for row in table["decoders"]):
        own = [(p["second" if p["first"] == name else "first"], p) for p in tested]
        beaten = [other for other, p in own if p["verdict"] == f"{name} {measure.winning}"]
        level = [
            other
            for other, p in own
            if p["first"] == name and not p["clear"] and not p["units_needed"]
        ]
        clauses = [f"{measure.winning} than {_listed(beaten)}"] * bool(beaten)
        clauses += [f"shows no clear difference from {_listed(level)}"] * bool(level)
        if clauses:
            sentences.append(f"{name} {', and '.join(clauses)}.")
    if early := [pair for pair in tested if pair["units_needed"]]:
        sentences.append(_too_early(early, len(tested), table["unit"]))
    return sentences


def _seen(row: dict[str, Any], measure: Measure) -> str:
    if not measure.is_time:
        return f"{row['decoder']} scored {row['mean']:.1f} {measure.heading.lower()}"
    return (
        f"{row['decoder']} completed {row['completion_rate']:.0%} of trials, with a capped time "
        f"of {row['mean']:.1f} s"
    )


def _too_early(early: list[dict[str, Any]], tests: int, unit: str) -> str:
    pair = min(early, key=lambda pair: pair["units_needed"])
    which = "This" if len(early) == tests else f"{len(early)} of the {tests} pairs"
    if len(early) == 1 < tests:
        which = f"{pair['first']} against {pair['second']}"
    ties = f", {pair['ties']} of them tied" if pair["ties"] else ""
    units = f"{pair['units']} {unit}{'s' * (pair['units'] != 1)}"
    option = " (--users), each with a trial or more" * (unit == "virtual user")
    fewer = "; less with fewer decoders" * (tests > 1 and pair["units"] - pair["ties"] > 5)
    return (
        f"{which} cannot be tested yet: no test can pass with {units}{ties}. The fewest with which "
        f"one could pass is {pair['units_needed']} {unit}s{option}{fewer}. That is not the size of "
        "a study with people: `testbed power` gives that."
    )


def _listed(names: Sequence[str]) -> str:
    return " and ".join(filter(None, (", ".join(names[:-1]), *names[-1:])))
