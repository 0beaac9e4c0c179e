"""Trying an object out before the trials, as a participant does, to find a hold that works."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from testbed.hand.commands import THUMB
from testbed.hand.model import HandModel
from testbed.sim.objects import ObjectSettings
from testbed.user.manipulation.holds import Hold, Search

LIGHT_KG = 0.02
FLAT_M = 0.02

Attempt = Callable[[ObjectSettings, Hold, int], str]  # Gives the trial's outcome.


@dataclass(frozen=True)
class Finding:
    """The hold to use; and, if none works, why not, with the mend."""

    hold: Hold
    trouble: str | None = None


def try_out(
    thing: ObjectSettings, model: HandModel, shape: tuple[float, ...], attempt: Attempt
) -> Finding:
    """An unusual hold must work twice, at two paces; failing that, once."""
    search, once = Search(thing, model, shape), None
    outcomes: dict[Hold, str] = {}
    for hold in search.holds():
        outcomes[hold] = attempt(thing, hold, 0)
        if outcomes[hold] == "completed":
            if hold.usual or attempt(thing, hold, 1) == "completed":
                return Finding(hold)
            once = once or hold
    if once:
        return Finding(once)
    first = next(iter(outcomes), search.usual)
    if "crushed" in outcomes.values():
        return Finding(
            first, "too fragile: the grip crushes it. Lower its effort, or raise crush_n"
        )
    light = thing.model_copy(update={"mass_kg": LIGHT_KG})
    for hold in list(outcomes)[:3] if thing.mass_kg > LIGHT_KG else ():
        if attempt(light, hold, 0) == "completed":
            return Finding(
                hold,
                f"too heavy: {thing.mass_kg:g} kg slips from a {thing.grip} grip. Lower mass_kg, "
                "raise its friction, or give it another grip",
            )
    return Finding(first, _misfit(thing, model, shape))


def _misfit(thing: ObjectSettings, model: HandModel, shape: tuple[float, ...]) -> str:
    grip, skeleton = model.grips[thing.grip], model.skeleton
    tips = skeleton.tips(np.array([shape]))[0]
    opening_m = np.linalg.norm(tips[THUMB] - tips[grip.opposing], axis=1).min()
    width_m, depth_m, height_m = np.ptp(thing.solid.bounds_m, axis=0)
    narrowest_m = min(width_m, depth_m, height_m if thing.stand_m else np.inf)
    if narrowest_m > 0.6 * opening_m:
        return (
            f"too wide: a {thing.grip} grip cannot close round {narrowest_m * 1000:.0f} mm. "
            "Make it narrower, or give it another grip"
        )
    given = ("approach", "roll_deg", "hold_depth_m", "hold_height_m")
    if keys := [key for key in given if getattr(thing, key) is not None]:
        return f"out of reach with its {' and '.join(keys)}. Leave that to the user"
    if height_m < FLAT_M and not thing.stand_m:
        return "out of reach: it lies too flat for the fingertips. Put it on posts, with stand_m"
    return f"out of reach: no {thing.grip} grip of it holds. Give it another grip, or a stand_m"
