"""Printing a comparison."""

from collections.abc import Sequence
from typing import Any

from rich import box
from rich.table import Table

from testbed.cli.printing.console import out, plain
from testbed.experiment import StoredRun
from testbed.experiment.runs.captions import origin, stressed
from testbed.experiment.sweep import label_of
from testbed.report.stats.pairing import group_runs
from testbed.report.stats.prediction import OF_POSTERIORS
from testbed.report.stats.robustness import VERDICTS, across_profiles
from testbed.report.stats.standings import standings
from testbed.report.stats.time_loss import PARTS
from testbed.tasks.base import Measure


def print_comparison(document: dict[str, Any]) -> None:
    for group in document["groups"]:
        _print_ranking(group)
        _print_pairs(group)
        _paragraph(*group["notes"])
        _print_conditions(group)
        _print_time_loss(group["time_loss"])
        _print_causes(group["causes"])
        _print_offline(group["offline"])
    for verdicts in document["profiles"]:
        _print_verdicts(verdicts, document["groups"])
    _paragraph(*document["notes"])


def print_profiles(runs: Sequence[StoredRun]) -> None:
    """Which differences hold under every user profile."""
    groups = group_runs(runs)
    tables = [standings(group) for group in groups]
    for verdicts in across_profiles(groups, tables):
        _print_verdicts(verdicts, tables)
        own = [tables[place] for place in verdicts["groups"]]
        early = [t["headline"][-1] for t in own if any(p["units_needed"] for p in t["pairs"])]
        _paragraph(*dict.fromkeys(note for table in own for note in table["notes"]), *early[:1])


def _print_ranking(group: dict[str, Any]) -> None:
    label = f" [{group['label']}]" if group["label"] else ""
    units = f"{group['units']} {group['unit']}{'s' * (group['units'] != 1)}"
    _paragraph(f"{_origin(group)}: {units}, {group['user']} user{stressed(group['stress'])}{label}")
    _paragraph(*group["headline"])
    timed = _is_timed(group)
    _table(
        ["Decoder", group["measure"]["heading"], "95% interval", *["Completed"] * timed, "Trials"],
        [
            [
                row["decoder"],
                f"{row['mean']:.1f}",
                _interval(row["interval"]),
                *[f"{row['completion_rate']:.0%}"] * timed,
                str(row["trials"]),
            ]
            for row in group["decoders"]
        ],
    )
    if timed:
        limit = f"{group['time_limit_s']:g} s"
        _paragraph(f"Capped time is the mean with each failure counted as {limit}.")


def _is_timed(group: dict[str, Any]) -> bool:
    return Measure(**group["measure"]).is_time


def _print_pairs(group: dict[str, Any]) -> None:
    timed = _is_timed(group)
    words = ("faster", "slower") if timed else ("fewer", "more")
    rows = [
        [
            f"{pair['first']} vs {pair['second']}",
            f"{pair['difference']:+.1f}",
            _interval(pair["interval"]),
            "<0.001" if pair["p_holm"] < 0.001 else f"{pair['p_holm']:.3f}",
            words[pair["difference"] > 0] if pair["clear"] else pair["verdict"],
        ]
        for pair in group["pairs"]
        if pair["tested"]
    ]
    if rows:
        _table(["Pair", "Gap" + " (s)" * timed, "95% interval", "p", "Verdict"], rows)
        ideal = any(row["reference"] for row in group["decoders"])
        _paragraph(
            "The gap is the first less the second. p tests its mean, with Holm's correction; the "
            "intervals are not corrected." + " ideal reads the intent, and is not tested." * ideal
        )


def _print_conditions(group: dict[str, Any]) -> None:
    rows = [
        [row[name] or "-" for name in ("decoder", "day", "position")]
        + ["-" if row[k] is None else f"{row[k]:.{n}f}" for k, n in (("mean", 1), ("offline", 2))]
        for row in group["conditions"]
    ]
    if rows:
        scores = {row["offline_score"] for row in group["conditions"]} - {None}
        offline = " or ".join(sorted(scores)).replace("_", " ")
        _table(
            ["Decoder", "Day", "Position", group["measure"]["heading"], f"Offline\n{offline}"], rows
        )


def _print_time_loss(loss: dict[str, Any]) -> None:
    if loss["decoders"]:
        _table(
            [f"Seconds above {loss['bound']}", "Total", "Waiting", "Wrong grips", "Drops", "Other"],
            [
                [row["decoder"], *(f"{row[part]:z.1f}" for part in ("total_s", *PARTS))]
                for row in loss["decoders"]
            ],
        )
    _paragraph(*loss["notes"])


def _print_causes(decoders: Sequence[dict[str, Any]]) -> None:
    for own in decoders:
        commonest = [f"{row['cause']} ({row['trials']})" for row in own["causes"][:3]]
        listed = [f"Commonest: {'; '.join(commonest)}."] * bool(commonest)
        _paragraph(own["sentence"], *listed)


def _print_offline(offline: dict[str, Any] | None) -> None:
    if offline is None:
        return
    scores = ("accuracy", OF_POSTERIORS, "cross_entropy")
    rows = [
        [name, *("-" if rhos.get(score) is None else f"{rhos[score]:+.2f}" for score in scores)]
        for name, rhos in offline["within"].items()
        if any(rho is not None for rho in rhos.values())
    ]
    if rows:
        _table(["Rank correlation with time", "Accuracy", "Balanced acc.", "Cross-entropy"], rows)
        _paragraph("Across people. Balanced accuracy is of the posteriors, before any vote.")
    if gain := offline["cross_entropy_advantage"]:
        _paragraph(
            f"{gain['verdict']} The advantage of cross-entropy is {gain['difference']:+.2f} "
            f"(95% interval over subjects: {_interval(gain['interval'], '.2f')})."
        )
    elif rows:
        _paragraph("Too few subjects, or too alike, to say which score predicts time better.")


def _print_verdicts(verdicts: dict[str, Any], groups: Sequence[dict[str, Any]]) -> None:
    label = f" [{label_of(verdicts['values'])}]" if verdicts["values"] else ""
    _paragraph(f"Does the ranking hold? {_origin(groups[verdicts['groups'][0]])}{label}")
    if not verdicts["pairs"]:
        _paragraph("That takes two decoders other than ideal, run under every profile.")
        return
    _table(
        ["Pair", *verdicts["profiles"], "Verdict"],
        [
            [
                f"{pair['first']} vs {pair['second']}",
                *(
                    f"{'*' * bool(pair['faster'][profile])}{gap:+z.1f}"
                    for profile, gap in pair["differences"].items()
                ),
                pair["verdict"],
            ]
            for pair in sorted(verdicts["pairs"], key=lambda pair: VERDICTS.index(pair["verdict"]))
        ],
    )
    heading = groups[verdicts["groups"][0]]["measure"]["heading"]
    _paragraph(f"{heading}, the first less the second. * marks a clear difference.")


def _origin(group: dict[str, Any]) -> str:
    synthetic = {entry["name"]: entry["synthetic"] for entry in group["recordings"]}
    return origin(synthetic, live=group["user"] == "live")


def _interval(ends: Sequence[float] | None, style: str = ".1f") -> str:
    return "-" if ends is None else f"{ends[0]:z{style}} to {ends[1]:z{style}}"


def _paragraph(*sentences: str) -> None:
    if sentences:
        out.print(plain(" ".join(sentences)), end="\n\n", width=min(out.width, 80))


def _table(headings: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, collapse_padding=True)
    table.add_column(plain(headings[0]), overflow="fold")
    for heading in headings[1:]:
        table.add_column(
            plain(heading), justify="left" if heading == "Verdict" else "right", no_wrap=True
        )
    for row in rows:
        table.add_row(*map(plain, row))
    out.print(table)
    out.print()
