"""What the loop asks of a decoder."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Self

from testbed.arrays import Floats
from testbed.data.recording import Recording
from testbed.decoders.state import DecoderState
from testbed.errors import InputError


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
        reads_imu: whether `step` needs IMU samples, once fitted.
    """

    classes: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    reads_imu: bool = False

    @abstractmethod
    def fit(self, recording: Recording) -> Self:
        """Learn and tune from the recording's takes, and from no sample outside them."""

    @abstractmethod
    def reset(self) -> None:
        """Forget the stream so far: a new trial begins."""

    @abstractmethod
    def step(self, emg: Floats, imu: Floats | None) -> Decision:
        """Decide from one tick's new samples: (samples, channels) and (samples, columns)."""

    def export_state(self) -> DecoderState:
        """All that `fit` learnt, but for the attributes above, which are saved anyway."""
        raise self._cannot_be_saved()

    def restore_state(self, state: DecoderState) -> None:
        """Stand in for `fit`, with the attributes above already set. `reset` follows."""
        raise self._cannot_be_saved()

    def _cannot_be_saved(self) -> InputError:
        return InputError(
            f"{type(self).__name__} cannot be saved or loaded. "
            "Use a decoder that has export_state and restore_state."
        )
