"""Rows that each hold several samples: a radio packet, or a whole trial."""

import re
from dataclasses import replace

import numpy as np

from testbed.data.importing.columns import Column
from testbed.data.importing.contents import Kind, Stream
from testbed.data.importing.guessing.interpretation import Interpretation
from testbed.data.importing.manifest import Manifest, PackedOptions

_EMG: tuple[Kind, ...] = ("emg",)
_SAMPLE_NUMBER = re.compile(r"(?<![a-z])(?:t|s|sample|reading|time|step)[ _]?\d+", re.I)
_MIN_COLUMNS, _MIN_SAMPLES = 24, 4
_MYO_CHANNELS = 8
_LOOKED_AT = 5000
_ALIKE = 0.2  # A channel's amplitude differs this much less along a row than the channels' do.


def unpack(found: Interpretation, manifest: Manifest) -> None:
    """Give the EMG a row for each sample. The other columns of its table are repeated to match."""
    packed = manifest.packed or PackedOptions(channels=1)
    taken = {column for chosen in found.roles.values() for column in chosen}
    free = [c for c in found.columns if c not in taken and not c.texts]
    free = [c for c in free if c.kind == "emg"] or [c for c in free if c.kind == "unknown"]
    signal = found.roles.get("emg", free)
    if not signal:
        return
    table = max((column.stream for column in signal), key=lambda stream: stream.values.size)
    signal = [column for column in signal if column.stream is table]
    rows, (samples, spare) = len(table.values), divmod(len(signal), packed.channels)
    if spare:
        cause = f"a row's {len(signal)} values are not whole samples of {packed.channels} channels"
        found.ask("emg", cause, f"1-{max(samples, 1) * packed.channels}")
        return
    values = table.values[:, [column.index for column in signal]]
    if not packed.interleaved:
        values = values.reshape(rows, packed.channels, samples).transpose(0, 2, 1)
    emg = Stream(
        table.name,
        values.reshape(-1, packed.channels),
        tuple(str(number + 1) for number in range(packed.channels)),
        _EMG * packed.channels,
        table.rate_hz,
        units=(signal[0].unit,) * packed.channels,
        trial_rows=(samples,) * rows if manifest.trials == "rows" else (),
    )
    used = {*signal}
    kept = [c for c in found.columns if c.stream is table and c not in used]
    # Nameless, or a lone column that is left would go by the whole table's name.
    part = replace(table, name="").part(
        [column.index for column in kept], np.arange(rows).repeat(samples)
    )
    others = {column: Column(part, n, column.number) for n, column in enumerate(kept)}
    found.roles = {role: [others.get(c, c) for c in own] for role, own in found.roles.items()}
    found.roles["emg"] = [Column(emg, n, signal[n].number) for n in range(packed.channels)]
    rest = [others.get(column, column) for column in found.columns if column not in used]
    found.columns = [*found.roles["emg"], *rest]
    found.notes.append(f"each row is read as {samples} samples of {packed.channels} channel(s)")


def suggest_packing(found: Interpretation) -> None:
    emg = found.roles["emg"]
    if len({column.stream for column in emg}) > 1:
        return
    channels, interleaved = _by_names(emg) or (_by_values(emg), True)
    if channels:
        line = f"packed: {{channels: {channels}{'' if interleaved else ', interleaved: false'}}}"
        found.hints[line] = why = (
            f"its {len(emg)} columns may be {len(emg) // channels} samples of {channels} channels, "
            "packed into each row"
        )
        found.notes.append(f"{why}: if so, add `{line}` to a manifest")


def _by_names(emg: list[Column]) -> tuple[int, bool] | None:
    """The channels, and whether they take turns, from names such as `ch2_t17`."""
    names = [_SAMPLE_NUMBER.sub("", column.name) for column in emg]
    channels = len({*names})
    is_packed = channels > 1 and len(emg) >= _MIN_SAMPLES * channels and not len(emg) % channels
    return (channels, names[0] != names[1]) if is_packed else None


def _by_values(emg: list[Column]) -> int | None:
    """The channels, where many columns repeat a few amplitudes in turn, or are a Myo's bytes."""
    if len(emg) < _MIN_COLUMNS:
        return None
    values = np.nan_to_num(emg[0].stream.values[:_LOOKED_AT, [c.index for c in emg]].astype(float))
    with np.errstate(all="ignore"):
        if abs(values).max() <= 128 and not (values % 1).any() and not len(emg) % _MYO_CHANNELS:
            return _MYO_CHANNELS
        levels = np.log(values.std(axis=0))
        repeating = (
            channels
            for channels in range(2, len(emg) // 3)
            if not len(emg) % channels
            and levels.reshape(-1, channels).std(axis=0).mean() < _ALIKE * levels.std()
        )
        return next(repeating, None)
