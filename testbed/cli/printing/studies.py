"""Printing a tuning, and the plan of a study with people."""

import shlex
from typing import Any

from testbed.cli.printing.console import tell
from testbed.cli.printing.tables import interval_text, paragraph, print_rows
from testbed.experiment.sweep import label_of
from testbed.report.tuning import offline_choice


def print_tuning(document: dict[str, Any]) -> None:
    paragraph(f"{document['caption']}. Tuning {document['decoder']}.")
    for search in document["searches"]:
        states = [one["state"] for one in search["candidates"]]
        whose = f"{search['recordings'][0]}: " * (len(document["searches"]) > 1)
        paragraph(
            f"{whose}{len(states)} candidates played the training repetitions, and "
            f"{states.count('stopped early')} stopped early. The best has "
            f"{label_of(search['best'])}.",
            offline_choice(search),
        )
        print_rows(
            "Simulated user, on held-out repetitions",
            ["Decoder", "Settings", document["measure"]["heading"], "95% interval"],
            [
                [
                    r["decoder"],
                    label_of(r["settings"]),
                    f"{r['mean']:.1f}",
                    interval_text(r["interval"]),
                ]
                for r in search["held_out"]
            ],
            texts=2,
        )
    paragraph(document["verdict"])
    for note in document["notes"]:
        tell(f"note: {note}", style="dim")
    for search in document["searches"]:
        tell(f"The winner's block for a scenario is in {search['block']}")
        if search["saved"]:
            [held_out] = search["held_out_repetitions"].values()
            tell(f"To use it: --decoder {shlex.quote(search['saved'])}")
            setting = shlex.quote(f"held_out={[*held_out]}")
            tell(f"To replay this recording with it, add: --set {setting}")


def print_power(document: dict[str, Any]) -> None:
    for group in document["groups"]:
        paragraph(f"{group['caption']}. {group['measure']['heading']}.")
        counts = document["trials"]
        rows = []
        for pair in group["pairs"]:
            name = f"{pair['first']} vs {pair['second']}"
            for title, gap, part in (
                (name, pair["difference"], "participants"),
                ("  if as small as it may be", pair["least_difference"], "participants_at_least"),
            ):
                needed = [str(pair[part][str(count)] or "-") for count in counts]
                rows.append([title, f"{gap:+.1f}" if gap else "none", *needed])
        print_rows(
            "Participants needed, as predicted from the simulated user",
            ["Pair", "Gap", *(f"{count} trials" for count in counts)],
            rows,
        )
    for note in document["notes"]:
        paragraph(note)
