"""Which values to try next: all of them if the budget allows, and else Optuna's choice."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import product
from math import prod
from typing import Any

import numpy as np

from testbed.experiment.tuning.space import Axis, Values

SPREAD_OUT = 4  # For each of the first two settings, so many begin the search, evenly spread.
REPEATS = 50  # After so many proposals in a row that were tried already, there is no new one.


class Proposals:
    """It depends on the seed and on what it is told, in that order, and on nothing else."""

    def __init__(self, space: dict[str, Axis], budget: int, seed: int) -> None:
        import optuna

        self._space, self._asked = space, list[tuple[Values, Any]]()
        self._losses: list[tuple[Values, float]] = []
        lists = [axis.all_values for axis in space.values()]
        is_small = prod(budget + 1 if own is None else len(own) for own in lists) <= budget
        self._grid = product(*filter(None, lists)) if is_small else None
        count, rng = SPREAD_OUT * min(len(space), 2), np.random.default_rng(seed)
        with _quiet():
            sampler = optuna.samplers.TPESampler(
                n_startup_trials=count, seed=seed % 2**32, constant_liar=True
            )
            self._study = optuna.create_study(sampler=sampler)
        # A Latin hypercube.
        for row in np.transpose([rng.permutation(count) + 0.5 for _ in space]) / count:
            shares = zip(space.items(), row.tolist(), strict=True)
            self._study.enqueue_trial(
                {
                    key: int(at * len(axis.choices)) if axis.choices else at
                    for (key, axis), at in shares
                }
            )

    def ask(self) -> Values | None:
        """Values that it has not proposed before; None when it finds no more."""
        if self._grid:
            point = next(self._grid, None)
            return None if point is None else dict(zip(self._space, point, strict=True))
        for _ in range(REPEATS):
            trial = self._study.ask()
            values = {key: self._suggest(trial, key, axis) for key, axis in self._space.items()}
            is_new = all(values != earlier for earlier, _ in self._asked)
            self._asked.append((values, trial))
            if is_new:
                return values
            self._settle()
        return None

    def tell(self, values: Values, loss: float) -> None:
        """The least loss is the best. It is infinite for values that could not be run."""
        self._losses.append((values, loss))
        self._settle()

    def _settle(self) -> None:
        for values, trial in self._asked:
            for loss in (loss for told, loss in self._losses if told == values):
                with _quiet():
                    self._study.tell(trial, loss, skip_if_finished=True)

    @staticmethod
    def _suggest(trial: Any, key: str, axis: Axis) -> Any:
        if axis.choices:
            return axis.choices[trial.suggest_categorical(key, range(len(axis.choices)))]
        return axis.at(trial.suggest_float(key, 0, 1))


@contextmanager
def _quiet() -> Iterator[None]:
    """Optuna logs each step, and warns of options that it may yet change."""
    from optuna import logging

    usual = logging.get_verbosity()
    logging.set_verbosity(logging.ERROR)
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    finally:
        logging.set_verbosity(usual)
