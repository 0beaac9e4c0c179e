"""The decoder that is never wrong or late: a lower bound on the time that a task takes."""

from typing import Self

from testbed.arrays import Floats
from testbed.data.recording import REST, Recording
from testbed.decoders.base import Decision, Decoder
from testbed.decoders.settings import DecoderSettings

__all__ = ["IdealDecoder", "IdealSettings"]


class IdealDecoder(Decoder):
    """Ignores the samples and does what the user intends. No other decoder is told that."""

    def __init__(self) -> None:
        self._intent = REST

    def fit(self, recording: Recording) -> Self:
        self.classes = (REST, *recording.movements)
        return self

    def reset(self) -> None:
        self._intent = REST

    def read_intent(self, movement: str) -> None:
        self._intent = movement

    def step(self, emg: Floats, imu: Floats | None) -> Decision:
        return Decision(None if self._intent == REST else self._intent)


class IdealSettings(DecoderSettings):
    """There is nothing to set."""

    def build(self) -> Decoder:
        return IdealDecoder()
