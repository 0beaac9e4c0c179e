"""What the loop asks of a decoder."""

import inspect
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, Self

from testbed.arrays import Floats
from testbed.data.recording import Recording
from testbed.decoders.state import DecoderState
from testbed.errors import InputError, TestbedError
from testbed.schemes import find_scheme
from testbed.schemes.decision import DEFAULT_STEP_SIZE, Decision
from testbed.scoring.scores import Scores
from testbed.scoring.streaming import stream_takes


@dataclass(frozen=True)
class Context:
    """What a real system could know from the task. It is not the user's intent.

    Attributes:
        helpful: the movements that would now bring the task nearer its end: `rest`, inside a
            target. Empty where the task cannot tell, as with real objects.
        outcome: the trial's, such as `completed`, after its last step; until then None.
    """

    helpful: tuple[str, ...] = ()
    outcome: str | None = None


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
        """Learn and tune.

        Args:
            recording: the training takes. In a run or an evaluation it has no other sample.

        Returns:
            The decoder itself.
        """

    def reset(self) -> None:  # noqa: B027
        """Forget the stream so far: a new trial begins. What it has learnt may stay."""

    @abstractmethod
    def step(self, emg: Floats, imu: Floats | None) -> Decision:
        """Decide, once a tick.

        Args:
            emg: the new samples, (samples, channels).
            imu: (samples, columns), or None.

        Returns:
            What the hand is to do.
        """

    def adapt(self, context: Context) -> None:  # noqa: B027
        """Learn from the task. It is called after each `step`, but not in offline scoring.

        Args:
            context: what the task knows at this tick.
        """

    def score(self, recording: Recording) -> Scores:
        """Score offline. By default, `step`'s decisions are set against the labels.

        Args:
            recording: held-out takes.

        Returns:
            `metrics` by name, and `confusions`.
        """
        movements, decisions = stream_takes(recording, self.reset, self.step)
        return find_scheme(self.scheme).score(self.classes, movements, decisions)

    def export_state(self) -> DecoderState:
        """All that `fit` learnt, but for the attributes above, which are saved anyway."""
        raise self._cannot_be_saved()

    def restore_state(self, state: DecoderState) -> None:
        """Stand in for `fit`, with the attributes above already set. `reset` follows.

        Args:
            state: from `export_state`.
        """
        raise self._cannot_be_saved()

    def _check_fitted(self) -> None:
        if not self.classes:
            raise TestbedError("the decoder is not fitted. Call fit(recording) first.")

    def _cannot_be_saved(self) -> InputError:
        return InputError(
            f"{type(self).__name__} cannot be saved or loaded. "
            "Use a decoder that has export_state and restore_state."
        )


def defines(decoder: object, method: str) -> bool:
    """Whether it has an optional method of its own. A plug-in need not descend from `Decoder`."""
    found = getattr(type(_unwrapped(decoder)), method, None)
    return callable(found) and found is not getattr(Decoder, method)


def adapts(decoder: object) -> bool:
    """A plug-in may have a method of that name for a purpose of its own, with other arguments."""
    if not defines(decoder, "adapt"):
        return False
    try:
        inspect.signature(_unwrapped(decoder).adapt).bind(Context())
    except TypeError:
        return False
    return True


def _unwrapped(decoder: object) -> Any:
    return getattr(decoder, "plugged_in", decoder)
