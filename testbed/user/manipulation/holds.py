"""Where to take hold of an object, judged by eye from its shape and the hand's."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from testbed.arrays import Floats
from testbed.hand.commands import DIGITS, THUMB
from testbed.hand.model import HandModel
from testbed.hand.skeleton import PALM
from testbed.sim.arm import rotation
from testbed.sim.objects import ObjectSettings
from testbed.sim.solids import outside_m

CLOSING = np.linspace(0, 1, 26)
TIP_TRAVEL_M = 0.11  # From open to closed.
OBJECT_GAP_M, TABLE_GAP_M = 0.003, 0.001  # What the open hand leaves.
NEAR_M = 0.012  # The other digits can push an object this far, onto one that does not close.
MAX_SKEW = np.radians(38)  # Between a contact's normal and the line of the squeeze.
FOREARM = np.array([[-0.03, 0, 0]]), np.array([0.025])
MAX_HOLDS = 6


@dataclass(frozen=True)
class Hold:
    """Attributes:
    angles_deg: the wrist's roll, turn and heading.
    offset_m: from the object's centre to the grip's point.
    above: the hand comes down on it, and not from the front.
    closed: the closure at which the digits will touch it.
    usual: it is the grip's own, in which digits that do not close may brush the object.
    """

    angles_deg: tuple[float, float, float]
    offset_m: tuple[float, ...]
    above: bool = False
    closed: float = 1.0
    usual: bool = False


def sweep(closure: Sequence[float] | Floats, closing: Sequence[int], until: float = 1) -> Floats:
    """(steps, 6): the closures on the way from this one, until the closing digits get so far."""
    start, moves = np.asarray(closure, float), np.isin(range(len(DIGITS)), closing)
    steps = CLOSING[max(until - start[moves].min(), 0) + 1e-9 >= CLOSING]
    closures: Floats = np.minimum(start + steps[:, None] * moves, 1)
    return closures


class Search:
    """Everything is measured from the object's centre.

    Args:
        shape: the closure (6,) from which the hand closes.
    """

    def __init__(self, thing: ObjectSettings, model: HandModel, shape: Sequence[float]) -> None:
        self._thing, self._solid, self._grip = thing, thing.solid, model.grips[thing.grip]
        self._low, self._high = self._solid.bounds_m
        point_m, self._turn_deg = model.aim_of(thing.grip)
        skeleton = model.skeleton
        spheres = skeleton.spheres(sweep(shape, self._grip.closing))
        forearm = np.tile(FOREARM[0], (len(spheres), 1, 1))
        self._balls = np.concatenate((spheres, forearm), axis=1) - point_m
        self._radii_m = np.append(skeleton.radii_m, FOREARM[1])
        self._owners = np.append(skeleton.owners, PALM)

    @property
    def usual(self) -> Hold:
        """From the front, at the object's centre, unless its settings say otherwise."""
        x, z = (0.0 if given is None else given for given in self._given_m)
        return Hold((self._thing.roll_deg or 0, self._turn_deg, 0), (x, 0, z), usual=True)

    def holds(self) -> Iterator[Hold]:
        """The most promising first."""
        usual = self.usual
        spheres = self._balls[0] @ rotation(*np.radians(usual.angles_deg)).T + usual.offset_m
        on_table = spheres[:-1, 2] - self._radii_m[:-1] < self._low[2] - self._thing.stand_m
        if self._thing.approach != "above" and not on_table.any():
            yield usual
        found = [best for way in self._ways() if (best := self._best(*way))]
        yield from (hold for _, hold in sorted(found, key=lambda pair: pair[0])[:MAX_HOLDS])

    @property
    def _given_m(self) -> tuple[float | None, float | None]:
        depth_m, height_m = self._thing.hold_depth_m, self._thing.hold_height_m
        return (
            None if depth_m is None else self._low[0] + depth_m,
            None if height_m is None else self._low[2] + height_m,
        )

    def _ways(self) -> Iterator[tuple[tuple[float, float, float], bool]]:
        roll, approach, turn = self._thing.roll_deg, self._thing.approach, self._turn_deg
        if approach != "above":
            for rolled, more in product((0, -25, -90) if roll is None else (roll,), (0, 20, 40)):
                yield (rolled, turn + more, 0), False
        if approach != "front":
            downs = (25, 40, 55, 70) if self._grip.holds == "wrap" else (45, 60, 75, 90, 100)
            for down, heading in product(downs, (0, 90, -90)):
                yield (-90 if roll is None else roll, turn - down, heading), True

    def _best(self, angles_deg: tuple[float, ...], above: bool) -> tuple[float, Hold] | None:
        spheres = self._balls @ rotation(*np.radians(angles_deg)).T
        away = np.array((0, 0, 1.0) if above else (-1.0, 0, 0))
        offsets = self._offsets(spheres, above)
        for back_m in (0, 0.015, 0.03, 0.05, 0.08):
            coming = offsets[:, None] + spheres[0] + back_m * away
            fits = self._gaps_m(coming).min(1) > OBJECT_GAP_M
            offsets = offsets[fits & (self._above_table_m(coming).min(1) > TABLE_GAP_M)]
        if not len(offsets):
            return None
        costs, closed = self._costs(offsets, spheres, away)
        costs += abs(angles_deg[2]) / 180 + (angles_deg[2] < 0) / 10  # An arm turns in more easily.
        best = int(costs.argmin())
        roll, turn, heading = angles_deg
        hold = Hold((roll, turn, heading), tuple(offsets[best].tolist()), above, closed[best])
        return (costs[best], hold) if np.isfinite(costs[best]) else None

    def _offsets(self, spheres: Floats, above: bool) -> Floats:
        """(n, 3): a grid near the side that the hand comes from, and as low as the table allows."""
        (near, _, bottom), top = self._low, self._high[2]
        across = np.linspace(-0.018, 0.018, 7)
        lowest = bottom - self._thing.stand_m - (spheres[..., 2] - self._radii_m).min()
        skimming = lowest + TABLE_GAP_M * 1.5 - np.arange(0, 0.008, 0.002)
        if above:
            xs, ys, zs = across, across, top - np.arange(-0.03, 0.06, 0.007)
        else:
            xs, ys = near + np.arange(-0.03, 0.07, 0.007), across
            zs = np.arange(-0.015, 0.05, 0.012)
        depth_m, height_m = self._given_m
        zs = np.append(zs[zs > skimming[0]], skimming[skimming > zs.min()])
        axes = (xs if depth_m is None else [depth_m], ys, zs if height_m is None else [height_m])
        return np.array([*product(*axes)]).reshape(-1, 3)

    def _costs(self, offsets: Floats, spheres: Floats, away: Floats) -> tuple[Floats, Floats]:
        """Good is a square squeeze about the centre of mass, which both sides begin at once."""
        grip = self._grip
        one = self._touch(offsets, spheres, THUMB if THUMB in grip.closing else PALM)
        each = np.array([self._touch(offsets, spheres, digit) for digit in grip.opposing])
        touching = np.isfinite(each[..., 0])
        with np.errstate(invalid="ignore", divide="ignore"):
            other = np.nansum(each, axis=0) / touching.sum(0)[:, None]
            line = other[:, 2:5] - one[:, 2:5]
            line /= np.linalg.norm(line, axis=1, keepdims=True)
            facing = other[:, 5:] / np.linalg.norm(other[:, 5:], axis=1, keepdims=True)
            square = np.minimum(np.vecdot(-one[:, 5:], line), np.vecdot(facing, line))
        skew, middle = np.arccos(square.clip(-1, 1)), (one[:, 2:5] + other[:, 2:5]) / 2
        lever_m = np.abs(middle[:, 0] * line[:, 1] - middle[:, 1] * line[:, 0])
        edge_m = max(self._low @ away, self._high @ away) - middle @ away
        shove_m = np.abs(one[:, 0] - other[:, 0]) * TIP_TRAVEL_M / 2 * (grip.holds != "side")
        closed = np.nan_to_num(np.maximum(one[:, 0], other[:, 0]))
        passed = CLOSING[: len(spheres)] <= closed[:, None] + (not touching.all())
        heights_m = self._above_table_m(offsets[:, None, None] + spheres).min(2)
        scrape_m = TABLE_GAP_M - np.where(passed, heights_m, np.inf).min(1)
        at_touch_m = heights_m[
            range(len(closed)), (closed * (len(spheres) - 1)).round().astype(int)
        ]
        costs = (
            (skew / np.radians(20)) ** 2
            + lever_m / 0.012
            + np.maximum(-middle[:, 2], middle[:, 2] / 4) / 0.02
            + 4 * np.maximum(one[:, 7] + facing[:, 2], 0)  # Digits on its top squeeze it out.
            + np.maximum(0.014 - edge_m, 0) / 0.005
            + (shove_m + one[:, 1] + other[:, 1]) / 0.006
            + 2 * (1 - touching.mean(0))
            + np.maximum(scrape_m, 0) / 0.005
        )
        possible = (skew < MAX_SKEW) & (at_touch_m > 0) & ((scrape_m <= 0) | (away[2] > 0))
        return np.where(possible, costs, np.inf), closed

    def _touch(self, offsets: Floats, spheres: Floats, part: int) -> Floats:
        """(n, 8): at what closure a part meets the object, the gap that it leaves, the point and
        the normal. NaN where it does not.
        """
        own, moves = self._owners == part, part in self._grip.closing
        places = offsets[:, None, None] + spheres[: None if moves else 1, own]
        gaps_m = self._solid.distance_m(places) - self._radii_m[own]
        meets = gaps_m.min(2) < (0 if moves else NEAR_M)
        rows, step = np.arange(len(offsets)), meets.argmax(1)
        centres = places[rows, step, gaps_m[rows, step].argmin(1)]
        normals = self._solid.normals(centres)
        points = centres - normals * self._solid.distance_m(centres)[:, None]
        left_m = np.maximum(gaps_m[rows, step].min(1), 0)
        found = np.column_stack((CLOSING[step], left_m, points, normals))
        return np.where(meets.any(1)[:, None], found, np.nan)

    def _gaps_m(self, spheres: Floats) -> Floats:
        return self._solid.distance_m(spheres) - self._radii_m

    def _above_table_m(self, spheres: Floats) -> Floats:
        """Or beside the post."""
        stand_m = self._thing.stand_m
        gaps_m: Floats = spheres[..., 2] - (self._low[2] - stand_m)
        if stand_m:
            centre, half = (0, 0, self._low[2] - stand_m / 2), np.array(self._thing.post_m) / 2
            gaps_m = np.minimum(gaps_m, outside_m(np.abs(spheres - centre) - half))
        return gaps_m - self._radii_m
