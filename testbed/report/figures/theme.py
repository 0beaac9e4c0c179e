"""What the figures of one report share: a width, each decoder's colour, and the EMG's origin."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from testbed.report.figures.style import COLOURS, MUTED, new_figure, render
from testbed.text import one_line

WIDTH_IN = 4.9  # Legible on a phone, and two fit side by side on a desk.
ROW_IN = 0.27
LETTERS = 22
# Okabe and Ito's, then three of Paul Tol's. Markers tell decoders apart as well.
_PALETTE = (*COLOURS, "#882255", "#999933", "#332288")
_MARKERS = "osD^vPX<>ph"


@dataclass(frozen=True)
class Theme:
    """Attributes:
    decoders: all of the report's, in the order that gives them their colours.
    origin: what kind of EMG it was; every title says so.
    references: the decoders that read the intent, which are drawn in grey.
    """

    decoders: tuple[str, ...]
    origin: str
    references: frozenset[str]

    def colour(self, decoder: str) -> str:
        return (
            MUTED if decoder in self.references else _PALETTE[self._place(decoder) % len(_PALETTE)]
        )

    def marks(self, decoder: str) -> dict[str, Any]:
        """Arguments for `Axes.plot`."""
        marker = (
            "*" if decoder in self.references else _MARKERS[self._place(decoder) % len(_MARKERS)]
        )
        return {"color": self.colour(decoder), "marker": marker}

    @contextmanager
    def figure(self, title: str, height_in: float, width_in: float = WIDTH_IN) -> Iterator[Figure]:
        with new_figure("", width_in, height_in) as figure:
            figure.suptitle(f"{title}\n{self.origin}", x=0.01, ha="left", fontsize=10)
            yield figure

    def legend(self, figure: Figure, decoders: Sequence[str]) -> None:
        keys = [figure.axes[0].plot([], [], ls="", **self.marks(name))[0] for name in decoders]
        names = [label(name) for name in decoders]
        columns = 4 if max(map(len, names)) < 11 else 2
        figure.legend(keys, names, loc="outside lower center", ncols=columns, columnspacing=0.8)

    def _place(self, decoder: str) -> int:
        return [name for name in self.decoders if name not in self.references].index(decoder)


def label(name: object, letters: int = LETTERS) -> str:
    """A user's name as XML can hold it, and cut in the middle if it would crowd out the plot."""
    text = one_line(name)
    half = letters // 2
    return text if len(text) <= letters else f"{text[: half - 1]}…{text[-half:]}"


def name_rows(axes: Axes, names: Sequence[str]) -> None:
    """Row k, from the top, is at y = k."""
    axes.set_yticks(range(len(names)), [label(name) for name in names])
    axes.set_ylim(len(names) - 0.5, -0.5)
    axes.tick_params(axis="y", length=0)
    axes.grid(axis="x")


def svg_of(figure: Figure) -> bytes:
    """Its text stays text, so that it can be edited and is shown in any script."""
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        return render(figure, "svg")
