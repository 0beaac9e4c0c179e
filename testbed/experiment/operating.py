"""What an operator can do between trials: start the next, change a setting, or end the run."""

import time
from collections.abc import Callable
from typing import Any

from testbed.decoders import Decoder
from testbed.live.keys import Keys
from testbed.schemes import find_scheme
from testbed.timing import TICK_S

COMMANDS = {"t": "threshold", "z": "step_size"}


def await_start(
    keys: Keys, decoder: Decoder, changes: dict[str, float], tell: Callable[[str], None]
) -> bool:
    """False if the operator ends the run. What they set in the decoder also goes into `changes`."""
    offered = {key: name for key, name in COMMANDS.items() if _has(decoder, name)}
    others = "".join(f"{key} {name.replace('_', ' ')}; " for key, name in offered.items())
    tell(f"Keys: s start, then f finish or d drop; {others}q quit.")
    while (key := _next_key(keys)) not in ("s", " ", "q", ""):
        if key in COMMANDS:
            one_grip = ", or a grip and a number" * (key == "t" and hasattr(decoder, "thresholds"))
            tell(f"Type a number from 0 to 1{one_grip}, then Enter.")
            line = ""
            while (letter := _next_key(keys)) not in ("\n", "\r", ""):
                line = line[:-1] if letter in "\b\x7f" else line + letter
            tell(_change(decoder, COMMANDS[key], line, changes))
    if not key:
        tell("There is no keyboard, so the trial starts now and runs to its limit.")
    return key != "q"


def _next_key(keys: Keys) -> str:
    """Empty if there is no keyboard."""
    while not (key := keys.poll()) and not keys.closed:
        time.sleep(TICK_S)
    return key


def _has(decoder: Decoder, name: str) -> bool:
    if name == "step_size":
        return "digits" in find_scheme(decoder.scheme).fields
    return hasattr(decoder, "thresholds") or hasattr(decoder, "min_confidence")


def _change(decoder: Any, name: str, line: str, changes: dict[str, float]) -> str:
    """Returns what to tell the operator."""
    grip, _, number = line.strip().replace(",", ".").rpartition(" ")
    if not _has(decoder, name):
        return f"Nothing changed: this decoder has no {name}."
    try:
        value = float(number)
    except ValueError:
        value = -1
    if not (0.002 if name == "step_size" else 0) <= value <= 1:
        return f"Nothing changed: '{line}' is not a {name} from 0 to 1."
    grips = decoder.classes[1:] if name == "threshold" and hasattr(decoder, "thresholds") else ()
    if (grip := grip.strip()) and grip not in grips:
        return f"Nothing changed: this decoder has no {name} for '{grip}'."
    if grips:
        places = decoder.classes.index(grip) if grip else slice(None)
        decoder.thresholds = decoder.thresholds.copy()
        decoder.thresholds[places] = value
    elif name == "threshold":
        decoder.min_confidence = value
    else:
        decoder.step_size = getattr(decoder, "plugged_in", decoder).step_size = value
    key = f"{name}.{grip}" if grip else name
    for replaced in [own for own in changes if f"{own}.".startswith(f"{key}.")]:
        del changes[replaced]
    changes[key] = value
    return f"{key} is {value:g} from this trial on."
