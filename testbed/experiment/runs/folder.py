"""The folder that a run is kept in."""

import json
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from itertools import count
from pathlib import Path
from typing import Any

from testbed.errors import InputError

RUNS = Path("runs")
PARTIAL = ".partial"


@contextmanager
def run_folder(out: Path | None) -> Iterator[Path]:
    """`out`, or a new folder under ./runs. One that was made here and not used is removed."""
    existed = out is not None and out.exists()
    try:
        folder = out or _fresh_folder()
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{out or RUNS}: {error.strerror}. Give --out another folder.") from error
    try:
        yield folder
    finally:
        if not existed:
            with suppress(OSError):  # Only an empty folder can be removed.
                folder.rmdir()
                if out is None:
                    RUNS.rmdir()


def require_empty(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: {error.strerror}. Give --out another folder.") from error
    if any(path.suffix != PARTIAL for path in folder.iterdir()):
        raise InputError(f"{folder}: is not empty. Give --out a new folder.")


def write_json(path: Path, document: Any) -> None:
    replace_file(path, (json.dumps(document, indent=2, allow_nan=False) + "\n").encode())


def replace_file(path: Path, contents: bytes) -> None:
    """A reader finds the old contents or the new, never a part."""
    if path.is_file() and path.read_bytes() == contents:
        return
    partial = path.with_name(path.name + PARTIAL)
    partial.write_bytes(contents)
    partial.replace(path)


def whole_lines(path: Path) -> list[bytes]:
    """Of a journal that is to go on. A last line that a kill cut short is removed from it."""
    with path.open("ab+") as file:
        file.seek(0)
        *lines, cut_short = file.read().split(b"\n")
        file.truncate(file.tell() - len(cut_short))
    return lines


def _fresh_folder() -> Path:
    stamp = f"{datetime.now():%Y-%m-%d_%H%M%S}"
    for copy in count(1):
        folder = RUNS / (stamp if copy == 1 else f"{stamp}_{copy}")
        with suppress(FileExistsError):
            folder.mkdir(parents=True)
            return folder
        if not RUNS.is_dir():
            raise InputError(f"{RUNS}: is not a folder. Give --out a folder for the run.")
    raise AssertionError


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """The lock dies with its process, so a killed run can be resumed at once."""
    if sys.platform == "win32":
        yield
        return
    import fcntl

    descriptor = os.open(folder, os.O_RDONLY)
    try:
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(f"{folder}: another run is writing here. Wait for it.") from None
        except OSError:
            pass  # Some network file systems have no locks.
        yield
    finally:
        os.close(descriptor)
