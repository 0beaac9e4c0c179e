"""The user in one trial: its present intent, and what it learns from the answer."""

from collections import deque
from collections.abc import Callable

import numpy as np

from testbed.arrays import Floats
from testbed.data.movements import nearest_effort
from testbed.data.recording import REST
from testbed.timing import TICK_S
from testbed.user.intent import Intent
from testbed.user.learning import Memory
from testbed.user.noise import Streams
from testbed.user.parameters import USUAL_EFFORT, UserProfile
from testbed.user.perception import VISIBLE, Perception, Seen, Steps


class User(Perception[Seen]):
    """Attributes:
    memory: what it knows, and goes on learning.
    activity: the thing that it is busy with and the phase, for those who explain a trial.
    """

    def __init__(
        self,
        profile: UserProfile,
        memory: Memory,
        rng: np.random.Generator,
        sight: Seen,
        practising: bool = False,
        tick_s: float = TICK_S,
    ) -> None:
        super().__init__(profile, rng, sight, tick_s)
        self.memory, self.practising = memory, practising
        self.learns = practising or profile.varies_retries
        self.intent, self.activity = Intent(), ("", "")
        self._rested_ticks = self._pause_ticks = self.ticks(profile.pause_s)
        self._held_ticks = 0
        self._streams = Streams(rng)
        self._tried: tuple[str, Floats] | None = None
        # What the muscles did in the reaction time before the hand moved is taken to have moved it.
        self._rests: deque[int | None] = deque(maxlen=2 * self.reaction_ticks)
        self._settled: Floats | None = None

    def look(self, sight: Seen, stretch: int | None = None) -> None:
        """`stretch` is the one of rest that the muscles were in, if any."""
        self._sights.append(sight)
        self._rests.append(stretch)
        self._held_ticks = 0 if self.intent.movement == REST else self._held_ticks + 1
        self._rested_ticks = self._rested_ticks + 1 if self.intent.movement == REST else 0
        if self._settled is not None:
            self._watch(self._settled)

    @property
    def has_rested(self) -> bool:
        return self._rested_ticks >= self._pause_ticks

    def relax(self) -> None:
        self.intent = Intent()

    def pause(self) -> Steps[None]:
        """Rest for as long as it does between two contractions."""
        self.relax()
        while not self.has_rested:
            yield

    def contract(self, movement: str, effort: float | None = None) -> Steps[None]:
        """Begin a single contraction, at the nearest effort that was recorded."""
        yield from self.pause()
        self._try(nearest_effort(movement, effort or USUAL_EFFORT, self.memory.movements))

    def insist(self, answer: Callable[[Seen], bool]) -> Steps[bool]:
        """Hold the contraction, and try again whenever the answer is overdue, until patience
        runs out. True if it came.
        """
        while not (yield from self.wait_for(answer, self.answer_due_s)):
            if self._held_ticks >= self.ticks(self.profile.patience_s):
                return False
            self.reward(0)
            self._try(self.intent.movement)
        self.note_answer()
        return True

    @property
    def answer_due_s(self) -> float:
        return min(self.memory.forward_model.answer_s + self.profile.try_s, self.profile.patience_s)

    def note_answer(self) -> None:
        if self.learns and self._held_ticks > self.reaction_ticks:  # Any sooner is chance.
            model = self.memory.forward_model
            model.answer_s = min(model.answer_s, self._held_ticks * self.tick_s)

    def reward(self, reward: float) -> None:
        """How much of what the latest contraction did was meant, from 0 to 1."""
        if self.learns and self._tried:
            self.memory.reinforce(*self._tried, reward, self.profile.learning_rate)

    def expects(self, movement: str) -> float:
        """The reward of a movement, at its usual effort."""
        return self.memory.expects(nearest_effort(movement, USUAL_EFFORT, self.memory.movements))

    def expect_still(self) -> None:
        """The hand has done what it was asked. If it moves now, the muscles are to blame."""
        self._settled = self.seen.position

    def _try(self, movement: str) -> None:
        strategy = self.memory.explore(movement, self._streams[movement], self.practising)
        self.intent = Intent(movement, strategy=strategy)
        self._tried, self._settled = (movement, strategy), None

    def _watch(self, settled: Floats) -> None:
        """A hand that moves unasked does so because of the last release, or of the rest."""
        causes, seen = list(self._rests)[: self.reaction_ticks], self.seen.position
        moved = seen is not settled and bool(np.abs(seen - settled).max() > VISIBLE)
        if moved:
            self._settled = None
        if moved and None in causes:
            self.reward(0)
        elif self.learns:
            # A stretch is cleared once it is too long past to move the hand.
            rests = self.memory.rests
            for stretch in set(causes) if moved else set(causes[:1]) - set(causes[1:]):
                if stretch is not None:
                    rests[stretch] += self.profile.learning_rate * ((not moved) - rests[stretch])
