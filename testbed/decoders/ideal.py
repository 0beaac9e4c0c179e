"""The decoder that is never wrong or late, as a reference for the others."""

from collections.abc import Sequence
from typing import Annotated, Self

from testbed.arrays import Floats
from testbed.config import one_of
from testbed.data.recording import REST, Recording
from testbed.decoders.base import Decoder
from testbed.decoders.settings import DecoderSettings, StepSize
from testbed.errors import InputError
from testbed.schemes import SCHEMES, find_scheme
from testbed.schemes.decision import DEFAULT_STEP_SIZE, Decision
from testbed.scoring.scores import Scores

__all__ = ["IdealDecoder", "IdealSettings"]


class IdealDecoder(Decoder):
    """Ignores the samples and does what the user intends. No other decoder is told that."""

    def __init__(self, scheme: str = "grip", step_size: float = DEFAULT_STEP_SIZE) -> None:
        self.scheme, self.step_size = scheme, step_size
        self.reset()

    @property
    def settings(self) -> "IdealSettings":
        return IdealSettings(scheme=self.scheme, step_size=self.step_size)

    def fit(self, recording: Recording) -> Self:
        self.classes = (REST, *recording.movements)
        return self

    def reset(self) -> None:
        self._intent = self._previous = REST
        self._strengths: Sequence[float] = ()

    def read_intent(self, movement: str, strengths: Sequence[float] = ()) -> None:
        self._previous, self._intent, self._strengths = self._intent, movement, strengths

    def step(self, emg: Floats, imu: Floats | None) -> Decision:
        return find_scheme(self.scheme).ideal_decision(
            self._intent, self._previous, self._strengths
        )

    def score(self, recording: Recording) -> Scores:
        raise InputError("'ideal' reads no EMG, so it has no score. Choose another decoder.")


class IdealSettings(DecoderSettings):
    """Without a `scheme`, it takes the task's usual one."""

    reads_emg = False

    scheme: Annotated[str, one_of("scheme", SCHEMES)] | None = None
    step_size: StepSize = DEFAULT_STEP_SIZE

    def build(self) -> Decoder:
        return IdealDecoder(self.scheme or "grip", self.step_size)

    def with_usual_scheme(self, scheme: str) -> Self:
        return self.model_copy(update={"scheme": self.scheme or scheme})
