"""One measure against another: offline scores against time, and the curves of a sweep."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from testbed.experiment.runs.display import is_share
from testbed.report.figures.theme import Theme, label

MEASURES = {
    "capped_time_s": "Capped time (s)",
    "blocks_per_minute": "Blocks per minute",
    "completion_rate": "Completed",
    "throughput_bps": "Throughput (bit/s)",
    "path_efficiency": "Path efficiency",
    "overshoots": "Overshoots per trial",
    "final_error": "Final error (of the range)",
    "accuracy": "Accuracy",
    "balanced_accuracy": "Balanced accuracy",
    "posterior_balanced_accuracy": "Posteriors' balanced accuracy",
    "cross_entropy": "Cross-entropy",
}
LOG_SPAN = 15  # Values that span this factor or more get a logarithmic axis.


def offline_figure(theme: Theme, offline: Mapping[str, Any], score: str) -> Figure:
    points = [point for point in offline["points"] if point.get(score) is not None]
    decoders = list(dict.fromkeys(point["decoder"] for point in points))
    with theme.figure(f"{MEASURES[score]} against time", 3.4) as figure:
        axes = figure.subplots()
        for decoder in decoders:
            own = [(p[score], p["capped_time_s"]) for p in points if p["decoder"] == decoder]
            axes.plot(*np.transpose(own), ls="", ms=5, alpha=0.85, **theme.marks(decoder))
        axes.set(xlabel=f"{MEASURES[score]}, held out", ylabel=MEASURES["capped_time_s"])
        axes.set_ylim(0, axes.get_ylim()[1] * 1.03)
        axes.grid()
        if is_share(score):
            axes.xaxis.set_major_formatter(PercentFormatter(1, 0))
        theme.legend(figure, decoders)
    return figure


def curve_figure(theme: Theme, curve: Mapping[str, Any], measure: str) -> Figure:
    """`curve` is one of a comparison's. What ranks the decoders has its intervals."""
    with theme.figure(f"{MEASURES[measure]} by {label(curve['key'], 30)}", 3.5) as figure:
        axes = figure.subplots()
        places = _lay_out_values(axes, curve["values"])
        order = np.argsort(places)
        for decoder, points in curve["decoders"].items():
            points = [points[index] or {} for index in order]
            found = [point.get(measure, np.nan) for point in points]
            axes.plot(places[order], found, ms=5, lw=1.4, clip_on=False, **theme.marks(decoder))
            if measure == curve["measure"]["name"]:
                low, high = np.transpose([p.get("interval") or [np.nan] * 2 for p in points])
                colour = theme.colour(decoder)
                axes.fill_between(places[order], low, high, color=colour, alpha=0.12, lw=0)
        axes.set(xlabel=label(curve["key"], 50), ylabel=MEASURES[measure])
        axes.set_ylim(0, 1.04 if measure == "completion_rate" else None)
        axes.grid(axis="y")
        if is_share(measure):
            axes.yaxis.set_major_formatter(PercentFormatter(1, 0))
        theme.legend(figure, list(curve["decoders"]))
    return figure


def learning_figure(theme: Theme, group: Mapping[str, Any]) -> Figure:
    """`group` is one of a comparison's."""
    with theme.figure("Score against trial number", 3.4) as figure:
        axes = figure.subplots()
        for row in group["decoders"]:
            scores = np.array(row["by_trial"], float)
            size = 5 if len(scores) < 25 else 0
            axes.plot(
                np.arange(len(scores)) + 1, scores, ms=size, lw=1.4, **theme.marks(row["decoder"])
            )
        axes.set(xlabel="A user's trial", ylabel=group["measure"]["heading"], ylim=(0, None))
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        axes.grid(axis="y")
        theme.legend(figure, [row["decoder"] for row in group["decoders"]])
    return figure


def _lay_out_values(axes: Axes, values: Sequence[Any]) -> np.ndarray:
    """Where each value goes: numbers to scale, and anything else in the order given."""
    numeric = all(type(value) in (int, float) for value in values)
    places = np.array(values if numeric else range(len(values)), float)
    if numeric and 0 < places.min() * LOG_SPAN <= places.max():
        axes.set_xscale("log")
    if len(values) <= 8 or not numeric:
        names = [label(value, 16) for value in values]
        axes.set_xticks(places, names, rotation=90 if sum(map(len, names)) > 45 else 0)
        axes.minorticks_off()
    return places
