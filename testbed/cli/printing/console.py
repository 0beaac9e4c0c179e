"""Printing. Users' text goes out as text: never as markup, never as control codes."""

import json
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from rich.console import Console
from rich.progress import (
    BarColumn,
    MofNCompleteColumn,
    Progress,
    TextColumn,
    TimeRemainingColumn,
)

from testbed.text import plain

out = Console(markup=False, highlight=False, emoji=False)
err = Console(markup=False, highlight=False, emoji=False, stderr=True)


def say(text: object) -> None:
    """A line of the result."""
    out.print(plain(text), soft_wrap=True)


def tell(text: object, style: str | None = None) -> None:
    """A line about the run, kept apart from its result."""
    err.print(plain(text), soft_wrap=True, style=style)


def print_json(document: dict[str, Any]) -> None:
    sys.stdout.write(json.dumps(document, indent=2, allow_nan=False) + "\n")


def progress_bar() -> Progress:
    return Progress(
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        MofNCompleteColumn(),
        TimeRemainingColumn(elapsed_when_finished=True),
        console=err,
        redirect_stdout=False,
    )


@contextmanager
def counting(what: str, total: int | None = None) -> Iterator[Callable[..., None]]:
    """Gives a function to call after each step, or with the steps done and their total."""
    with progress_bar() as progress:
        bar = progress.add_task(what, total=total)

        def count(done: int | None = None, total: int | None = None) -> None:
            progress.update(bar, advance=done is None, completed=done, total=total)

        try:
            yield count
        finally:  # Work that is refused leaves no empty bar above the reason.
            progress.update(bar, visible=progress.tasks[0].completed > 0)
