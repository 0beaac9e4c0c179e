"""The part of a scenario that describes the world of a trial."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Self

from pydantic import BeforeValidator, Field, SerializeAsAny, model_validator

from testbed.config import Document, Settings, bundled_folder, one_of
from testbed.config.settings import problem_at
from testbed.data.conditions import Selection
from testbed.data.importing.vocabulary import label_key
from testbed.data.movements import DIGIT_MOVEMENTS, without_effort
from testbed.data.recording import REST, Recording, renamed
from testbed.errors import InputError, unknown_name
from testbed.hand import HandSettings
from testbed.hand.can.settings import CanSettings
from testbed.hand.grips import OPEN
from testbed.live.lsl.settings import LslSettings
from testbed.schemes import SCHEMES, find_scheme
from testbed.sim.settings import PhysicsSettings
from testbed.tasks import TASKS, read_task
from testbed.tasks.base import HandTask, TaskSettings
from testbed.user.muscles.stress import Stress
from testbed.user.parameters import UserProfile

Movement = Annotated[str, BeforeValidator(label_key)]
NO_LIVE_STRESS = "it acts on replayed EMG only, not on a live stream. Remove it, or use replay."


class ParticipantSettings(Settings):
    """A person at the target test. Their `number` chooses the order of the decoders."""

    number: int = Field(default=1, ge=1)
    practice_trials: int = Field(default=3, ge=0, le=100)
    break_s: float = Field(default=15, ge=0, le=3600)
    pause_s: float = Field(default=1, ge=0, le=60)


class Setup(Settings):
    """The part of a scenario that describes the world of a trial.

    Attributes:
        task, user, physics, hand, backend, source, can, lsl, stress, stand_ins, play: the
            scenario's keys of these names.
        participant: likewise.
    """

    task: Annotated[SerializeAsAny[TaskSettings], BeforeValidator(read_task)]
    user: UserProfile = Field(default_factory=lambda: UserProfile.model_validate({}))
    physics: PhysicsSettings = PhysicsSettings()
    hand: HandSettings = HandSettings()
    backend: Annotated[str, one_of("backend", ("sim", "can"))] = "sim"
    source: Annotated[str, one_of("source", ("replay", "lsl", "keys"))] = "replay"
    can: CanSettings = CanSettings()
    lsl: LslSettings = LslSettings()
    stress: Stress = Stress()
    stand_ins: dict[Movement, Movement] = Field(default={})
    play: Selection | None = None
    participant: ParticipantSettings = ParticipantSettings()

    @model_validator(mode="after")
    def _check_names(self) -> Self:
        grips = self.hand.model.grips
        for keys, grip in self.task.grips.items():
            if grip not in grips:
                raise problem_at(("task", *keys), unknown_name("grip", grip, grips))
        known = dict.fromkeys((*grips, OPEN, *self.task.movements, *(self.task.directions or ())))
        for wanted, other in self.stand_ins.items():
            if wanted not in known and wanted not in DIGIT_MOVEMENTS:
                raise problem_at(("stand_ins", wanted), unknown_name("movement", wanted, known))
            if other == REST or list(self.stand_ins.values()).count(other) > 1:
                problem = f"'{other}' is taken. Give each grip a movement of its own."
                raise problem_at(("stand_ins", wanted), problem)
        return self

    @model_validator(mode="after")
    def _refuse_what_cannot_be_live(self) -> Self:
        if self.source == "lsl" and self.stress.is_set:
            raise problem_at("stress", NO_LIVE_STRESS)
        if self.backend == "can" and self.task.directions:
            raise problem_at(
                "backend", "the target test has no hand. Leave this out, or choose another task."
            )
        if self.source == "keys" and not self.task.directions:
            raise problem_at("source", "keys move only a cursor. Use the scenario `targets`.")
        if self.backend == "can" and self.source == "lsl" and not self.task.measure.is_time:
            raise problem_at(
                "backend",
                "with a person and a real hand, nothing here can count the blocks. Use the "
                "simulated hand, or replayed EMG.",
            )
        return self

    def with_stand_ins(self, recording: Recording) -> Recording:
        """Give the movements that stand for others the names of those.

        Args:
            recording: one person's.

        Returns:
            A recording with a note for each.
        """
        have = dict.fromkeys(map(without_effort, recording.movements))
        for wanted, other in self.stand_ins.items():
            if other not in have and recording.takes:
                refusal = unknown_name("movement", other, have)
                raise InputError(f"{recording.name}, stand_ins.{wanted}: {refusal}")
        names = {other: wanted for wanted, other in self.stand_ins.items() if other != wanted}
        unasked = self.task.stand_ins_for(renamed(recording, names).movements)
        names |= {self.stand_ins.get(other, other): wanted for wanted, other in unasked.items()}
        if not names:
            return recording
        notes = [f"the recorded {other} stands for {wanted}" for other, wanted in names.items()]
        # A glove would tell of the movement that was made, and not of the one that is meant.
        return replace(renamed(recording, names), glove=None, notes=(*recording.notes, *notes))

    @property
    def is_live(self) -> bool:
        """Whether it has a real hand or a person, and so runs in real time."""
        return self.backend == "can" or self.source != "replay"

    def movements_for(self, scheme: str, recorded: Sequence[str] = ()) -> tuple[str, ...]:
        """Refuse a scheme that cannot do the task.

        Args:
            scheme: its name.
            recorded: the movements at hand, of which some schemes can make up others.

        Returns:
            The movements that the user must be able to make.
        """
        if scheme not in (able := able_schemes(self.task.kind)):
            raise InputError(
                f"the {self.task.kind} task cannot be done with '{scheme}' control. "
                f"Use a decoder whose scheme is {' or '.join(able)}, such as "
                f"{'regression' if self.task.directions else 'action'}."
            )
        return find_scheme(scheme).movements(self.task.movements_in(recorded), recorded)


def able_schemes(kind: str) -> list[str]:
    """Those that can do a kind of task. The first is its usual one."""
    task = TASKS[kind]
    if issubclass(task, HandTask):
        return [name for name, scheme in SCHEMES.items() if task.suits(scheme.skill)]
    return [name for name in reversed(SCHEMES) if SCHEMES[name].moves_cursor]


def find_scenario(name_or_path: str | Path) -> Path:
    """The file at this path, or else the bundled one: `pick_place`, `scenarios/pick_place.yaml`."""
    path = Path(name_or_path).expanduser()
    if path.is_file():
        return path
    bundled = {file.stem: file for file in sorted(bundled_folder("scenarios").glob("*.yaml"))}
    if path.parent not in (Path(), Path("scenarios")):
        raise InputError(f"{path}: no such file. Check the path.")
    name = path.name.lower().removesuffix(".yaml")
    if name not in bundled:
        refusal = unknown_name("scenario", name, bundled)
        raise InputError(f"{path}: no such file, and {refusal}")
    return bundled[name]


def read_setup(scenario: str | Path) -> Setup:
    """A scenario's set-up, without the keys that belong to an experiment."""
    document = Document.read(find_scenario(scenario))
    document.values = {
        key: value for key, value in document.values.items() if key.lower() in Setup.model_fields
    }
    return document.validate(Setup)
