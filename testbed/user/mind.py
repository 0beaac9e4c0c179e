"""What every plan and skill shares: late sight, the present intent, and learning from the two.

Plans and skills are generators. Each `yield` lets one tick pass.
"""

from collections import deque
from collections.abc import Callable, Generator, Mapping
from dataclasses import replace
from typing import Generic, TypeVar

import numpy as np

from testbed.arrays import Floats
from testbed.data.movements import nearest_effort, parts_of
from testbed.data.recording import REST
from testbed.timing import TICK_S, ticks
from testbed.user.habits import Habits
from testbed.user.intent import Intent, Way
from testbed.user.muscles.grading import USUAL_EFFORT
from testbed.user.profile import UserProfile
from testbed.user.sight import HandSight, Sight

CAUSE_S = 0.2  # What the muscles did this long before the hand moved is taken to have moved it.
OVERDUE_S = 0.7  # Beyond the quickest answer that the user knows of.
TOUCH_S = 0.05  # With the tick that it takes to act, a reflex of 100 ms.
VISIBLE = 0.01  # The least change of closure that a person notices.

Result = TypeVar("Result")
Seen = TypeVar("Seen", bound=Sight)
Doing = Generator[None, None, Result]


def is_quiet(sight: HandSight) -> bool:
    return not any(sight.directions)


def alongside(main: Doing[Result], other: Doing[object]) -> Doing[Result]:
    """Do two things at once, until the first is done."""
    while True:
        try:
            next(main)
        except StopIteration as done:
            result: Result = done.value
            return result
        next(other, None)
        yield


class Mind(Generic[Seen]):
    """Attributes:
    habits: what it knows, and goes on learning.
    activity: the thing that it is busy with and the phase, for those who explain a trial.
    """

    def __init__(
        self,
        profile: UserProfile,
        habits: Habits,
        rng: np.random.Generator,
        sight: Seen,
        practising: bool = False,
        tick_s: float = TICK_S,
    ) -> None:
        self.tick_s = tick_s
        self.profile, self.habits, self._practising = profile, habits, practising
        self.intent = self._tried = Intent()
        self.activity = ("", "")
        reaction_s = profile.reaction_s * rng.lognormal(0, profile.reaction_spread)
        self.reaction_ticks = max(1, self.ticks(reaction_s))
        self._sights = deque([sight], maxlen=self.reaction_ticks + 1)
        self._rested_ticks = self.ticks(profile.pause_s)
        self._seed = int(rng.integers(2**63))
        self._streams: dict[str, np.random.Generator] = {}
        self._rests: deque[int | None] = deque(maxlen=self.reaction_ticks + self.ticks(CAUSE_S))
        self._settled: Floats | None = None

    def ticks(self, duration_s: float) -> int:
        return ticks(duration_s, self.tick_s)

    @property
    def seen(self) -> Seen:
        """The world as it was one reaction time ago."""
        return self._sights[0]

    @property
    def felt(self) -> Seen:
        """A later state, for its contacts alone: a jolt in the socket is quicker than sight."""
        return self._sights[max(0, len(self._sights) - 1 - self.ticks(TOUCH_S))]

    def look(self, sight: Seen, stretch: int | None = None) -> None:
        """`stretch` is the one of rest that the muscles were in, if any."""
        self._sights.append(sight)
        self._rests.append(stretch)
        self._rested_ticks = self._rested_ticks + 1 if self.intent.movement == REST else 0
        if self._settled is not None:
            self._watch(self._settled)

    def expect_still(self) -> None:
        """The hand has done what it was asked. If it moves now, the muscles are to blame."""
        self._settled = self.seen.position

    def relax(self) -> None:
        self.intent = Intent()

    def contract(self, movement: str, attempt: int, effort: float | None = None) -> Doing[None]:
        """Begin a contraction, after a pause if the last one has only just ended."""
        self.relax()
        while self._rested_ticks < self.ticks(self.profile.pause_s):
            yield
        recorded = nearest_effort(movement, effort or USUAL_EFFORT, self.habits.movements)
        self.intent = self._tried = Intent(recorded, attempt, self._way_of(recorded))
        self._settled = None

    @property
    def ceiling(self) -> float:
        """The most effort that it uses, as a multiple of the usual one."""
        return self.profile.max_effort / USUAL_EFFORT

    def push(self, strengths: Mapping[str, float]) -> None:
        """Make these movements at once, each at a multiple of the usual effort."""
        held = dict(zip(parts_of(self.intent.movement), self.intent.ways, strict=False))
        ways = tuple(held[name] if name in held else self._way_of(name) for name in strengths)
        self.intent = Intent("+".join(strengths) or REST, 0, None, (*strengths.values(),), ways)
        if strengths:
            self._tried, self._settled = Intent(self.intent.movement, 0, ways[0]), None

    def ease(self, strength: float) -> None:
        """Go on with the contraction, at a share of the usual effort."""
        parts = len(parts_of(self.intent.movement))
        way = self._tried.way
        self.intent = replace(
            self.intent, strengths=(min(strength, self.ceiling),) * parts, ways=(way,) * parts
        )

    def rate(self, success: float) -> None:
        """How well the latest contraction did what was wanted, from 0 to 1."""
        if self._learns:
            self.habits.learn(self._tried.movement, self._tried.way, success)

    def need_of_practice(self, movement: str) -> float:
        recorded = nearest_effort(movement, USUAL_EFFORT, self.habits.movements)
        worth = 0.2 if "+" in recorded else 1  # A sum is only a short cut.
        return worth * (1.15 - self.habits.mastery(recorded)) ** 2

    def wait(self, duration_s: float) -> Doing[None]:
        yield from self.wait_ticks(self.ticks(duration_s))

    def wait_ticks(self, count: int) -> Doing[None]:
        for _ in range(count):
            yield

    def wait_for(self, sign: Callable[[Seen], bool], limit_s: float) -> Doing[bool]:
        """Whether the sign was seen in time."""
        return (yield from self.time_to(sign, limit_s)) is not None

    def time_to(self, sign: Callable[[Seen], bool], limit_s: float) -> Doing[float | None]:
        """After how long the sign was seen; None if not in time."""
        for waited in range(self.ticks(limit_s)):
            if sign(self.seen):
                return waited * self.tick_s
            yield
        return limit_s if sign(self.seen) else None

    def insist(self, answer: Callable[[Seen], bool]) -> Doing[float | None]:
        """Hold the contraction, and make it in another way whenever the answer is overdue.

        Returns how long the last way took; None if patience ran out.
        """
        held_s = 0.0
        while (waited_s := (yield from self.time_to(answer, self.answer_due_s))) is None:
            held_s += self.answer_due_s
            if held_s >= self.profile.patience_s:
                return None
            self.rate(0)
            self.intent = self._tried = replace(self.intent, way=self._way_of(self.intent.movement))
        self.note_answer(held_s + waited_s)
        return waited_s

    @property
    def answer_due_s(self) -> float:
        return min(self.habits.answer_s + OVERDUE_S, self.profile.patience_s)

    def note_answer(self, waited_s: float) -> None:
        if self._learns and waited_s > self.reaction_ticks * self.tick_s:  # Any sooner is chance.
            self.habits.answer_s = min(self.habits.answer_s, waited_s)

    def promptness(self, waited_s: float | None) -> float:
        """The success of a contraction that was answered rightly after so long, or never."""
        if waited_s is None:
            return 0.0
        late_s = max(0.0, waited_s - self.reaction_ticks * self.tick_s)
        return 1 - 0.5 * min(late_s / self.profile.patience_s, 1)

    @property
    def _learns(self) -> bool:
        return self._practising or self.profile.varies_retries

    def _way_of(self, movement: str) -> Way | None:
        if movement not in self._streams:  # One each, so that a retry shifts no other's draws.
            self._streams[movement] = np.random.default_rng([self._seed, *movement.encode()])
        spread, stream = self.profile.retry_effort_spread, self._streams[movement]
        return self.habits.choose(movement, spread, self._practising, stream)

    def _watch(self, settled: Floats) -> None:
        """A hand that moves unasked does so because of the last release, or of the rest."""
        causes = list(self._rests)[: self.ticks(CAUSE_S)]
        moved = bool(np.abs(self.seen.position - settled).max() > VISIBLE)
        if moved:
            self._settled = None
        if moved and None in causes:
            self.rate(0)
        elif self._learns:
            # A stretch is cleared once it is too long past to move the hand.
            for stretch in set(causes) if moved else set(causes[:1]) - set(causes[1:]):
                if stretch is not None:
                    self.habits.learn_rest(stretch, moved)
