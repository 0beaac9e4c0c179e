"""Whether a difference between decoders holds for every kind of user."""

from collections.abc import Sequence
from typing import Any

from testbed.experiment import StoredRun
from testbed.report.stats.pairing import PROFILE_KEY, Group, group_runs, groups_along
from testbed.report.stats.standings import TOO_EARLY, UNCLEAR, standings

IN_ALL, IN_SOME, REVERSES = "holds in all", "holds in some", "reverses"
VERDICTS = (IN_ALL, IN_SOME, REVERSES, UNCLEAR, TOO_EARLY)


def profiles_json(runs: Sequence[StoredRun]) -> list[dict[str, Any]]:
    """The `profiles` of the comparison."""
    groups = group_runs(runs)
    return across_profiles(groups, [standings(group) for group in groups])


def across_profiles(
    groups: Sequence[Group], tables: Sequence[dict[str, Any]]
) -> list[dict[str, Any]]:
    """`tables` has the standings of each group."""
    found = []
    for values, places in groups_along(groups, PROFILE_KEY):
        by_profile = {tables[place]["user"]: tables[place] for place in places}
        if len(by_profile) == len(places) > 1:
            tested = [pair for pair in tables[places[0]]["pairs"] if pair["tested"]]
            pairs = [_verdict(pair["first"], pair["second"], by_profile) for pair in tested]
            found.append(
                {
                    "values": values,
                    "profiles": list(by_profile),
                    "groups": places,
                    "pairs": [pair for pair in pairs if pair],
                }
            )
    return found


def _verdict(first: str, second: str, tables: dict[str, dict[str, Any]]) -> dict[str, Any] | None:
    """None unless both decoders ran under every profile."""
    differences_s: dict[str, float] = {}
    differences: dict[str, float] = {}
    faster: dict[str, str | None] = {}
    testable = False
    for profile, table in tables.items():
        pair = next(
            (p for p in table["pairs"] if {p["first"], p["second"]} == {first, second}), None
        )
        if not pair:
            return None
        way = 1 if pair["first"] == first else -1
        differences_s[profile] = way * pair["difference_s"]
        differences[profile] = gap = way * pair["difference"]
        ahead = first if (gap > 0) == table["measure"]["more_is_better"] else second
        faster[profile] = ahead if pair["clear"] else None
        testable |= pair["verdict"] != TOO_EARLY
    winners = set(faster.values()) - {None}
    if len(winners) == 1:
        verdict = IN_ALL if all(faster.values()) else IN_SOME
    else:
        verdict = REVERSES if winners else UNCLEAR if testable else TOO_EARLY
    return {
        "first": first,
        "second": second,
        "differences_s": differences_s,
        "differences": differences,
        "faster": faster,
        "verdict": verdict,
    }
