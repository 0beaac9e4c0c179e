"""Splitting a recording as a scenario asks, and fitting decoders to the training side."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from testbed.data import GRIP_MOVEMENTS, REST, Recording, RecordingSource, Take
from testbed.data.advice import listed
from testbed.data.conditions import by_position, condition_of, played_folds, sittings
from testbed.data.movements import made_of, without_effort
from testbed.data.recording import POSES, cut_out
from testbed.data.splits import Fold, folds, require_grid, require_movements, require_rest
from testbed.decoders import Decoder, SavedDecoder
from testbed.decoders.settings import DecoderSettings, FrontEndSettings
from testbed.decoders.storage.training import Training, fingerprint
from testbed.emg.levels import mismatch, resting_levels
from testbed.envs.setup import able_schemes
from testbed.errors import InputError, fixable
from testbed.experiment.execution.seeding import seeded_globals
from testbed.experiment.protocols import pooled, training_parts
from testbed.experiment.scenario import DecoderChoice, Scenario
from testbed.experiment.stand_ins import changes_for
from testbed.schemes import find_scheme
from testbed.scoring.scores import Scores

PIECE_S = 0.4
WARNING = "warning: "  # A note that begins so is also told before the run.


def split_recording(
    scenario: Scenario, recording: Recording, fit_on: Recording | None = None
) -> list[Fold]:
    """The folds of the movements that the scenario's decoders are to tell apart."""
    for each in map(scenario.with_stand_ins, filter(None, (recording, fit_on))):
        needed = [*_needed(scenario, each.movements)]
        try:
            require_movements(each, needed)
        except InputError as error:
            if changes := each.takes and changes_for(scenario, needed, each.movements):
                require_rest(each)  # No setting would mend that.
                raise fixable(error, changes) from None
            raise
    split = offline_folds(scenario, recording, fit_on)
    for fold in split:
        require_rest(fold.train)
        for part in by_position(fold.held_out).values():
            if condition := condition_of(part.takes[0]):
                named = replace(part, name=f"{part.name}, {condition}")
                require_movements(named, _needed(scenario, fold.train.movements))
                require_rest(named)
        if any(c.settings.needs_grid and not c.saved for c in scenario.decoders.values()):
            require_grid(fold.train)
    return split


def _needed(scenario: Scenario, recorded: Sequence[str]) -> Iterator[str]:
    for name, choice in scenario.decoders.items():
        try:
            yield from scenario.movements_for(scheme_of(choice, scenario), recorded)
        except InputError as error:
            raise InputError(f"decoder '{name}': {error}") from None


def effort_notes(scenario: Scenario, played: Recording) -> list[str]:
    """Say so where the user will grade an effort of which only one level was recorded."""
    schemes = (find_scheme(scheme_of(choice, scenario)) for choice in scenario.decoders.values())
    grades = scenario.task.directions or any(scheme.skill.grades_effort for scheme in schemes)
    if grades and 1 in Counter(map(without_effort, played.movements)).values():
        return ["only one effort was recorded: the user's other efforts are that one, scaled"]
    return []


def condition_notes(scenario: Scenario, split: Sequence[Fold]) -> list[str]:
    """Say where the arm's pose cannot choose the EMG, and what no virtual user gets to."""
    notes, played = [], [fold.held_out for fold in split]
    if scenario.task.moves_arm and (still := [one for one in played if len(one.positions) < 2]):
        known = {*split[0].train.positions, *played[0].positions}
        if len(known) > 1 and not known & {*POSES}:
            notes.append("name its positions as poses, under `positions` in a manifest")
        days = {f" on day {day}" for one in still for day in one.days}
        when = days.pop() if len(days) == 1 and len(still) < len(played) else ""
        notes.insert(0, f"only one arm position is played{when}: reaching does not change the EMG")
    covered = played[: min(scenario.users, scenario.trials)]
    names = [
        {condition_of(take) for one in some for take in one.takes} for some in (played, covered)
    ]
    if missed := sorted(names[0] - names[1]):
        notes.append(
            f"no virtual user plays {listed(missed)}: give more users and trials, or `play`"
        )
    return notes


def level_warnings(scenario: Scenario, fold: Fold) -> list[str]:
    """Where a decoder was fitted on another recording, whose unit or resting level differs."""
    played, levels = fold.held_out, None
    others = {str(c.saved.path): c.saved.training for c in scenario.decoders.values() if c.saved}
    trained: dict[str, tuple[str | None, tuple[float, ...]]] = {
        name: (each.unit, each.resting_levels) for name, each in others.items()
    }
    if scenario.fit_on:
        trained[f"fit_on {fold.train.name}"] = fold.train.unit, resting_levels(fold.train)
    found = []
    for name, (unit, usual) in trained.items():
        levels = levels or resting_levels(played)
        problem = mismatch(levels, usual)
        if unit and played.unit not in (None, unit):
            problem = f"is in {played.unit}, and the training recording in {unit}"
        if problem:
            found.append(
                f"{WARNING}{played.name} {problem}, for {name}: check the unit and the gain"
            )
    return found


def scheme_of(choice: DecoderChoice, scenario: Scenario) -> str:
    return _suited(choice, scenario).build().scheme


def _suited(choice: DecoderChoice, scenario: Scenario) -> DecoderSettings:
    return choice.settings.with_usual_scheme(able_schemes(scenario.task.kind)[0])


def offline_folds(
    scenario: Scenario, recording: Recording, fit_on: Recording | None = None
) -> list[Fold]:
    """The same folds, whether or not the recording has what the task needs."""
    kept = with_movements(scenario, recording)
    if fit_on is None:
        return played_folds(kept, scenario.play, scenario.task.moves_arm, scenario.held_out)
    train = with_movements(scenario, fit_on)
    played = kept.with_movements(train.movements)
    parts = sittings(played, scenario.play, scenario.task.moves_arm)
    if scenario.held_out:
        parts = [folds(part, scenario.held_out)[0].held_out for part in parts]
    layouts = [f"{r.channels} channels at {r.rate_hz:.4g} Hz" for r in (train, played)]
    if layouts[0] != layouts[1] or train.imu_columns != played.imu_columns:
        raise InputError(
            f"fit_on: {train.name} has {layouts[0]} and {train.imu_columns} IMU columns, but "
            f"{played.name} has {layouts[1]} and {played.imu_columns}. Use one device for both."
        )
    seen = {fingerprint(train, take) for take in train.takes}
    if any(fingerprint(played, take) in seen for part in parts for take in part.takes):
        raise InputError(
            f"fit_on: {train.name} shares repetitions with {played.name}, which the virtual user "
            "would play. Give two different recordings."
        )
    return [Fold(train, part) for part in parts]


def training_recording(scenario: Scenario, sources: Sequence[RecordingSource]) -> Recording:
    """Every repetition of the scenario's movements in one person's recording."""
    if len(sources) != 1:
        example = f", such as {sources[0].path}" if sources else ""
        raise InputError(
            f"a decoder is trained on one recording, not {len(sources)}. Give one{example}."
        )
    recording = sources[0].load()
    kept = with_movements(scenario, recording)
    if not kept.movements:  # Any of the task's movements would do; this lists what there is.
        require_movements(recording, scenario.task.movements)
    return kept


def with_movements(scenario: Scenario, recording: Recording) -> Recording:
    """Those that the scenario lists; else the task's, if it keeps no others; else the five grips,
    if it has them all; else everything.
    """
    recording = scenario.with_stand_ins(recording)
    if scenario.movements:
        require_movements(recording, scenario.movements)
        return recording.with_movements(scenario.movements)
    if not scenario.task.keeps_other_movements:
        own = scenario.task.movements_in(recording.movements)
        kept = recording.with_movements([p for m in own for p in made_of(m, recording.movements)])
        return kept if kept.movements else recording
    if set(GRIP_MOVEMENTS) <= set(map(without_effort, recording.movements)):
        return recording.with_movements((*GRIP_MOVEMENTS, *scenario.task.movements))
    return recording


def fit_decoder(choice: DecoderChoice, train: Recording, scenario: Scenario) -> Decoder:
    """The choice fitted on the takes of `train`, and given no other sample.

    A saved decoder stays as it was trained.
    """
    if choice.shuffle_labels:
        window_s = choice.settings.window_s if isinstance(choice.settings, FrontEndSettings) else 0
        train = shuffle_labels(train, max(PIECE_S, 1.5 * window_s), scenario.seed)
    with seeded_globals(scenario.seed):
        if choice.saved:
            return choice.saved.build()
        return _suited(choice, scenario).build().fit(cut_out(train))


def score_decoder(decoder: Decoder, held_out: Recording, scenario: Scenario) -> Scores:
    """Offline. Streaming may change a decoder that keeps state, so give one that is spare."""
    with seeded_globals(scenario.seed):
        return decoder.score(held_out)


def condition_scores(
    spare: Callable[[], Decoder], held_out: Recording, whole: Scores, scenario: Scenario
) -> tuple[dict[str, Any], ...]:
    """The offline `metrics` of each `day` and `position` in a fold, given those of the whole."""
    parts = by_position(held_out).values() if held_out.days or held_out.positions else ()
    return tuple(
        {
            "day": part.takes[0].day or None,
            "position": part.takes[0].position or None,
            "metrics": finite(score_decoder(spare(), part, scenario) if len(parts) > 1 else whole),
        }
        for part in parts
    )


def finite(scores: Scores) -> dict[str, float]:
    return {name: float(value) for name, value in scores.metrics.items() if math.isfinite(value)}


def live_decoder(
    choice: DecoderChoice, scenario: Scenario, sources: Sequence[RecordingSource]
) -> tuple[Decoder, Training, str]:
    """The saved decoder, or one fitted on all of one recording; and what to call it."""
    if choice.saved:
        decoder, training = choice.saved.build(), choice.saved.training
        name = str(choice.saved.path)
    else:
        if choice.fit_on and choice.fit_on.pools:
            raise InputError("fit_on.people: for a live run, first save it with `testbed train`.")
        whole = training_recording(scenario, sources)
        train = pooled(training_parts(choice.fit_on, Fold(whole, whole), (), "fit_on"))
        decoder = fit_decoder(choice, train, scenario)
        training, name = Training.of(decoder, train), f"{choice.preset} (on {train.name})"
        if train.synthetic:
            decoder.notes += ("the decoder was trained on synthetic EMG",)
    return decoder, training, name


def check_saved(saved: SavedDecoder, scenario: Scenario, played: Sequence[Recording]) -> None:
    """Refuse a saved decoder that does not suit the task, or has seen a take to be played."""
    for recording in played:
        saved.training.check_signals(
            str(saved.path),
            recording.name,
            recording.rate_hz,
            recording.channels,
            recording.imu_columns,
        )
    for movement in (
        scenario.task.movements_in(saved.classes)
        if find_scheme(saved.build().scheme).names_movements
        else ()
    ):
        if movement not in map(without_effort, saved.classes):
            raise InputError(
                f"{saved.path}: the task needs '{movement}', but the decoder knows only "
                f"{', '.join(saved.classes)}. Train it on a recording that has it."
            )
    seen = {
        take.repetition
        for recording in played
        for take in recording.takes
        if fingerprint(recording, take) in saved.training.fingerprints
    }
    if seen:
        raise InputError(
            f"{played[0].name}: the virtual user would play repetitions {sorted(seen)}, which "
            f"{saved.path} was trained on. Train with --hold-out N and simulate with "
            "--set held_out=N, or use another recording."
        )


def shuffle_labels(recording: Recording, piece_s: float, seed: int) -> Recording:
    """Cut the takes into pieces, and permute the pieces' labels, rest too, in each repetition.

    Permuting whole takes would still tell work from rest, and often leave a movement its name.
    """
    rng = np.random.default_rng(seed)
    length = max(1, round(piece_s * recording.rate_hz))
    shuffled = []
    for repetition in recording.repetitions:
        takes = recording.with_repetitions([repetition]).takes
        pieces = [(*piece, take) for take in takes for piece in _cut(take, length)]
        for (_, begin, end, take), other in zip(pieces, rng.permutation(len(pieces)), strict=True):
            label = pieces[other][0]
            onset = end if label == REST else begin
            shuffled.append(
                replace(take, movement=label, begin=begin, onset=onset, offset=end, end=end)
            )
    return replace(recording, takes=tuple(shuffled))


def _cut(take: Take, length: int) -> list[tuple[str, int, int]]:
    """Pieces (label, begin, end) of at least `length` samples, unless a whole phase is shorter."""
    phases = (
        (REST, take.begin, take.onset),
        (take.movement, take.onset, take.offset),
        (REST, take.offset, take.end),
    )
    return [
        (label, round(first), round(last))
        for label, begin, end in phases
        if end > begin
        for first, last in pairwise(np.linspace(begin, end, max(1, (end - begin) // length) + 1))
    ]
