"""Recordings that are spread over many files, whose paths say what each one holds."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from unicodedata import normalize

from testbed.data.gaps import mended
from testbed.data.importing.joining import joined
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
            where the path gives them, `part`, `repetition`, `label` and `effort` (in percent).
        read_file: one file's signals; with its takes, unless there are `movements`.
        movements: the movement that each `label` stands for.
        parts: the values of `part`, in lower case. Repetitions are numbered on through them.
        held_parts: the parts that are held out; by default the last.
        held_repetitions: held out as well, by number.
    """

    glob: str
    pattern: str
    read_file: Callable[[Path], Recording]
    movements: tuple[tuple[str, str], ...] = ()
    parts: tuple[str, ...] = ("",)
    held_parts: tuple[str, ...] | None = None
    held_repetitions: tuple[int, ...] = ()
    notes: tuple[str, ...] = ()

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
        """One subject's files as one recording."""
        pieces: dict[Path, Recording] = {}
        numbered: dict[str, set[int]] = {}
        last = 0
        for part in self.parts:
            own = {
                path: self._piece(path)
                for path in files
                if self._fields(path).get("part", "").lower() == part
            }
            if "?P<repetition>" not in self.pattern:
                own = _counted_on(own)
            lowest = min((n for piece in own.values() for n in piece.repetitions), default=1)
            shift = last + (lowest == 0)
            for path, piece in own.items():
                takes = tuple(replace(t, repetition=t.repetition + shift) for t in piece.takes)
                pieces[path] = replace(piece, takes=takes)
                numbered.setdefault(part, set()).update(pieces[path].repetitions)
            last = max(numbered.get(part, ()), default=last)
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
        return piece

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
    last: dict[str, int] = {}
    counted = {}
    for path, piece in pieces.items():
        before = {t.movement: 0 for t in piece.takes} | last
        restarts = any(take.repetition <= before[take.movement] for take in piece.takes)
        takes = tuple(
            replace(t, repetition=t.repetition + restarts * before[t.movement]) for t in piece.takes
        )
        for take in takes:
            last[take.movement] = max(take.repetition, last.get(take.movement, 0))
        counted[path] = replace(piece, takes=takes)
    return counted
