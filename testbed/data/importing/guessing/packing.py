"""Rows that each hold several samples: a radio packet, or a whole trial."""

from dataclasses import replace

import numpy as np

from testbed.data.importing.columns import Column
from testbed.data.importing.contents import Kind, Stream
from testbed.data.importing.guessing.interpretation import Interpretation
from testbed.data.importing.manifest import Manifest, PackedOptions

_EMG: tuple[Kind, ...] = ("emg",)
_MIN_COLUMNS = 24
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
    """Where many columns repeat a few amplitudes in turn, or are bytes as a Myo's are."""
    emg = found.roles["emg"]
    if len(emg) < _MIN_COLUMNS or len({column.stream for column in emg}) > 1:
        return
    values = np.nan_to_num(emg[0].stream.values[:_LOOKED_AT, [c.index for c in emg]].astype(float))
    with np.errstate(all="ignore"):
        levels = np.log(values.std(axis=0))
        repeating = [
            channels
            for channels in range(2, len(emg) // 3)
            if not len(emg) % channels
            and levels.reshape(-1, channels).std(axis=0).mean() < _ALIKE * levels.std()
        ]
        are_bytes = abs(values).max() <= 128 and not (values % 1).any()
    if are_bytes and not len(emg) % _MYO_CHANNELS:
        repeating = [_MYO_CHANNELS]
    if repeating:
        line, samples = f"packed: {{channels: {repeating[0]}}}", len(emg) // repeating[0]
        found.hints[line] = why = (
            f"its {len(emg)} columns may be {samples} samples of {repeating[0]} channels, packed "
            "into each row"
        )
        found.notes.append(f"{why}: if so, add `{line}` to a manifest")
