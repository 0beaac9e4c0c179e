"""Guessing from the names of a folder's files what each one holds."""

import os
import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from testbed.data.advice import listed
from testbed.data.importing.manifest import CONDITIONS
from testbed.data.importing.vocabulary import movement_of, names_condition
from testbed.data.limits import MAX_FILES
from testbed.data.recording import GRIP_MOVEMENTS, POSES, REST

_MAX_DEPTH = 4
# Numbers and words; an underscore may part two words, or lie within a name.
_PIECES = [re.compile(rf"(\d+|[^\W\d_]+(?:[{within}][^\W\d_]+)*)") for within in (" -", " _-", "_")]
_WORDS_BEFORE = {
    "subject": "s|sub|subj|subject|p|participant|user|person",
    "repetition": "r|rep|repetition|t|trial|take|run",
    "label": "c|class|g|gesture|label|m|mov|movement|motion|grip",
    "part": "block",
    "channel": "ch|chan|channel|electrode|sensor|muscle",
}
_PARTS = {"train", "training", "test", "testing", "validation"}
_OTHER_SIGNALS = {"imu", "acc", "glove"}

Family = dict[Path, list[str]]


@dataclass(frozen=True)
class FilePattern:
    """A manifest's `files`, from its folder, and the fields in each path that it matches.

    Attributes:
        others: the files that it leaves out. Those `beside` are numbered as some that it matches.
    """

    template: str
    files: Mapping[Path, Mapping[str, str]]
    others: Sequence[Path] = ()
    beside: Sequence[Path] = ()

    @property
    def left_out(self) -> str:
        names = listed([f"{path.parent.name}/{path.name}" for path in self.others], 3)
        return f"{len(self.others)} file(s) do not fit the pattern, and are left out: {names}"

    @property
    def is_one_recording(self) -> bool:
        """Whether the files differ in nothing but their channel."""
        return "*" not in self.template and [*next(iter(self.files.values()))] == ["channel"]

    @property
    def has_conditions(self) -> bool:
        return any(map(self.values, CONDITIONS))

    def values(self, field: str) -> list[str]:
        found = {fields[field] for fields in self.files.values() if field in fields}
        return sorted(found, key=lambda value: value.zfill(12) if value.isdecimal() else value)


def guess_pattern(
    folder: Path, holds_signals: Callable[[Path], bool], any_fields: bool = False
) -> FilePattern | None:
    """The one that fits the most files, if it has days, positions, channels or a repeated label."""
    paths = sorted(islice(filter(holds_signals, _files(folder, _MAX_DEPTH)), MAX_FILES))
    families = [family for pieces in _PIECES for family in _families(folder, paths, pieces)]
    if not families:
        return None
    family = max(families, key=lambda each: (_is_emg(each), len(each)))
    places = list(zip(*family.values(), strict=True))
    fields = _fields(places)
    named = {*fields.values()}
    is_repeated = "label" in named and named & {"repetition", "part"}
    if not (any_fields or is_repeated or named & {*CONDITIONS, "channel"}):
        return None
    template = "".join(
        f"{{{fields[index]}}}" if index in fields else "*" if len({*values}) > 1 else values[0]
        for index, values in enumerate(places)
    )
    files = {path: {fields[i]: pieces[i] for i in fields} for path, pieces in family.items()}
    files |= _rest_files(folder, template, files, {*paths} - {*files})
    others = [path for path in paths if path not in files]
    numbers = {_numbers(path, folder) for path in family}
    return FilePattern(
        template, files, others, [p for p in others if _numbers(p, folder) in numbers]
    )


def without_repetition(template: str) -> str:
    """`{label}_rep{repetition}.csv` becomes `{label}.csv`."""
    return re.sub(r"[-_ ]*(?:(?:r|rep|t|trial)[-_ ]?)?\{repetition}", "", template, flags=re.I)


def _rest_files(
    folder: Path, template: str, files: Mapping[Path, Mapping[str, str]], others: set[Path]
) -> dict[Path, dict[str, str]]:
    """Rest that was recorded once, and so has no repetition in its name."""
    shorter = without_repetition(template)
    words = {word for path in others for word in re.findall(r"[^\W\d_]+", path.stem)}
    found = {}
    for word in (word for word in words if movement_of(word) == REST):
        for fields in (fields for fields in files.values() if "label" in fields):
            own = {key: value for key, value in fields.items() if key != "repetition"}
            name = shorter
            for key, value in (own := own | {"label": word}).items():
                name = name.replace(f"{{{key}}}", value)
            found[folder / name] = own
    return {path: fields for path, fields in found.items() if path in others}


def _numbers(path: Path, folder: Path) -> tuple[str, ...]:
    return tuple(re.findall(r"\d+", str(path.relative_to(folder).with_suffix(""))))


def _families(folder: Path, paths: Sequence[Path], pieces: re.Pattern[str]) -> Iterator[Family]:
    """Files whose names have one shape, with each path in pieces: marks and words in turn."""
    by_name: dict[object, dict[Path, list[list[str]]]] = defaultdict(dict)
    for path in paths:
        steps = [pieces.split(step) for step in path.relative_to(folder).with_suffix("").parts]
        words = {word.lower() for step in steps for word in step}
        signal = bool(words & _OTHER_SIGNALS), "emg" in words
        by_name[_shape(steps[-1]), len(steps), path.suffix, signal][path] = steps
    for alike in by_name.values():
        # Folders such as training/ and trial_1/ are each one piece.
        whole = [len({*map(_shape, level)}) > 1 for level in zip(*alike.values(), strict=True)]
        family: Family = {}
        for path, steps in alike.items():
            joined = [""]
            for step, is_whole in zip(steps, whole, strict=True):
                own = ["", "".join(step), ""] if is_whole else step
                joined[-1:] = [joined[-1] + "/" * (joined != [""]) + own[0], *own[1:]]
            family[path] = [*joined, path.suffix]
        yield family


def _shape(pieces: list[str]) -> object:
    return tuple(piece.isdecimal() for piece in pieces[1::2]), tuple(pieces[::2])


def _is_emg(family: Family) -> int:
    """1 if all the names say so, and -1 if any says that it is something else."""
    names = [{*re.findall(r"[a-z]+", "".join(pieces).lower())} for pieces in family.values()]
    return all("emg" in words for words in names) - any(words & _OTHER_SIGNALS for words in names)


def _files(folder: Path, depth: int) -> Iterator[Path]:
    for path in folder.iterdir() if os.access(folder, os.R_OK | os.X_OK) else ():
        if path.name.startswith((".", "~$")):
            continue
        if path.is_dir() and depth > 1:
            yield from _files(path, depth - 1)
        elif path.is_file():
            yield path


def _fields(places: Sequence[tuple[str, ...]]) -> dict[int, str]:
    """The field at each place where the names differ: by its neighbours, else by its values."""
    counts = {i: len({*values}) for i, values in enumerate(places) if len({*values}) > 1}
    fields: dict[int, str] = {}
    for index in counts:
        if field := _evident_field(places, index):
            rivals = [other for other, name in fields.items() if name == field]
            if all(places[other] == places[index] for other in rivals):
                fields[index] = field
            elif field == "repetition" and "part" not in fields.values():  # trial_1/R_0
                fields |= dict.fromkeys(rivals, "part") | {index: field}
    unnamed = [i for i in counts if i not in fields]
    # Words before numbers; and a study usually has more movements than repetitions.
    unnamed.sort(key=lambda i: (places[i][0].isdecimal(), -counts[i]))
    for field in ("label", "repetition", "subject"):
        fitting = [
            i for i in unnamed if field != "repetition" or all(map(str.isdecimal, places[i]))
        ]
        if fitting and field not in fields.values():
            twins = [i for i in fitting if places[i] == places[fitting[0]]]
            fields |= dict.fromkeys(twins, field)
            unnamed = [i for i in unnamed if i not in twins]
    return dict(sorted(fields.items()))


def _evident_field(places: Sequence[tuple[str, ...]], index: int) -> str | None:
    values = {value.lower() for value in places[index]}
    if not all(value.isdecimal() for value in values):
        if values & _PARTS:
            return "part"
        if values <= {*POSES} or (index > 1 and names_condition(places[index - 2][0], "position")):
            return "position"
        return "label" if any(movement_of(value) in GRIP_MOVEMENTS for value in values) else None
    after = "".join(place[0] for place in places[index + 1 : index + 3]).lower()
    if after == "p" or after.startswith("%"):
        return "effort"
    if index < 2 or (after[1:].isdecimal() and places[index - 1][0]):
        return None  # In gesture_0_7, the word does not say which number is the gesture.
    before = places[index - 2][0].lower().rpartition("_")[2]
    for kind in CONDITIONS:
        if names_condition(before, kind):
            return kind
    folders = "".join(place[0] for place in places[:index]).lower().split("/")[:-1]
    if before == "p" and any(re.fullmatch(r"(h|s|sub|subject|user)[-_]?\d+", f) for f in folders):
        return "part"  # A folder names the person, so this is a placing of the electrodes.
    return next((f for f, words in _WORDS_BEFORE.items() if re.fullmatch(words, before)), None)
