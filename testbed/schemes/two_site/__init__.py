"""Two antagonists open and close one grip in proportion, and both together step to the next."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from testbed.data.movements import closing_of, digit_actions, without_effort
from testbed.data.recording import REST
from testbed.hand import HandSettings
from testbed.hand.grips import GRIPS, OPEN
from testbed.schemes.base import Scheme, Tick
from testbed.schemes.controller import Controller
from testbed.schemes.decision import Decision
from testbed.schemes.two_site.controller import TwoSiteController
from testbed.schemes.two_site.skill import TwoSiteSkill
from testbed.scoring.classes import score_classes
from testbed.scoring.scores import Scores

DRIVES = (OPEN, REST, "close")


class TwoSiteScheme(Scheme):
    skill = TwoSiteSkill
    fields = ("drive", "switch")

    def controller(
        self, hand: HandSettings, step_size: float, modes: Sequence[str] = GRIPS
    ) -> Controller:
        return TwoSiteController(hand, modes)

    def movements(self, of_task: tuple[str, ...], recorded: Sequence[str]) -> tuple[str, ...]:
        return closing_of(recorded), OPEN

    def asks_for(self, movement: str, grip: str) -> bool:
        return _is_co_contraction(movement)

    def ideal_decision(
        self, intent: str, previous: str, strengths: Sequence[float] = ()
    ) -> Decision:
        if _is_co_contraction(intent):
            return Decision(switch=intent != previous)
        return Decision(drive={REST: 0, OPEN: -1}.get(without_effort(intent), 1))

    def score(
        self, known: Sequence[str], movements: Sequence[str], decisions: Sequence[Decision]
    ) -> Scores:
        # The user closes with one movement, and never makes the other grips.
        made = np.isin(movements, [REST, *self.movements((), sorted(set(movements)))])
        truth = np.sign([sum(digit_actions(movement)[:-1]) for movement in movements])
        decided = np.sign(np.nan_to_num([decision.drive for decision in decisions])).astype(int)
        return score_classes(DRIVES, truth[made] + 1, decided[made] + 1)

    def delays(self, ticks: Iterable[Tick]) -> Iterator[tuple[bool, bool]]:
        """After a stray switch, all switching and motion is repair until the user closes anew."""
        switched = repairing = False
        previous = REST
        for tick in ticks:
            closes, opens = bool((tick.pwm > 0).any()), bool((tick.pwm < 0).any())
            switching = _is_co_contraction(tick.intent)
            switched = switching and (switched or tick.started is not None)
            anew = not switching and tick.intent not in (REST, OPEN, previous)
            repairing = tick.mistaken or (repairing and not anew)
            previous = tick.intent
            answered = {REST: True, OPEN: opens}.get(tick.intent, switched if switching else closes)
            yield not answered, repairing and (switching or closes or opens)


def _is_co_contraction(movement: str) -> bool:
    return movement.endswith(f"+{OPEN}")
