"""Words that tables and figures share."""

from collections.abc import Collection, Mapping
from typing import Any

SIMULATED = "simulated user"
_USERS = {"lsl": "live", "keys": "keys"}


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


def user_in(scenario: Mapping[str, Any]) -> str:
    """Of a stored scenario: the virtual user's profile, `live` or `keys`."""
    return str(_USERS.get(scenario["source"]) or scenario["user"]["profile"])


def source_of(user: str) -> str:
    return next((source for source, own in _USERS.items() if own == user), "replay")


def face(synthetic: Collection[bool], source: str) -> str:
    """What every picture says, so that none is taken for a study with people."""
    player = {"replay": f", {SIMULATED}", "keys": ", played by keys"}.get(source, ", live user")
    return kind_of_emg(synthetic, source == "lsl") + player


def who(user: str, stress: Mapping[str, object]) -> str:
    named = ", ".join(f"{key}={value}" for key, value in stress.items())
    others = {"live": "live user", "keys": "played by keys: neither a virtual user nor live EMG"}
    return others.get(user, f"{SIMULATED} ({user})") + f", under stress ({named})" * bool(named)


def group_caption(group: Mapping[str, Any]) -> str:
    """Of one of a comparison's groups."""
    synthetic = {one["name"]: one["synthetic"] for one in group["recordings"]}
    units = f"{group['units']} {group['unit']}{'s' * (group['units'] != 1)}"
    label = f" [{group['label']}]" * bool(group["label"])
    source = origin(synthetic, live=group["user"] == "live")
    return f"{source}: {units}, {who(group['user'], group['stress'])}{label}"
