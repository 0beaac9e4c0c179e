"""The document that `testbed power --json` prints, and its figure."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from testbed.errors import InputError
from testbed.experiment import StoredRun
from testbed.experiment.runs.captions import group_caption
from testbed.report.stats import power
from testbed.report.stats.pairing import group_runs
from testbed.report.stats.standings import standings

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMAT = 1
MAX_DRAWN = 12  # Pairs.


def plan_study(
    runs: Sequence[StoredRun], trials: Sequence[int], wanted: float, alpha: float
) -> dict[str, Any]:
    groups = []
    for group in group_runs(runs):
        table = standings(group)
        if group.scenario["source"] != "replay":
            raise InputError(f"{runs[0].folder}: is a person's run. Give a simulated one.")
        pairs = [
            power.plan_pair(group, p, trials, wanted, alpha) for p in table["pairs"] if p["tested"]
        ]
        kept = {name: table[name] for name in ("label", "values", "measure", "synthetic")}
        groups.append(kept | {"caption": group_caption(table), "pairs": pairs})
    if not any(group["pairs"] for group in groups):
        raise InputError(f"{runs[0].folder}: has no pair. Run two decoders other than ideal.")
    return {
        "format": FORMAT,
        "synthetic": any(group["synthetic"] for group in groups),
        "power": wanted,
        "alpha": alpha,
        "trials": [*trials],
        "groups": groups,
        "notes": [
            f"Each participant does that many trials with each decoder. A paired t test at "
            f"{alpha:g} then finds the gap in {wanted:.0%} of studies. A dash means over "
            f"{power.MOST_PEOPLE:,} people. For several pairs, divide --alpha by their number.",
            "Virtual users vary less than people do, so the missing spread is taken from the logs "
            "of five people in a real target test. As a share of the mean, a gap varied by "
            f"{power.BETWEEN_PEOPLE:.0%} between them, and by {power.BETWEEN_TRIALS:.0%} between "
            "one's trials. Where this run varies less, those shares are used. For a task with a "
            "hand they are an assumption.",
            "The simulated gap is a guess too. The smallest that it may be is the near end of its "
            "95% interval, and with people it may be smaller still.",
        ],
    }


def power_figure(document: dict[str, Any]) -> "Figure":
    """A panel for each pair, with a curve for each number of trials."""
    from matplotlib.ticker import PercentFormatter

    from testbed.report.figures.style import MUTED, new_figure
    from testbed.report.figures.theme import label

    every = [(g, pair) for g in document["groups"] for pair in g["pairs"]]
    pairs = every[:MAX_DRAWN]
    columns, people = min(len(pairs), 3), np.arange(3, 201)
    rows, source = -(-len(pairs) // columns), pairs[0][0]["caption"].partition(" [")[0]
    title = f"Predicted power of a study with people. {label(source, 120)}"
    title += f". The first {MAX_DRAWN} of {len(every)} pairs" * (len(every) > MAX_DRAWN)
    with new_figure(title, max(2.9 * columns, 5), 1.2 + 2.2 * rows) as figure:
        for place, (group, pair) in enumerate(pairs, start=1):
            axes = figure.add_subplot(rows, columns, place)
            for count in document["trials"]:
                chances = power.power_of(pair, pair["difference"], people, count, document["alpha"])
                axes.plot(people, chances, label=f"{count} trials")
            axes.axhline(document["power"], color=MUTED, lw=1, ls="--")
            names = f"{label(pair['first'], 16)} vs {label(pair['second'], 16)}"
            axes.set_title(f"{names}\n{label(group['label'], 34)}".strip(), fontsize=9)
            axes.set(xscale="log", xlabel="Participants", ylabel="Power", ylim=(0, 1.03))
            axes.set_xticks(ticks := [3, 6, 12, 25, 50, 100, 200], map(str, ticks))
            axes.minorticks_off()
            axes.yaxis.set_major_formatter(PercentFormatter(1, 0))
        figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=4)
    return figure
