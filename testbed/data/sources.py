"""From what a user types to the recordings it stands for."""

import json
import os
import re
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Self

from testbed.config import Document
from testbed.data.advice import draft_advice, listed
from testbed.data.datasets.catalogue import bundled_recipes, public_sets
from testbed.data.importing.guessing.patterns import FilePattern, guess_pattern
from testbed.data.importing.guessing.roles import interpret
from testbed.data.importing.manifest import is_manifest
from testbed.data.importing.subjects import subjects_of
from testbed.data.readers import (
    FORMATS,
    format_of,
    holds_bare_numbers,
    holds_signals,
    names_subjects,
    own_reader,
    read_contents,
    read_recording,
)
from testbed.data.readers.described import described
from testbed.data.readers.flexemg import GRID_FILE
from testbed.data.readers.folder import Layout
from testbed.data.readers.label_file import side_tables
from testbed.data.readers.layouts import LAYOUTS
from testbed.data.recording import Recording
from testbed.data.synthesis.recipe import people_in
from testbed.errors import InputError, unknown_name

_BESIDE_SIGNALS = re.compile(
    r"(readme|licen[cs]e|notes|participants|.*_(events|channels|electrodes|scans))\.(txt|tsv)", re.I
)


@dataclass(frozen=True)
class RecordingSource:
    """A recording that has not been read yet: small enough to send to a worker process.

    Attributes:
        name: what results call it.
        path: its file. For one of several files: their folder, the first of them where subjects
            share a folder, or their manifest.
        layout, files: how several files make one recording, and which they are.
        notes: about the search that found it.
        subject: whose rows to read, where a file holds several people.
    """

    name: str
    path: Path
    layout: Layout | None = None
    files: tuple[Path, ...] = ()
    notes: tuple[str, ...] = ()
    subject: str | None = None

    def load(self) -> Recording:
        """The recording, read now."""
        try:
            if self.layout:
                recording = self.layout.read(self.files)
            else:
                recording = read_recording(self.path, subject=self.subject)
        except OSError as error:
            path = error.filename or self.path
            raise InputError(f"{path}: {error.strerror}. Check the path.") from error
        notes, file = (*recording.notes, *self.notes), None if self.layout else self.path
        takes = tuple(replace(take, person=self.name) for take in recording.takes)
        return replace(recording, name=self.name, takes=takes, notes=notes, file=file)


@dataclass(frozen=True)
class LoadedSource(RecordingSource):
    """A recording that is in memory already. It compares by name, as any source does."""

    recording: Recording | None = field(default=None, compare=False, repr=False)

    @classmethod
    def of(cls, recording: Recording) -> Self:
        return cls(recording.name, Path(recording.name), recording=recording)

    def load(self) -> Recording:
        assert self.recording is not None
        return self.recording


def load_recordings(source: str | Path, base: Path = Path()) -> list[Recording]:
    """Find recordings, and read them.

    Args:
        source, base: as for `find_recordings`.

    Returns:
        The recordings.
    """
    return [found.load() for found in find_recordings(source, base)]


def find_recordings(source: str | Path, base: Path = Path()) -> list[RecordingSource]:
    """Find recordings. Only a file with a column of subjects has its signals read.

    Args:
        source: a file, a folder or a catalogue name. A string such as `biopatrec`, `biopatrec/3` or
            `biopatrec/1-10` means the catalogue wherever it is typed; `./biopatrec` is the folder.
            `study.yaml/3` is one subject of a manifest.
        base: where a relative path starts.

    Returns:
        One source for each recording.
    """
    if isinstance(source, str):
        if not source.strip():
            raise InputError("the recording's name is empty. Give a path, or 'synthetic'.")
        if found := _in_catalogue(source.strip().lower()):
            return found
    # Not resolve(): a linked folder keeps the name that the user gave it.
    path = Path(os.path.normpath((base / os.path.expanduser(source)).absolute()))  # noqa: PTH111
    try:
        if path.is_dir():
            return _in_folder(path)
        if path.is_file():
            return _in_manifest(path) if is_manifest(path) else _in_file(path)
        if path.parent.is_file():
            return _one_of(find_recordings(path.parent), path.name, path.parent)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Check the path.") from error
    if Path(source).suffix or Path(source).name != str(source):
        raise InputError(f"{path}: no such file or folder. Check the path.")
    refusal = unknown_name("recording", source, [*bundled_recipes(), *public_sets()])
    raise InputError(f"{refusal} Or give the path of a file or folder.")


def _one_of(sources: list[RecordingSource], subject: str, place: object) -> list[RecordingSource]:
    named = {s.name.removesuffix(" (synthetic)").rpartition("/")[2]: s for s in sources}
    if subject not in named:
        raise InputError(f"{place}: {unknown_name('subject', subject, named)}")
    return [named[subject]]


def _in_recipe(name: str, path: Path) -> list[RecordingSource]:
    people = [str(number + 1) for number in range(people_in(path))]
    if len(people) == 1:
        return [RecordingSource(name, path)]
    return [RecordingSource(f"{name}/{person}", path, subject=person) for person in people]


def _in_catalogue(name: str) -> list[RecordingSource]:
    set_name, _, subjects = name.partition("/")
    if recipe := bundled_recipes().get(set_name):
        sources = _in_recipe(set_name, recipe)
        if not subjects or len(sources) > 1:
            return _one_of(sources, subjects, set_name) if subjects else sources
    public = public_sets().get(set_name)
    if public is None:
        return []
    # With none wanted it may still be a path, such as biopatrec/1.mat.
    wanted = [public.folder / file for file in public.files_of(subjects)]
    if missing := sum(not path.is_file() for path in wanted):
        raise InputError(
            f"{name}: {missing} of {len(wanted)} files are not in {public.folder}. "
            f"Run `testbed data fetch {name}`, or write ./{name} for a path of that name."
        )
    if wanted and public.manifest:
        return [s for s in _in_manifest(public.manifest, public.folder) if s.files[0] in wanted]
    return [RecordingSource(f"{set_name}/{path.stem}", path) for path in wanted]


def _in_manifest(path: Path, folder: Path | None = None) -> list[RecordingSource]:
    found = described(Document.read(path), folder)
    sources = []
    for subject, files in found.subjects.items():
        name = f"{path.stem}/{subject}" if subject else f"{path.parent.name}/{path.stem}"
        format_ = format_of(files[0])
        made = found.manifest.synthetic or (format_ and format_.is_synthetic(files[0]))
        if made and "synthetic" not in name:
            name += " (synthetic)"
        layout, own = found.layout_of(subject), found.in_column.get(subject)
        sources.append(RecordingSource(name, path, layout, tuple(files), subject=own))
    return sources


def _in_folder(folder: Path) -> list[RecordingSource]:
    spread = [source for layout in LAYOUTS for source in _subjects(folder, layout)]
    claimed = {path for source in spread for path in source.files}
    files = [
        path
        for path in sorted(folder.iterdir(), key=_natural_order)
        if path.is_file() and not path.name.startswith((".", "~$"))
        if path not in claimed and not (spread and path.name == GRID_FILE)
        if holds_signals(path)
    ]
    files = [path for path in files if not _BESIDE_SIGNALS.fullmatch(path.name)]
    small = side_tables(files)
    ranks = {path: f.rank for path in files if path not in small and (f := format_of(path))}
    lowest = 0 if spread else min(ranks.values(), default=0)
    passed = [path.name for path in files if path in small or ranks[path] > lowest]
    files = [path for path in files if path.name not in passed]
    pattern = None if spread else guess_pattern(folder, holds_signals)
    if pattern and pattern.values("channel") and {*pattern.files} >= {*files}:
        return [_of_channels(folder, pattern)]
    if pattern and (pattern.values("label") or not files):
        _refuse_labels_in_names(folder, files, pattern)
    if not files and not spread:
        return _further_in(folder)
    stems = [path.stem for path in files]
    found = spread + [each for path in files for each in _in_file(path, stems.count(path.stem) > 1)]
    if passed:
        note = (
            f"passed over as signals in {folder.name}: {listed(passed)}. To read one, give its path"
        )
        found[0] = replace(found[0], notes=(note,))
    if pattern and pattern.has_conditions:
        note = (
            "each file counts as a person, though their names tell of days or positions. "
            f"{draft_advice(folder).rstrip('.')}"
        )
        found[0] = replace(found[0], notes=(*found[0].notes, note))
    return found


def _of_channels(folder: Path, pattern: FilePattern) -> RecordingSource:
    """One recording from a file for each electrode, if the files say all the rest."""
    first = next(iter(pattern.files))
    found = interpret(read_contents(first)) if pattern.is_one_recording else None
    if found is None or found.missing:
        raise InputError(
            f"{folder}: seems to hold one file per channel, named {pattern.template}. "
            f"{draft_advice(folder)}"
        )
    text = f"files: {json.dumps(pattern.template, ensure_ascii=False)}"
    layout = described(Document(text, str(folder), folder)).layout
    files = tuple(sorted(pattern.files, key=_natural_order))
    note = (
        f"the files are taken for the channels of one recording: {listed([f.name for f in files])}"
    )
    return RecordingSource(f"{folder.parent.name}/{folder.name}", folder, layout, files, (note,))


def _further_in(folder: Path) -> list[RecordingSource]:
    """For a folder without recordings of its own. Several inner ones may be people, or days."""
    inside = [path for path in folder.iterdir() if not path.name.startswith(".")]
    if any(map(holds_bare_numbers, inside)):
        raise InputError(f"{folder}: its files hold bare numbers. {draft_advice(folder)}")
    inner = [path for path in inside if path.is_dir()]
    if len(inner) == 1 and not inner[0].is_symlink():
        return _in_folder(inner[0])
    suffixes = ", ".join(s for f in FORMATS if f.holds_signals for s in f.suffixes)
    raise InputError(
        f"{folder}: no recordings here. Give a folder of {suffixes} files, "
        "a contraction-intensity, 3DC or flexemg folder with its files' own names, "
        'or a manifest with a line such as `files: "{subject}/emg.csv"`.'
    )


def _refuse_labels_in_names(folder: Path, files: list[Path], pattern: FilePattern) -> None:
    """Files of one repetition each are no recordings by themselves. At most one is read."""
    if not {*pattern.files, *pattern.beside} >= set(files):
        return
    first = next(iter(pattern.files))
    if not files or not (own_reader(first) or len(interpret(read_contents(first)).movements) > 1):
        raise InputError(
            f"{folder}: seems to hold one file per repetition, named {pattern.template}. "
            f"{draft_advice(folder)}"
        )


def _subjects(folder: Path, layout: Layout) -> list[RecordingSource]:
    subjects = layout.subjects(folder)
    homes = {s: Path(os.path.commonpath([f.parent for f in subjects[s]])) for s in subjects}
    sources = []
    for subject in sorted(subjects, key=lambda name: _natural_order(Path(name))):
        home, files = homes[subject], tuple(subjects[subject])
        name = f"{home.parent.name if home.name == subject else home.name}/{subject}"
        shared = sum(other == home for other in homes.values()) > 1
        sources.append(RecordingSource(name, files[0] if shared else home, layout, files))
    return sources


def _in_file(path: Path, keep_suffix: bool = False) -> list[RecordingSource]:
    name = f"{path.parent.name}/{path.name if keep_suffix else path.stem}".lstrip("/")
    format_ = format_of(path)
    # Results go by this name, and must never pass for a person's.
    if format_ and format_.is_synthetic(path) and "synthetic" not in name:
        name += " (synthetic)"
    if format_ and format_.module is None and path.suffix.lower() in (".yaml", ".yml"):
        return _in_recipe(name, path)
    if names_subjects(path) and len(people := subjects_of(read_contents(path), None, path)) > 1:
        return [RecordingSource(f"{name}/{person}", path, subject=person) for person in people]
    return [RecordingSource(name, path)]


def _natural_order(path: Path) -> tuple[list[str | int], str]:
    """A key that puts 2.mat before 10.mat."""
    parts = re.split(r"(\d+)", path.name.lower())
    return [int(part) if index % 2 else part for index, part in enumerate(parts)], path.name
