"""The decoder that is never wrong or late: a lower bound on the time that a task takes."""

from typing import Annotated, Self

from testbed.arrays import Floats
from testbed.config import one_of
from testbed.data.movements import CO_CONTRACTION, digit_actions, effort_of, without_effort
from testbed.data.recording import REST, Recording
from testbed.decoders.base import DEFAULT_STEP_SIZE, SCHEMES, Decision, Decoder
from testbed.decoders.settings import DecoderSettings, StepSize

__all__ = ["IdealDecoder", "IdealSettings"]


class IdealDecoder(Decoder):
    """Ignores the samples and does what the user intends. No other decoder is told that."""

    def __init__(self, scheme: str = "grip", step_size: float = DEFAULT_STEP_SIZE) -> None:
        self.scheme, self.step_size = scheme, step_size
        self.reset()

    def fit(self, recording: Recording) -> Self:
        self.classes = (REST, *recording.movements)
        return self

    def reset(self) -> None:
        self._intent = self._previous = REST

    def read_intent(self, movement: str) -> None:
        self._previous, self._intent = self._intent, movement

    def step(self, emg: Floats, imu: Floats | None) -> Decision:
        intent, name = self._intent, without_effort(self._intent)
        if self.scheme == "digits":
            return Decision(digits=digit_actions(intent))
        if self.scheme == "two-site":
            switch = intent == CO_CONTRACTION != self._previous
            return Decision(drive={"power": 1, "open": -1}.get(name, 0), switch=switch)
        return Decision(None if intent == REST else name, force=effort_of(intent))


class IdealSettings(DecoderSettings):
    """Without a `scheme`, it takes the task's usual one."""

    scheme: Annotated[str, one_of("scheme", SCHEMES)] | None = None
    step_size: StepSize = DEFAULT_STEP_SIZE

    def build(self) -> Decoder:
        return IdealDecoder(self.scheme or "grip", self.step_size)
