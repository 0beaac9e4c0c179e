"""What a report reads from the stored runs, under the names that the comparison gave."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from statistics import mode
from typing import Any

import numpy as np

from testbed.experiment import StoredRun, TrialResult
from testbed.experiment.runs.trace import Trace
from testbed.scoring.scores import Confusion, Scores, merge_scores
from testbed.tasks import read_task
from testbed.tasks.targets.settings import TargetSettings
from testbed.tasks.targets.target import Target


@dataclass(frozen=True)
class Example:
    """A trial to show. `reason` is a phrase that says how it was chosen."""

    run: StoredRun
    decoder: str
    trial: TrialResult
    trace: Trace
    reason: str


@dataclass(frozen=True)
class Reach:
    """A trial of the target test."""

    run: StoredRun
    trial: TrialResult
    target: Target


class Details:
    """Of the runs in one group of a comparison."""

    def __init__(self, runs: Sequence[StoredRun], document: Mapping[str, Any], group: int) -> None:
        self._ranking = document["groups"][group]["decoders"]
        self._members = [
            (run, described)
            for run, described in zip(runs, document["runs"], strict=True)
            if described["group"] == group
        ]

    def reaches(self) -> dict[str, list[Reach]]:
        """By decoder, best first; empty for any other task."""
        stored = {id(run): run.manifest.scenario["task"] for run, _ in self._members}
        tasks = {
            key: read_task(task) for key, task in stored.items() if task.get("kind") == "targets"
        }
        found = defaultdict(list)
        for decoder, run, trial in self._trials():
            if isinstance(task := tasks.get(id(run)), TargetSettings):
                variation = run.variation(trial)
                found[decoder].append(Reach(run, trial, task.target(variation)))
        return {
            row["decoder"]: found[row["decoder"]]
            for row in self._ranking
            if row["decoder"] in found
        }

    def confusions(self) -> dict[str, dict[str, Confusion]]:
        """By decoder and output, summed over recordings and folds."""
        parts = defaultdict(list)
        for run, names in self._members:
            for scores in run.offline:
                if scores.confusions and scores.recording in names["recordings"]:
                    confusions = {
                        output: Confusion(tuple(one["classes"]), np.array(one["counts"]))
                        for output, one in scores.confusions.items()
                    }
                    parts[names["decoders"].get(scores.decoder)].append(Scores({}, confusions))
        ranked = [row["decoder"] for row in self._ranking if row["decoder"] in parts]
        return {decoder: merge_scores(parts[decoder]).confusions for decoder in ranked}

    def example(self) -> Example | None:
        """A middling trial of the best real decoder; if possible, one with a recovery."""
        for row in sorted(self._ranking, key=lambda row: row["reference"]):
            own = [(run, trial) for name, run, trial in self._trials() if name == row["decoder"]]
            completed = [(run, trial) for run, trial in own if trial.outcome == "completed"]
            recovered = [(run, trial) for run, trial in completed if trial.unintended]
            for kind, pool in (
                ("trials that were completed despite an unintended grip", recovered),
                ("completed trials", completed),
                ("trials", own),
            ):
                if not pool:
                    continue
                run, trial = sorted(pool, key=lambda pair: pair[1].time_s)[(len(pool) - 1) // 2]
                if trace := run.intact_trace(trial):
                    reason = f"the median time among this decoder's {kind} ({len(pool)} in all)"
                    return Example(run, row["decoder"], trial, trace, reason)
        return None

    def failure(self, decoder: str, kind: str) -> Example | None:
        """Of the trials with the commonest cause of this kind, the one of median length."""
        own = [(r, t) for name, r, t in self._trials() if (name, t.cause_kind) == (decoder, kind)]
        cause = mode(trial.cause for _, trial in own) if own else None
        pool = sorted((pair for pair in own if pair[1].cause == cause), key=lambda p: p[1].time_s)
        for run, trial in pool[len(pool) // 2 :]:
            if trace := run.intact_trace(trial):
                return Example(run, decoder, trial, trace, str(cause))
        return None

    def _trials(self) -> Iterator[tuple[str, StoredRun, TrialResult]]:
        for run, names in self._members:
            for trial in run.results.trials:
                compared = trial.recording in names["recordings"] and trial.outcome != "aborted"
                if compared and trial.decoder in names["decoders"]:
                    yield names["decoders"][trial.decoder], run, trial
