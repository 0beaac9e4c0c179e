"""Deciding which columns are what. Nothing here raises."""

from testbed.data.advice import listed
from testbed.data.importing.columns import Column, columns_of, ranges, select
from testbed.data.importing.contents import Contents, Kind
from testbed.data.importing.glove import SENSOR_COUNTS
from testbed.data.importing.guessing.interpretation import Interpretation
from testbed.data.importing.guessing.labelling import are_lines, find_labels
from testbed.data.importing.guessing.packing import suggest_packing, unpack
from testbed.data.importing.guessing.rates import check_one_rate, find_rate
from testbed.data.importing.manifest import CONDITIONS, Manifest
from testbed.data.importing.time_stamps import usual_step
from testbed.data.importing.vocabulary import (
    is_other_quantity,
    is_other_unit,
    names_condition,
    signal_named,
)
from testbed.data.movements import DIGITS
from testbed.data.units import unit_of

_WORDED: tuple[Kind, ...] = ("label", "repetition", "subject", *CONDITIONS)
_ROLES: tuple[Kind, ...] = ("time", *_WORDED, "imu", "glove", "emg")
_CORRECTED = ("restimulus", "rerepetition")  # NinaPro's, which follow the muscles.
_TOO_SHORT = 0.01  # Of the longest variable: a list of settings, and no signal.


def interpret(contents: Contents, manifest: Manifest | None = None) -> Interpretation:
    """What the manifest says, and for the rest what the file makes plain."""
    manifest = manifest or Manifest(files="-")
    found = Interpretation(columns_of(contents))
    for role in _ROLES:
        if (wanted := getattr(manifest, role)) is not None:
            found.roles[role] = _given(found, found.columns, role, wanted)
    if manifest.is_packed:
        unpack(found, manifest)
    columns = found.columns
    taken = {column for chosen in found.roles.values() for column in chosen}
    free = {c: c.kind for c in columns if c not in taken and len(c.values) > 1}
    free |= dict.fromkeys(_not_in_volts(found, free), "other")
    free |= dict.fromkeys(_processed_copies(found, free), "other")
    for role in _ROLES:
        if role not in found.roles:
            named = [column for column, kind in free.items() if kind == role]
            found.roles[role] = [c for c in named if not c.texts or role in _WORDED]
    # They count only where a manifest names them, so that an older one means what it did.
    for role in CONDITIONS:
        alike = (c for c in free if names_condition(c.name, role) and (c.texts or c.holds()))
        if getattr(manifest, role) is None and (column := next(alike, None)):
            found.offers[role], free[column] = column, "other"
            found.notes.append(
                f"to use column {column.name}, add `{role}: {column.reference}` to a manifest"
            )
    unknown = [column for column, kind in free.items() if kind == "unknown"]
    others = [column for column, kind in free.items() if kind == "other"]
    markers = [column for column, kind in free.items() if kind == "marker"]
    _unnamed(found, manifest, unknown, markers, has_events=bool(contents.events))
    _note_other_quantities(found, others)
    if manifest.label == ():
        _note_unused_labels(found, contents, free)
    _check_roles(found, manifest, columns)
    if found.roles["emg"]:
        find_rate(found, contents, manifest)
        check_one_rate(found)
        if not manifest.is_packed and not manifest.grid:
            suggest_packing(found)
    find_labels(found, contents, manifest)
    return found


def _not_in_volts(found: Interpretation, free: dict[Column, Kind]) -> list[Column]:
    """Those in another unit, where columns that are named alike are in volts."""
    in_volts = {kind for column, kind in free.items() if unit_of(column.unit)} & {"emg", "unknown"}
    odd = [
        column
        for column, kind in free.items()
        if kind in in_volts
        and is_other_unit(column.unit, kind, beside_volts=True)
        and not (column.texts or column.holds())
    ]
    if odd and "emg" not in found.roles:
        found.notes.append(f"not EMG, as it is not in volts like the others: {listed(_names(odd))}")
    return odd


def _processed_copies(found: Interpretation, free: dict[Column, Kind]) -> list[Column]:
    """Such as `EMG1_rms` beside `EMG1`."""
    signals = {c: signal_named(c.name) for c, kind in free.items() if kind in ("emg", "unknown")}
    raw = {name for name, is_processed in signals.values() if not is_processed}
    copies = [c for c, (name, is_processed) in signals.items() if is_processed and name in raw]
    if copies and "emg" not in found.roles:
        found.notes.append(f"left out, as a processed copy of another: {listed(_names(copies))}")
    return copies


def _given(
    found: Interpretation, columns: list[Column], role: str, wanted: tuple[str, ...]
) -> list[Column]:
    chosen: list[Column] = []
    for entry in wanted:
        picked = select(columns, entry)
        if not picked and entry.lower() != "none":
            names = listed(_names(columns))
            cause = f"has no '{entry[:60]}' among its {len(columns)} columns ({names})"
            found.ask(role, cause, columns[-1].name if columns else 1)
        chosen += picked
    return list(dict.fromkeys(chosen))


def _unnamed(
    found: Interpretation,
    manifest: Manifest,
    unknown: list[Column],
    markers: list[Column],
    has_events: bool,
) -> None:
    """Give roles to the columns whose names say nothing."""
    roles = found.roles
    needs_label = manifest.label is None and not roles["label"] and not has_events
    worded = [c for c in unknown + markers if c.texts and 1 < len(c.texts) <= len(c.values) / 10]
    if needs_label and worded:
        roles["label"], needs_label = worded, False
        found.guess("label", f"column {worded[0].name} holds words, so it is taken for the label")
    trials = {len(column.stream.trial_rows) for column in found.columns}
    if needs_label and (each := [c for c in unknown if c.name == "y" and len(c.values) in trials]):
        roles["label"], needs_label, unknown = each, False, [c for c in unknown if c not in each]
        found.guess("label", "y has a value for each trial, so it is taken for the label")
    if needs_label and (held := _changing_markers(found, markers)):
        roles["label"], needs_label = held, False
    numeric = [column for column in unknown if not column.texts]
    counters = [column for column in numeric if column.counts()]
    if counters:
        found.notes.append(f"not EMG, but a clock or a counter: column {listed(_names(counters))}")
    if manifest.time is None and not roles["time"]:
        roles["time"] = [c for c in counters if abs(usual_step(c.values) - 1) > 0.01][:1]
        if roles["time"]:
            found.guesses["time"] = "it rises like a clock"
    rest = [column for column in numeric if column not in counters]
    steady = [column for column in rest if column.holds()] if manifest.emg is None else []
    if steady and (needs_label or not roles["emg"]):
        key = "label" if needs_label else "repetition"
        cause = f"column {listed(_names(steady))} stays at whole numbers, like a {key} and not EMG"
        as_lines = needs_label and are_lines(steady)
        found.ask(key, cause, ", ".join(ranges(steady)) if as_lines else steady[0].reference)
    if manifest.emg is None and not roles["emg"]:
        least = _TOO_SHORT * max((len(column.values) for column in rest), default=0)
        roles["emg"] = [c for c in rest if c not in steady and len(c.values) >= least]
        if roles["emg"]:
            found.guess("emg", f"taken for EMG: column {listed(_names(roles['emg']))}")
    elif rest and manifest.emg is None:
        found.notes.append(f"not named as EMG, so left out: column {listed(_names(rest))}")


def _changing_markers(found: Interpretation, markers: list[Column]) -> list[Column]:
    """Those that can be the label."""
    held = [column for column in markers if not column.texts and column.holds()]
    if len(held) == 1 or are_lines(held):
        found.guess("label", f"column {listed(_names(held))} is taken for the label")
    return held


def _note_unused_labels(
    found: Interpretation, contents: Contents, free: dict[Column, Kind]
) -> None:
    """Where the file's name gives one label for all of it."""
    changing = [
        column
        for column, kind in free.items()
        if (kind == "label" and not column.is_constant())
        or (kind in ("marker", "unknown") and not column.texts and column.holds())
    ]
    if changing:
        found.notes.append(
            f"the file's name gives its label, though column {changing[0].name} changes within it "
            f"as a label does: if it is one, add `label: {changing[0].reference}`"
        )
    elif len({event.label for event in contents.events}) > 1:
        found.notes.append("the file's name gives its label, so its events are not used")


def _note_other_quantities(found: Interpretation, unused: list[Column]) -> None:
    if left := [column.name for column in unused if is_other_quantity(column.name)]:
        found.notes.append(f"not EMG, by its name: column {listed(left)}")
    if left := [c.name for c in unused if c.name not in left and is_other_unit(c.unit, "unknown")]:
        found.notes.append(f"not EMG, by its unit: column {listed(left)}")
    given = found.roles["emg"]
    if kept := [c.name for c in given if c.kind in ("other", "marker") and not c.counts()]:
        found.notes.append(f"given as EMG, though named as something else: column {listed(kept)}")


def _check_roles(found: Interpretation, manifest: Manifest, columns: list[Column]) -> None:
    roles = found.roles
    for role in ("label", "repetition", *CONDITIONS):
        if corrected := [c for c in roles[role] if c.name.lower() in _CORRECTED]:
            roles[role] = corrected
        if len(roles[role]) > 1 and not (role == "label" and are_lines(roles[role])):
            cause = f"the {role} could be any of {listed(_names(roles[role]))}"
            found.ask(role, cause, roles[role][0].reference)
    others = {column for role in _ROLES[:-1] for column in roles[role]}
    wrong = [c for c in roles["emg"] if c.texts or c in others or c.kind == "time" or c.counts()]
    if wrong:
        roles["emg"] = [column for column in roles["emg"] if column not in wrong]
        found.notes.append(
            f"not EMG, but words, a clock, a counter or in another role: {listed(_names(wrong))}"
        )
    streams = list(dict.fromkeys(column.stream for column in roles["emg"]))
    stated = all(c.stream.kinds[c.index] == "emg" for c in roles["emg"])
    alike = len({s.values.shape for s in streams}) == 1 and len(streams[0].columns) == 1
    if not streams:
        found.ask("emg", f"has no column that looks like EMG ({listed(_names(columns))})", "1-8")
    elif len(streams) > 1 and manifest.emg is None and not stated and not alike:
        names = [stream.name for stream in streams]
        found.ask("emg", f"the EMG could be any of {listed(names)}", names[0])
    if len(roles["glove"]) not in (0, len(DIGITS), *SENSOR_COUNTS):
        cause = f"a glove has 6, 18 or 22 columns, not {len(roles['glove'])}"
        if manifest.glove is None:
            found.notes.append(f"the glove is left out: {cause}")
        else:
            found.ask("glove", cause, "none")
        roles["glove"] = []
    if manifest.grid and streams and max(map(max, manifest.grid)) > len(roles["emg"]):
        found.ask("grid", f"the grid goes beyond its {len(roles['emg'])} EMG channels", "[[1, 2]]")


def _names(columns: list[Column]) -> list[str]:
    return [column.name for column in columns]
