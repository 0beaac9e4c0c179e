"""Reading a run back from its folder."""

import hashlib
import io
import json
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, TypeAdapter, ValidationError

from testbed.arguments import checked
from testbed.envs import Setup
from testbed.errors import InputError
from testbed.experiment.runs.captions import user_in
from testbed.experiment.runs.results import Note, RecordingFacts, Results, TrialResult
from testbed.experiment.runs.trace import Trace
from testbed.experiment.variations import variation_of
from testbed.user.muscles.stress import Stress

FORMAT = 1
MANIFEST, JOURNAL, SWEEP = "run.json", "journal.jsonl", "sweep.json"
_CALM = Stress().model_dump(mode="json")
Model = TypeVar("Model", bound=BaseModel)


class Manifest(BaseModel):
    """run.json: all that decides a run's results. `scenario` has every default filled in.

    `decoders` has the checksum of each one's `code`, and the versions of its `libraries`.
    """

    format: int = FORMAT
    created: str
    versions: dict[str, str]
    seed: int
    recordings: tuple[RecordingFacts, ...]
    scenario: dict[str, Any]
    decoders: dict[str, dict[str, Any]] = {}


class Condition(BaseModel):
    folder: str
    values: dict[str, Any]


class Sweep(BaseModel):
    """sweep.json: the runs in the folders below, and the values that each was given."""

    format: int = FORMAT
    conditions: tuple[Condition, ...]


@dataclass(frozen=True)
class OfflineScores:
    """One decoder on one fold's held-out takes. A confusion has `classes` and `counts`.

    `conditions` has the `metrics` of each `day` and `position`, where the takes know them.
    """

    recording: str
    decoder: str
    fold: int
    metrics: dict[str, float]
    confusions: dict[str, dict[str, Any]]
    conditions: tuple[dict[str, Any], ...] = ()


@dataclass(frozen=True)
class Entry:
    """A line of the journal."""

    trials: tuple[TrialResult, ...] = ()
    notes: tuple[Note, ...] = ()
    offline: OfflineScores | None = None


ENTRY = TypeAdapter(Entry)


@dataclass(frozen=True)
class StoredRun:
    """A run, whole or in part, with its traces and offline scores.

    Attributes:
        folder: where it is kept.
        manifest, entries: its run.json, and the lines of its journal.
        values: what a sweep set for this run, by key; empty for a run on its own.
        traces: those of a run that is kept in memory alone.
    """

    folder: Path
    manifest: Manifest
    entries: tuple[Entry, ...]
    values: dict[str, Any]
    traces: Mapping[Path, bytes] = field(default_factory=dict, repr=False)

    @classmethod
    def open(cls, folder: str | Path, values: dict[str, Any] | None = None) -> "StoredRun":
        """Read one run.

        Args:
            folder: the run's.
            values: what a sweep set for it.

        Returns:
            The run.
        """
        folder = Path(folder).expanduser()
        if not (folder / MANIFEST).is_file():
            raise InputError(f"{folder}: has no {MANIFEST}. Give the folder of a run.")
        return cls(
            folder, read_model(folder / MANIFEST, Manifest), _read_journal(folder), values or {}
        )

    @property
    def results(self) -> Results:
        """Its trials so far."""
        results = assemble(self.manifest, self.entries)
        vars(results)["stored"] = self
        return results

    @property
    def offline(self) -> list[OfflineScores]:
        """The offline scores of each recording, decoder and fold."""
        found = [entry.offline for entry in self.entries if entry.offline]
        return sorted(found, key=lambda scores: (scores.recording, scores.decoder, scores.fold))

    @property
    def setup(self) -> Setup:
        """Without the decoders, which may need a plug-in or a file that is elsewhere."""
        values = {k: v for k, v in self.manifest.scenario.items() if k in Setup.model_fields}
        try:
            return Setup.model_validate(values)
        except ValidationError as error:  # A mesh, or the folder of a hand, has gone.
            problem = error.errors()[0]["msg"].removeprefix("Value error, ")
            raise InputError(f"{self.folder / MANIFEST}: {problem}") from None

    @property
    def planned_trials(self) -> int:
        """How many it has when it is whole."""
        scenario = self.manifest.scenario
        return len(self.manifest.recordings) * len(scenario["decoders"]) * int(scenario["trials"])

    def user_of(self, trial: TrialResult) -> int | None:
        """Tell whose practice a trial followed. Version 0.2 had one practice for each fold.

        Args:
            trial: one of `results.trials`.

        Returns:
            The virtual user; None for a person, and where version 0.1 or 0.2 had no practice.
        """
        scenario = self.manifest.scenario
        practised = scenario["source"] == "replay" and scenario["user"].get("practice_s")
        return trial.fold if "users" not in scenario and practised else trial.virtual_user

    def variation(self, trial: TrialResult) -> int:
        """Tell which order of the objects, posture or target a trial had.

        Args:
            trial: one of `results.trials`.

        Returns:
            Its place in the task's list, counting on from lap to lap.
        """
        scenario, count = self.manifest.scenario, self._variations
        if "users" in scenario:
            users = 1 if trial.virtual_user is None else scenario["users"]
            return variation_of(trial.trial, users, count)
        # Before version 0.3, folds and variations both counted up, and slipped by one as they met.
        facts = next(each for each in self.manifest.recordings if each.name == trial.recording)
        return trial.trial + trial.trial // math.lcm(len(facts.held_out) or 1, count)

    @cached_property
    def _variations(self) -> int:
        return self.setup.task.variations

    def trace(self, trial: TrialResult) -> Trace | None:
        """Read what happened at each tick of a trial.

        Args:
            trial: one of `results.trials`.

        Returns:
            Its trace, or None if that has been removed.
        """
        path = trace_path(self.folder, trial)
        if path in self.traces:
            return Trace.read(io.BytesIO(self.traces[path]))
        return Trace.read(path) if path.is_file() else None

    def intact_trace(self, trial: TrialResult) -> Trace | None:
        """Like `trace`, for work that can go on without it.

        Args:
            trial: one of `results.trials`.

        Returns:
            Its trace, or None if that is missing or damaged.
        """
        try:
            return self.trace(trial)
        except InputError:
            return None


@checked
def open_runs(folder: str | Path) -> list[StoredRun]:
    """Read a run, or a sweep.

    Args:
        folder: what `--out` named.

    Returns:
        The run, or each run of the sweep that has begun.
    """
    folder = Path(folder).expanduser()
    if not (folder / SWEEP).is_file():
        return [StoredRun.open(folder)]
    conditions = read_model(folder / SWEEP, Sweep).conditions
    below = [(folder / Path(condition.folder).name, condition.values) for condition in conditions]
    return [StoredRun.open(path, values) for path, values in below if (path / MANIFEST).is_file()]


def runs_below(folder: Path) -> list[Path]:
    """The runs and sweeps in a folder that is itself neither, such as runs/."""
    names = (MANIFEST, SWEEP)
    if any((folder / name).is_file() for name in names):
        return []
    return sorted(path.parent for name in names for path in folder.glob(f"*/{name}"))


def assemble(manifest: Manifest, entries: "tuple[Entry, ...] | list[Entry]") -> Results:
    """The same results in whatever order the entries came."""
    scenario = manifest.scenario
    limit_s = scenario["task"]["time_limit_s"]
    recordings = {facts.name: place for place, facts in enumerate(manifest.recordings)}
    decoders = {name: place for place, name in enumerate(scenario["decoders"])}
    # A person does an aborted trial again.
    latest = {(t.recording, t.decoder, t.trial): t for entry in entries for t in entry.trials}
    trials = sorted(
        (trial.capped(limit_s) for trial in latest.values()),
        key=lambda trial: (recordings[trial.recording], decoders[trial.decoder], trial.trial),
    )
    notes = sorted(
        {note for entry in entries for note in entry.notes},
        key=lambda note: (recordings[note.recording], note.decoder or "", note.text),
    )
    return Results(
        seed=manifest.seed,
        user=user_in(scenario),
        time_limit_s=limit_s,
        recordings=manifest.recordings,
        trials=tuple(trials),
        notes=tuple(notes),
        backend=scenario["backend"],
        source=scenario["source"],
        stress={k: v for k, v in scenario.get("stress", {}).items() if v != _CALM.get(k)},
    )


def trace_path(folder: Path, trial: TrialResult) -> Path:
    """Names are users' text, so only their harmless characters reach the file system."""
    names = f"{trial.recording}\n{trial.decoder}"
    readable = "".join(c if c.isascii() and c.isalnum() else "-" for c in names)[-48:].strip("-")
    digest = hashlib.sha256(names.encode(errors="replace")).hexdigest()[:6]
    return folder / "traces" / f"{readable}_{digest}" / f"{trial.trial}.npz"


def read_model(path: Path, model: type[Model]) -> Model:
    try:
        document = json.loads(path.read_bytes())
        if document["format"] > FORMAT:
            raise InputError(f"{path}: was written by a newer testbed. Upgrade ilimb-testbed.")
        return model.model_validate(document)
    except InputError:
        raise
    except (OSError, ValueError, KeyError, TypeError, RecursionError) as error:
        raise InputError(f"{path}: is damaged. Restore it, or run the scenario again.") from error


def _read_journal(folder: Path) -> tuple[Entry, ...]:
    path = folder / JOURNAL
    # What follows the last line end was cut short by a kill, and will be run again.
    lines = path.read_bytes().split(b"\n")[:-1] if path.is_file() else []
    entries = []
    for number, line in enumerate(lines, start=1):
        try:
            entries.append(ENTRY.validate_json(line))
        except ValidationError as error:
            raise InputError(
                f"{path}, line {number}: is damaged. Remove the line, and resume the run."
            ) from error
    return tuple(entries)
