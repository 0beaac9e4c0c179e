"""Saving a recording that cannot be made again, even when its disk is full."""

import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from testbed.data import Recording, save_recording
from testbed.errors import InputError, TestbedError
from testbed.files import free_name


def save_somehow(recording: Recording, path: Path, tell: Callable[[str], None]) -> Path:
    """If it did not all go beside `path`, raises an error that says what went where."""
    try:
        save_recording(
            recording, free := free_name(path)
        )  # The name may have been taken meanwhile.
    except InputError as error:
        problem = str(error).removesuffix(" Choose another place.")
    else:
        return free
    for kept, folder in _other_ways(recording, path, lambda text: tell(f"{problem} {text}")):
        with suppress(InputError):
            save_recording(kept, free := free_name(folder / path.name))
            if kept is recording and folder == path.parent:
                return free
            some = f"Only its first {len(kept.takes)} of {len(recording.takes)} takes are"
            what = "The whole recording is" if kept is recording else some
            raise TestbedError(f"{problem} {what} saved in {free}. Make room, and keep that file.")
    raise TestbedError(f"{problem} No other place had room, so the recording is lost.")


def _other_ways(
    recording: Recording, path: Path, tell: Callable[[str], None]
) -> Iterator[tuple[Recording, Path]]:
    """Other disks; then wherever the person makes room; and last, fewer takes."""
    folders = [Path.home()]
    with suppress(OSError):
        folders.append(Path(tempfile.gettempdir()))
    yield from ((recording, folder) for folder in folders)
    while sys.stdin and sys.stdin.isatty():
        tell("It is still in memory. Make room and press Enter; or type another folder, or q.")
        if (line := sys.stdin.readline()).strip() == "q" or not line:
            break
        yield recording, Path(line.strip()).expanduser() if line.strip() else path.parent
    count = len(recording.takes)
    while count := count * 3 // 4:
        end, imu = recording.takes[count - 1].end, recording.imu
        part = replace(recording, takes=recording.takes[:count], emg=recording.emg[:end])
        part = replace(part, imu=None if imu is None else imu[:end])
        yield from ((part, folder) for folder in (path.parent, *folders))
