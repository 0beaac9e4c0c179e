"""What to change in a scenario, so that it runs on a recording that lacks some movements."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from testbed.data.movements import DIGIT_MOVEMENTS, digit_actions, without_effort
from testbed.envs import Setup
from testbed.hand.grips import OPEN

# As a clinic would choose: flexors close the hand, and extensors open it.
_LIKE = {OPEN: "exten|open|raise|supin", "power": "flex|clos|fist|lower", "lateral": "flex|pron"}


def changes_for(
    setup: Setup, needed: Iterable[str], recorded: Sequence[str]
) -> dict[str, Any] | None:
    """Dotted keys and their values; None if no choice of stand-ins and objects would do."""
    have, own = (
        list(dict.fromkeys(map(without_effort, recorded))),
        setup.task.movements_in(recorded),
    )
    # Once the task's own movements are there, every scheme makes do with them.
    needed = list(dict.fromkeys(needed if set(own) <= set(have) else own))
    missing = [name for name in needed if name not in have]
    spare = [name for name in have if name not in (*needed, *setup.stand_ins)]
    if set(missing) & DIGIT_MOVEMENTS.keys():  # Nothing else moves one digit.
        return None
    changes: dict[str, Any] = {}
    left_out: list[str] = []
    for name in sorted(missing, key=lambda name: bool(setup.task.doing_without(name))):
        if spare:
            chosen = max(spare, key=lambda other: _likeness(name, other))
            spare.remove(chosen)
            changes[f"stand_ins.{name}"] = chosen
        elif without := setup.task.doing_without(name):
            left_out += without
        else:
            return None
    if left_out and set(setup.task.grips.values()) <= {
        name for name in missing if f"stand_ins.{name}" not in changes
    }:
        return None
    earlier = getattr(setup.task, "leave_out", ())
    return changes | ({"task.leave_out": ",".join((*earlier, *left_out))} if left_out else {})


def _likeness(wanted: str, other: str) -> float:
    agreement = np.dot(digit_actions(wanted), digit_actions(other))
    words = _LIKE.get(
        wanted, re.escape(wanted.rpartition("-")[2][:4]) if "-" in wanted else "flex|clos"
    )
    return float(agreement + 0.5 * bool(re.search(words, other)))
