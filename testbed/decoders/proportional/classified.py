"""A classifier's movement, at a speed."""

from dataclasses import replace
from typing import Self

import numpy as np

from testbed.arrays import Floats
from testbed.data.movements import without_effort
from testbed.data.recording import REST, Recording
from testbed.decoders.grip.decoder import GripDecoder
from testbed.decoders.pipeline.front_end import FrontEnd
from testbed.decoders.proportional.settings import AmplitudeSettings, RampSettings
from testbed.decoders.state import DecoderState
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
        now = self._amplitudes() - self.levels[0]
        way = self.levels[self.classes.index(decision.grip)] - self.levels[0]
        amplitude = min(max(self.settings.gain * (now @ way) / max(way @ way, 1e-12), 0), 1)
        return Decision(None, decision.posteriors, strengths={decision.grip: share * amplitude})

    def export_state(self) -> DecoderState:
        state = super().export_state()
        return DecoderState(state.values, state.arrays | {"class_levels": self.levels})

    def restore_state(self, state: DecoderState) -> None:
        super().restore_state(state)
        self.levels = state.floats("class_levels", len(self.classes), len(self.front_end.channels))

    def _amplitudes(self) -> Floats:
        """(channels,) of the newest window."""
        return np.asarray(np.abs(self._stream.window).mean(1) * self.front_end.gains)

    def _share(self, movement: str | None, elapsed_s: float) -> float:
        """Of its amplitude, that the decided movement gets."""
        return 1.0


class RampDecoder(AmplitudeDecoder):
    """A movement's share rises over `ramp_s` while it is decided, and falls twice as fast."""

    settings: RampSettings

    def reset(self) -> None:
        super().reset()
        self._shares = np.zeros(len(self.classes))

    def _share(self, movement: str | None, elapsed_s: float) -> float:
        decided = self.classes.index(movement or REST)
        changes = np.where(np.arange(len(self.classes)) == decided, 1, -2)
        self._shares = (self._shares + changes * elapsed_s / self.settings.ramp_s).clip(0, 1)
        return float(self._shares[decided])


def _amplitudes(front: FrontEnd) -> FrontEnd:
    zeros = np.zeros(len(front.channels))
    no_imu = front.imu_columns[:0]
    return replace(front, names=("mav",), imu_columns=no_imu, centre=zeros, scale=zeros + 1)
