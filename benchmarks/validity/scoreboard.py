"""Findings that were published of people, tried on the virtual user with other people's EMG."""

from dataclasses import dataclass
from typing import Any

import pandas as pd
from scipy.stats import ttest_rel

import testbed

SVM = {"name": "CalibratedClassifierCV", "ensemble": False}  # Linear, with Platt's probabilities.
DECODERS = {
    "targets": {
        "plain": "lda-proportional",
        "svm": {"preset": "lda-proportional", "classifier": SVM},
        "rejecting": {"preset": "lda-proportional", "classifier": SVM, "reject": 0.7},
        "voting": {"preset": "lda-proportional", "vote": 10},
        "ramp": "lda-ramp",
    },
    "posture_match": {"actions": "action", "position": {"preset": "position", "labels": "glove"}},
    "pick_place": {"patterns": "lda-vote", "switching": "two-site"},
}
USERS = 2  # People are the unit of the test, so more would add little.
DELAYS_S = {"prompt": 0.0, "delayed": 0.3}  # The ends of the range that people were given.


@dataclass(frozen=True)
class Finding:
    """People had a better `score` with `first` than with `second`, unless not `better`."""

    text: str
    scenario: str
    first: str
    second: str
    score: str
    better: bool = True


FINDINGS = (
    Finding("Rejection raises throughput", "targets", "rejecting", "svm", "throughput_bps"),
    Finding("Rejection raises path efficiency", "targets", "rejecting", "svm", "path_efficiency"),
    Finding(
        "A majority vote is no better than none",
        "targets",
        "voting",
        "plain",
        "capped_time_s",
        False,
    ),
    Finding("A velocity ramp raises completion", "targets", "ramp", "plain", "completed"),
    Finding("A velocity ramp straightens the path", "targets", "ramp", "plain", "path_efficiency"),
    Finding(
        "Pattern recognition beats switching",
        "pick_place",
        "patterns",
        "switching",
        "capped_time_s",
    ),
    Finding("Digit actions beat position", "posture_match", "actions", "position", "capped_time_s"),
    Finding("A delay costs blocks", "box_blocks", "prompt", "delayed", "blocks_per_minute"),
)

# Hwang and others: regression, fitted with the elbow bent on the first day.
SEATED = {"preset": "regression", "fit_on": {"day": 1, "position": "near"}}
AXES = [["power", "open"]]
PLAYS = {
    "same": {"day": 1, "position": "near"},
    "moved": {"day": 1, "position": ["reach", "palm-down", "raised"]},
    "donned": {"day": 2, "position": "near"},
}
OF_CONDITIONS = (
    Finding("Moving the arm hurts offline", "offline", "same", "moved", "r2"),
    Finding(
        "Moving the arm hardly hurts online", "online", "same", "moved", "capped_time_s", False
    ),
    Finding("Donning again hurts offline", "offline", "same", "donned", "r2"),
    Finding("Donning again hurts online", "online", "same", "donned", "capped_time_s"),
)


def of_conditions(recordings: str, trials: int | None, seed: int) -> list[dict[str, Any]]:
    """On one axis: with UniBo's four sensors, regression on two fails in every condition."""
    frames: dict[str, list[pd.DataFrame]] = {"online": [], "offline": []}
    for name, play in PLAYS.items():
        same = {"recordings": recordings, "decoders": {name: SEATED}}
        same["settings"] = {"play": play, "task.axes": AXES}
        run = testbed.simulate("targets", trials=trials or 24, users=6, seed=seed, **same)
        frames["online"].append(run.to_frame())
        frames["offline"].append(testbed.evaluate("targets", **same).to_frame())
    return [judge(finding, pd.concat(frames[finding.scenario])) for finding in OF_CONDITIONS]


def scoreboard(
    grips: str, digits: str | None, trials: int | None, seed: int
) -> list[dict[str, Any]]:
    """Posture matching needs recordings of single `digits`; the other tasks need `grips`."""

    def run(scenario: str, decoders: dict[str, Any], **settings: Any) -> pd.DataFrame:
        recordings = digits if scenario == "posture_match" else grips
        same = {"recordings": recordings, "trials": trials, "seed": seed, "users": USERS}
        return testbed.simulate(scenario, decoders=decoders, settings=settings, **same).to_frame()

    frames = {
        name: run(name, own) for name, own in DECODERS.items() if digits or name != "posture_match"
    }
    frames["box_blocks"] = pd.concat(
        run("box_blocks", {name: "two-site"}, stress={"delay_s": delay_s})
        for name, delay_s in DELAYS_S.items()
    )
    return [
        judge(finding, frames[finding.scenario])
        for finding in FINDINGS
        if finding.scenario in frames
    ]


def judge(finding: Finding, trials: pd.DataFrame) -> dict[str, Any]:
    """By the 95% interval of the paired difference between the people's means."""
    trials = trials.assign(completed=trials.get("outcome") == "completed")
    means = trials.pivot_table(finding.score, "recording", "decoder")
    first, second = means[finding.first], means[finding.second]
    gains = (first - second) * (-1 if finding.score == "capped_time_s" else 1)
    low, high = ttest_rel(first, second).confidence_interval() if gains.any() else (0, 0)
    seen = "unclear" if low <= 0 <= high else "better" if gains.mean() > 0 else "worse"
    verdicts = {"better": "reproduced", "unclear": "not shown", "worse": "contradicted"}
    if not finding.better:
        verdicts = {"better": "contradicted", "unclear": "consistent", "worse": "consistent"}
    return {
        "finding": finding.text,
        "score": finding.score,
        "with": round(float(first.mean()), 3),
        "without": round(float(second.mean()), 3),
        "difference": [round(float(end), 3) for end in (low, high)],
        "people_better": f"{(gains > 0).sum()} of {len(gains)}",
        "verdict": verdicts[seen],
    }
