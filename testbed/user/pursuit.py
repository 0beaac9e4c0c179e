"""Bringing something to a target by graded effort, where each movement pushes along one axis."""

from collections import deque
from collections.abc import Callable, Mapping, Sequence
from itertools import count
from typing import Any

import numpy as np

from testbed.arrays import Floats
from testbed.user.mind import Doing, Mind

LEVELS = np.array([0.1, 0.25, 0.5, 0.75, 1.0])  # Of the most effort: those that are practised.
STRENGTHS = np.linspace(LEVELS[0], 1, 19)
ARRIVED, STRAYED = 0.5, 0.85  # Of the target's radius: where it lets go, and where it resumes.
DRILL_S, MEASURED_S = 1.5, 0.6
AT_ONCE = 0.35  # Two movements are made at once if each keeps this much of its speed.
STUCK_S = 1.5

Offset = Callable[[Floats], tuple[Floats, float]]


class Pursuit:
    """It wants a speed in proportion to the gap, and makes the effort that it has found to give
    that speed. It sees late, so it adds to what it sees the effect of what it has done since.

    Args:
        directions: for each movement, the unit vector along which it pushes.
        limits: the lowest and the highest place on each axis.
        top_speeds: by axis, what the user expects of its usual effort, before it has practised.
            It measures every distance in these, and so in seconds.
    """

    def __init__(
        self,
        mind: Mind[Any],
        directions: Mapping[str, Sequence[float]],
        limits: tuple[Floats, Floats],
        top_speeds: Floats,
    ) -> None:
        self.mind, self._habits, self._top_speeds = mind, mind.habits, top_speeds
        self._limits = limits[0] / top_speeds, limits[1] / top_speeds
        self._names = list(directions)
        self._directions = np.array(list(directions.values()), float)
        self._untried = np.array([np.minimum(LEVELS * mind.ceiling, 1), 0 * LEVELS, 0 * LEVELS])

    @property
    def _seen(self) -> Floats:
        return np.asarray(self.mind.seen.position / self._top_speeds)

    def keep_on(self, offset: Offset) -> Doing[None]:
        """`offset` gives, for a position, the way to the target and its length in radii."""
        mind, habits = self.mind, self._habits
        curves = [self._curve(name) for name in self._names]
        late_ticks = mind.reaction_ticks + max(1, round(habits.lag_ticks))
        unseen = deque([0 * self._seen], maxlen=late_ticks)
        active: list[int] = []
        urge, nearest, waited = 1.0, np.inf, 0
        while True:
            gaps, radii = offset((self._seen + sum(unseen)) * self._top_speeds)
            gaps = gaps / self._top_speeds
            along = self._directions @ gaps
            active = self._choose(along, active) if radii > (ARRIVED if active else STRAYED) else []
            # Where nothing comes of it, the user pushes harder, and then tries another way.
            seen_radii = offset(mind.seen.position)[1]
            gained = seen_radii < nearest - 0.1 or seen_radii < 1
            nearest, waited = (seen_radii, 0) if gained else (nearest, waited + 1)
            urge = max(1.0, urge * (1.1 if waited > late_ticks + 2 else 0.9))
            if waited > late_ticks + mind.ticks(STUCK_S):
                mind.rate(0)
                active, nearest, waited = [], seen_radii, 0
            strengths, step = {}, 0 * gaps
            for index in active:
                speeds, strays = curves[index]
                wanted = min(urge * along[index] / mind.profile.closing_s, speeds.max())
                best = int((np.abs(speeds - wanted) + strays + (speeds < wanted / 4)).argmin())
                strengths[self._names[index]] = float(STRENGTHS[best]) * mind.ceiling
                step = step + self._directions[index] * speeds[best] * self.mind.tick_s
            mind.push(strengths)
            unseen.append(step)
            yield

    def practise(self, rng: np.random.Generator) -> Doing[None]:
        """Hold each movement at each level of effort, and now and then two at once."""
        middle = (self._limits[0] + self._limits[1]) / 2
        for drill in count():
            inwards = self._directions @ (middle - self._seen)
            free = np.flatnonzero(
                inwards > -0.1 * np.abs(self._directions) @ (middle - self._limits[0])
            )
            tries = np.array([self._known(self._names[index])[2] for index in free])
            # The strongest first, and then whichever it knows least.
            least = (tries - 0.5 * LEVELS + 0.2 * rng.random(tries.shape)).argmin()
            first, level = divmod(int(least), len(LEVELS))
            across = [i for i in free if not self._directions[i] @ self._directions[free[first]]]
            if drill % 5 == 4 and across and tries[:, -1].all():
                yield from self._try_pair([free[first], rng.choice(across)])
            else:
                yield from self._try_level(free[first], level)

    def _choose(self, along: Floats, active: list[int]) -> list[int]:
        """The movement that gains most, with a bias to go on; and a second if they go together."""
        gains = along.tolist()
        for index in active[:1]:
            gains[index] *= 3
        first, *others = sorted(range(len(gains)), key=gains.__getitem__, reverse=True)
        second = [
            i for i in others[:1] if along[i] > 0.2 * along[first] and self._go_together(first, i)
        ]
        return [first, *second]

    def _go_together(self, first: int, second: int) -> bool:
        pairs = self._habits.pairs
        usual = sum(pairs.values()) / len(pairs) if pairs else 0
        return pairs.get(frozenset((self._names[first], self._names[second])), usual) > AT_ONCE

    def _known(self, name: str) -> Floats:
        """(3, levels): the speed, the stray speed, and how often it has been tried."""
        return self._habits.graded.setdefault(name, self._untried.copy())

    def _curve(self, name: str) -> tuple[Floats, Floats]:
        speeds, strays, _ = self._known(name)
        return np.interp(STRENGTHS, LEVELS, speeds), np.interp(STRENGTHS, LEVELS, strays) / 2

    def _try_level(self, index: int, level: int) -> Doing[None]:
        name, direction, habits = self._names[index], self._directions[index], self._habits
        velocities, coasted = yield from self._drill([index], LEVELS[level])
        speed = max(float(velocities.mean(0) @ direction), 0)
        stray = np.linalg.norm(
            velocities - np.outer(np.maximum(velocities @ direction, 0), direction), axis=1
        ).mean()
        known = self._known(name)[:, level]
        known[2] += 1
        known[:2] += (np.array([speed, stray]) - known[:2]) / min(known[2], 3)
        top = self._known(name)[0].max()
        if LEVELS[level] >= 0.5:
            self.mind.rate(
                speed / max(speed + 2 * stray, 1e-9) * min(1, 3 * speed / max(top, 1e-9))
            )
        if speed > max(top / 2, 2 * stray, 1e-3):
            lag_ticks = np.clip(coasted @ direction / (speed * self.mind.tick_s), 0, 30)
            habits.lag_ticks += 0.2 * (lag_ticks - habits.lag_ticks)

    def _try_pair(self, pair: list[int]) -> Doing[None]:
        velocities, _ = yield from self._drill(pair, 1.0)
        names, pairs = [self._names[index] for index in pair], self._habits.pairs
        alone = np.array([max(self._known(name)[0, -1], 1e-9) for name in names])
        kept = float(np.clip(self._directions[pair] @ velocities.mean(0) / alone, 0, 1).min())
        pairs[frozenset(names)] = (pairs.get(frozenset(names), kept) + kept) / 2

    def _drill(self, indices: list[int], strength: float) -> Doing[tuple[Floats, Floats]]:
        """Returns the velocities (ticks, axes) of the hold's end, and the travel after it."""
        mind, (low, high) = self.mind, self._limits
        direction = self._directions[indices].sum(0)
        mind.push({self._names[index]: float(strength) * mind.ceiling for index in indices})
        yield from mind.wait_ticks(mind.reaction_ticks)
        path, ahead = [self._seen], mind.reaction_ticks + round(self._habits.lag_ticks) + 2
        for _ in range(max(1, mind.ticks(DRILL_S) - mind.reaction_ticks)):
            yield
            path.append(self._seen)
            soon = path[-1] + (path[-1] - path[-2]) * ahead
            if ((soon < low - 1e-3) | (soon > high + 1e-3))[direction != 0].any():
                break
        mind.push({})
        for _ in range(mind.reaction_ticks):
            yield
            path.append(self._seen)
        yield from mind.wait(
            max(mind.profile.pause_s, 2 * self._habits.lag_ticks * self.mind.tick_s)
        )
        mind.expect_still()
        coasted = self._seen - path[-1]
        yield from mind.wait(mind.profile.pause_s)
        measured = min(mind.ticks(MEASURED_S), len(path) // 2)
        return np.diff(path[-measured - 1 :], axis=0) / self.mind.tick_s, coasted
