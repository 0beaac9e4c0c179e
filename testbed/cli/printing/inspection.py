"""What `testbed data inspect` found, as lines for the terminal."""

from collections.abc import Sequence
from typing import Any

from testbed.cli.printing.console import say
from testbed.data.advice import listed
from testbed.text import plain

MAX_LINES = 30
FIRST_TRIES = ("pick_place", "box_blocks", "targets")
Facts = dict[str, Any]


def print_inspection(recordings: Sequence[Facts]) -> None:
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
        parts += [f"{len(facts[kind])} {kind}" for kind in ("days", "positions") if facts[kind][1:]]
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
    faults = [
        f"{'all' if fault['kind'] == 'held' else titles[fault['channel'] - 1]}: {fault['text']}"
        for fault in facts["faults"]
    ]
    return {
        "Format": [facts["file_format"]],
        "Rate": [_rate(facts)],
        "Signal": [f"the file calls it {facts['signal']}, not EMG"] if other_type else [],
        "Channels" if other_type else "EMG": [signal],
        "Samples": [f"{facts['samples']:,}{duration}"],
        "IMU": [f"{facts['imu_columns']} columns" if facts["imu_columns"] else "none"],
        "Glove": [f"{facts['glove_columns']} columns" if facts["glove_columns"] else "none"],
        "Days": [listed(facts["days"])] if facts["days"] else [],
        "Positions": [listed(facts["positions"])] if facts["positions"] else [],
        "Left out": [f"{listed(row['columns'])} ({row['reason']})" for row in facts["left_out"]],
        "Labels": [_label(row, width) for row in facts["labels"]] or ["none"],
        "Faults": list(dict.fromkeys(faults)) or ["none found"],
        "Notes": facts["notes"],
        "Missing": facts["missing"],
        "Can run": [", ".join(s["name"] for s in scenarios if s["runs"]) or "no bundled scenario"],
        "Cannot run": [f"{s['name']}: {s['reason']}" for s in scenarios if not s["runs"]],
        "Try": [s["command"] for s in scenarios if s["command"] and s["name"] in FIRST_TRIES],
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
