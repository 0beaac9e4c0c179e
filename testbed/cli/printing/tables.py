"""Tables, and the paragraphs between them."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

from testbed.cli.printing.console import out
from testbed.text import plain

if TYPE_CHECKING:
    from rich.table import Table

WIDTH = 80
HEADINGS = {"f1_macro": "Macro\nF1", "f1_macro_always_stall": "F1 of\nalways\nstall"}


def heading_of(metric: str) -> str:
    return HEADINGS.get(metric) or metric.replace("_", "\n").capitalize().replace("f1", "F1")


def print_table(headings: Sequence[str], rows: Iterable[Sequence[str]], names: int = 1) -> None:
    """The first `names` columns hold text, which folds. The rest hold numbers."""
    out.print()
    out.print(_table(headings, rows, names), width=WIDTH)


def print_rows(
    title: str, headings: Sequence[str], rows: Iterable[Sequence[str]], texts: int = 1
) -> None:
    """Likewise, under a title that says whose results they are."""
    out.print(plain(title), style="dim")
    out.print(_table(headings, rows, texts))
    out.print()


def paragraph(*sentences: str) -> None:
    if sentences:
        out.print(plain(" ".join(sentences)), end="\n\n", width=min(out.width, WIDTH))


def interval_text(ends: Sequence[float] | None, style: str = ".1f") -> str:
    return "-" if ends is None else f"{ends[0]:z{style}} to {ends[1]:z{style}}"


def _table(headings: Sequence[str], rows: Iterable[Sequence[str]], texts: int) -> "Table":
    from rich import box
    from rich.table import Table

    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, collapse_padding=True)
    for heading in headings[:texts]:
        table.add_column(plain(heading), overflow="fold")
    for heading in headings[texts:]:
        side: Any = "left" if heading == "Verdict" else "right"
        table.add_column(plain(heading), justify=side, no_wrap=True)
    for row in rows:
        table.add_row(*map(plain, row))
    return table
