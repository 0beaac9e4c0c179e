"""Predicting everyone in a study from their calibration files alone."""

from pathlib import Path
from types import ModuleType
from typing import Any

import pandas as pd
from joblib import Parallel, delayed

from benchmarks.validity import aalborg
from benchmarks.validity.people import KEYS, SCORES, agreement
from benchmarks.validity.sessions import simulate

USERS = 8


def predict(study: ModuleType, folder: Path, trials: int | None, seed: int) -> pd.DataFrame:
    """A row for each session, with the default user. Offline scores are there to compare with."""
    sessions = [*study.sessions(folder)]
    options = {"trials": trials or study.TRIALS, "seed": seed, "users": USERS, "jobs": 1}
    found = Parallel(-1)(delayed(simulate)(session, **options) for session in sessions)
    tables = (own.assign(**study.offline(s)) for own, s in zip(found, sessions, strict=True))
    return pd.concat(tables).groupby(KEYS, sort=False).mean()


def as_json(study: ModuleType, sessions: pd.DataFrame) -> list[dict[str, Any]]:
    sessions = sessions.round(4).fillna(0)
    if study is not aalborg:
        return sessions.reset_index().rename(columns={"condition": "test"}).to_dict("records")
    return [
        {
            "subject": name,
            **sessions.loc[name, "linear"],
            "decoders": dict(own.loc[name].capped_time_s),
        }
        for name, own in sessions.groupby("subject", sort=False)
    ]


def compared(study: ModuleType, sessions: pd.DataFrame, real: pd.DataFrame) -> dict[str, Any]:
    """How well the simulation, and each offline score, agree with the people."""
    both = sessions.join(real[SCORES], how="inner", rsuffix="_real")
    truth, names = both[f"{study.SCORE}_real"], [study.SCORE, *study.OFFLINE]
    found = {name: agreement(both[name], truth) for name in names}
    people = both.groupby("subject").mean()
    own, theirs = people[study.SCORE], people[truth.name]
    document = {
        "people": len(people),
        "predicted": own.mean(),
        "real": theirs.mean(),
        "mean_error": (own / theirs - 1).abs().mean()
        if study is aalborg
        else found[study.SCORE]["error"],
        "pearson": {name: found[name]["r_between"] for name in names},
        "spearman": {name: people[name].corr(theirs, "spearman") for name in names},
        "within_a_person": {name: found[name]["r_within"] for name in names},
    }
    return _rounded(document)


def _rounded(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _rounded(each) for key, each in value.items()}
    return value if isinstance(value, int) else None if pd.isna(value) else round(float(value), 3)
