"""A first manifest: what a file shows, guesses marked CHECK, and blanks marked FILL IN."""

import json
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from testbed.data.advice import listed
from testbed.data.importing.columns import Column, ranges
from testbed.data.importing.contents import Contents, Kind
from testbed.data.importing.guessing.interpretation import Interpretation
from testbed.data.importing.guessing.patterns import FilePattern
from testbed.data.importing.guessing.roles import interpret
from testbed.data.importing.manifest import Manifest
from testbed.data.importing.vocabulary import movement_of

_ROLES: tuple[Kind, ...] = ("emg", "imu", "glove", "time", "subject", "repetition", "label")
_HEAD = (
    "# Complete the lines marked FILL IN, and confirm those marked CHECK.",
    "# Then try it with `testbed data inspect`. Columns count from 1.",
    "format: 1",
)
_RATE = "rate_hz:  # FILL IN: EMG samples per second, such as 1000"
_ENVELOPE = "envelope: false  # CHECK: true if the EMG is already rectified and smoothed"
_POSES = "# positions: {1: near, 2: reach, 3: palm-down, 4: raised}  # CHECK: which pose each is"
_ASKED = {
    "event_s": "how many seconds a movement lasts after its pulse",
    "event_shift_s": "seconds from the markers' clock to the EMG's",
}
BINARY_LINES = (
    "binary:",
    "  type: int16  # CHECK: or int8, int32, one of those unsigned (uint16), float32 or float64",
    "  channels:  # FILL IN: how many, with any that are not EMG",
    "  byte_order: little  # CHECK: or big",
    "  interleaved: true  # CHECK: false if each channel is whole before the next begins",
    "  skip_bytes: 0  # CHECK: the length of any header",
    _RATE,
)


@dataclass(frozen=True)
class Draft:
    """`lines` follow `files`, whose path depends on where the manifest is put.

    Attributes:
        labels: each with its movement, if that is known; None for a file that names its own.
    """

    files: Path
    lines: tuple[str, ...] = ()
    labels: Mapping[str, str | None] | None = None

    def text(self, folder: Path) -> str:
        try:
            files = Path(os.path.relpath(self.files.parent.resolve(), folder.resolve()))
        except ValueError:  # On another drive.
            files = self.files.parent
        line = f"files: {_quoted((files / self.files.name).as_posix())}"
        last = [] if self.labels is None else [*_movement_lines(self.labels), _ENVELOPE]
        return "\n".join([*_HEAD, line, *self.lines, *last, ""])


def merged(drafts: Sequence[Draft], files: Path) -> Draft:
    """One for all of a folder's `files`. A file of rest alone does not show its label's column."""
    fullest = max(drafts, key=lambda draft: len(draft.labels or ()))
    if fullest.labels is None:
        return replace(fullest, files=files)
    labels = {key: movement for draft in drafts for key, movement in (draft.labels or {}).items()}
    lines = fullest.lines
    if 0 < len(fullest.labels) <= 2 < len(labels):
        files = files.with_name(files.name.replace("*", "{part}"))
        lines = ("# CHECK: each file has one movement, so all are taken for one person's.", *lines)
    return Draft(files, lines, labels)


def settled(contents: Contents, **given: object) -> tuple[Manifest, Interpretation]:
    """With the likeliest answer to each doubt about a column, which `guesses` then lists."""
    manifest, doubts = Manifest.model_validate({"files": "-", **given}), {}
    found = interpret(contents, manifest)
    # Settling one doubt, such as the label's column, brings up the next, such as its values.
    while doubt := next((m for m in found.missing if _has_guess(found, m.key, given)), None):
        given[doubt.key], doubts[doubt.key] = doubt.line.partition(": ")[2], doubt.cause
        manifest = Manifest.model_validate({"files": "-", **given})
        found = interpret(contents, manifest)
    found.guesses |= doubts
    return manifest, found


def draft_manifest(
    files: Path,
    found: Interpretation,
    pattern: FilePattern | None = None,
    rate_hz: float | None = None,
    movements: Mapping[str, str] | None = None,
) -> Draft:
    """`found` is of one file. `rate_hz` and `movements` are what is known from elsewhere."""

    def remark(key: str) -> str:
        return f"  # CHECK: {_comment(found.guesses[key])}" if key in found.guesses else ""

    lines = list(pattern_lines(pattern)) if pattern else []
    rate_hz = found.rate_hz or rate_hz
    lines.append(f"rate_hz: {rate_hz:.10g}{remark('rate_hz')}" if rate_hz else _RATE)
    for role in _ROLES:
        columns = found.roles[role]
        if columns and (role != "time" or len(columns) == 1):
            lines.append(f"{role}: {_selection(columns)}{remark(role)}")
    lines += [f"# {line}  # CHECK: {why}" for line, why in found.hints.items()]
    for role, column in found.offers.items():
        lines.append(f"{role}: {_quoted(column.reference)}  # CHECK: by its name")
    if "position" in found.offers:
        lines.append(_POSES)
    if not found.roles["emg"]:
        lines.append("emg:  # FILL IN: its columns, such as 1-8")
    lines += [f"{m.key}:  # FILL IN: {_ASKED[m.key]}" for m in found.missing if m.key in _ASKED]
    labels = found.movements
    if pattern and not found.label:
        known = movements or {}
        labels = {key: known.get(key) or movement_of(key) for key in pattern.values("label")}
    return Draft(files, tuple(lines), labels)


def _has_guess(found: Interpretation, key: str, given: Mapping[str, object]) -> bool:
    if key == "emg":
        return key not in given and bool(found.roles["emg"])
    return key not in given and key in ("label", "repetition")


def pattern_lines(pattern: FilePattern) -> Iterator[str]:
    yield "# CHECK: the fields above are guessed from the files' names."
    for field in next(iter(pattern.files.values())):
        yield f"#   {{{field}}} is {_comment(listed(pattern.values(field)))}"
    if pattern.values("position"):
        yield _POSES
    if pattern.others:
        yield f"# CHECK: {_comment(pattern.left_out)}"
    if tests := [part for part in pattern.values("part") if part.lower().startswith("test")]:
        yield f"held_out: {_quoted(tests[0])}  # CHECK: by its name"


def _movement_lines(labels: Mapping[str, str | None]) -> Iterator[str]:
    if not labels:
        yield "label:  # FILL IN: the column that says which movement is made"
        yield "# movements: {0: rest, 1: power, 2: open}  # needed if its values are numbers"
        return
    yield "movements:  # rest, power, lateral, tripod, pointer, open, another name, or ignore"
    for label, movement in labels.items():
        yield f"  {_quoted(label)}: {_quoted(movement) if movement else ' # FILL IN'}"


def _selection(columns: Sequence[Column]) -> str:
    """One column by its name; several as ranges, with their names beside them."""
    first, last = columns[0], columns[-1]
    if len(columns) == 1:
        return _quoted(first.reference)
    runs = ranges(columns)
    names = "" if first.name.isdecimal() else _comment(f"  # {first.name} to {last.name}")
    return (runs[0] if len(runs) == 1 else f"[{', '.join(runs)}]") + names


def _quoted(text: str) -> str:
    """As YAML that reads back as this very text."""
    simple = re.fullmatch(r"[a-zA-Z][\w./-]*|0|[1-9]\d*", text)
    if simple and text.lower() not in ("yes", "no", "on", "off", "true", "false", "null"):
        return text
    escaped = json.dumps(text, ensure_ascii=False)
    return "".join(c if c.isprintable() else f"\\U{ord(c):08x}" for c in escaped)


def _comment(text: str) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in text)
