"""A decoder with its controller: the agent of the environments."""

from typing import Any

from testbed.arrays import Floats
from testbed.control import make_controller
from testbed.data.movements import CO_CONTRACTION, without_effort
from testbed.data.recording import REST
from testbed.decoders import Decision, Decoder
from testbed.decoders.ideal import IdealDecoder
from testbed.hand import HandSettings


class Agent:
    """Attributes:
    decision: the decoder's last.
    unintended: grips begun in this trial that were not the user's latest movement; None
        under digit control, which has no grips.
    """

    def __init__(self, decoder: Decoder, hand: HandSettings) -> None:
        self.decoder = decoder
        self._controller = make_controller(decoder.scheme, hand, decoder.step_size)
        self.reset()

    @property
    def started(self) -> str | None:
        """The grip that the last action began, if it began one."""
        return self._controller.started

    def reset(self) -> None:
        self.decoder.reset()
        self._controller.reset()
        self.decision = Decision()
        self.unintended = None if self.decoder.scheme == "digits" else 0
        self._latest_movement = REST

    def act(self, observation: dict[str, Any], info: dict[str, Any]) -> Floats:
        """Six duties. Only `ideal` is told the intent; otherwise it serves to count errors."""
        intent, count = info["intent"], int(observation["samples"])
        if isinstance(self.decoder, IdealDecoder):
            self.decoder.read_intent(intent)
        imu = observation.get("imu")
        self.decision = self.decoder.step(
            observation["emg"][:count], None if imu is None else imu[:count]
        )
        duties = self._controller.step(self.decision)
        if intent != REST:
            self._latest_movement = intent and without_effort(intent)
        if self.started and self.unintended is not None:
            asked = CO_CONTRACTION if self.decoder.scheme == "two-site" else self.started
            self.unintended += self._latest_movement != asked
        return duties
