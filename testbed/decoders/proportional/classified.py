"""A classifier's movement, at a speed."""

from dataclasses import replace
from typing import Self

import numpy as np

from testbed.arrays import Floats, clamp
from testbed.compiled import compiled
from testbed.data.movements import without_effort
from testbed.data.recording import REST, Recording
from testbed.decoders.grip.decoder import GripDecoder
from testbed.decoders.pipeline.front_end import FrontEnd
from testbed.decoders.proportional.settings import AmplitudeSettings, RampSettings
from testbed.decoders.state import DecoderState
from testbed.emg.loops import areas
from testbed.schemes.decision import Decision


class AmplitudeDecoder(GripDecoder):
    """The strength is how far the channels' amplitudes have gone from those of rest, along the way
    to those of the movement's strongest recorded effort.

    Attributes, once fitted:
        levels: (classes, channels) those mean amplitudes.
    """

    scheme = "proportional"
    settings: AmplitudeSettings
    levels: Floats

    def fit(self, recording: Recording) -> Self:
        super().fit(recording)
        table = _amplitudes(self.front_end).table(recording, (REST, *recording.movements))
        self.levels = np.zeros((len(self.classes), len(self.front_end.channels)))
        for label in np.unique(table.labels):
            row = self.classes.index(without_effort(table.classes[label]))
            mean = table.features[table.labels == label].mean(0)
            self.levels[row] = max(self.levels[row], mean, key=np.sum)
        return self

    def step(self, emg: Floats, imu: Floats | None) -> Decision:
        decision = super().step(emg, imu)
        share = self._share(decision.grip, len(emg) / self.front_end.rate_hz)
        if decision.grip is None:
            return Decision(posteriors=decision.posteriors)
        row = self.classes.index(decision.grip)
        amplitude = _along(areas(self._stream.window), self.front_end.window, self.levels, row)
        strength = share * clamp(self.settings.gain * amplitude, 0, 1)
        return Decision(None, decision.posteriors, strengths={decision.grip: strength})

    def export_state(self) -> DecoderState:
        state = super().export_state()
        return DecoderState(state.values, state.arrays | {"class_levels": self.levels})

    def restore_state(self, state: DecoderState) -> None:
        super().restore_state(state)
        self.levels = state.floats("class_levels", len(self.classes), len(self.front_end.channels))

    def _amplitudes(self) -> Floats:
        """(channels,) of the newest window."""
        return areas(self._stream.window).ravel() / self.front_end.window

    def _share(self, movement: str | None, elapsed_s: float) -> float:
        """Of its amplitude, that the decided movement gets."""
        return 1.0


class RampDecoder(AmplitudeDecoder):
    """A movement's share rises over `ramp_s` while it is decided, and falls twice as fast."""

    settings: RampSettings

    def reset(self) -> None:
        super().reset()
        self._shares = [0.0] * len(self.classes)

    def _share(self, movement: str | None, elapsed_s: float) -> float:
        decided, change = self.classes.index(movement or REST), elapsed_s / self.settings.ramp_s
        for row, share in enumerate(self._shares):
            self._shares[row] = clamp(share + change * (1 if row == decided else -2), 0, 1)
        return self._shares[decided]


@compiled(2, int, 2, int)
def _along(areas: Floats, samples: int, levels: Floats, row: int) -> float:
    """How far a window's amplitudes are along the way from the first row of levels to this one."""
    gone = length = 0.0
    for channel in range(levels.shape[1]):
        way = levels[row, channel] - levels[0, channel]
        gone += (areas[0, channel] / samples - levels[0, channel]) * way
        length += way**2
    return gone / max(length, 1e-12)


def _amplitudes(front: FrontEnd) -> FrontEnd:
    zeros = np.zeros(len(front.channels))
    no_imu = front.imu_columns[:0]
    return replace(front, names=("mav",), imu_columns=no_imu, centre=zeros, scale=zeros + 1)
