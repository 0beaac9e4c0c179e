"""Wording that the messages about files share."""

import shlex
from collections.abc import Sequence
from pathlib import Path

_LONGEST_NAME = 40


def draft_advice(path: Path | str) -> str:
    command = f"testbed data inspect {shlex.quote(str(path))} --manifest FILE.yaml"
    return f"Draft a manifest with `{command}`, complete it, and give that instead."


def listed(names: Sequence[object], most: int = 12) -> str:
    shown = ", ".join(_shortened(str(name)) for name in names[:most])
    return shown if len(names) <= most else f"{shown} and {len(names) - most} more"


def _shortened(name: str) -> str:
    """Long names differ at their ends more than in their middles."""
    head = _LONGEST_NAME // 4
    return name if len(name) <= _LONGEST_NAME else f"{name[:head]}…{name[head - _LONGEST_NAME :]}"
