"""What the loop asks of a decoder."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Self

from testbed.arrays import Floats
from testbed.data.recording import Recording
from testbed.decoders.scores import Scores
from testbed.decoders.state import DecoderState
from testbed.errors import InputError

SCHEMES = ("grip", "digits", "two-site")
DEFAULT_STEP_SIZE = 0.04


@dataclass(frozen=True, eq=False)
class Decision:
    """One tick's output. A decoder fills the fields of its scheme; the defaults hold the hand.

    Attributes:
        grip: scheme "grip": the grip to run, or "open". None is rest, or a rejection.
        posteriors: (classes,), in the order of the decoder's `classes`. Kept for analysis only.
        force: scheme "grip": the share of full PWM to close with. None is all of it.
        digits: scheme "digits": for each of the six, 1 to close, -1 to open, 0 to stall.
        drive: scheme "two-site": from -1, open at full speed, to 1, close.
        switch: scheme "two-site": step to the next grip. True for one tick per co-contraction.
    """

    grip: str | None = None
    posteriors: Floats | None = None
    force: float | None = None
    digits: tuple[int, ...] | None = None
    drive: float = 0.0
    switch: bool = False


class Decoder(ABC):
    """Samples in, decisions out.

    Attributes:
        scheme: which controller turns its decisions into commands, and how the user works it.
        step_size: scheme "digits": the share of its range that one decision moves a digit.
        classes: what the posteriors stand for, once fitted.
        notes: what fitting changed to suit the recording.
        reads_imu: whether `step` needs IMU samples, once fitted.
    """

    scheme: str = "grip"
    step_size: float = DEFAULT_STEP_SIZE
    classes: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    reads_imu: bool = False

    @abstractmethod
    def fit(self, recording: Recording) -> Self:
        """Learn and tune from the recording's takes, and from no sample outside them."""

    def reset(self) -> None:  # noqa: B027
        """Forget the stream so far: a new trial begins."""

    @abstractmethod
    def step(self, emg: Floats, imu: Floats | None) -> Decision:
        """Decide from one tick's new samples: (samples, channels) and (samples, columns)."""

    def score(self, recording: Recording) -> Scores:
        """Offline scores on held-out takes. By default, `step`'s decisions against the labels."""
        from testbed.decoders.streamed_scores import score_stream

        return score_stream(self, recording)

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
