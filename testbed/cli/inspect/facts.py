"""What a survey comes to: as JSON's fields, and as lines for the terminal."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from typing import TYPE_CHECKING, Any

from testbed.cli.console import plain, say
from testbed.cli.inspect.survey import Survey
from testbed.config import Document
from testbed.config.bundled import bundled_folder
from testbed.data import REST, Recording
from testbed.data.columns import listed
from testbed.data.manifest import IGNORE
from testbed.data.quality import find_faults
from testbed.errors import InputError

if TYPE_CHECKING:
    from testbed.experiment.scenario import Scenario

__all__ = ["facts_of", "show"]

MAX_LINES = 30

Facts = dict[str, Any]


def facts_of(survey: Survey) -> Facts:
    recording, rate_hz = survey.recording, survey.rate_hz
    faults = find_faults(survey.emg, rate_hz, bool(recording and recording.envelope))
    return {
        "name": survey.name,
        "file_format": survey.format,
        "signal": survey.signal if survey.names else None,
        "synthetic": bool(recording and recording.synthetic),
        "rate_hz": rate_hz,
        "channels": len(survey.names),
        "samples": survey.samples,
        "duration_s": survey.samples / rate_hz if rate_hz else None,
        "channel_names": survey.names,
        "imu_columns": survey.imu_columns,
        "glove_columns": survey.glove_columns,
        "left_out": [{"reason": why, "columns": names} for why, names in survey.left_out.items()],
        "labels": list(_labels(survey)),
        "faults": [
            {"channel": f.channel + 1, "kind": f.kind, "share": f.share, "text": f.text}
            for f in faults
        ],
        "notes": survey.notes,
        "missing": survey.missing,
        "scenarios": list(_scenarios(recording)) if recording and recording.takes else [],
    }


def _labels(survey: Survey) -> Iterator[Facts]:
    """Repetitions are the takes that can be used; until there are takes, a label's occurrences."""
    takes = survey.recording.takes if survey.recording else ()
    usable = Counter(take.movement for take in takes)
    sharing = Counter(survey.labels.values())
    for label, movement in survey.labels.items():
        count = survey.counts[label]
        if (
            movement
            and movement in usable
            and (not count or (sharing[movement] == 1 and movement != REST))
        ):
            count = usable[movement]
        elif not count:  # A label in the files' names, at several efforts.
            count = sum(n for name, n in usable.items() if name.startswith(f"{movement}@"))
        elif takes and movement not in (*usable, REST, IGNORE, None):
            count = 0
        yield {"label": label, "movement": movement, "repetitions": count}


def _scenarios(recording: Recording) -> Iterator[Facts]:
    """By the same checks as a run makes before its first trial."""
    from testbed.experiment.fitting import split_recording

    for name, scenario in _bundled_scenarios().items():
        reason = None
        try:
            first, *_ = split_recording(scenario, replace(recording, name="it"))
            scenario.stress.check(first.held_out)
        except InputError as error:
            reason = str(error).removeprefix("it: ").partition(". ")[0]
        yield {"name": name, "runs": reason is None, "reason": reason}


@cache
def _bundled_scenarios() -> dict[str, "Scenario"]:
    from testbed.experiment.scenario import Scenario

    paths = sorted(bundled_folder("scenarios").glob("*.yaml"))
    return {path.stem: Document.read(path).validate(Scenario) for path in paths}


def show(recordings: Sequence[Facts]) -> None:
    """The first in full, and a line for each of the others."""
    first, *others = recordings
    say(_one_line(first["name"]))
    for heading, lines in _sections(first).items():
        shown = lines[:MAX_LINES]
        if len(lines) > MAX_LINES:
            shown.append(f"and {len(lines) - MAX_LINES} more, which --json lists")
        for index, line in enumerate(shown):
            say(f"  {'' if index else heading:<12}{_one_line(line)}")
    if others:
        say(f"\n{len(others)} more, which --json gives in full:")
    for facts in others:
        parts = [_rate(facts), f"{facts['channels']} channels", f"{facts['samples']:,} samples"]
        parts += [f"{len(facts['labels'])} labels"]
        parts += ["incomplete"] if facts["missing"] else []
        parts += [f"channel {fault['channel']}: {fault['kind']}" for fault in facts["faults"]]
        say(_one_line(f"  {facts['name']}: {listed(parts)}"))


def _sections(facts: Facts) -> dict[str, list[str]]:
    names, scenarios = facts["channel_names"], facts["scenarios"]
    signal = f"{len(names)} channel{'s' * (len(names) != 1)}"
    if not all(name.isdecimal() for name in names):
        signal += f": {listed(names, 8)}"
    other_type = facts["signal"] not in ("EMG", None)
    duration = f" ({facts['duration_s']:.1f} s)" if facts["duration_s"] else ""
    labels = [row for row in facts["labels"] if row["label"] != row["movement"]]
    width = min(30, max((len(row["label"]) for row in labels), default=0))
    titles = [f"channel {name}" if name.isdecimal() else name for name in names]
    faults = [f"{titles[fault['channel'] - 1]}: {fault['text']}" for fault in facts["faults"]]
    return {
        "Format": [facts["file_format"]],
        "Rate": [_rate(facts)],
        "Signal": [f"the file calls it {facts['signal']}, not EMG"] if other_type else [],
        "Channels" if other_type else "EMG": [signal],
        "Samples": [f"{facts['samples']:,}{duration}"],
        "IMU": [f"{facts['imu_columns']} columns" if facts["imu_columns"] else "none"],
        "Glove": [f"{facts['glove_columns']} columns" if facts["glove_columns"] else "none"],
        "Left out": [f"{listed(row['columns'])} ({row['reason']})" for row in facts["left_out"]],
        "Labels": [_label(row, width) for row in facts["labels"]] or ["none"],
        "Faults": faults or ["none found"],
        "Notes": facts["notes"],
        "Missing": facts["missing"],
        "Can run": [", ".join(s["name"] for s in scenarios if s["runs"]) or "no bundled scenario"],
        "Cannot run": [f"{s['name']}: {s['reason']}" for s in scenarios if not s["runs"]],
    }


def _label(row: Facts, width: int) -> str:
    label, movement = row["label"][:80], row["movement"] or "?"
    is_own_name = row["label"] == row["movement"]
    mapping = label if is_own_name else f"{label:<{width}} -> {movement[:80]}"
    return f"{row['repetitions']:>3} x {mapping}"


def _rate(facts: Facts) -> str:
    return f"{facts['rate_hz']:g} Hz" if facts["rate_hz"] else "rate not known"


def _one_line(text: str) -> str:
    return plain(text).replace("\n", "\\n")
