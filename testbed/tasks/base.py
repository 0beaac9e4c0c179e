"""What every task has: settings, a scene, a judge, and the user's plan."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import TYPE_CHECKING, Any, ClassVar, Protocol, Self

import numpy as np

from testbed.arrays import Floats
from testbed.config.settings import Settings
from testbed.hand.grips import GRIPS
from testbed.hand.model import HandModel
from testbed.sim.props import Prop
from testbed.sim.viewing.camera import Camera
from testbed.timing import TICK_S
from testbed.user.perception import Steps
from testbed.user.skill import Skill


class Outcome(StrEnum):
    COMPLETED = "completed"
    DROPPED = "dropped"
    TIMEOUT = "timeout"
    CRUSHED = "crushed"
    ABORTED = "aborted"


@dataclass(frozen=True)
class Measure:
    """What decoders are ranked by: a trial's capped time, or one of its scores."""

    name: str = "capped_time_s"
    heading: str = "Capped time (s)"
    more_is_better: bool = False
    winning: str = "is faster"

    @property
    def is_time(self) -> bool:
        return self.name == Measure.name

    @property
    def sign(self) -> int:
        """Times this, the best is the least."""
        return -1 if self.more_is_better else 1


@dataclass(frozen=True)
class Cause:
    """Why a trial failed. `kind` is one of those that docs/compare.md lists."""

    thing: str
    phase: str
    trigger: str
    kind: str

    def __str__(self) -> str:
        return f"{', '.join(filter(None, (self.thing, self.phase)))}: {self.trigger}"


class Judge:
    """The judge of one trial. This one sees no goal, and lets the time run out.

    Attributes:
        helpful: the movements that would now bring the trial nearer its end.
    """

    helpful: tuple[str, ...] = ()

    @property
    def mishap(self) -> Cause | None:
        """What could be seen to go wrong in a trial that has failed, if anything could."""
        return None

    @property
    def goals_reached(self) -> int:
        return 0

    @property
    def scores(self) -> dict[str, float]:
        """What it measures besides the outcome and the time."""
        return {}

    def judge(self, sight: Any) -> Outcome | None:
        """Called once a tick. None while the trial goes on."""
        return None


class TaskSettings(Settings):
    """The `task` block of a scenario. Each kind adds its `kind`, its keys and a `time_limit_s`.

    Attributes:
        keeps_other_movements: decoders also learn the movements that it does not need.
        moves_arm: the arm goes from one position to another.
    """

    measure: ClassVar[Measure] = Measure()
    keeps_other_movements: ClassVar[bool] = True
    moves_arm: ClassVar[bool] = False

    if TYPE_CHECKING:  # As fields, they would take the first places in a stored scenario.
        kind: str
        time_limit_s: float

    @property
    @abstractmethod
    def variations(self) -> int:
        """After how many trials the orders, or the goals, come round again."""

    @property
    @abstractmethod
    def movements(self) -> tuple[str, ...]:
        """What the hand must be able to do."""

    @property
    def directions(self) -> Mapping[str, tuple[float, ...]] | None:
        """For a task with a cursor and no hand: the way that each movement pushes it."""
        return None

    @property
    def tick_s(self) -> float:
        """The time between two decisions."""
        return TICK_S

    def for_recording(self, recorded: Sequence[str]) -> Self:
        """With any choice between movements settled."""
        return self

    @property
    def grips(self) -> dict[tuple[str, ...], str]:
        """Those that the hand must have, by the keys that name them."""
        return {}

    @property
    def modes(self) -> tuple[str, ...]:
        """The grips that a hand is set up to step through."""
        return tuple(dict.fromkeys((*GRIPS, *self.grips.values())))

    @property
    def efforts(self) -> tuple[str, ...]:
        """The movements that it wants at a certain effort, such as `tripod@20`."""
        return ()

    def stand_ins_for(self, recorded: Sequence[str]) -> dict[str, str]:
        """The recorded movements that it takes, unasked, for those that are missing."""
        return {}

    def doing_without(self, movement: str) -> tuple[str, ...]:
        """What `leave_out` must name, for it not to need the movement. Empty if it always does."""
        return ()

    @property
    def notes(self) -> list[str]:
        return []

    def movements_in(self, recorded: Sequence[str]) -> tuple[str, ...]:
        """`movements`, under the names that a recording has for them."""
        return self.movements

    @abstractmethod
    def describe(self, trial: int) -> str:
        """What a participant is to do."""


class Task(ABC):
    """A scene, a judge, and what the user does in it."""

    time_limit_s: float

    @abstractmethod
    def scene(self, trial: int) -> Any:
        """What the plant is set up with, for the task's `trial`-th variation."""

    @abstractmethod
    def judge(self, trial: int) -> Judge: ...

    @abstractmethod
    def plan(self, trial: int, skill: Any, rng: np.random.Generator) -> Steps[None]:
        """What the user does, by way of its `skill` at working the plant."""


class ScoredTask(Task):
    """One that a scenario can name. Its docstring is that of its Gymnasium environment.

    Attributes:
        recording: the one that its environment plays unless given another.
    """

    settings_class: ClassVar[type[TaskSettings]]
    recording: ClassVar[str] = "synthetic"

    def __init__(self, settings: Any) -> None:
        self.settings, self.time_limit_s = settings, settings.time_limit_s

    @property
    def practice_scene(self) -> Any:
        return self.scene(0)


class Rehearsal(Protocol):
    """Plays a task with faultless control of one scheme, before any trial."""

    model: HandModel
    skill: type[Skill]

    def __hash__(self) -> int: ...

    def play(self, task: "HandTask", trial: int) -> Outcome: ...


@dataclass(frozen=True, eq=False)
class HandScene:
    """Without `contact`, the digits move freely and no physics is run."""

    props: Mapping[str, Prop]
    pose: Floats
    contact: bool = True


class HandTask(ScoredTask):
    """Attributes:
    props, start_pose: the scene at the start of every trial.
    """

    camera: Camera = Camera()
    start_pose: Floats
    props: Mapping[str, Prop]

    @staticmethod
    def suits(skill: type[Skill]) -> bool:
        """Whether a scheme with this skill can do it."""
        return skill.grasps

    def scene(self, trial: int) -> HandScene:
        return HandScene(self.props, self.start_pose)

    @property
    def practice_scene(self) -> HandScene:
        return HandScene({}, self.start_pose, contact=False)

    def prepare(self, rehearsal: Rehearsal) -> list[str]:
        """Let the user try things out. Returns a sentence for each that cannot be done."""
        return []
