"""Printing a comparison."""

from collections.abc import Sequence
from typing import Any

from testbed.cli.printing.tables import interval_text, paragraph, print_rows
from testbed.experiment import StoredRun
from testbed.experiment.runs.captions import face, group_caption, source_of
from testbed.experiment.runs.display import heading_of, is_share
from testbed.experiment.sweep import label_of
from testbed.report.stats.pairing import group_runs
from testbed.report.stats.prediction import OF_POSTERIORS
from testbed.report.stats.robustness import VERDICTS, across_profiles
from testbed.report.stats.standings import standings
from testbed.report.stats.time_loss import PARTS
from testbed.tasks.base import Measure


def print_comparison(document: dict[str, Any]) -> None:
    for group in document["groups"]:
        title = _title(group)
        _print_ranking(title, group)
        _print_pairs(title, group)
        _print_scores(title, group)
        paragraph(*group["notes"])
        _print_conditions(title, group)
        _print_time_loss(title, group["time_loss"])
        _print_causes(group["causes"])
        _print_offline(title, group["offline"])
    for agreement in document["agreements"]:
        _print_agreement(agreement)
    for verdicts in document["profiles"]:
        _print_verdicts(verdicts, document["groups"])
    paragraph(*document["notes"])


def print_profiles(runs: Sequence[StoredRun]) -> None:
    """Which differences hold under every user profile."""
    groups = group_runs(runs)
    tables = [standings(group) for group in groups]
    for verdicts in across_profiles(groups, tables):
        _print_verdicts(verdicts, tables)
        own = [tables[place] for place in verdicts["groups"]]
        early = [t["headline"][-1] for t in own if any(p["units_needed"] for p in t["pairs"])]
        paragraph(*dict.fromkeys(note for table in own for note in table["notes"]), *early[:1])


def _print_ranking(title: str, group: dict[str, Any]) -> None:
    paragraph(group_caption(group))
    paragraph(*group["headline"])
    timed = _is_timed(group)
    print_rows(
        title,
        ["Decoder", group["measure"]["heading"], "95% interval", *["Completed"] * timed, "Trials"],
        [
            [
                row["decoder"],
                f"{row['mean']:.1f}",
                interval_text(row["interval"]),
                *[f"{row['completion_rate']:.0%}"] * timed,
                str(row["trials"]),
            ]
            for row in group["decoders"]
        ],
    )
    if timed:
        limit = f"{group['time_limit_s']:g} s"
        paragraph(f"Capped time is the mean with each failure counted as {limit}.")


def _print_scores(title: str, group: dict[str, Any]) -> None:
    rows = []
    for row in group["decoders"]:
        scores = {name: (one["mean"], one["interval"]) for name, one in row["scores"].items()}
        if _is_timed(group):
            scores["completion_rate"] = row["completion_rate"], row["completion_interval"]
        if line := row["fitts"]:
            scores["Fitts slope (s/bit)"] = line["slope_s_per_bit"], line["slope_interval"]
            scores["Fitts intercept (s)"] = line["intercept_s"], None
            scores["Fitts R²"] = line["r_squared"], None
        for name, (mean, ends) in scores.items():
            style, heading = _style(name), heading_of(name)
            rows.append([heading, row["decoder"], format(mean, style), interval_text(ends, style)])
    names = [*dict.fromkeys(row[0] for row in rows)]
    rows.sort(key=lambda row: names.index(row[0]))
    print_rows(title, ["Score", "Decoder", "Mean", "95% interval"], rows, texts=2)


def _print_agreement(agreement: dict[str, Any]) -> None:
    rows = [
        [heading_of(row["score"]), row["decoder"]]
        + [format(row[side]["mean"], _style(row["score"])) for side in ("predicted", "observed")]
        for row in agreement["scores"]
    ]
    title = "Predicted by the simulated user, and observed"
    print_rows(title, ["Score", "Decoder", "Predicted", "Observed"], rows, texts=2)
    paragraph(*agreement["verdict"])


def _style(score: str) -> str:
    return ".0%" if is_share(score) else ".2f"


def _title(group: dict[str, Any]) -> str:
    synthetic = [one["synthetic"] for one in group["recordings"]]
    return face(synthetic, source_of(group["user"]))


def _is_timed(group: dict[str, Any]) -> bool:
    return Measure(**group["measure"]).is_time


def _print_pairs(title: str, group: dict[str, Any]) -> None:
    timed = _is_timed(group)
    words = ("faster", "slower") if timed else ("fewer", "more")
    rows = [
        [
            f"{pair['first']} vs {pair['second']}",
            f"{pair['difference']:+.1f}",
            interval_text(pair["interval"]),
            "<0.001" if pair["p_holm"] < 0.001 else f"{pair['p_holm']:.3f}",
            words[pair["difference"] > 0] if pair["clear"] else pair["verdict"],
        ]
        for pair in group["pairs"]
        if pair["tested"]
    ]
    if rows:
        print_rows(title, ["Pair", "Gap" + " (s)" * timed, "95% interval", "p", "Verdict"], rows)
        ideal = any(row["reference"] for row in group["decoders"])
        paragraph(
            "The gap is the first less the second. p tests its mean, with Holm's correction; the "
            "intervals are not corrected." + " ideal reads the intent, and is not tested." * ideal
        )


def _print_conditions(title: str, group: dict[str, Any]) -> None:
    rows = [
        [row[name] or "-" for name in ("decoder", "day", "position")]
        + ["-" if row[k] is None else f"{row[k]:.{n}f}" for k, n in (("mean", 1), ("offline", 2))]
        for row in group["conditions"]
    ]
    if rows:
        scores = {row["offline_score"] for row in group["conditions"]} - {None}
        offline = " or ".join(sorted(scores)).replace("_", " ")
        print_rows(
            title,
            ["Decoder", "Day", "Position", group["measure"]["heading"], f"Offline\n{offline}"],
            rows,
        )


def _print_time_loss(title: str, loss: dict[str, Any]) -> None:
    if loss["decoders"]:
        print_rows(
            title,
            [f"Seconds above {loss['bound']}", "Total", "Waiting", "Wrong grips", "Drops", "Other"],
            [
                [row["decoder"], *(f"{row[part]:z.1f}" for part in ("total_s", *PARTS))]
                for row in loss["decoders"]
            ],
        )
    paragraph(*loss["notes"])


def _print_causes(decoders: Sequence[dict[str, Any]]) -> None:
    for own in decoders:
        commonest = [f"{row['cause']} ({row['trials']})" for row in own["causes"][:3]]
        listed = [f"Commonest: {'; '.join(commonest)}."] * bool(commonest)
        paragraph(own["sentence"], *listed)


def _print_offline(title: str, offline: dict[str, Any] | None) -> None:
    if offline is None:
        return
    scores = ("accuracy", OF_POSTERIORS, "cross_entropy")
    rows = [
        [name, *("-" if rhos.get(score) is None else f"{rhos[score]:+.2f}" for score in scores)]
        for name, rhos in offline["within"].items()
        if any(rho is not None for rho in rhos.values())
    ]
    if rows:
        print_rows(
            title,
            ["Rank correlation with time", "Accuracy", "Balanced acc.", "Cross-entropy"],
            rows,
        )
        paragraph("Across people. Balanced accuracy is of the posteriors, before any vote.")
    if gain := offline["cross_entropy_advantage"]:
        paragraph(
            f"{gain['verdict']} The advantage of cross-entropy is {gain['difference']:+.2f} "
            f"(95% interval over subjects: {interval_text(gain['interval'], '.2f')})."
        )
    elif rows:
        paragraph("Too few subjects, or too alike, to say which score predicts time better.")


def _print_verdicts(verdicts: dict[str, Any], groups: Sequence[dict[str, Any]]) -> None:
    label = f" [{label_of(verdicts['values'])}]" if verdicts["values"] else ""
    title = _title(groups[verdicts["groups"][0]])
    paragraph(f"Does the ranking hold?{label}")
    if not verdicts["pairs"]:
        paragraph("That takes two decoders other than ideal, run under every profile.")
        return
    print_rows(
        title,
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
    paragraph(f"{heading}, the first less the second. * marks a clear difference.")
