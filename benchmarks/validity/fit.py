"""Fitting the virtual user to how people moved a cursor, and to their scores.

Every session is played many times, each with parameters drawn at random. A response surface is
fitted to those plays, and the parameters are chosen on it. The surface knows nothing of what the
people did, so leaving a person out needs no new draws.
"""

from collections.abc import Iterable, Sequence
from copy import deepcopy
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from scipy.optimize import minimize
from sklearn.linear_model import RidgeCV
from threadpoolctl import threadpool_limits

from benchmarks.validity import aalborg, three_axis
from benchmarks.validity.people import BEHAVIOUR, KEYS, SCORES, agreement
from benchmarks.validity.sessions import Session, measures
from testbed.decoders import Decoder
from testbed.envs import Agent, Setup, TargetsEnv

STUDIES = {"aalborg": aalborg, "three-axis": three_axis}
RANGES = {  # What is plausible of a person.
    "closing_s": (0.45, 0.85),
    "min_effort": (0.08, 0.2),
    "max_effort": (0.8, 1),
    "start_beyond": (0.2, 0.8),
    "reliability": (0.1, 0.5),
    "activation_s": (0.08, 0.3),
    "pattern_noise": (1.4, 2.6),
}
# The logs hardly tell this one. Any lower, the user fidgets inside the target.
HELD = {"start_beyond": (0.7, 0.7)}
# Each mechanism, and the values that switch it off.
MECHANISMS = {
    "prediction": {"prediction": 0},
    "the pause between contractions": {"pause_s": 0.05},
    "practice": {"practice_s": 0},
    "shunning unreliable efforts": {"reliability": 0},
    "braking": {"closing_s": 0.1},
    "lag of activation": {"activation_s": 0},
    "noise on the pattern": {"pattern_noise": 0},
}
TRIALS = 16
MEASURES = [*SCORES, *BEHAVIOUR]
# The scores are what the product is asked for, so they have three quarters of the weight.
WEIGHTS = np.array([0.75 / len(SCORES)] * len(SCORES) + [0.25 / len(BEHAVIOUR)] * len(BEHAVIOUR))
LOW, HIGH = np.transpose([*RANGES.values()])
_fitted: dict[object, Decoder] = {}


@cache
def sessions_in(data: Path) -> list[tuple[str, Session]]:
    return [(name, each) for name, study in STUDIES.items() for each in study.sessions(data / name)]


def people_in(data: Path) -> pd.DataFrame:
    """A row for each session."""
    rows = [
        row | {"study": name}
        for name, session in sessions_in(data)
        for row in STUDIES[name].logged(session, data / name)
    ]
    return pd.DataFrame(rows).groupby(["study", *KEYS], sort=False)[MEASURES].mean()


def play(session: Session, user: dict[str, Any], trials: int, seed: int) -> list[dict[str, Any]]:
    """One virtual user's practice and trials. Seeds take the folds in turn, each fitted once."""
    setup = Setup.model_validate({"task": session.task, "play": session.play, "user": user})
    rows = []
    held_out = session.recording.held_out or (1 + seed % 2,)
    with TargetsEnv(setup, replace(session.recording, held_out=held_out)) as env:
        if (key := (session.subject, session.condition, held_out)) not in _fitted:
            _fitted[key] = deepcopy(session.decoder).fit(env.training)
        agent = Agent(_fitted[key], setup.hand, setup.task)
        for trial in range(-1, trials):
            options = {"trial": trial} if trial >= 0 else {"practice": True}
            observation, info = env.reset(seed=1000 * seed + trial + 1, options=options)
            agent.reset()
            while not info["outcome"]:
                observation, *_, info = env.step(agent.act(observation, info))
            if trial >= 0:
                completed = info["outcome"] == "completed"
                rows.append(measures(session, env.target, np.array(env.path), completed))
    return rows


def play_all(data: Path, plays: Iterable[tuple[int, dict[str, Any], int]]) -> pd.DataFrame:
    """A row for each (session's place, parameters, seed)."""
    return pd.DataFrame(Parallel(-1)(delayed(_play_one)(data, *each) for each in plays))


def _play_one(data: Path, place: int, user: dict[str, Any], seed: int) -> dict[str, Any]:
    study, session = sessions_in(data)[place]
    with threadpool_limits(1):
        trials = play(session, user, TRIALS, 101 * seed + 2 * place)
    names = {"study": study, "subject": session.subject, "condition": session.condition}
    return names | dict(pd.DataFrame(trials)[MEASURES].mean()) | user


def draw(data: Path, rounds: int) -> pd.DataFrame:
    rng, places = np.random.default_rng(0), range(len(sessions_in(data)))
    plays = [(k, _named(rng.uniform(LOW, HIGH)), seed) for seed in range(rounds) for k in places]
    return play_all(data, plays)


class Surface:
    """One study's measures: a level for each session, plus a parabola in each parameter."""

    def __init__(self, draws: pd.DataFrame) -> None:
        sessions = [draws[key] for key in ("study", *KEYS)]
        terms, found = (
            pd.DataFrame(_terms(draws[[*RANGES]].to_numpy()), draws.index),
            draws[MEASURES],
        )
        within = [table - table.groupby(sessions).transform("mean") for table in (terms, found)]
        ridge = RidgeCV(np.logspace(-1, 2, 10), fit_intercept=False, alpha_per_target=True)
        self.slopes = ridge.fit(*(table.fillna(0).to_numpy() for table in within)).coef_.T
        self.levels = (found - terms.to_numpy() @ self.slopes).groupby(sessions).mean()

    def loss(self, people: pd.DataFrame) -> Any:
        """A function of the parameters, in units of the people's own spread between sessions."""
        own = people[people.index.isin(self.levels.index)]
        offsets, spreads = (self.levels.loc[own.index] - own).to_numpy(), own.std().to_numpy()
        return lambda values: (
            (((offsets + _terms(values) @ self.slopes) / spreads) ** 2).mean(0) @ WEIGHTS
        )


def best(surfaces: Sequence[Surface], people: pd.DataFrame) -> dict[str, float]:
    """A weak pull to the middle of each range settles what the people leave open."""
    losses = [surface.loss(people) for surface in surfaces]

    def total(values: np.ndarray) -> float:
        return sum(loss(values) for loss in losses) + 0.005 * np.sum(_centred(values) ** 2)

    bounds = [*(RANGES | HELD).values()]
    return _named(minimize(total, np.mean(bounds, 1), bounds=bounds).x.round(3))


def left_out(data: Path, surfaces: Sequence[Surface], rounds: int) -> pd.DataFrame:
    """Each person's sessions, played with the values that fit all the others."""
    people = people_in(data)
    subjects = people.index.get_level_values("subject")
    fits = {name: best(surfaces, people[subjects != name]) for name in subjects.unique()}
    places = enumerate(session.subject for _, session in sessions_in(data))
    return play_all(data, [(k, fits[name], s) for k, name in places for s in range(rounds)])


def ablations(data: Path, rounds: int) -> pd.DataFrame:
    """Today's user, whole and without each mechanism."""
    places, rows = range(len(sessions_in(data))), {}
    for name, changes in {"nothing": {}, **MECHANISMS}.items():
        plays = play_all(data, [(k, changes, seed) for k in places for seed in range(rounds)])
        rows[name] = summary(plays, people_in(data))
    return pd.concat(rows, names=["without"])


def summary(plays: pd.DataFrame, people: pd.DataFrame) -> pd.DataFrame:
    """For each study: the loss, the agreement of its main score, and each measure's mean."""
    means, rows = plays.groupby(["study", *KEYS])[MEASURES].mean().loc[people.index], {}
    for name, study in STUDIES.items():
        own, real = means.loc[name], people.loc[name]
        loss = (((own - real) / real.std()) ** 2).mean() @ WEIGHTS
        rows[name] = {"loss": loss, **agreement(own[study.SCORE], real[study.SCORE]), **own.mean()}
    return pd.DataFrame(rows).T


def _named(values: np.ndarray) -> dict[str, float]:
    return dict(zip(RANGES, values.tolist(), strict=True))


def _centred(values: np.ndarray) -> np.ndarray:
    return (2 * values - LOW - HIGH) / (HIGH - LOW)


def _terms(values: np.ndarray) -> np.ndarray:
    return np.concatenate([_centred(values), _centred(values) ** 2 / 2], axis=-1)
