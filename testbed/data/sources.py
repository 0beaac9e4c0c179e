"""From what a user types to the recordings it stands for."""

import os
import re
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Self

from testbed.data.advice import draft_advice, listed
from testbed.data.datasets.catalogue import bundled_recipes, public_sets
from testbed.data.importing.guessing.patterns import guess_pattern
from testbed.data.importing.guessing.roles import interpret
from testbed.data.importing.manifest import is_manifest
from testbed.data.importing.subjects import subjects_of
from testbed.data.readers import (
    FORMATS,
    format_of,
    holds_signals,
    names_subjects,
    own_reader,
    read_contents,
    read_recording,
)
from testbed.data.readers.described import described
from testbed.data.readers.flexemg import GRID_FILE
from testbed.data.readers.folder import Layout
from testbed.data.readers.layouts import LAYOUTS
from testbed.data.recording import Recording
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
        return replace(recording, name=self.name, notes=notes, file=file)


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
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Check the path.") from error
    if Path(source).suffix or Path(source).name != str(source):
        raise InputError(f"{path}: no such file or folder. Check the path.")
    refusal = unknown_name("recording", source, [*bundled_recipes(), *public_sets()])
    raise InputError(f"{refusal} Or give the path of a file or folder.")


def _in_catalogue(name: str) -> list[RecordingSource]:
    if recipe := bundled_recipes().get(name):
        return [RecordingSource(name, recipe)]
    set_name, _, subjects = name.partition("/")
    public = public_sets().get(set_name)
    if public is None:
        return []
    # With none wanted it may still be a path, such as biopatrec/1.mat.
    wanted = {Path(file).stem: public.folder / file for file in public.files_of(subjects)}
    if missing := sum(not path.is_file() for path in wanted.values()):
        raise InputError(
            f"{name}: {missing} of {len(wanted)} files are not in {public.folder}. "
            f"Run `testbed data fetch {name}`, or write ./{name} for a path of that name."
        )
    return [RecordingSource(f"{set_name}/{stem}", path) for stem, path in wanted.items()]


def _in_manifest(path: Path) -> list[RecordingSource]:
    found = described(path)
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
    ranks = {path: format_.rank for path in files if (format_ := format_of(path))}
    lowest = 0 if spread else min(ranks.values(), default=0)
    passed = [path.name for path in files if ranks[path] > lowest]
    files = [path for path in files if path.name not in passed]
    if not spread:
        _refuse_labels_in_names(folder, files)
    if not files and not spread:
        suffixes = ", ".join(s for f in FORMATS if f.holds_signals for s in f.suffixes)
        raise InputError(
            f"{folder}: no recordings here. Give a folder of {suffixes} files, "
            "a contraction-intensity, 3DC or flexemg folder with its files' own names, "
            "or a manifest."
        )
    stems = [path.stem for path in files]
    found = spread + [each for path in files for each in _in_file(path, stems.count(path.stem) > 1)]
    if passed:
        note = f"passed over in {folder.name}: {listed(passed)}. To read one, give its own path"
        found[0] = replace(found[0], notes=(note,))
    return found


def _refuse_labels_in_names(folder: Path, files: list[Path]) -> None:
    """Files of one repetition each are no recordings by themselves. At most one is read."""
    pattern = guess_pattern(folder, holds_signals)
    if pattern is None or not {*pattern.files, *pattern.beside} >= set(files):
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
    if names_subjects(path) and len(people := subjects_of(read_contents(path), None, path)) > 1:
        return [RecordingSource(f"{name}/{person}", path, subject=person) for person in people]
    return [RecordingSource(name, path)]


def _natural_order(path: Path) -> tuple[list[str | int], str]:
    """A key that puts 2.mat before 10.mat."""
    parts = re.split(r"(\d+)", path.name.lower())
    return [int(part) if index % 2 else part for index, part in enumerate(parts)], path.name
