"""Reading as much of a recording as its files allow, where a run would refuse it."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from testbed.data import REST, Recording, RecordingSource, find_recordings
from testbed.data.datasets.catalogue import bundled_recipes, public_sets
from testbed.data.gaps import fill_gaps
from testbed.data.importing.assemble import assemble
from testbed.data.importing.columns import Column, columns_of, ranges
from testbed.data.importing.contents import Contents, Kind
from testbed.data.importing.guessing.draft import (
    BINARY_LINES,
    Draft,
    draft_manifest,
    merged,
    pattern_lines,
    settled,
)
from testbed.data.importing.guessing.interpretation import Interpretation
from testbed.data.importing.guessing.patterns import FilePattern, guess_pattern
from testbed.data.importing.guessing.roles import interpret
from testbed.data.importing.manifest import IGNORE, Manifest, is_manifest, read_manifest
from testbed.data.importing.vocabulary import label_key, movement_of
from testbed.data.readers import holds_bare_numbers, holds_signals, own_reader, read_contents
from testbed.data.readers.formats.binary import UnknownLayoutError
from testbed.data.readers.ninapro import UnknownRateError
from testbed.data.readers.tables.transposed import MIN_SAMPLES
from testbed.errors import InputError

_KNOWN_FORMATS = {
    "biopatrec": "BioPatRec",
    "ninapro": "NinaPro",
    "flexemg": "flexemg",
    "npz": "testbed .npz",
    "recipe": "synthetic recipe",
}
_FILES_TRIED = 6
_PINNED: tuple[Kind, ...] = ("emg", "label")
_NO_LABELS = "has no labels, so no takes. Name a column with `label:`, or files by their {label}."
_TRIALS_IN_ROWS = "trials: rows  # CHECK: a file is one channel, so each of its rows is a trial"
_NO_NAMES = "none of its labels is named. Name them under `movements:`."
_NO_TAKES = (
    "gaps in its samples or time stamps leave no take. If the stamps are wrong, add `time: none`."
)


@dataclass
class Survey:
    """Attributes:
    signal: what the file calls `emg`, which is its main signal even if that is not EMG.
    samples: those in the file, without any that were put in to bridge a gap.
    left_out: the names of the unused columns, by the reason.
    labels: each one's movement, if known. `counts` has its runs, events or files.
    recording: None while anything is `missing`, other than labels.
    path: what names this recording alone, if anything does.
    """

    name: str
    format: str
    rate_hz: float | None
    emg: NDArray[Any]
    samples: int
    names: list[str]
    signal: str = "EMG"
    imu_columns: int = 0
    glove_columns: int = 0
    left_out: dict[str, list[str]] = field(default_factory=dict)
    labels: dict[str, str | None] = field(default_factory=dict)
    counts: Counter[str] = field(default_factory=Counter)
    notes: list[str] = field(default_factory=list)
    missing: list[str] = field(default_factory=list)
    recording: Recording | None = None
    draft: Draft | None = None
    path: str | None = None


def surveys(typed: str) -> Iterator[Survey]:
    """One for each recording, read only when asked for. The first gets the draft for all."""
    name, folder = typed.strip().lower(), Path(typed).expanduser()
    is_folder = bool(name) and name not in (*bundled_recipes(), *public_sets()) and folder.is_dir()
    pattern = guess_pattern(folder, holds_signals) if is_folder else None
    try:
        sources = find_recordings(typed)
    except InputError:
        if is_folder and not pattern and (bare := guess_pattern(folder, holds_bare_numbers, True)):
            labels = {label: movement_of(label) for label in bare.values("label")}
            draft = Draft(folder / bare.template, (*pattern_lines(bare), *BINARY_LINES), labels)
            yield _of_bare_numbers(folder.resolve().name, draft)
            return
        if pattern is None:
            raise
        sources = []
    if pattern and sources and sources[0].layout and pattern.is_one_recording:
        yield replace(_of_source(sources[0], {}), draft=next(_by_pattern(folder, pattern)).draft)
        return
    by_condition = pattern if pattern and pattern.has_conditions else None
    if (
        pattern
        and sources
        and (not pattern.values("label") or _has_own_labels(next(iter(pattern.files))))
    ):
        pattern = None
    if pattern and not any(source.layout for source in sources):
        yield from _by_pattern(folder, pattern)
        return
    first, drafts = None, []
    given = (
        _label_of_each_file([s.path for s in sources])
        if is_folder and not sources[0].layout
        else {}
    )
    for source in sources:
        survey = _of_source(source, given)
        if not (source.layout or source.subject):
            survey.path = str(source.path) if is_folder else source.name
        elif not is_folder:
            survey.path = f"{typed}/{source.name.removesuffix(' (synthetic)').rpartition('/')[2]}"
        first = first or survey
        if first.draft and survey.draft and not sources[0].layout:
            drafts.append(survey.draft)
            everyone = sources[0].path.with_name(f"*{sources[0].path.suffix}")
            files = everyone if is_folder else first.draft.files
            first.draft = merged(drafts, files)
            if by_condition:
                lines = (*pattern_lines(by_condition), *first.draft.lines)
                first.draft = replace(
                    first.draft, files=folder / by_condition.template, lines=lines
                )
        if pattern and source.layout and survey is first:
            _, found = settled(read_contents(source.files[0]), label="none")
            files, movements = folder / pattern.template, dict(source.layout.movements)
            survey.draft = draft_manifest(files, found, pattern, survey.rate_hz, movements)
        yield survey


def _has_own_labels(path: Path) -> bool:
    return bool(own_reader(path)) or len(interpret(read_contents(path)).movements) > 2


def _label_of_each_file(paths: Sequence[Path]) -> dict[str, str]:
    """A manifest's `label`, if the files end in a nameless column that is constant in each."""
    levels = set()
    with suppress(InputError):  # Reading the file in its turn will say what is wrong.
        for path in paths[:: len(paths) // _FILES_TRIED + 1] if len(paths) > 1 else ():
            if own_reader(path):
                return {}
            last = columns_of(read_contents(path))[-1]
            if last.kind != "unknown" or not last.is_constant():
                return {}
            levels.add((last.reference, last.text_of(last.values[0])))
    names = {name for name, _ in levels}
    return {"label": names.pop()} if len(levels) > 1 == len(names) else {}


def _of_bare_numbers(name: str, draft: Draft | None) -> Survey:
    missing = [f"{UnknownLayoutError.cause}. Say so in a manifest, under `binary:`."]
    return Survey(name, "bare numbers", None, np.empty((0, 0)), 0, [], missing=missing, draft=draft)


def _of_source(source: RecordingSource, given: dict[str, str]) -> Survey:
    """`given` are keys that its draft should have."""
    manifest = read_manifest(source.path) if is_manifest(source.path) else None
    if source.layout and source.layout.manifest.files != "-":  # It may have been worked out.
        manifest = manifest or source.layout.manifest
    path = source.files[0] if source.files else source.path
    read = own_reader(path, manifest)
    if read or (source.layout and not manifest):
        module = getattr(read, "func", read).__module__.rpartition(".")[2] if read else ""
        try:
            survey = _of_known(source, _KNOWN_FORMATS.get(module, "one file per repetition"))
        except UnknownRateError:
            if manifest:
                raise
        else:
            survey.draft = None if source.layout or module == "recipe" else Draft(path)
            return survey
    try:
        contents = read_contents(path, manifest, source.subject)
    except UnknownLayoutError:
        return _of_bare_numbers(source.name, None if manifest else Draft(path, BINARY_LINES, {}))
    named_by_file = bool(source.layout and source.layout.movements)
    if manifest and named_by_file and manifest.label is None:
        manifest = manifest.model_copy(update={"label": ()})
    found = settled(contents, **given)[1] if given else interpret(contents, manifest)
    if given:
        found.ask(
            "label", "the last column has one value in each file, like a label", given["label"]
        )
    survey = _of_contents(source.name, path, contents, found, manifest)
    if manifest is None:
        survey.draft = draft_manifest(path, settled(contents, **given)[1])
        if not found.missing:
            survey.recording = fill_gaps(assemble(contents, None, str(path)))
    elif not found.missing or any(getattr(manifest, m.key, None) for m in found.missing):
        del contents, found
        survey.recording = source.load()  # This refuses a manifest that the file contradicts.
    if recording := survey.recording:
        survey.emg, survey.notes = recording.emg, list(recording.notes)
        survey.samples = len(recording.emg) if len(source.files) > 1 else survey.samples
        if recording.channels != len(survey.names) and len(source.files) > 1:  # Side by side.
            survey.names = [str(number + 1) for number in range(recording.channels)]
    survey.notes = list(dict.fromkeys([*survey.notes, *source.notes]))
    if source.layout and named_by_file:
        survey.labels, survey.counts = dict(source.layout.movements), _shared_counts(source)
    elif recording and manifest and len(source.files) > 1:
        survey.labels, survey.counts = _labels_of(recording, manifest, survey.labels), Counter()
    if not survey.labels and not any("`label:" in text for text in survey.missing):
        survey.missing.append(_NO_LABELS)
    elif recording and not recording.takes:
        survey.missing.append(
            _NO_TAKES if {*survey.labels.values()} - {None, IGNORE} else _NO_NAMES
        )
    return survey


def _shared_counts(source: RecordingSource) -> Counter[str]:
    """The files of each label that shares its movement, as the takes no longer tell them apart."""
    assert source.layout
    movements = dict(source.layout.movements)
    sharing = Counter(movements.values())
    labels = (
        source.layout.fields(path)["label"] for path in source.layout.by_channel(source.files)
    )
    return Counter(label for label in labels if sharing[movements.get(label, "")] > 1)


def _labels_of(
    recording: Recording, manifest: Manifest, first: dict[str, str | None]
) -> dict[str, str | None]:
    """Of all its files, given those of the `first`."""
    made = dict.fromkeys(take.movement.partition("@")[0] for take in recording.takes)
    labels = first | {k: name for k, name in manifest.movements if name in (*made, REST, IGNORE)}
    return labels | {name: name for name in made if name not in labels.values()}


def _of_known(source: RecordingSource, format_: str) -> Survey:
    recording = source.load()
    return Survey(
        source.name,
        format_,
        recording.rate_hz,
        recording.emg,
        len(recording.emg),
        [str(number + 1) for number in range(recording.channels)],
        imu_columns=recording.imu_columns,
        glove_columns=0 if recording.glove is None else recording.glove.shape[1],
        labels={take.movement: take.movement for take in recording.takes},
        notes=list(recording.notes),
        missing=[] if recording.takes else [_NO_LABELS],
        recording=recording,
    )


def _of_contents(
    name: str, path: Path, contents: Contents, found: Interpretation, manifest: Manifest | None
) -> Survey:
    columns, emg, rate_hz = found.columns, found.roles["emg"], found.rate_hz
    signal = "EXG" if contents.format.startswith("OpenBCI") else "EMG"
    is_named = bool(manifest and manifest.emg) or any(column.kind == "emg" for column in emg)
    if contents.format == "XDF" and not is_named:
        main = max(contents.streams, key=lambda stream: stream.values.size)
        emg = [column for column in columns if column.stream is main]
        rate_hz, signal = main.rate_hz or rate_hz, _xdf_type(path, main.name)
    clock = max((column.stream for column in emg), key=lambda s: len(s.values), default=None)
    samples = len(clock.values) if clock else 0
    used = {*emg, *found.roles["imu"], *found.roles["glove"]}
    left_out: dict[str, list[str]] = {}
    for column in columns:
        if column not in used:
            left_out.setdefault(_why_left_out(column, found), []).append(column.name)
    return Survey(
        name,
        contents.format,
        rate_hz or _stated_rate_hz(contents, manifest),
        _stacked(emg, samples),
        samples,
        [column.name for column in emg],
        signal,
        len(found.roles["imu"]),
        len(found.roles["glove"]),
        left_out,
        dict(found.movements),
        _label_counts(contents, found),
        list(dict.fromkeys([*contents.notes, *found.notes])),
        [str(missing) for missing in found.missing],
    )


def _stated_rate_hz(contents: Contents, manifest: Manifest | None) -> float | None:
    """For a file without EMG, whose rate nothing has decided."""
    if len(contents.streams) == 1 and contents.streams[0].rate_hz:
        return contents.streams[0].rate_hz
    return manifest.rate_hz if manifest else None


def _stacked(columns: list[Column], samples: int) -> NDArray[Any]:
    """(samples, columns): a view where they lie side by side. Shorter ones end in NaN."""
    if not columns:
        return np.empty((0, 0))
    first = columns[0]
    places = [(column.stream, column.index - offset) for offset, column in enumerate(columns)]
    if set(places) == {(first.stream, first.index)}:
        return first.stream.values[:, first.index : first.index + len(columns)]
    stacked = np.full((samples, len(columns)), np.nan, dtype=np.float32)
    for index, column in enumerate(columns):
        stacked[: len(column.values), index] = column.values
    return stacked


def _xdf_type(path: Path, name: str) -> str:
    from pyxdf import resolve_streams

    streams = resolve_streams(str(path))
    named = (s for s in streams if name in (s["name"], f"{s['name']} {s['stream_id']}"))
    return next((str(stream["type"]) for stream in named if stream["type"]), "untyped")


def _why_left_out(column: Column, found: Interpretation) -> str:
    for role in ("time", "label", "repetition", "subject", "day", "position"):
        if column in found.roles[role]:
            return f"the {role}"
    if column.texts:
        return "words"
    if column.kind == "time" or column.counts():
        return "a clock or a counter"
    if column.kind == "unknown":
        return "whole numbers, like labels" if column.holds() else "not named as EMG"
    return "named as something else" if column.kind in ("other", "marker") else "not chosen"


def _label_counts(contents: Contents, found: Interpretation) -> Counter[str]:
    if not found.movements or not found.label:
        return Counter(label_key(event.label) for event in contents.events)
    column = found.label
    codes = column.values
    if column.texts:  # `Rest` after `rest` begins no new run.
        keys = np.unique([*map(label_key, column.texts), ""], return_inverse=True)[1]
        codes = keys[np.nan_to_num(codes, nan=-1).astype(int)]
    begins = np.append(True, codes[1:] != codes[:-1])
    lengths = found.clock.trial_rows if found.roles["emg"] else ()
    if len(begins) in (len(lengths), sum(lengths)):  # Trials of one label may follow each other.
        begins[np.cumsum(lengths[:-1], dtype=int) if len(begins) > len(lengths) else ...] = True
    starts = column.values[begins]
    counts: Counter[str] = Counter()
    for value, count in zip(
        *np.unique(starts[np.isfinite(starts)], return_counts=True), strict=True
    ):
        counts[label_key(column.texts[int(value)] if column.texts else value)] += int(count)
    return counts


def _by_pattern(folder: Path, pattern: FilePattern) -> Iterator[Survey]:
    """Each subject's files, end to end."""
    manifest, found = _columns_of_all(pattern)
    draft = draft_manifest(folder / pattern.template, found, pattern)
    if manifest.trials:
        lines = [line for line in draft.lines if not line.startswith("emg:")]
        draft = replace(draft, lines=(*lines, _TRIALS_IN_ROWS))
    for subject in pattern.values("subject") or [""]:
        own = {p: f for p, f in pattern.files.items() if f.get("subject", "") == subject}
        name, pieces = f"{folder.resolve().name}/{subject}".rstrip("/"), list[Survey]()
        by_channel: dict[str, list[Survey]] = {}
        for path in own:
            contents = read_contents(path, manifest)
            piece = _of_contents(name, path, contents, interpret(contents, manifest), None)
            if pieces and len(piece.names) != len(pieces[0].names):
                raise InputError(
                    f"{path}: has {len(piece.names)} channels, but {next(iter(own)).name} has "
                    f"{len(pieces[0].names)}. Export it again, or move it out of the folder."
                )
            pieces.append(piece)
            by_channel.setdefault(own[path].get("channel", ""), []).append(piece)
        signals = [np.concatenate([piece.emg for piece in each]) for each in by_channel.values()]
        emg = np.hstack([signal[: min(map(len, signals))] for signal in signals])
        channel, pieces = next(iter(by_channel.items()))
        labels = {label: movement_of(label) for label in pattern.values("label")}
        counts = Counter(
            f.get("label", "") for f in own.values() if f.get("channel", "") == channel
        )
        if found.label:
            labels = {key: movement for piece in pieces for key, movement in piece.labels.items()}
            counts = sum((piece.counts for piece in pieces), Counter[str]())
        cause = f"the files' names seem to follow {pattern.template}"
        yield replace(
            pieces[0],
            format=f"{pieces[0].format}, in {len(own)} files",
            names=[str(n + 1) for n in range(emg.shape[1])] if channel else pieces[0].names,
            emg=emg,
            samples=sum(piece.samples for piece in pieces),
            labels=labels,
            counts=counts,
            notes=[*pieces[0].notes, *[pattern.left_out] * bool(pattern.others)],
            missing=[
                f"{cause}. Confirm it in a manifest, with `files:`.",
                *map(str, found.missing),
            ],
            draft=replace(draft, labels=labels),
        )


def _columns_of_all(pattern: FilePattern) -> tuple[Manifest, Interpretation]:
    """By a file whose label changes within it, if one of a few does; else the names are used."""
    paths = list(pattern.files)
    if pattern.values("channel") and (given := _trials_in_rows(paths[0])):
        return settled(read_contents(paths[0], Manifest(files="-", trials="rows")), **given)
    for path in paths[:: len(paths) // _FILES_TRIED + 1]:
        manifest, found = settled(read_contents(path))
        if found.label and len(found.movements) > 1:
            chosen = {str(role): tuple(ranges(found.roles[role])) for role in _PINNED}
            return manifest.model_copy(update=chosen), found
    given = {"label": "none"}
    if constant := _label_of_each_file(paths):  # It repeats the file's name, and is no EMG.
        emg = settled(read_contents(paths[0]), **constant)[1].roles["emg"]
        given["emg"] = ", ".join(ranges(emg))
    manifest, found = settled(read_contents(paths[0]), **given)
    return Manifest(files="-", label=(), emg=manifest.emg if constant else None), found


def _trials_in_rows(path: Path) -> dict[str, str]:
    """A manifest's keys for one electrode's file that has many rows of many values."""
    table, *others = read_contents(path, Manifest(files="-", trials="rows")).streams
    if others or len(table.values) < 2 or len(table.columns) < MIN_SAMPLES:
        return {}
    last = table.values[:, -1]
    repeats = np.unique(last, return_counts=True)[1].min() > 1 and not (last % 1).any()
    return {"trials": "rows", "label": str(len(table.columns)) if repeats else "none"}
