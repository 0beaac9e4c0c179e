"""Words that tables and figures share."""

from collections.abc import Collection, Mapping
from typing import Any

SIMULATED = "simulated user"


def kind_of_emg(synthetic: Collection[bool], live: bool = False) -> str:
    """Given whether each recording is synthetic."""
    real = "Live" if live else "Recorded"
    if not any(synthetic):
        return f"{real} EMG"
    return "Synthetic EMG" if all(synthetic) else f"{real} and synthetic EMG"


def origin(synthetic: Mapping[str, bool], live: bool = False) -> str:
    """Where results come from, given whether each recording is synthetic."""
    made_up, names = sum(synthetic.values()), list(synthetic)
    which = names[0] if len(names) == 1 else f"{len(names)} recordings"
    if 0 < made_up < len(names):
        which += f", {made_up} synthetic"
    kind = kind_of_emg(synthetic.values(), live)
    return kind if which == "synthetic" else f"{kind} ({which})"


def face(synthetic: Collection[bool], source: str) -> str:
    """What every picture says, so that none is taken for a study with people."""
    return kind_of_emg(synthetic, source == "lsl") + f", {SIMULATED}" * (source == "replay")


def who(user: str, stress: Mapping[str, object]) -> str:
    """`user` is a profile, or `live`."""
    named = ", ".join(f"{key}={value}" for key, value in stress.items())
    player = "live user" if user == "live" else f"{SIMULATED} ({user})"
    return player + f", under stress ({named})" * bool(named)


def group_caption(group: Mapping[str, Any]) -> str:
    """Of one of a comparison's groups."""
    synthetic = {one["name"]: one["synthetic"] for one in group["recordings"]}
    units = f"{group['units']} {group['unit']}{'s' * (group['units'] != 1)}"
    label = f" [{group['label']}]" * bool(group["label"])
    source = origin(synthetic, live=group["user"] == "live")
    return f"{source}: {units}, {who(group['user'], group['stress'])}{label}"
