"""All that the rest of the testbed asks of a control scheme."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar

from testbed.arrays import Ints
from testbed.hand import HandSettings
from testbed.hand.grips import GRIPS
from testbed.schemes.controller import Controller
from testbed.schemes.decision import Decision
from testbed.scoring.scores import Scores
from testbed.user.skill import Skill


@dataclass(frozen=True, eq=False)
class Tick:
    """One tick of a finished trial.

    Attributes:
        intent: the movement that the tick answers, without its effort.
        started: the grip that the controller began, if any; `mistaken` if it was not meant.
        pwm: (6,) the commands in force; positive closes.
        carrying: whether an object was on the move.
    """

    intent: str
    started: str | None
    mistaken: bool
    pwm: Ints
    carrying: bool


class Scheme(ABC):
    """One way of turning decisions into motion.

    Attributes:
        skill: how the user works it.
        fields: those of a `Decision` that its controller reads.
        has_grips: its controller begins whole grips, so unintended ones can be counted.
        names_movements: a decoder can ask only for the movements among its `classes`.
        moves_cursor: its decisions have `strengths`.
    """

    skill: ClassVar[type[Skill]]
    fields: ClassVar[tuple[str, ...]]
    has_grips: ClassVar[bool] = True
    names_movements: ClassVar[bool] = False
    moves_cursor: ClassVar[bool] = False

    @abstractmethod
    def controller(
        self, hand: HandSettings, step_size: float, modes: Sequence[str] = GRIPS
    ) -> Controller:
        """`modes` are the grips that the hand is set up to step through."""

    def movements(self, of_task: tuple[str, ...], recorded: Sequence[str]) -> tuple[str, ...]:
        """What the user must be able to do, in a task that needs these of the hand."""
        return of_task

    def asks_for(self, movement: str, grip: str) -> bool:
        return movement == grip

    def strengths(self, decision: Decision) -> Mapping[str, float]:
        """How strongly the decision means each movement, from 0 to 1."""
        return {}

    @abstractmethod
    def ideal_decision(
        self, intent: str, previous: str, strengths: Sequence[float] = ()
    ) -> Decision:
        """What a faultless decoder makes of an intent, a tick after the `previous` one.

        `strengths` are those of the intent's parts, where the user grades them.
        """

    @abstractmethod
    def score(
        self, known: Sequence[str], movements: Sequence[str], decisions: Sequence[Decision]
    ) -> Scores:
        """Each tick's decision against its movement. `known` are the decoder's classes."""

    @abstractmethod
    def delays(self, ticks: Iterable[Tick]) -> Iterator[tuple[bool, bool]]:
        """For each tick: whether the user waited for an answer, and whether a mistake took it."""
