"""From an error to a movement and an effort, for a cursor and for digits alike."""

import math
from collections import deque
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import islice
from operator import truediv
from typing import Any

import numpy as np

from testbed.arrays import Floats, clamp
from testbed.data.movements import parts_of
from testbed.data.recording import REST
from testbed.user.core import User
from testbed.user.intent import Intent
from testbed.user.learning import reward_of
from testbed.user.parameters import USUAL_EFFORT
from testbed.user.perception import VISIBLE, Steps
from testbed.user.prediction import LONGEST_LAG_S, ResponseCurve

Efforts = dict[int, float]  # By movement: its place in the list.


class VelocityControl:
    """It wants a speed that falls as the gap closes. It sees late, and subtracts the travel that
    it expects of the commands that it has yet to see. It pauses between contractions.

    Args:
        directions: for each movement, 1 or -1 on each axis that it moves.
        limits: the lowest and the highest place on each axis.
        gains: by axis, the speed of a full response.
        grades: the speed follows the effort. If not, the user makes its usual one.
    """

    holds_places = False

    def __init__(
        self,
        user: User[Any],
        directions: Mapping[str, Sequence[float]],
        limits: tuple[Floats, Floats],
        gains: Floats,
        grades: bool = True,
    ) -> None:
        self.user, self._profile, self._model = user, user.profile, user.memory.forward_model
        self._limits, self._gains, self._grades = limits, gains, grades
        self._travels, self._speeds = gains * user.tick_s, gains.tolist()
        self._names, self._directions = [*directions], np.array([*directions.values()], float)
        # The axis by which each movement is watched, and which way that goes.
        self._axes = [int(np.abs(way).argmax()) for way in directions.values()]
        self._signs = [float(sum(way)) for way in directions.values()]
        self._curves = [
            self._model.curves.setdefault(name, ResponseCurve(user.profile)) for name in directions
        ]
        # Its latest commands, and the responses that it expected of them: the newest first.
        length = user.reaction_ticks + user.ticks(LONGEST_LAG_S) + 1
        self._commands: deque[Efforts] = deque([{}] * length, maxlen=length)
        self._expected = np.zeros((length, len(gains)))
        self._start = self._last_seen = user.seen.position
        self._unseen_ticks, self._haste = user.reaction_ticks + self._model.lag_ticks, 1.0
        self._allowances = np.full(length, user.profile.prediction)
        self._allowances[0] += self._model.run_on_ticks
        self._last_way = np.zeros(len(gains))

    def keep_on(self, centre: Floats, tolerance: Floats) -> Steps[None]:
        """Close the gap that will take longest, or two if their movements go together. An axis
        whose tolerance is infinite is left alone.
        """
        tolerances, sustained = tolerance.tolist(), self.holds_places or not self._grades
        while True:
            efforts = self._command(self._wanted(self._watch(centre).tolist(), tolerances))
            name = "+".join([self._names[movement] for movement in efforts]) or REST
            self.user.intent = Intent(name, self._strengths(efforts), None, sustained)
            yield

    def move(self, name: str, axis: int, end: Floats, strayed: Callable[[], bool]) -> Steps[None]:
        """A single contraction, until it expects this axis to stop at its `end`. Once it has seen
        all that followed, it rewards the try.
        """
        user, movement, (low, high) = self.user, self._names.index(name), self._limits
        meant = self._directions[movement]
        self._axes[movement], self._signs[movement] = axis, (sign := float(meant[axis]))
        yield from user.contract(name)
        path, stops = [user.seen.position], np.where(meant > 0, high, low)
        self._last_seen, best, stuck = path[0], 0.0, 0
        while stuck < user.ticks(self._profile.try_s if best else user.answer_due_s):
            gap = sign * self._watch(end)[axis]
            if len(path) > 1 and (gap <= 0 or strayed()):
                break
            # Nothing is gained by slowing down for a stop.
            rate = gap / self._profile.closing_s / self._gains[axis]
            efforts = self._command({movement: 1 if end[axis] == stops[axis] else rate})
            user.intent = replace(
                user.intent, strengths=self._strengths(efforts) * len(parts_of(name))
            )
            yield
            path.append(user.seen.position)
            stuck += 1
            if (travel := sign * (path[-1] - path[0])[axis]) > best + VISIBLE:
                user.note_answer()
                best, stuck = travel, 0
        user.relax()
        for _ in range(self._unseen_ticks + 1):
            self._command({})
            yield
            self._watch(end)
            path.append(user.seen.position)
        user.reward(reward_of(np.diff(path, axis=0), (stops - path[0]) * np.abs(meant)))

    def practise(self, rng: np.random.Generator) -> Steps[None]:
        """Make for one place after another, now gently and now briskly."""
        (low, high), hold = self._limits, self.user.ticks(self._profile.hold_s)
        tolerance = np.where(np.isin(range(len(low)), self._axes), (high - low) / 20, np.inf)
        while True:
            centre = low + (high - low) * rng.uniform(0.1, 0.9, len(low))
            self._haste = rng.lognormal()
            yield from islice(self.keep_on(centre, tolerance), hold)

    def _wanted(self, gaps: list[float], tolerances: list[float]) -> dict[int, float]:
        """The response that it wants of each movement."""
        profile, held, speeds, times_s = self._profile, self._commands[0], self._speeds, {}
        # Inside the target, its smallest step could well take it out again.
        if not (self._grades or held) and math.hypot(*map(truediv, gaps, tolerances)) < 1:
            return {}
        for movement, axis in enumerate(self._axes):
            if (gap := self._signs[movement] * gaps[axis]) <= 0 or tolerances[axis] == math.inf:
                continue
            # Before a new move, it waits to see what its last one did.
            if movement in held or (
                gap > profile.start_beyond * tolerances[axis]
                and not any(self._expected[: self._unseen_ticks, axis].tolist())
            ):
                top_speed = max(*self._curves[movement].means, 1e-3) * speeds[axis]
                times_s[movement] = movement in held, gap / top_speed
        chosen = sorted(times_s, key=times_s.__getitem__, reverse=True)[:2]
        if chosen[1:] and not self._model.go_together(
            self._pair(chosen), profile.try_s, self.user.practising
        ):
            del chosen[1]
        if held.keys().isdisjoint(chosen) and not self.user.has_rested:
            return {}
        # The square root is a steady braking, which begins later for a wider target.
        rate, axes = self._haste / profile.closing_s, {one: self._axes[one] for one in chosen}
        return {
            one: math.sqrt(abs(gaps[axis]) * tolerances[axis]) * rate / speeds[axis]
            for one, axis in axes.items()
        }

    def _pair(self, movements: Iterable[int]) -> frozenset[str]:
        return frozenset(self._names[movement] for movement in movements)

    def _watch(self, centre: Floats) -> Floats:
        """Learn from what it sees. Returns the gaps that it expects to be left."""
        self._learn()
        gaps: Floats = centre - self._last_seen - self._unseen_travel()
        return gaps

    def _unseen_travel(self) -> Floats:
        """As much of it as the user allows for."""
        unseen = self._unseen_ticks
        travel: Floats = self._allowances[:unseen].dot(self._expected[:unseen]) * self._travels
        return travel

    def _response(self, seen: Floats) -> Floats:
        response: Floats = (seen - self._last_seen) / self._travels
        return response

    def _effort_for(self, movement: int, response: float) -> tuple[float, float]:
        curve = self._curves[movement]
        if self._grades:
            return curve.effort_for(response)
        return USUAL_EFFORT, max(float(np.interp(USUAL_EFFORT, curve.efforts, curve.means)), 0)

    def _command(self, wanted: Mapping[int, float]) -> Efforts:
        """The efforts that should give these responses. It remembers what it expects of them."""
        self._expected[1:], self._expected[0] = self._expected[:-1], 0
        efforts = {}
        for movement in sorted(wanted):
            efforts[movement], expected = self._effort_for(movement, wanted[movement])
            self._expected[0, self._axes[movement]] = self._signs[movement] * expected
        self._commands.appendleft(efforts)
        return efforts

    def _strengths(self, efforts: Efforts) -> tuple[float, ...]:
        return tuple([effort / USUAL_EFFORT for effort in efforts.values() if self._grades])

    def _learn(self) -> None:
        """From what it sees now, of the command that this answers."""
        user, seen, late = self.user, self.user.seen.position, self.user.reaction_ticks
        response, self._last_seen = self._response(seen), seen
        if user.practising:
            self._model.learn_lag(self._expected[late:], response)
            self._unseen_ticks = late + self._model.lag_ticks
            if not self._grades:  # A graded move slows down before it ends.
                self._learn_run_on(response)
        efforts, signs, axes = self._commands[self._unseen_ticks], self._signs, self._axes
        for one in efforts:
            if seen[axes[one]] == self._limits[signs[one] > 0][axes[one]]:
                return  # At an edge, it cannot tell what the effort would have done.
        responses = response.tolist()
        if len(efforts) == 1 or self.holds_places:
            power = math.hypot(*responses) ** 2
            for one, effort in efforts.items():
                along = signs[one] * responses[axes[one]]
                self._curves[one].learn(effort, along, power, user.tick_s)
        elif efforts:
            expected = self._expected[self._unseen_ticks].tolist()
            if all(expected[axes[one]] for one in efforts):
                kept = min(responses[axes[one]] / expected[axes[one]] for one in efforts)
                self._model.learn_pair(self._pair(efforts), kept, user.tick_s)

    def _learn_run_on(self, response: Floats) -> None:
        """By how much each contraction's travel outlasts it."""
        model, late = self._model, self.user.reaction_ticks
        if efforts := self._commands[late]:  # Two at once may fail for another reason.
            self._last_way = np.sign(self._expected[late]) * (len(efforts) == 1)
            model.contractions += not self._commands[late + 1]
        model.ticks_run_on += float((response - self._expected[late]).dot(self._last_way))
        self._allowances[0] = self._profile.prediction + model.run_on_ticks


class PositionControl(VelocityControl):
    """A response is a distance from rest, so every movement is held at once. The user aims at the
    target, and moves its aim at a rate in proportion to the gap.

    Args:
        gains: by axis, the distance of a full response.
    """

    holds_places = True

    def keep_on(self, centre: Floats, tolerance: Floats) -> Steps[None]:
        self._aim = ((centre - self._start) / self._gains).tolist()
        return super().keep_on(centre, tolerance)

    def _wanted(self, gaps: list[float], tolerances: list[float]) -> dict[int, float]:
        rate = min(self.user.tick_s / self._profile.closing_s, 1)
        for axis, gap in enumerate(gaps):
            self._aim[axis] = clamp(self._aim[axis] + rate * gap / self._speeds[axis], -1, 1)
        aims = (sign * self._aim[axis] for sign, axis in zip(self._signs, self._axes, strict=True))
        return {
            movement: aim
            for movement, aim in enumerate(aims)
            if aim * self._speeds[self._axes[movement]] > tolerances[self._axes[movement]] / 2
        }

    def _effort_for(self, movement: int, response: float) -> tuple[float, float]:
        """By one slope: with the curve's every bend, a slow plant would swing to and fro."""
        slope = self._curves[movement].slope
        effort = min(response / slope, self._profile.max_effort)
        return effort, effort * slope

    def _unseen_travel(self) -> Floats:
        change = self._expected[0] - self._expected[self._unseen_ticks]
        return np.asarray(change * self._gains * self._profile.prediction)

    def _response(self, seen: Floats) -> Floats:
        return np.asarray((seen - self._start) / self._gains)
