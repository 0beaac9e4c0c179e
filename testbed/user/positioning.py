"""Position control: holding something in place by holding a contraction."""

from collections import deque
from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import Any

import numpy as np

from testbed.arrays import Floats
from testbed.user.mind import Doing, Mind
from testbed.user.pursuit import ARRIVED, DRILL_S, Offset


class Positioning:
    """The user makes the effort that it expects to reach the target, and then corrects it at a
    rate in proportion to the error that it sees.

    Args:
        directions: for each movement, the unit vector along which it moves things from rest.
        limits: the lowest and the highest place on each axis.
    """

    def __init__(
        self,
        mind: Mind[Any],
        directions: Mapping[str, Sequence[float]],
        limits: tuple[Floats, Floats],
    ) -> None:
        self.mind, self._names = mind, list(directions)
        self._directions, self._rest = np.array([*directions.values()], float), mind.seen.position
        ends = np.array([self._directions @ (limit - self._rest) for limit in limits])
        self._reaches = np.maximum(ends.max(0), 1e-9)

    def keep_on(self, offset: Offset) -> Doing[None]:
        mind = self.mind
        gains = self._reaches * [mind.habits.gains.get(name, 1.0) for name in self._names]
        most = (self._directions * gains[:, None] * mind.ceiling).T
        aim = offset(self._rest)[0]
        late_ticks = mind.reaction_ticks + max(1, round(mind.habits.lag_ticks))
        unseen = deque([aim], maxlen=late_ticks)
        while True:
            efforts = np.minimum(self._directions @ aim / gains, mind.ceiling).tolist()
            mind.push({name: e for name, e in zip(self._names, efforts, strict=True) if e > 0})
            yield
            gaps, radii = offset(mind.seen.position + sum(unseen))
            change = gaps * (radii > ARRIVED) * min(1, mind.tick_s / mind.profile.closing_s * 2)
            aim = (aim + change).clip(most.min(1).clip(max=0), most.max(1))
            unseen.append(change)

    def practise(self, rng: np.random.Generator) -> Doing[None]:
        """Hold each movement at some effort, and see what share of the range that gives."""
        mind, found = self.mind, np.zeros((len(self._names), 2))
        for index in cycle(range(len(self._names))):
            name, effort = self._names[index], rng.uniform(0.25, 0.75) * mind.ceiling
            mind.push({name: effort})
            yield from mind.wait(DRILL_S)
            moved = mind.seen.position - self._rest
            along = max(self._directions[index] @ moved, 0)
            mind.rate(along / max(np.abs(moved).sum(), 1e-9))
            if (share := along / self._reaches[index]) < 1:  # At the end, it might have gone on.
                found[index] += share, effort
                mind.habits.gains[name] = max(found[index, 0] / found[index, 1], 0.1)
            mind.push({})
            yield from mind.wait(mind.profile.pause_s)
