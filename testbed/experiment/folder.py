"""The folder that a run is kept in."""

import json
from datetime import datetime
from itertools import count
from pathlib import Path
from typing import Any

from testbed.errors import InputError

RUNS = Path("runs")


def new_run_folder(out: Path | None) -> Path:
    """`out`, which must be new or empty; or else a new folder under ./runs."""
    try:
        if out is not None:
            out.mkdir(parents=True, exist_ok=True)
            if any(out.iterdir()):
                raise InputError(f"{out}: is not empty. Give --out a new folder.")
            return out
        stamp = f"{datetime.now():%Y-%m-%d_%H%M%S}"
        for copy in count(1):
            folder = RUNS / (stamp if copy == 1 else f"{stamp}_{copy}")
            if not folder.exists():
                folder.mkdir(parents=True)
                return folder
    except OSError as error:
        raise InputError(f"{out or RUNS}: {error.strerror}. Give --out another folder.") from error
    raise AssertionError


def write_json(path: Path, document: Any) -> None:
    """A reader finds the old contents or the new, never a part."""
    partial = path.with_name(f"{path.name}.partial")
    partial.write_text(json.dumps(document, indent=2, allow_nan=False) + "\n", encoding="utf-8")
    partial.replace(path)
