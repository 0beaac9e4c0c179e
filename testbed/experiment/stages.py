"""Tuning's two stages: a search, and then a test on repetitions that the search has never met."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

from testbed.data import Recording
from testbed.data.conditions import played_folds
from testbed.data.splits import Fold, folds
from testbed.errors import InputError
from testbed.experiment.scenario import Scenario

Stage = Literal["search", "test"]


def folds_in(stage: Stage, scenario: Scenario, split: Sequence[Fold]) -> list[Fold]:
    """From a person's usual folds. The test plays the first fold of each day and position."""
    first: dict[object, Fold] = {}
    for fold in split:
        first.setdefault((fold.held_out.days, fold.held_out.positions), fold)
    if scenario.fit_on:  # Another recording is fitted on, so the stages share out what is played.
        sides = [(fold.train, folds(fold.held_out)[0]) for fold in first.values()]
        return [Fold(train, own.held_out if stage == "test" else own.train) for train, own in sides]
    if stage == "test":
        return [*first.values()]
    left = untested([*first.values()])
    try:
        return played_folds(left, scenario.play, scenario.task.moves_arm, None)
    except InputError as error:
        raise InputError(
            f"{left.name}: has too few repetitions to tune on. Give at least three of each "
            "movement: one to fit on, one for the search to play, and one to test its winner."
        ) from error


def untested(test_folds: Sequence[Fold]) -> Recording:
    """The takes that share no sample with any that the test plays."""
    played = [take for fold in test_folds for take in fold.held_out.takes]
    left = {
        take
        for fold in test_folds
        for take in fold.train.takes
        if not any(take.begin < other.end and other.begin < take.end for other in played)
    }
    takes = tuple(sorted(left, key=lambda take: take.begin))
    return replace(test_folds[0].train, takes=takes, held_out=())
