"""Where everything stands in a pick-and-place task.

The objects stand in a row along y with their near edges at x = 0, and each goes to the right.
"""

from dataclasses import dataclass

import numpy as np

from testbed.sim.objects import Item, ObjectSettings
from testbed.sim.props import Prop, Triple
from testbed.tasks.pick_place.settings import PickPlaceSettings

KEY = "space bar"
KEY_SIZE_M = (0.02, 0.12, 0.008)
SPACING_M = 1 / 6  # At least, between the centres of two objects.
HAND_M = 0.045  # And between their sides.
_TABLE, _STAND, _MARK = (0.84, 0.78, 0.68), (0.6, 0.62, 0.65), (0.35, 0.65, 0.45)


@dataclass(frozen=True)
class Bench:
    """Attributes:
    key_m: the middle of the space bar's top, if there is one.
    width_m: from the first place to the last.
    """

    items: tuple[Item, ...]
    key_m: Triple | None
    props: dict[str, Prop]
    width_m: float


def lay_out(task: PickPlaceSettings) -> Bench:
    widest_m = max(float(np.ptp(thing.solid.bounds_m[:, 1])) for thing in task.present.values())
    starts = _starts(len(task.present), task.distance_m, max(SPACING_M, widest_m + HAND_M))
    width_m = starts[0] - starts[-1] + task.distance_m
    left_m = width_m / 2
    props = {"table": Prop("box", (1.0, width_m + 0.7, 0.03), (0, -0.1, -0.015), _TABLE)}
    items = []
    for start_m, (name, thing) in zip(starts, task.present.items(), strict=True):
        near_m, _, bottom_m = thing.solid.bounds_m[0].tolist()
        x, y, z = -near_m, left_m + start_m, thing.stand_m - bottom_m
        item = Item(f"object {name}", thing, (x, y, z), (x, y - task.distance_m, z))
        items.append(item)
        props[item.name] = Prop(
            thing.shape,
            thing.size_m,
            item.start_m,
            thing.colour,
            thing.mass_kg,
            thing.friction,
            mesh=thing.solid.mesh,
        )
        if thing.stand_m:
            props[f"start of {name}"] = _stand(thing, item.start_m)
            props[f"target of {name}"] = _stand(thing, item.target_m)
        mark = (0.09, 0.09, 0.001)
        props[f"mark of {name}"] = Prop(
            "cylinder", mark, (*item.target_m[:2], 0), _MARK, solid=False
        )
    if not task.presses:
        return Bench(tuple(items), None, props, width_m)
    y, z = -left_m - 0.22, 0.022
    props["keyboard"] = Prop(
        "box", (0.11, 0.2, 0.016), (0.045, y, 0.008), (0.25, 0.26, 0.3), solid=False
    )
    props[KEY] = Prop("box", KEY_SIZE_M, (0.005, y, z), (0.95, 0.95, 0.95), 0.01, spring_n_m=200)
    return Bench(tuple(items), (0.005, y, z + KEY_SIZE_M[2] / 2), props, width_m)


def _starts(count: int, distance_m: float, spacing_m: float) -> list[float]:
    """From 0 to the right, so that no two of the starts and targets are too close."""
    starts: list[float] = []
    for y in -np.arange(1000) * spacing_m / 10:
        taken = [*starts, *(start - distance_m for start in starts)]
        if all(
            abs(y - shift - other) > spacing_m - 1e-6
            for other in taken
            for shift in (0, distance_m)
        ):
            starts.append(float(y))
        if len(starts) == count:
            break
    return starts


def _stand(thing: ObjectSettings, below_m: Triple) -> Prop:
    return Prop("box", thing.post_m, (*below_m[:2], thing.stand_m / 2), _STAND)
