"""Days and arm positions: choosing takes by them, and the folds of what the user plays."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import zip_longest
from typing import Annotated, Any

from pydantic import BeforeValidator

from testbed.config import Settings
from testbed.data.advice import listed
from testbed.data.importing.vocabulary import label_key
from testbed.data.recording import POSES, Recording, Take
from testbed.data.splits import Fold, folds, split_in_time
from testbed.errors import InputError, unknown_name


def _names(given: Any) -> Any:
    items = given if isinstance(given, list | tuple) else [given]
    if not items or any(isinstance(item, dict | list) for item in items):
        raise ValueError("give one, or a list such as [1, 2]. To mean all, leave the key out.")
    return None if given is None else tuple(dict.fromkeys(map(label_key, items)))


Names = Annotated[tuple[str, ...] | None, BeforeValidator(_names)]


class Selection(Settings):
    """Some of a person's takes. What is left out means all."""

    day: Names = None
    position: Names = None

    def has(self, take: Take) -> bool:
        return take.day in (self.day or (take.day,)) and take.position in (
            self.position or (take.position,)
        )

    def of(self, recording: Recording) -> Recording:
        return replace(recording, takes=tuple(filter(self.has, recording.takes)))

    def check(self, recording: Recording, key: str) -> None:
        """Refuse a day or a position that it lacks. `key` is the scenario's, for the message."""
        for kind, known in (("day", recording.days), ("position", recording.positions)):
            for name in (name for name in getattr(self, kind) or () if name not in known):
                mend = f"its takes know no {kind}. Give them one in a manifest, or remove the key."
                problem = unknown_name(kind, name, known) if known else mend
                error = InputError(f"{recording.name}, {key}.{kind}: {problem}")
                error.cause = f"has no {kind} {name}"
                raise error
        if recording.takes and not self.of(recording).takes:
            have = listed(list(dict.fromkeys(map(condition_of, recording.takes))))
            raise InputError(f"{recording.name}, {key}: selects no take. Choose from: {have}.")


def condition_of(take: Take) -> str:
    """In words; empty where neither is known."""
    named = (("day", take.day), ("position", take.position))
    return " ".join(f"{kind} {name}" for kind, name in named if name)


def by_position(recording: Recording) -> dict[str, Recording]:
    return {
        name: Selection.model_construct(position=(name,)).of(recording)
        for name in dict.fromkeys(take.position for take in recording.takes)
    }


def sittings(recording: Recording, play: Selection | None, moves_arm: bool) -> list[Recording]:
    """What one virtual user can play: one day, in one position or in all that its arm takes."""
    (play := play or Selection()).check(recording, "play")
    played, found = play.of(recording), []
    for day in dict.fromkeys(take.day for take in played.takes):
        own = Selection.model_construct(day=(day,)).of(played)
        if moves_arm and len({*own.positions} & {*POSES}) > 1:
            found.append(Selection(position=POSES).of(own))
        else:
            found += by_position(own).values()
    return found or [recording]


def played_folds(
    recording: Recording, play: Selection | None, moves_arm: bool, held_out: Sequence[int] | None
) -> list[Fold]:
    """Each sitting's folds. All else that the person recorded is on their training side.

    The sittings take turns, so that a few virtual users cover them all.
    """
    if not (play or recording.days or recording.positions):
        return folds(recording, held_out)
    found = []
    for sitting in sittings(recording, play, moves_arm):
        own = set(sitting.takes)
        others = tuple(take for take in recording.takes if take not in own)
        if others and len(split_in_time(sitting).repetitions) == 1:
            split = [Fold(replace(sitting, takes=()), sitting)]
        else:
            split = _named_folds(sitting, held_out)
        found.append([replace(fold, train=_with(fold.train, others)) for fold in split])
    return [fold for turn in zip_longest(*found) for fold in turn if fold]


def _named_folds(sitting: Recording, held_out: Sequence[int] | None) -> list[Fold]:
    try:
        return folds(sitting, held_out)
    except InputError as error:
        name = sitting.name
        day = sitting.takes[0].day
        place = f"day {day}" if len(sitting.positions) > 1 else condition_of(sitting.takes[0])
        raise InputError(str(error).replace(name, f"{name}, {place}", 1)) from None


def _with(recording: Recording, takes: tuple[Take, ...]) -> Recording:
    return replace(recording, takes=tuple(sorted(recording.takes + takes, key=lambda t: t.begin)))
