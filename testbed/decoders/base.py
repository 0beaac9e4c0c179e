"""What the loop asks of a decoder."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Self

from testbed.arrays import Floats
from testbed.data.recording import Recording


@dataclass(frozen=True, eq=False)
class Decision:
    """One tick's output.

    Attributes:
        grip: the grip to run, or "open". None holds the hand: rest, or a rejection.
        posteriors: (classes,), in the order of the decoder's `classes`. Kept for analysis only.
    """

    grip: str | None = None
    posteriors: Floats | None = None


class Decoder(ABC):
    """Samples in, decisions out.

    Attributes:
        classes: what the posteriors stand for, once fitted.
        notes: what fitting changed to suit the recording.
    """

    classes: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()

    @abstractmethod
    def fit(self, recording: Recording) -> Self:
        """Learn and tune from the recording's takes, and from no sample outside them."""

    @abstractmethod
    def reset(self) -> None:
        """Forget the stream so far: a new trial begins."""

    @abstractmethod
    def step(self, emg: Floats, imu: Floats | None) -> Decision:
        """Decide from one tick's new samples: (samples, channels) and (samples, columns)."""
