"""A decoder with its controller: the agent of the environments."""

from typing import Any

from testbed.arrays import Floats
from testbed.data.movements import without_effort
from testbed.data.recording import REST
from testbed.decoders import Context, Decision, Decoder
from testbed.decoders.base import adapts
from testbed.decoders.ideal import IdealDecoder
from testbed.decoders.plugins.checking import DecisionCheck
from testbed.errors import InputError
from testbed.hand import HandSettings
from testbed.hand.grips import GRIPS
from testbed.schemes import find_scheme
from testbed.schemes.controller import Controller
from testbed.schemes.cursor import CursorController
from testbed.tasks.base import TaskSettings


class Agent:
    """A decoder with its scheme's controller.

    Args:
        decoder: a fitted one.
        hand: its travel times and highest PWM.
        task: it says which way each movement pushes a cursor, and which grips a two-site hand
            steps through.

    Attributes:
        decision: the decoder's last.
        adapts: whether the decoder does. Then call `act` on a trial's last observation too, which
            has its outcome.
        unintended: grips begun in this trial that were not the user's latest movement; None under
            digit control, which has no grips.
    """

    def __init__(
        self, decoder: Decoder, hand: HandSettings, task: TaskSettings | None = None
    ) -> None:
        self.decoder, self.adapts = decoder, adapts(decoder)
        # The testbed's own decoders need no check, and its plug-ins have theirs.
        foreign = not type(decoder).__module__.startswith("testbed.")
        known = [*(task.directions or hand.model.grips)] if task else [*hand.model.grips]
        self._check = DecisionCheck(decoder, known) if foreign else None
        self._scheme = scheme = find_scheme(decoder.scheme)
        self._controller: Controller
        if task and task.directions:
            self._controller, self._has_grips = CursorController(scheme, task.directions), False
        else:
            modes = task.modes if task else GRIPS
            self._controller = scheme.controller(hand, decoder.step_size, modes)
            self._has_grips = scheme.has_grips
        self.reset()

    @property
    def started(self) -> str | None:
        """The grip that the last action began, if it began one."""
        return self._controller.started

    def reset(self) -> None:
        """Begin a new trial."""
        self.decoder.reset()
        self._controller.reset()
        self.decision = Decision()
        self.unintended = 0 if self._has_grips else None
        self._latest_movement = REST

    def act(self, observation: dict[str, Any], info: dict[str, Any]) -> Floats:
        """Decide, once a tick. Only `ideal` is told the intent; otherwise it serves to count
        errors.

        Args:
            observation, info: the environment's last.

        Returns:
            Six duties, or a cursor's velocities.
        """
        intent, count = info["intent"], int(observation["samples"])
        if isinstance(self.decoder, IdealDecoder):
            self.decoder.read_intent(intent, info.get("strengths", ()))
        imu = observation.get("imu")
        self.decision = self.decoder.step(
            observation["emg"][:count], None if imu is None else imu[:count]
        )
        if self._check and (problem := self._check.problem_with(self.decision)):
            raise InputError(f"{type(self.decoder).__name__}: step {problem}.")
        if self.adapts:
            self.decoder.adapt(Context(info.get("helpful", ()), info.get("outcome")))
        self._controller.step_size = self.decoder.step_size
        duties = self._controller.step(self.decision)
        if intent != REST:
            self._latest_movement = intent and without_effort(intent)
        if self.started and self.unintended is not None:
            self.unintended += not self._scheme.asks_for(
                self._latest_movement or REST, self.started
            )
        return duties
