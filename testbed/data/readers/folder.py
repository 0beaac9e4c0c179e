"""Recordings that are spread over many files, whose paths say what each one holds."""

import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any
from unicodedata import normalize

from testbed.data.gaps import mended
from testbed.data.importing.joining import joined
from testbed.data.importing.manifest import CONDITIONS, Manifest
from testbed.data.recording import REST, Recording, Take
from testbed.data.splits import folds
from testbed.errors import InputError

_UNMARKED = "each file is one contraction from end to end, with no onset or release"


@dataclass(frozen=True)
class Layout:
    """How a data set names its files.

    Attributes:
        glob: where the files lie below the set's top folder. Any folder on the way will do too.
        pattern: a regular expression for the end of a file's path. Its groups are `subject` and,
            where the path gives them, `day`, `position`, `part`, `repetition`, `label` and `effort`
            (in percent).
        read_file: one file's signals; with its takes, unless there are `movements`.
        movements: the movement that each `label` stands for.
        parts: the values of `part`, in lower case. Repetitions are numbered on through them.
        held_parts: the parts that are held out; by default the last.
        held_repetitions: held out as well, by number.
        manifest: it renames days and positions.
    """

    glob: str
    pattern: str
    read_file: Callable[[Path], Recording]
    movements: tuple[tuple[str, str], ...] = ()
    parts: tuple[str, ...] = ("",)
    held_parts: tuple[str, ...] | None = None
    held_repetitions: tuple[int, ...] = ()
    notes: tuple[str, ...] = ()
    manifest: Manifest = field(default_factory=lambda: Manifest(files="-"))

    def subjects(self, folder: Path) -> dict[str, list[Path]]:
        """Each subject's files, found by name alone."""
        steps = self.glob.split("/")
        found: dict[str, list[Path]] = {}
        for depth in range(len(steps)):
            for path in sorted(folder.glob("/".join(steps[depth:]))):
                if fields := self._fields(path):
                    found.setdefault(fields["subject"], []).append(path)
        return found

    def read(self, files: Sequence[Path]) -> Recording:
        """One subject's files as one recording. Each day and position counts its repetitions."""
        groups: dict[tuple[str, ...], dict[Path, Recording]] = {}
        for part in self.parts:
            for path in files:
                if (fields := self._fields(path)).get("part", "").lower() == part:
                    key = (part, *(fields.get(kind, "") for kind in CONDITIONS))
                    groups.setdefault(key, {})[path] = self._piece(path)
        pieces: dict[Path, Recording] = {}
        numbered: dict[str, set[int]] = {}
        last: dict[object, int] = {}
        for (part, *condition), own in groups.items():
            names = tuple(map(self.manifest.condition, CONDITIONS, condition))
            if "?P<repetition>" not in self.pattern:
                own = _counted_on(own)
            numbers = {number for piece in own.values() for number in piece.repetitions}
            shift = last.get(names, 0) + (0 in numbers)
            for path, piece in own.items():
                takes = tuple(replace(t, repetition=t.repetition + shift) for t in piece.takes)
                pieces[path] = replace(piece, takes=takes)
            numbered.setdefault(part, set()).update(number + shift for number in numbers)
            last[names] = max(numbers) + shift if numbers else last.get(names, 0)
        held_parts = self.parts[-1:] if self.held_parts is None else self.held_parts
        held_out = {n for part in held_parts if len(numbered) > 1 for n in numbered.get(part, ())}
        whole = joined(pieces)
        if self.held_repetitions:
            folds(replace(whole, name=str(files[0])), self.held_repetitions)  # Or refuse them.
        held = tuple(sorted({*held_out, *self.held_repetitions})) or whole.held_out
        return replace(whole, held_out=held, notes=(*whole.notes, *self.notes))

    def _fields(self, path: Path) -> Mapping[str, str]:
        text = normalize("NFC", path.as_posix())
        match = re.search(f"(?:^|/){self.pattern}$", text, re.IGNORECASE)
        return match.groupdict() if match else {}

    def _piece(self, path: Path) -> Recording:
        fields, piece = self._fields(path), self.read_file(path)
        if self.movements:
            movement, end = self._movement(path, fields), len(piece.emg)
            take = Take(movement, 1, 0, end if movement == REST else 0, end, end)
            piece = replace(piece, takes=(take,), notes=(*piece.notes, _UNMARKED))
        if "effort" in fields:
            at = f"@{int(fields['effort'])}"
            takes = (
                t
                if t.movement == REST or "@" in t.movement
                else replace(t, movement=t.movement + at)
                for t in piece.takes
            )
            piece = replace(piece, takes=tuple(takes))
        piece = mended(piece)
        if "repetition" in fields:
            number = int(fields["repetition"])
            piece = replace(piece, takes=tuple(replace(t, repetition=number) for t in piece.takes))
        names: dict[str, Any] = {
            kind: self.manifest.condition(kind, fields[kind])
            for kind in CONDITIONS
            if kind in fields
        }
        return replace(piece, takes=tuple(replace(take, **names) for take in piece.takes))

    def _movement(self, path: Path, fields: Mapping[str, str]) -> str:
        movements = dict(self.movements)
        movement = movements.get(fields["label"])
        if movement is None:
            raise InputError(
                f"{path}: class {fields['label']} is not one of {', '.join(movements)}. "
                "Rename the file, or move it out of the folder."
            )
        return movement


def _counted_on(pieces: Mapping[Path, Recording]) -> dict[Path, Recording]:
    """Where every file numbers its repetitions from the start, go on from the file before."""

    def key(take: Take) -> tuple[str, ...]:
        return take.movement, take.day, take.position

    last, counted = Counter[tuple[str, ...]](), {}
    for path, piece in pieces.items():
        restarts = any(t.repetition <= last[key(t)] for t in piece.takes)
        takes = tuple(
            replace(t, repetition=t.repetition + restarts * last[key(t)]) for t in piece.takes
        )
        for take in takes:
            last[key(take)] = max(take.repetition, last[key(take)])
        counted[path] = replace(piece, takes=takes)
    return counted
