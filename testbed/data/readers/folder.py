"""Recordings that are spread over many files, whose paths say what each one holds."""

import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from pathlib import Path
from typing import Any
from unicodedata import normalize

from testbed.data.gaps import fill_gaps
from testbed.data.importing.joining import joined
from testbed.data.importing.manifest import CONDITIONS, Manifest
from testbed.data.labels.whole_files import with_rest_at_edges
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
            where the path gives them, `day`, `position`, `part`, `repetition`, `label`, `channel`
            and `effort` (in percent).
        read_file: one file's signals; with its takes, unless there are `movements`. It is also
            given the files of any further channels.
        movements: the movement that each `label` stands for.
        parts: the values of `part`, in lower case. Repetitions are numbered on through them.
        held_parts: the parts that are held out; by default the last.
        held_repetitions: held out as well, by number.
        manifest: it renames days and positions.
        rest_pattern: for a file of rest that has no repetition in its name.
    """

    glob: str
    pattern: str
    read_file: Callable[..., Recording]
    movements: tuple[tuple[str, str], ...] = ()
    parts: tuple[str, ...] = ("",)
    held_parts: tuple[str, ...] | None = None
    held_repetitions: tuple[int, ...] = ()
    notes: tuple[str, ...] = ()
    manifest: Manifest = field(default_factory=lambda: Manifest(files="-"))
    rest_pattern: str | None = None

    def subjects(self, folder: Path) -> dict[str, list[Path]]:
        """Each subject's files, found by name alone."""
        steps = self.glob.split("/")
        found: dict[str, list[Path]] = {}
        for depth in range(len(steps)):
            for path in sorted(folder.glob("/".join(steps[depth:]))):
                if fields := self.fields(path):
                    found.setdefault(fields["subject"], []).append(path)
        return found

    def read(self, files: Sequence[Path]) -> Recording:
        """One subject's files as one recording. Each day and position counts its repetitions."""
        groups: dict[tuple[str, ...], dict[Path, Recording]] = {}
        side_by_side = self.by_channel(files)
        for part in self.parts:
            for path, beside in side_by_side.items():
                if (fields := self.fields(path)).get("part", "").lower() == part:
                    key = (part, *(fields.get(kind, "") for kind in CONDITIONS))
                    groups.setdefault(key, {})[path] = self._piece(path, beside)
        pieces: dict[Path, Recording] = {}
        numbered: dict[str, set[int]] = {}
        last: dict[object, int] = {}
        for (part, *condition), own in groups.items():
            names = tuple(map(self.manifest.condition, CONDITIONS, condition))
            if "?P<repetition>" not in self.pattern:
                own = _counted_on(own)
            own = _rest_shared(own) if self.movements else own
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
        if self.movements and self.manifest.files != "-":  # A known set's files hold no rest.
            whole = with_rest_at_edges(whole, self.manifest.relabel)
        takes = whole.takes
        if self.movements and all(t.onset in (t.begin, t.end) and t.offset == t.end for t in takes):
            whole = replace(whole, notes=(_UNMARKED, *whole.notes))
        if not held_out and len(numbered) > 1 and len({t.movement for t in takes}) == len(takes):
            # Each part is one movement, so together they are one repetition.
            whole = replace(whole, takes=tuple(replace(take, repetition=1) for take in takes))
        if self.held_repetitions:
            folds(replace(whole, name=str(files[0])), self.held_repetitions)  # Or refuse them.
        held = tuple(sorted({*held_out, *self.held_repetitions})) or whole.held_out
        return replace(whole, held_out=held, notes=(*whole.notes, *self.notes))

    def fields(self, path: Path) -> dict[str, str]:
        text = normalize("NFC", path.as_posix())
        for pattern in filter(None, (self.pattern, self.rest_pattern)):
            if match := re.search(f"(?:^|/){pattern}$", text, re.IGNORECASE):
                return match.groupdict()
        return {}

    def by_channel(self, files: Sequence[Path]) -> dict[Path, list[Path]]:
        """The first channel's files, each with the other channels' files of the same moments."""
        if "?P<channel>" not in self.pattern:
            return {path: [] for path in files}
        groups: dict[object, dict[str, list[Path]]] = {}
        for path in files:
            fields = self.fields(path)
            channel = fields.pop("channel")
            groups.setdefault(tuple(fields.items()), {}).setdefault(channel, []).append(path)
        channels = dict.fromkeys(channel for own in groups.values() for channel in own)
        found: dict[Path, list[Path]] = {}
        for own in groups.values():
            most = max(own.values(), key=len)
            if lacking := [each for each in channels if len(own.get(each, ())) < len(most)]:
                raise InputError(
                    f"{most[0]}: has no file of channel {lacking[0]} to go with it. Add that "
                    "file, or move this one out of the folder."
                )
            found |= {
                first: rest for first, *rest in zip(*map(own.__getitem__, channels), strict=True)
            }
        return found

    def _piece(self, path: Path, beside: Sequence[Path]) -> Recording:
        fields, piece = self.fields(path), self.read_file(path, *beside)
        if self.movements:
            movement, end = self._movement(path, fields), len(piece.emg)
            take = Take(movement, 1, 0, end if movement == REST else 0, end, end)
            piece = replace(piece, takes=(take,))
        if "effort" in fields:
            at = f"@{int(fields['effort'])}"
            takes = (
                t
                if t.movement == REST or "@" in t.movement
                else replace(t, movement=t.movement + at)
                for t in piece.takes
            )
            piece = replace(piece, takes=tuple(takes))
        piece = fill_gaps(piece)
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


def _rest_shared(pieces: dict[Path, Recording]) -> dict[Path, Recording]:
    """A lone file of rest is cut into one part for each repetition, as every fold needs some."""
    rests = [(path, t) for path, piece in pieces.items() for t in piece.takes if t.movement == REST]
    numbers = {t.repetition for p in pieces.values() for t in p.takes if t.movement != REST}
    if len(rests) != 1 or len(numbers) < 2:
        return pieces
    [(path, take)] = rests
    cuts = [
        take.begin + (take.end - take.begin) * n // len(numbers) for n in range(len(numbers) + 1)
    ]
    takes = tuple(
        replace(take, repetition=number, begin=begin, onset=end, offset=end, end=end)
        for number, (begin, end) in zip(sorted(numbers), pairwise(cuts), strict=True)
    )
    note = f"{path.name} is the only rest, so each repetition gets a part of it"
    return pieces | {path: replace(pieces[path], takes=takes, notes=(*pieces[path].notes, note))}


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
