"""A target test's paths, and its times against difficulty."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Ellipse, Rectangle

from testbed.report.details import Reach
from testbed.report.figures.style import MUTED
from testbed.report.figures.theme import WIDTH_IN, Theme, label
from testbed.tasks.targets.target import Target

MAX_PATHS = 32
COLUMNS = 3


def paths_figure(theme: Theme, reaches: Mapping[str, Sequence[Reach]]) -> Figure:
    """On one axis, against time. Of three, the first two."""
    rows, columns = math.ceil(len(reaches) / COLUMNS), min(len(reaches), COLUMNS)
    title = f"Paths of the first {MAX_PATHS} trials at most; dotted ones failed"
    with theme.figure(title, rows * WIDTH_IN / max(columns, 2) * 1.1 + 0.6) as figure:
        grid = figure.subplots(rows, columns, sharex=True, sharey=True, squeeze=False).ravel()
        for axes in grid[len(reaches) :]:
            axes.remove()
        for axes, (decoder, own) in zip(grid, reaches.items(), strict=False):
            axes.set_title(label(decoder, 18), fontsize=9)
            for reach in own[:MAX_PATHS]:
                _draw_target(axes, reach.target)
                if trace := reach.run.intact_trace(reach.trial):
                    path = reach.target.on_screen(trace.cursor)
                    if path.shape[1] == 1:
                        path = np.column_stack([np.arange(len(path)) * trace.tick_s, path])
                    completed = reach.trial.outcome == "completed"
                    colour = theme.colour(decoder) if completed else MUTED
                    axes.plot(*path.T[:2], color=colour, lw=0.8, ls="-" if completed else ":")
    return figure


def difficulty_figure(theme: Theme, group: Mapping[str, Any]) -> Figure:
    lines = {row["decoder"]: row["fitts"] for row in group["decoders"] if row["fitts"]}
    with theme.figure("Fitts's law: the mean time of completed trials", 3.6) as figure:
        axes = figure.subplots()
        for decoder, line in lines.items():
            axes.plot(
                bits := np.array(line["bits"]), line["times_s"], ls="", **theme.marks(decoder)
            )
            fitted_s = line["intercept_s"] + line["slope_s_per_bit"] * bits
            axes.plot(bits, fitted_s, color=theme.colour(decoder), lw=1.2)
        axes.set(xlabel="Index of difficulty (bits)", ylabel="Time (s)", ylim=(0, None))
        axes.grid(axis="y")
        theme.legend(figure, list(lines))
    return figure


def _draw_target(axes: Axes, target: Target) -> None:
    centre, half = target.on_screen(target.centre)[:2], target.half_size_on_screen[:2]
    if len(centre) == 1:
        axes.axhspan(centre[0] - half[0], centre[0] + half[0], color="#EEEEEE", zorder=0)
        axes.set(xlabel="Time (s)", ylim=(-1, 1))
    else:
        shape, anchor = (Rectangle, centre - half) if target.is_box else (Ellipse, centre)
        axes.add_patch(shape(tuple(anchor), 2 * half[0], 2 * half[1], color="#D8D8D8", zorder=0))
        axes.set(aspect="equal", xlim=(-1, 1), ylim=(-1, 1), xticks=[-1, 0, 1], yticks=[-1, 0, 1])
