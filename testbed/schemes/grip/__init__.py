"""A decision names a grip, and the hand runs all of it."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np

from testbed.arrays import Floats
from testbed.data.movements import effort_of, without_effort
from testbed.data.recording import REST
from testbed.hand import HandSettings
from testbed.hand.grips import GRIPS, OPEN
from testbed.schemes.base import Scheme, Tick
from testbed.schemes.controller import Controller
from testbed.schemes.decision import Decision
from testbed.schemes.grip.controller import GripController
from testbed.schemes.grip.skill import GripSkill
from testbed.scoring.classes import MIN_POSTERIOR, balanced_rows, cross_entropy, score_classes
from testbed.scoring.scores import Scores


class GripScheme(Scheme):
    skill = GripSkill
    fields = ("grip", "force")
    names_movements = moves_cursor = True

    def controller(
        self, hand: HandSettings, step_size: float, modes: Sequence[str] = GRIPS
    ) -> Controller:
        return GripController(hand)

    def strengths(self, decision: Decision) -> Mapping[str, float]:
        return {without_effort(decision.grip): 1.0} if decision.grip else {}

    def ideal_decision(
        self, intent: str, previous: str, strengths: Sequence[float] = ()
    ) -> Decision:
        return Decision(None if intent == REST else without_effort(intent), force=effort_of(intent))

    def score(
        self, known: Sequence[str], movements: Sequence[str], decisions: Sequence[Decision]
    ) -> Scores:
        grips = [without_effort(decision.grip or REST) for decision in decisions]
        known = [without_effort(name) for name in known]
        classes = tuple(dict.fromkeys((REST, *known, *movements, *grips)))
        truth = np.array([classes.index(movement) for movement in movements])
        decided = np.array([classes.index(grip) for grip in grips])
        scores = score_classes(classes, truth, decided)

        shapes = [() if d.posteriors is None else np.shape(d.posteriors) for d in decisions]
        rows = [row for row, shape in enumerate(shapes) if shape == (len(known),)]
        if rows and known:
            posteriors: Floats = np.nan_to_num(
                np.array([decisions[row].posteriors for row in rows])
            )
            merged = posteriors @ np.equal.outer(known, classes)  # A grip's efforts count as one.
            logs = np.log(np.maximum(merged, MIN_POSTERIOR))
            kept = balanced_rows(truth[rows])  # As the built-in decoders thin rest.
            scores.metrics["cross_entropy"] = cross_entropy(logs[kept], truth[rows][kept])
            likeliest = score_classes(classes, truth[rows], merged.argmax(1)).metrics
            scores.metrics["posterior_balanced_accuracy"] = likeliest["balanced_accuracy"]
        return scores

    def delays(self, ticks: Iterable[Tick]) -> Iterator[tuple[bool, bool]]:
        """A repair lasts until the hand has opened, or has begun the grip that the user wants."""
        grip, repairing = OPEN, False
        for tick in ticks:
            if tick.started:
                grip = tick.started
                repairing = tick.mistaken or (repairing and grip == OPEN)
            elif grip == OPEN and not tick.pwm.any():
                repairing = False
            yield tick.intent not in (REST, grip), repairing and not tick.carrying
