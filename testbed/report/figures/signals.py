"""A recording's channels, one above another, with its takes shaded."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from numpy.typing import NDArray

from testbed.arrays import Floats
from testbed.data import REST, Take
from testbed.report.figures.style import COLOURS, new_figure
from testbed.text import one_line

MAX_DRAWN = 32
MAX_NAMED_MOVEMENTS = 18
MAX_LETTERS = 32
BINS = 1500
_HATCHES = ("", "////", "....")
_TRACE, _FAULTY = "#333333", "#B00020"


def draw_signals(
    title: str,
    emg: NDArray[Any],
    rate_hz: float | None,
    names: Sequence[str],
    takes: Sequence[Take],
    faults: Mapping[int, str],
) -> Figure:
    """`emg` is (samples, channels). Of many channels, the faulty ones are drawn first."""
    channels = emg.shape[1]
    spread = np.linspace(0, channels - 1, min(channels, MAX_DRAWN)).round().astype(int).tolist()
    drawn = sorted(list(dict.fromkeys([*faults, *spread]))[:MAX_DRAWN])
    per_sample = 1 / (rate_hz or 1)
    starts = np.unique(np.linspace(0, len(emg), BINS, endpoint=False).astype(int))
    with new_figure(title, 11, max(4.0, 1.8 + 0.3 * len(drawn))) as figure:
        axes = figure.subplots()
        for row, channel in enumerate(drawn):
            low, high = _outline(emg[:, channel], starts)
            colour = _FAULTY if channel in faults else _TRACE
            axes.fill_between(starts * per_sample, low - row, high - row, color=colour, lw=0.5)
        labels = [_short(names[c]) + (f" ({faults[c]})" if c in faults else "") for c in drawn]
        axes.set_yticks(-np.arange(len(drawn)), labels)
        which = "Channels" if len(drawn) == channels else f"{len(drawn)} of {channels} channels"
        axes.set(
            xlabel="Time (s)" if rate_hz else "Sample (the rate is not known)",
            ylabel=f"{which}, each on its own scale",
            xlim=(0, len(emg) * per_sample),
            ylim=(0.4 - len(drawn), 0.6),
        )
        _shade(axes, takes, per_sample)
    return figure


def _outline(samples: NDArray[Any], starts: NDArray[Any]) -> tuple[Floats, Floats]:
    """Each bin's lowest and highest value, scaled to fit between its neighbours."""
    low = np.fmin.reduceat(samples, starts).astype(float)
    high = np.fmax.reduceat(samples, starts).astype(float)
    present = np.isfinite(low) & np.isfinite(high)
    if not present.any():
        return low, high
    bottom, top = low[present].min(), high[present].max()
    middle, scale = (bottom + top) / 2, 0.9 / ((top - bottom) or 1)
    return (low - middle) * scale, (high - middle) * scale


def _shade(axes: Axes, takes: Sequence[Take], per_sample: float) -> None:
    spans: dict[str, list[tuple[float, float]]] = {}
    for take in takes:
        if take.movement != REST:
            span = (take.onset * per_sample, (take.offset - take.onset) * per_sample)
            spans.setdefault(take.movement, []).append(span)
    if len(spans) > MAX_NAMED_MOVEMENTS:
        spans = {f"{len(spans)} movements": [span for own in spans.values() for span in own]}
    bottom, top = axes.get_ylim()
    colours, handles = COLOURS[:-1], []
    for index, own in enumerate(spans.values()):
        lap, place = divmod(index, len(colours))
        theme: dict[str, Any] = {"facecolor": colours[place], "hatch": _HATCHES[lap], "alpha": 0.3}
        axes.broken_barh(own, (bottom, top - bottom), lw=0, zorder=0, **theme)
        handles.append(Patch(lw=0, **theme))
    if handles:
        names = [_short(name) for name in spans]
        axes.legend(handles, names, loc="upper left", bbox_to_anchor=(1, 1))


def _short(name: str) -> str:
    text = one_line(name)
    return text if len(text) <= MAX_LETTERS else f"{text[: MAX_LETTERS - 1]}…"
