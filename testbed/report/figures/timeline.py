"""One trial, tick by tick."""

from itertools import groupby

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from testbed.arrays import Floats
from testbed.experiment.runs.trace import Trace
from testbed.hand import DIGITS
from testbed.report.figures.style import MUTED
from testbed.report.figures.theme import Theme, label

MAX_LANES = 12
LANE_IN = 0.24
LANE_FILL = 0.8
WIDTH_IN = 5.2


def timeline_figure(theme: Theme, decoder: str, title: str, trace: Trace) -> Figure:
    """Signals that the trace lacks get no panel."""
    colour, end_s = theme.colour(decoder), len(trace.intent) * trace.tick_s
    panels = [(_draw_emg, 4.0)]
    if np.isfinite(trace.posteriors).any():
        panels.append((_draw_posteriors, 1.2 * min(len(trace.classes), MAX_LANES)))
    if trace.names:
        panels.append((_draw_intent, 0.8 * min(len(trace.names), MAX_LANES)))
    panels.append((_draw_hand, len(DIGITS) * 0.8))
    heights_in = [lanes * LANE_IN for _, lanes in panels]
    with theme.figure(title, sum(heights_in) + 0.3 * len(panels) + 0.9, WIDTH_IN) as figure:
        grid = figure.subplots(len(panels), sharex=True, height_ratios=heights_in, squeeze=False)
        for (draw, _), axes in zip(panels, grid[:, 0], strict=True):
            axes.set_title(draw(axes, trace, colour), loc="left", fontsize=9)
            axes.tick_params(axis="y", length=0)
        axes.set(xlabel="Time (s)", xlim=(0, end_s))
    return figure


def _draw_emg(axes: Axes, trace: Trace, colour: str) -> str:
    rms = np.nan_to_num(trace.emg_rms.T)
    scaled = rms / np.maximum(rms.max(1, keepdims=True), np.finfo(np.float32).tiny)
    extent = (0, rms.shape[1] * trace.tick_s, len(rms) + 0.5, 0.5)
    axes.imshow(scaled, cmap="Greys", aspect="auto", extent=extent, interpolation="none", vmin=0)
    channels = sorted({1, len(rms)})
    axes.set_yticks(channels, [f"channel {number}" for number in channels])
    return "EMG amplitude (black is a channel's peak)"


def _draw_posteriors(axes: Axes, trace: Trace, colour: str) -> str:
    values = np.nan_to_num(trace.posteriors)
    shown = np.sort(np.argsort(-values.std(0))[:MAX_LANES])
    _draw_lanes(
        axes, trace.tick_s, [trace.classes[index] for index in shown], values[:, shown], colour
    )
    title = "Posteriors, 0 to 1" + _left_out(len(trace.classes))
    if not trace.thresholds.size:
        return title
    for lane, threshold in enumerate(trace.thresholds[shown]):
        if threshold:
            axes.axhline(lane + LANE_FILL * (0.5 - threshold), color="black", lw=0.6, ls="--")
    return f"{title}; dashes are thresholds"


def _draw_intent(axes: Axes, trace: Trace, colour: str) -> str:
    uses = [np.sum(trace.intent == i) + np.sum(trace.started == i) for i in range(len(trace.names))]
    shown = np.sort(np.argsort(uses)[::-1][:MAX_LANES]).tolist()
    lane_of = {name: lane for lane, name in enumerate(trace.classes)}
    shown.sort(key=lambda index: lane_of.get(trace.names[index], len(lane_of)))
    names = [trace.names[index] for index in shown]
    _draw_lanes(
        axes, trace.tick_s, names, (trace.intent[:, None] == shown).astype(float), "#B5B5B5"
    )
    wrong = np.diff(trace.unintended, prepend=0) > 0
    for row in np.flatnonzero(np.isin(trace.started, shown)):
        marker, ink = ("x", "black") if wrong[row] else (".", colour)
        axes.plot(row * trace.tick_s, shown.index(trace.started[row]), marker, color=ink, ms=5)
    key = "; • grip begun, \N{MULTIPLICATION SIGN} unintended" * bool((trace.started >= 0).any())
    return f"Intent{_left_out(len(trace.names))}{key}"


def _draw_hand(axes: Axes, trace: Trace, colour: str) -> str:
    if trace.cursor.size:
        names = [f"axis {number + 1}" for number in range(trace.cursor.shape[1])]
        _draw_lanes(axes, trace.tick_s, names, trace.cursor / 2 + 0.5, MUTED, base=0.5)
        return "Cursor, from -1 to 1"
    if trace.closure.size:
        _draw_lanes(axes, trace.tick_s, list(DIGITS), trace.closure.clip(0, 1), MUTED)
        return "Hand: each digit, from open to closed"
    _draw_lanes(axes, trace.tick_s, list(DIGITS), np.sign(trace.pwm) / 2 + 0.5, MUTED, base=0.5)
    return "Commands: up closes, down opens"


def _draw_lanes(
    axes: Axes, tick_s: float, names: list[str], values: Floats, colour: str, base: float = 0
) -> None:
    """`values` is (rows, lanes), from 0 to 1. Only the ticks where one changes are drawn."""
    for lane, column in enumerate(values.T.round(2)):
        runs = [(value, len(list(ticks))) for value, ticks in groupby(column.tolist())]
        levels, lengths = np.array(runs).T
        edges_s = np.cumsum([0, *lengths]) * tick_s
        floor = lane + LANE_FILL * (0.5 - base)
        tops = lane + LANE_FILL * (0.5 - levels)
        axes.fill_between(edges_s, floor, [*tops, tops[-1]], step="post", color=colour, lw=0)
        axes.axhline(floor, color="#CCCCCC", lw=0.5)
    axes.set_yticks(range(len(names)), [label(name, 18) for name in names])
    axes.set_ylim(len(names) - 0.5, -0.5)


def _left_out(count: int) -> str:
    return f" ({MAX_LANES} of {count})" if count > MAX_LANES else ""
