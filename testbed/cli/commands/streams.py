"""`testbed data record` and `testbed data stream`."""

import itertools
import re
import shutil
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from testbed.cli.printing.console import say, tell
from testbed.errors import InputError, unknown_name
from testbed.files import require_new
from testbed.signals import uninterrupted

if TYPE_CHECKING:
    from testbed.arrays import Ints
    from testbed.data import Recording, Take
    from testbed.live.lsl.settings import LslSettings
    from testbed.live.recorder import Calibration, Cue, Recorder


PATIENCE_S = 2.0  # No hand is moving, so a hiccup need not end a long calibration.
MAX_CHANNEL = 9999


def stream(
    recording: Annotated[str, typer.Argument(help="A file, or a name from `testbed data list`.")],
    name: Annotated[
        str, typer.Option("--name", metavar="NAME", help="The stream's name.")
    ] = "testbed-emg",
    loop: Annotated[bool, typer.Option("--loop/--once", help="Start again at the end.")] = True,
    movement: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Play only this movement's takes. Repeatable."),
    ] = None,
    imu_rate_hz: Annotated[
        float | None,
        typer.Option(
            metavar="HZ", min=1, help="Send the IMU apart, as NAME-imu, at about this rate."
        ),
    ] = None,
) -> None:
    """Play a recording as a live LSL stream, in place of an amplifier."""
    from testbed.data import find_recordings
    from testbed.live.lsl.player import Player

    found = find_recordings(recording)
    if len(found) > 1:
        raise InputError(
            f"{recording}: holds {len(found)} recordings, and a stream plays one. "
            f"Choose one, such as {found[0].path}."
        )
    played = found[0].load()
    takes = _takes_of(played, movement or [])
    if imu_rate_hz and played.imu is None:
        raise InputError(f"{played.name}: has no IMU. Leave out --imu-rate-hz.")

    def announce(take: "Take") -> None:
        say(f"{take.movement} {take.repetition}")

    player = Player(played, name, loop, takes=takes, on_take=announce, imu_rate_hz=imu_rate_hz)
    tell(
        f"Streaming {played.name} as '{name}': {_signals(played)}, "
        f"{_clock(player.duration_s)}{', looping' if loop else ''}. Ctrl-C stops."
    )
    with player:
        player.wait()


def record(
    file: Annotated[Path, typer.Option("--out", metavar="FILE", help="The new .npz file.")],
    stream: Annotated[
        str | None,
        typer.Option(
            metavar="NAME", help="The LSL stream.", show_default="the only one of type EMG"
        ),
    ] = None,
    movement: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME",
            help="One to prompt. Repeatable.",
            show_default="the four grips and open",
        ),
    ] = None,
    repetitions: Annotated[
        int, typer.Option(metavar="N", min=1, max=1000, help="Of each movement.")
    ] = 10,
    hold_s: Annotated[float, typer.Option(metavar="S", help="Seconds of each contraction.")] = 5.0,
    rest_s: Annotated[float, typer.Option(metavar="S", help="Seconds between contractions.")] = 3.0,
    emg_channels: Annotated[
        str | None,
        typer.Option(metavar="LIST", help="Such as 1-8,11.", show_default="from the stream"),
    ] = None,
    imu_channels: Annotated[
        str | None, typer.Option(metavar="LIST", help="The same, or 'none'.")
    ] = None,
    imu_stream: Annotated[
        str | None, typer.Option(metavar="NAME", help="The IMU's stream, if it has its own.")
    ] = None,
    grid: Annotated[
        str | None,
        typer.Option(
            metavar="ROWSxCOLUMNS",
            help="Such as 8x16, with the channels row by row.",
            show_default="from the stream",
        ),
    ] = None,
) -> None:
    """Prompt a calibration, and save the EMG from an LSL stream with its labels."""
    from testbed.data import GRIP_MOVEMENTS
    from testbed.live.lsl.inlet import LslSource
    from testbed.live.recorder import Calibration, Recorder

    require_new(file, ".npz")
    movements = tuple(name.strip().lower() for name in movement or GRIP_MOVEMENTS)
    calibration = Calibration(movements, repetitions, hold_s, rest_s)
    settings = _settings(stream, emg_channels, imu_channels, imu_stream)
    with LslSource(settings, PATIENCE_S) as source:
        recorder = Recorder(source, calibration, _grid(grid, source.channels))
        size = 8 * (source.channels + source.imu_columns) * source.rate_hz * calibration.duration_s
        if shutil.disk_usage(file.parent).free < size:
            _warn(f"the disk may not have room for this recording, of up to {size / 1e6:.0f} MB")
        tell(
            f"Recording '{source.name}': {'synthetic, ' * source.synthetic}{source.channels} EMG "
            f"and {source.imu_columns} IMU channels at {source.rate_hz:g} Hz.\n"
            f"{len(movements)} movements x {repetitions} repetitions take "
            f"{_clock(calibration.duration_s)}. Ctrl-C keeps the complete takes.\n"
            "Form each grip at a moderate speed, then move your arm around while you hold it."
        )
        say(f"Rest. Next: {movements[0]}")
        try:
            recorder.run(lambda cue: say(_prompt(cue, calibration)), _warn)
        finally:
            with uninterrupted():
                _save(recorder, file)


def _takes_of(recording: "Recording", movements: list[str]) -> list["Take"]:
    """One take of each movement in turn, for as many rounds as use every take."""
    by_name: dict[str, list[Take]] = {}
    for take in recording.takes:
        by_name.setdefault(take.movement.lower(), []).append(take)
    if movements and not by_name:
        raise InputError(f"{recording.name}: has no labelled takes. Leave out --movement.")
    names = [movement.strip().lower() for movement in movements]
    for name in names:
        if name not in by_name:
            raise InputError(f"{recording.name}: {unknown_name('movement', name, by_name)}")
    rounds = max((len(by_name[name]) for name in names), default=0)
    turns = {name: itertools.cycle(by_name[name]) for name in names}
    return [next(turns[name]) for name in names * rounds]


def _settings(
    stream: str | None, emg: str | None, imu: str | None, imu_stream: str | None
) -> "LslSettings":
    from pydantic import ValidationError

    from testbed.live.lsl.settings import LslSettings

    try:
        return LslSettings(
            stream=stream,
            imu_stream=imu_stream,
            emg_channels=_channels("--emg-channels", emg),
            imu_channels=() if imu == "none" else _channels("--imu-channels", imu),
        )
    except ValidationError as error:
        first = error.errors()[0]
        option = f"--{first['loc'][0]}" if first["loc"] else "--emg-channels, --imu-channels"
        raise InputError(f"{option}: {first['msg'].removeprefix('Value error, ')}") from None


def _grid(text: str | None, channels: int) -> "Ints | None":
    import numpy as np

    if text is None:
        return None
    match = re.fullmatch(r"(\d{1,4})\s*[x\u00d7]\s*(\d{1,4})", text.strip().lower())
    if not match or int(match[1]) * int(match[2]) != channels:
        raise InputError(f"--grid {text}: give ROWSxCOLUMNS that make the {channels} EMG channels.")
    return np.arange(channels).reshape(int(match[1]), -1)


def _channels(option: str, text: str | None) -> tuple[int, ...] | None:
    if text is None:
        return None
    channels: list[int] = []
    for part in text.split(","):
        ends = [int(end) if end.strip().isdecimal() else 0 for end in part.split("-")]
        if len(ends) > 2 or not 1 <= ends[0] <= ends[-1] <= MAX_CHANNEL:
            raise InputError(f"{option}: cannot read '{part}'. Count from 1, as in 1-8,11.")
        channels += range(ends[0], ends[-1] + 1)
    return tuple(channels)


def _prompt(cue: "Cue", calibration: "Calibration") -> str:
    if cue.hold:
        return f"{cue.movement.upper()}: hold ({cue.repetition} of {calibration.repetitions})"
    order = calibration.order
    to_come = order[order.index((cue.movement, cue.repetition)) + 1 :]
    return f"Rest. Next: {to_come[0][0]}" if to_come else "Rest. That was the last one."


def _save(recorder: "Recorder", file: Path) -> None:
    from testbed.live.rescue import save_somehow

    recording = recorder.recording(file.stem)
    if recording is None:
        tell("No take was complete, so nothing was saved.")
        return
    free = save_somehow(recording, file, tell)
    for note in recording.notes:
        tell(f"note: {note}")
    say(f"Saved {len(recording.takes)} complete takes in {free}: {_signals(recording)}")


def _warn(text: str) -> None:
    tell(f"warning: {text}.", style="yellow")


def _signals(recording: "Recording") -> str:
    return (
        f"{'synthetic, ' * recording.synthetic}{recording.channels} EMG and "
        f"{recording.imu_columns} IMU channels at {recording.rate_hz:g} Hz"
    )


def _clock(duration_s: float) -> str:
    minutes, seconds = divmod(round(duration_s), 60)
    return f"{minutes} min {seconds} s" if minutes else f"{seconds} s"
