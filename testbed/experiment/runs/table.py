"""Trials as a table, with one row each."""

import csv
import io
from collections.abc import Mapping, Sequence
from typing import Any

from testbed.experiment.runs.results import COLUMNS, TrialResult
from testbed.text import plain

TABLE = "trials.csv"


def table_text(trials: Sequence[TrialResult], heading: bool = True) -> str:
    return rows_text([trial.to_row() for trial in trials], heading)


def rows_text(rows: Sequence[Mapping[str, Any]], heading: bool = True) -> str:
    names = list(dict.fromkeys(name for row in rows for name in row)) or [
        *COLUMNS,
        "capped_time_s",
        "cause",
        "virtual_user",
    ]
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerows([[_inert(name) for name in names]] * heading)
    writer.writerows([_inert(row.get(name)) for name in names] for row in rows)
    return text.getvalue()


def _inert(cell: Any) -> Any:
    """A spreadsheet would run text that begins like a formula, and obey control characters."""
    if not isinstance(cell, str):
        return cell
    cell = plain(cell).replace("\n", "\\n").encode(errors="replace").decode()
    return f"'{cell}" if cell.lstrip().startswith(tuple("=+-@")) else cell
