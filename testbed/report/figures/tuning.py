"""A search's scores against each setting."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from testbed.experiment.tuning.space import Axis
from testbed.report.figures.style import COLOURS, MUTED
from testbed.report.figures.theme import Theme, label


def setting_figure(
    theme: Theme, document: Mapping[str, Any], search: Mapping[str, Any], key: str
) -> Figure:
    """In closed loop above, and offline below if there is such a score."""
    span, ran = document["search"][key], [c for c in search["candidates"] if not c["problem"]]
    axis = Axis(tuple(span.get("choices", ())), *span.get("range", ()))
    everyone, rows = [*ran, search["untuned"]], {"score": document["measure"]["heading"]}
    if search["offline_score"]:
        rows["offline"] = f"Offline {search['offline_score'].replace('_', ' ')}"
    kinds: list[tuple[str, list[Any], dict[str, Any]]] = [
        ("all trials", [c for c in ran if c["state"] == "finished"], {}),
        ("stopped early", [c for c in ran if c["state"] != "finished"], {"mfc": "none"}),
    ]
    for name, settings, marker, colour in (
        ("winner", search["best"], "*", COLOURS[1]),
        ("best offline", search["offline_best"], "D", COLOURS[2]),
    ):
        chosen = [c for c in everyone if c["settings"] == settings][:1]
        kinds.append((name, chosen, {"marker": marker, "color": colour, "ms": 12, "mfc": "none"}))
    with theme.figure(f"The search's scores by {label(key, 30)}", 1.7 + 1.5 * len(rows)) as figure:
        grid = figure.subplots(len(rows), sharex=True, squeeze=False)[:, 0]
        for axes, (score, heading) in zip(grid, rows.items(), strict=True):
            for name, own, style in (kind for kind in kinds if kind[1]):
                values = [c["settings"][key] for c in own]
                places = [*map(axis.choices.index, values)] if axis.choices else values
                style = {"marker": "o", "ms": 5, "color": COLOURS[0], "ls": ""} | style
                axes.plot(places, np.array([c[score] for c in own], float), label=name, **style)
            if (untuned := search["untuned"][score]) is not None:
                axes.axhline(untuned, color=MUTED, lw=1, ls="--", label="untuned")
            axes.set_ylabel(heading.replace("Offline ", "Offline\n"))
            axes.margins(0.08, 0.12)
            axes.grid(axis="y")
        if axis.choices:
            axes.set_xticks(range(len(axis.choices)), [label(c, 14) for c in axis.choices])
        elif axis.is_log:
            axes.set_xscale("log")
            ticks = [float(f"{at:.1g}") for at in np.geomspace(axis.low, axis.high, 5)]
            axes.set_xticks(ticks, [f"{tick:g}" for tick in ticks])
            axes.minorticks_off()
        axes.set_xlabel(label(key, 50))
        figure.legend(*grid[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
    return figure
