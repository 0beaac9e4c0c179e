"""The files that a manifest describes: one, one for each subject, or many for each."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from unicodedata import normalize

from testbed.config import Document
from testbed.data.advice import listed
from testbed.data.importing.guessing.patterns import without_repetition
from testbed.data.importing.manifest import IGNORE, Manifest
from testbed.data.importing.subjects import subjects_of
from testbed.data.limits import MAX_FILES
from testbed.data.readers import names_subjects, read_contents, read_with_gaps
from testbed.data.readers.folder import Layout
from testbed.data.readers.label_file import side_tables
from testbed.data.recording import REST, Recording
from testbed.errors import InputError, unknown_name

_FIELDS = {
    "subject": r"[^/]+?",
    "day": r"[^/]+?",
    "position": r"[^/]+?",
    "part": r"[^/]+?",
    "label": r"[^/]+?",
    "channel": r"[^/]+?",
    "repetition": r"\d{1,6}",
    "effort": r"\d{1,3}",
}
_TOKEN = re.compile(r"(\{[^{}]*\}|\*+|\?)")
_MAX_TOKENS = 10

Fields = Mapping[str, str]


@dataclass(frozen=True)
class Described:
    """Each subject's files, and how to make one recording of them. A lone subject is "".

    Attributes:
        in_column: for those who share a file, what its column of subjects calls them.
    """

    manifest: Manifest
    subjects: dict[str, list[Path]]
    layout: Layout
    in_column: dict[str, str]

    def layout_of(self, subject: str) -> Layout:
        return replace(self.layout, read_file=_Reader(self.manifest, self.in_column.get(subject)))


@dataclass(frozen=True)
class _Reader:
    """A class and not a closure, so that it can be sent to a worker."""

    manifest: Manifest
    subject: str | None = None

    def __call__(self, path: Path, *beside: Path) -> Recording:
        return read_with_gaps(path, self.manifest, self.subject, beside)


def described(document: Document, folder: Path | None = None) -> Described:
    """Check a manifest and find its files. Only those with a column of subjects are read.

    The files are sought from `folder`, or else from the manifest's own.
    """
    manifest = document.validate(Manifest)
    root, template = _split(folder or document.folder, _composed(manifest.files))
    pattern, notes = _pattern(document, template), list[str]()
    files = _matching(document, root, template, pattern)
    if not files:
        message = f"no file matches {root / template}. Give a path from the manifest's folder."
        raise document.error(["files"], message)
    if not any(files.values()) and (passed := side_tables(list(files))):
        files = {path: fields for path, fields in files.items() if path not in passed}
        notes.append(f"passed over, as too small for signals: {listed([p.name for p in passed])}")
    rests, rest_pattern = _rest_files(document, manifest, root, template, files)
    files |= rests
    by_column = any(entry.lower() != "none" for entry in manifest.label or ())
    movements = _movements(document, manifest, files, by_column)
    files = {f: v for f, v in files.items() if movements.get(v.get("label", "")) != IGNORE}
    if not files:
        raise document.error(["movements"], "names no label that a file has. Name some of them.")
    parts = sorted({fields.get("part", "").lower() for fields in files.values()})
    held = [part.lower() for part in manifest.held_out or ()]
    if parts != [""] and (unknown := [part for part in held if part not in parts]):
        raise document.error(["held_out"], unknown_name("part", unknown[0], parts))
    if parts == [""] and not all(re.fullmatch(r"\d{1,6}", number) for number in held):
        raise document.error(
            ["held_out"], "should be repetition numbers, as `files` has no {part}."
        )
    if held and set(held) == set(parts):
        raise document.error(["held_out"], "leaves no part to train on. Hold out fewer.")
    subjects, in_column = _subjects(manifest, root, files)
    if movements and manifest.label is None:
        manifest = manifest.model_copy(update={"label": ()})
    layout = Layout(
        template,
        pattern,
        _Reader(manifest),
        () if by_column else tuple(movements.items()),
        tuple(sorted(parts, key=lambda part: part in held)),
        held_parts=tuple(part for part in held if part in parts),
        held_repetitions=tuple(map(int, held)) if parts == [""] else (),
        manifest=manifest,
        rest_pattern=rest_pattern,
    )
    if by_column and movements:
        notes.append("the column gives the labels, and {label} in the files' names does not")
    elif skipped := [k for k in movements if manifest.movement(k) is None]:
        notes.append(f"left out, as `movements` does not name them: labels {listed(skipped)}")
    return Described(manifest, subjects, replace(layout, notes=tuple(notes)), in_column)


def _rest_files(
    document: Document, manifest: Manifest, root: Path, template: str, files: Mapping[Path, Fields]
) -> tuple[dict[Path, Fields], str | None]:
    """Rest is often recorded once, in a file without a number. Gives those, and their pattern."""

    def is_rest(fields: Fields) -> bool:
        return "label" in fields and manifest.movement(fields["label"]) == REST

    shorter = without_repetition(template)
    if shorter == template or any(map(is_rest, files.values())):
        return {}, None
    found = _matching(document, root, shorter, pattern := _pattern(document, shorter))
    rests = {path: fields for path, fields in found.items() if is_rest(fields)}
    return rests, pattern if rests else None


def _subjects(
    manifest: Manifest, root: Path, files: Mapping[Path, Fields]
) -> tuple[dict[str, list[Path]], dict[str, str]]:
    first, fields = next(iter(files.items()))
    people: dict[Path, list[str]] = {}
    if "subject" not in fields and names_subjects(first, manifest):
        people = {f: subjects_of(read_contents(f, manifest), manifest, f) for f in files}
    everyone = {name for names in people.values() for name in names}
    subjects: dict[str, list[Path]] = {}
    in_column: dict[str, str] = {}
    for file, fields in files.items():
        alone = file.relative_to(root).with_suffix("").as_posix() if len(files) > 1 else ""
        group, own = fields.get("subject", "") if fields else alone, people.get(file, [])
        is_shared = len(everyone if fields else own) > 1
        if is_shared and not own:
            raise InputError(f"{file}: names no subject, as the other files do. Add that column.")
        named = {f"{group}/{name}".lstrip("/"): name for name in own} if is_shared else {}
        in_column |= named
        for name in named or [group]:
            subjects.setdefault(name, []).append(file)
    return subjects, in_column


def _split(folder: Path, files: str) -> tuple[Path, str]:
    """The fixed folder that the pattern starts in, and the rest of the pattern."""
    steps = files.replace("\\", "/").split("/")
    fixed = next((n for n, step in enumerate(steps) if _TOKEN.search(step)), len(steps) - 1)
    start = Path("".join(f"{step}/" for step in steps[:fixed]))
    home = start.parts[:1] == ("~",)
    start = start.expanduser() if home else start
    if not (folder / start).is_dir():
        start = Path(normalize("NFD", str(start)))
    return folder / start, "/".join(steps[fixed:])


def _composed(name: str) -> str:
    """macOS writes an accent as a character of its own."""
    return normalize("NFC", name)


def _pattern(document: Document, template: str) -> str:
    pieces, seen = _TOKEN.split(template), set()
    if len(pieces) // 2 > _MAX_TOKENS:
        raise document.error(["files"], f"has over {_MAX_TOKENS} fields and stars. Use fewer.")
    for index, piece in enumerate(pieces):
        name = piece[1:-1].strip().lower()
        if index % 2 == 0:
            pieces[index] = re.escape(piece)
        elif not piece.startswith("{"):
            pieces[index] = "[^/]" if piece == "?" else "[^/]*"
        elif name not in _FIELDS:
            raise document.error(["files"], unknown_name("field", name, _FIELDS))
        else:
            pieces[index] = f"(?P={name})" if name in seen else f"(?P<{name}>{_FIELDS[name]})"
            seen.add(name)
    return "".join(pieces)


def _matching(document: Document, root: Path, template: str, pattern: str) -> dict[Path, Fields]:
    paths = [root]
    for step in template.split("/"):  # By hand, as a glob minds the case of letters.
        form = re.compile(".*".join(map(re.escape, _TOKEN.split(step)[::2])), re.IGNORECASE)
        inside = (path for folder in paths if folder.is_dir() for path in folder.iterdir())
        paths = [p for p in inside if form.fullmatch(_composed(p.name)) and p.name[0] != "."]
        if len(paths) > MAX_FILES:
            raise document.error(["files"], f"matches over {MAX_FILES:,} files. Narrow it.")
    files: dict[Path, Fields] = {}
    for path in sorted(paths, key=lambda p: re.sub(r"\d+", lambda n: n[0].zfill(12), str(p))):
        match = re.fullmatch(pattern, _composed(path.relative_to(root).as_posix()), re.IGNORECASE)
        if match and path.is_file() and path != Path(document.name):
            files[path] = match.groupdict()
    return files


def _movements(
    document: Document, manifest: Manifest, files: Mapping[Path, Fields], by_column: bool
) -> dict[str, str]:
    labels = list(dict.fromkeys(fields["label"] for fields in files.values() if "label" in fields))
    if by_column:  # A file is passed over only if its name is to be ignored.
        return {label: manifest.movement(label) or label for label in labels}
    numbers = [label for label in labels if manifest.movement(label) is None]
    if numbers and not manifest.movements:
        raise document.error(
            ["files"],
            f"the labels {listed(numbers)} are numbers, which do not say what movement each is. "
            f"Add a line such as `movements: {{{numbers[0]}: rest}}`.",
        )
    return {label: manifest.movement(label) or IGNORE for label in labels}
