"""Results as a DataFrame, and as a table in a notebook."""

import html
import re
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from testbed.tasks.targets.behaviour import HEADINGS
from testbed.text import plain

if TYPE_CHECKING:
    from pandas import DataFrame

# People read these as percentages. JSON, CSV and DataFrames have them from 0 to 1.
_SHARES = re.compile(
    r"accuracy|_rate$|exact_match|hamming|^(rejected|precision|recall|path_efficiency|final_error)$"
    r"|paper_(precision|recall)"
)


def is_share(name: str) -> bool:
    return bool(_SHARES.search(name))


def heading_of(score: str) -> str:
    """Of one of a task's scores."""
    words = re.sub(r"_s$", " (s)", score).replace("_bps", " (bit/s)").replace("_", " ")
    return HEADINGS.get(score) or words[0].upper() + words[1:]


def shown(name: str, value: float) -> str:
    """An offline score."""
    return format(value, ".1%" if is_share(name) else ".3f")


def frame_of(rows: Iterable[Mapping[str, Any]]) -> "DataFrame":
    from pandas import DataFrame

    return DataFrame(list(rows))


def html_table(caption: str, rows: Iterable[Mapping[str, Any]], notes: Iterable[str] = ()) -> str:
    """Names stay text: neither markup, nor mathematics between dollar signs."""
    frame = frame_of(rows).dropna(axis="columns", how="all")
    for column in filter(is_share, frame.columns):
        frame[column] = frame[column].map("{:.0%}".format, na_action="ignore")
    table = frame.to_html(index=False, na_rep="-", border=0, float_format="{:.2f}".format)
    items = "".join(f"<li>{html.escape(note)}</li>" for note in dict.fromkeys(notes))
    details = f"<details><summary>Notes</summary><ul>{items}</ul></details>" * bool(items)
    return plain(
        f'<div class="tex2jax_ignore mathjax_ignore"><p>{html.escape(caption)}</p>'
        f"{table}{details}</div>"
    )
