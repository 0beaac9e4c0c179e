"""Making a scenario's decoders ready for a person's live stream."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import chain

import numpy as np

from testbed.decoders import Decoder
from testbed.decoders.storage.training import Training
from testbed.errors import InputError
from testbed.experiment.fitting import live_decoder
from testbed.experiment.plan import Plan
from testbed.live.lsl.checking import Expected, check_stream
from testbed.live.lsl.guard import SignalGuard
from testbed.live.lsl.inlet import LslSource
from testbed.live.rig import Placing, Rig


@dataclass(frozen=True)
class LiveDecoder:
    """`label` is what a message calls it."""

    decoder: Decoder
    training: Training
    label: str


def fit_for_a_person(plan: Plan) -> dict[str, LiveDecoder]:
    choices = plan.scenario.decoders.items()
    return {n: LiveDecoder(*live_decoder(one, plan.scenario, plan.sources)) for n, one in choices}


def attach(
    rig: Rig, stream: LslSource, decoders: dict[str, LiveDecoder], tell: Callable[[str], None]
) -> list[str]:
    """Refuse a stream that does not suit the decoders, or else set the rig to read and guard it.

    Returns notes on what was done.
    """
    rig.stream, rig.placing, notes = stream, _placing(stream, [*decoders.values()]), []
    if rig.placing:
        named = " and ".join(str(channel + 1) for channel in rig.placing.emg)
        notes.append(
            f"the stream's channels are taken for sensors {named} of training, in that order"
        )
        tell(f"note: {notes[0]}. To change that, set lsl.sensors.")
    places = rig.placing.emg if rig.placing else range(stream.channels)
    wanted = []
    for name, one in decoders.items():
        trained, levels = one.training, one.training.resting_levels
        trained.check_signals(one.label, f"LSL stream '{stream.name}'", stream.rate_hz, *rig.widths)
        used = _used(one)[0]
        levels = tuple(levels[place] * (place in used) for place in places) if levels else ()
        wanted.append(Expected(name, trained.unit, trained.envelope, levels))
    tell("Checking the stream. Keep the arm relaxed.")
    notes += check_stream(stream, wanted)
    resting = np.max([one.levels for one in wanted if one.levels] or [[]], 0).tolist()
    rig.guard = SignalGuard(stream.name, stream.rate_hz, wanted[0].envelope, resting)
    return notes


def _used(one: LiveDecoder) -> tuple[list[int], list[int]]:
    """The EMG channels and IMU columns that it reads."""
    if front := getattr(one.decoder, "front_end", None):
        return front.channels.tolist(), front.imu_columns.tolist()
    return [*range(one.training.channels)], [
        *range(one.training.imu_columns * one.training.reads_imu)
    ]


def _placing(stream: LslSource, decoders: list[LiveDecoder]) -> Placing | None:
    """For a stream that has only the sensors which the decoders chose."""
    emg, imu = (sorted({*chain(*own)}) for own in zip(*map(_used, decoders), strict=True))
    trained, named = decoders[0].training, stream.settings.sensors
    if named is None and (stream.channels != len(emg) or len(emg) == trained.channels):
        return None
    places = emg if named is None else [sensor - 1 for sensor in named]
    if sorted(places) != emg or len(places) != stream.channels:
        raise InputError(
            f"lsl.sensors: the decoders read sensors {[channel + 1 for channel in emg]}, and the "
            f"stream has {stream.channels} EMG channels. Name one of those for each channel."
        )
    if imu and stream.imu_columns != len(imu):
        raise InputError(
            f"LSL stream '{stream.name}': has {stream.imu_columns} IMU columns, but its sensors "
            f"had {len(imu)} in training. Set lsl.imu_stream or lsl.imu_channels, or train with "
            "'imu: false'."
        )
    front = getattr(decoders[0].decoder, "front_end", None)
    if named and imu and front and len(front.imu_columns) == len(imu):  # They follow their sensors.
        owners = dict(zip(imu, front.sensors[-len(imu) :].tolist(), strict=True))
        imu.sort(key=lambda column: [*places, owners[column]].index(owners[column]))
    return Placing(places, imu, trained.channels, trained.imu_columns * bool(imu))
