"""Pooling runs into groups in which every decoder met the same trials."""

import json
import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import combinations
from statistics import fmean
from typing import Any, TypeVar

import numpy as np

from testbed.arrays import Floats
from testbed.errors import InputError
from testbed.experiment import StoredRun, TrialResult
from testbed.experiment.runs.differences import first_difference
from testbed.experiment.runs.reading import trace_path
from testbed.experiment.runs.results import RecordingFacts
from testbed.report.stats.comparable import decoder_settings, require_same_conditions
from testbed.tasks import measure_of
from testbed.tasks.base import Measure
from testbed.tasks.targets.settings import TargetSettings
from testbed.tasks.targets.target import Target

PROFILE_KEY, SOURCE_KEY = "user", "source"
Key = TypeVar("Key")
Slot = tuple[str, int]  # A recording, and a trial's number.


@dataclass(frozen=True)
class Member:
    """A run, its place among those given, and the group's name for each name of its own."""

    place: int
    run: StoredRun
    decoders: dict[str, str]
    recordings: dict[str, str]


@dataclass(frozen=True)
class Group:
    """Attributes:
    values: what a sweep set, with the profile under `user` when there are several.
    references: the decoders that read the user's intent.
    slots: the trials that every decoder has run.
    trials: for each decoder, its trial in each slot and the run that holds it.
    """

    values: dict[str, Any]
    members: list[Member]
    recordings: list[RecordingFacts]
    references: list[str]
    slots: list[Slot]
    trials: dict[str, list[tuple[TrialResult, StoredRun]]]
    notes: list[str]

    @property
    def scenario(self) -> dict[str, Any]:
        return self.members[0].run.manifest.scenario

    @property
    def time_limit_s(self) -> float:
        return float(self.scenario["task"]["time_limit_s"])

    @cached_property
    def users(self) -> list[int | None]:
        """By slot, the virtual user."""
        return [run.user_of(trial) for trial, run in next(iter(self.trials.values()))]

    @property
    def unit(self) -> str:
        if len(self.recordings) > 1:
            return "subject"
        return "trial" if None in self.users else "virtual user"

    @property
    def units(self) -> Sequence[object]:
        """By slot, the unit that it belongs to."""
        if self.unit == "subject":
            return [recording for recording, _ in self.slots]
        return self.slots if self.unit == "trial" else self.users

    @property
    def has_cursor(self) -> bool:
        return bool(self.scenario["task"].get("kind") == "targets")

    @cached_property
    def targets(self) -> list[Target]:
        """By slot, in a target test."""
        task = self.members[0].run.setup.task
        assert isinstance(task, TargetSettings)
        return [
            task.target(run.variation(trial)) for trial, run in next(iter(self.trials.values()))
        ]

    def capped_s(self, decoder: str) -> Floats:
        """By slot. NaN for an aborted trial, which so drops out of every difference."""
        limit_s = self.time_limit_s
        return np.array(
            [
                {"completed": trial.time_s, "aborted": np.nan}.get(trial.outcome, limit_s)
                for trial, _ in self.trials[decoder]
            ]
        )

    @property
    def measure(self) -> Measure:
        return measure_of(next(iter(self.trials.values()))[0][0].scores)

    def measured(self, decoder: str) -> Floats:
        """Like `capped_s`, for whatever ranks the decoders."""
        if self.measure.is_time:
            return self.capped_s(decoder)
        scores = [trial.scores[self.measure.name] for trial, _ in self.trials[decoder]]
        return np.where(np.isnan(self.capped_s(decoder)), np.nan, scores)

    def by_recording(self, by_slot: Floats) -> dict[str, float]:
        recordings = [recording for recording, _ in self.slots]
        return {name: fmean(values) for name, values in grouped(recordings, by_slot).items()}

    def by_unit(self, by_slot: Floats, about: float = 0.0) -> Floats:
        """Each unit's mean. Rounded, so that ties stay ties.

        Subjects count alike. Virtual users count by their trials, as each target does: a user's
        distance from `about` is weighted by that, so that the mean is that of the trials.
        """
        units = grouped(self.units, by_slot).values()
        means, counts = np.array([*map(fmean, units)]), np.array([*map(len, units)])
        if self.unit == "virtual user" and units:
            means = about + (means - about) * counts / counts.mean()
        return means.round(9)


def grouped(keys: Sequence[Key], values: Floats) -> dict[Key, list[float]]:
    """The values of each key, but for NaN."""
    found: dict[Key, list[float]] = {}
    for key, value in zip(keys, values.tolist(), strict=True):
        if not math.isnan(value):
            found.setdefault(key, []).append(value)
    return found


@dataclass
class _Entrant:
    """One decoder, perhaps run on several recordings in several runs."""

    name: str
    settings: dict[str, Any]
    run: StoredRun
    checksums: set[str] = field(default_factory=set)
    places: list[int] = field(default_factory=list)

    @property
    def is_reference(self) -> bool:
        return self.settings.get("preset") == "ideal"


def group_runs(runs: Sequence[StoredRun]) -> list[Group]:
    """A group for each swept value and profile that has trials. Refuses what cannot be paired."""
    for first, second in combinations(runs, 2):
        # The runs of one sweep differ only in what it varied.
        if not (first.values and second.values and first.folder.parent == second.folder.parent):
            require_same_conditions(first, second)
    profiles = [run.manifest.scenario["user"]["profile"] for run in runs]
    sources = {run.manifest.scenario["source"] for run in runs}
    found: dict[str, tuple[dict[str, Any], dict[int, StoredRun]]] = {}
    for place, (run, profile) in enumerate(zip(runs, profiles, strict=True)):
        values = dict(run.values)
        if len(sources) > 1:
            values[SOURCE_KEY] = run.manifest.scenario["source"]
        if len(set(profiles)) > 1 and len(sources) == 1:
            values = {k: v for k, v in values.items() if k.lower() != "user.profile"}
            values.setdefault(PROFILE_KEY, profile)
        found.setdefault(_text(values), (values, {}))[1][place] = run
    groups = [group for entry in found.values() if (group := _pool(*entry)).slots]
    if not groups:
        where, mend = "", "Resume the run, by repeating its command with --out"
        if runs:
            where, scenario = f"{runs[0].folder}: ", runs[0].manifest.scenario
            is_live = (scenario["backend"], scenario["source"]) != ("sim", "replay")
            if is_live and scenario["task"].get("kind") != "targets":
                mend = "A live run cannot be taken up again: repeat it in a new folder"
        raise InputError(f"{where}there is no trial that every decoder has finished. {mend}.")
    for _, places in groups_along(groups, PROFILE_KEY):
        for place in places[1:]:
            _require_same_entrants(groups[places[0]], groups[place])
    return groups


def groups_along(groups: Sequence[Group], key: str) -> list[tuple[dict[str, Any], list[int]]]:
    """The places of groups that differ only in this key, with the values that they share."""
    found: dict[str, tuple[dict[str, Any], list[int]]] = {}
    for place, group in enumerate(groups):
        if key in group.values:
            fixed = {name: value for name, value in group.values.items() if name != key}
            found.setdefault(_text(fixed), (fixed, []))[1].append(place)
    return list(found.values())


def _pool(values: dict[str, Any], runs: dict[int, StoredRun]) -> Group:
    recordings: dict[str, RecordingFacts] = {}
    for run in runs.values():
        for facts in run.manifest.recordings:
            recordings.setdefault(_identity(facts), facts)
    entrants = _entrants(runs)
    _require_every_recording(list(entrants.values()), recordings)
    members = [
        Member(
            place,
            run,
            {entrant.name: name for name, entrant in entrants.items() if place in entrant.places},
            {facts.name: recordings[_identity(facts)].name for facts in run.manifest.recordings},
        )
        for place, run in runs.items()
    ]
    played: dict[str, dict[Slot, tuple[TrialResult, StoredRun]]] = {name: {} for name in entrants}
    for member in members:
        for trial in member.run.results.trials:
            slot = (member.recordings[trial.recording], trial.trial)
            played[member.decoders[trial.decoder]].setdefault(slot, (trial, member.run))
    shared = set.intersection(*map(set, played.values()))
    slots = [s for facts in recordings.values() for s in sorted(shared) if s[0] == facts.name]
    trials = {name: [found[slot] for slot in slots] for name, found in played.items()}
    uneven = any(len(found) > len(slots) for found in played.values())
    aborted = sum(trial.outcome == "aborted" for found in trials.values() for trial, _ in found)
    return Group(
        values,
        members,
        [facts for facts in recordings.values() if any(s[0] == facts.name for s in slots)],
        [name for name, entrant in entrants.items() if entrant.is_reference],
        slots,
        trials,
        _notes(members, len(slots), uneven, aborted),
    )


def _entrants(runs: dict[int, StoredRun]) -> dict[str, _Entrant]:
    """A decoder run again on the same recording, or with other settings, is another entrant."""
    entrants: list[_Entrant] = []
    for place, run in runs.items():
        checksums = set(map(_identity, run.manifest.recordings))
        for name in run.manifest.scenario["decoders"]:
            settings = decoder_settings(run, name)
            for entrant in entrants:
                same = (entrant.name, entrant.settings) == (name, settings)
                if same and (entrant.is_reference or not entrant.checksums & checksums):
                    break
            else:
                entrants.append(entrant := _Entrant(name, settings, run))
            entrant.checksums |= checksums
            entrant.places.append(place)
    counts = Counter(entrant.name for entrant in entrants)
    named: dict[str, _Entrant] = {}
    for entrant in entrants:
        folder = entrant.run.folder.absolute()
        folder = folder.parent if entrant.run.values else folder
        name = entrant.name if counts[entrant.name] == 1 else f"{entrant.name} ({folder.name})"
        while name in named:
            name += "'"
        named[name] = entrant
    return named


def _require_every_recording(
    entrants: Sequence[_Entrant], recordings: dict[str, RecordingFacts]
) -> None:
    for entrant in entrants:
        for checksum, facts in recordings.items():
            if checksum in entrant.checksums:
                continue
            holders = [other for other in entrants if checksum in other.checksums]
            other = next((other for other in holders if other.name == entrant.name), holders[0])
            difference = other.name == entrant.name and first_difference(
                entrant.settings, other.settings, f"decoders.{entrant.name}"
            )
            raise InputError(
                f"{entrant.run.folder} and {other.run.folder} cannot be compared: "
                f"{difference or f'{entrant.name} has not run on the recording {facts.name}'}. "
                "Run the same decoders on every recording."
            )


def _require_same_entrants(first: Group, second: Group) -> None:
    """Otherwise a change of recording or decoder would pass for an effect of the profile."""
    one, other = (
        {
            name: decoder_settings(member.run, own)
            for member in group.members
            for own, name in member.decoders.items()
            if name in first.trials and name in second.trials
        }
        for group in (first, second)
    )
    here, there = (
        {_identity(facts) for member in group.members for facts in member.run.manifest.recordings}
        for group in (first, second)
    )
    difference = first_difference(one, other, "decoders")
    if here != there:
        difference = "both the user's profile and the recordings differ"
    if difference:
        raise InputError(
            f"{first.members[0].run.folder} and {second.members[0].run.folder} cannot be "
            f"compared: {difference}. Change only the profile, or compare each on its own."
        )


def _notes(members: Sequence[Member], shared: int, uneven: bool, aborted: int) -> list[str]:
    notes = []
    for member in members:
        run = member.run
        if (done := len(run.results.trials)) < run.planned_trials:
            notes.append(f"{run.folder} is unfinished: {done} of {run.planned_trials} trials.")
            uneven = True
        notes += [
            f"{path} is damaged, and is left out of the figures. Its trial's scores still count."
            for trial in run.results.trials
            if (path := trace_path(run.folder, trial)).is_file() and not run.intact_trace(trial)
        ]
        if len(set(member.recordings.values())) < len(member.recordings):
            notes.append(f"Recordings in {run.folder} have the same samples, and count once.")
    if uneven:
        notes.append(f"Only the trials that every decoder has are compared: {shared} each.")
    if aborted:
        notes.append(f"Aborted trials ({aborted}) are left out of the pairs that they belong to.")
    return notes


def _identity(facts: RecordingFacts) -> str:
    return facts.checksum or facts.name


def _text(values: dict[str, Any]) -> str:
    return json.dumps(values, sort_keys=True)
