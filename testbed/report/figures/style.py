"""How every figure looks, and how it is written. No window opens, and no file is replaced."""

import textwrap
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from io import BytesIO
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.figure import Figure
from matplotlib.text import Text

from testbed.files import new_file
from testbed.text import font_file, one_line, plain

# Okabe and Ito's colours, which colour-blind readers can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
MUTED = "#777777"
TITLE_LETTERS_PER_IN = 11
FIGURE_SUFFIXES = (".png", ".svg")
_STYLE: dict[Any, Any] = {
    "axes.axisbelow": True,
    "axes.prop_cycle": f"cycler(color={list(COLOURS)})",
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlesize": 10,
    "figure.titlesize": 11,
    "font.size": 9,
    "grid.color": "#E3E3E3",
    "legend.frameon": False,
    "savefig.dpi": 150,
    "svg.hashsalt": "testbed",  # The same figure gives the same file.
    "text.parse_math": False,  # A name with dollar signs in it stays text.
}


@contextmanager
def new_figure(title: str, width_in: float = 7.0, height_in: float = 4.0) -> Iterator[Figure]:
    """An empty figure. What is drawn inside the block takes the shared style."""
    with matplotlib.rc_context(_STYLE):
        figure = Figure((width_in, height_in), layout="constrained")
        # Matplotlib's own wrapping reads dollar signs as mathematics, whatever the style says.
        figure.suptitle(textwrap.fill(plain(title), round(TITLE_LETTERS_PER_IN * width_in)))
        yield figure


def render(figure: Figure, kind: str) -> bytes:
    """The figure as "png" or "svg"."""
    buffer = BytesIO()
    for text in figure.findobj(Text) if kind == "png" else ():  # A browser finds an SVG's fonts.
        if (file := font_file(one_line(text.get_text()))) != font_file(""):
            text.get_fontproperties().set_file(file)
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(buffer, format=kind, metadata={"Date": None} if kind == "svg" else None)
    return buffer.getvalue()


def save_figure(figure: Figure, path: Path) -> None:
    with new_file(path, *FIGURE_SUFFIXES) as draft:
        draft.write_bytes(render(figure, draft.suffix[1:]))
