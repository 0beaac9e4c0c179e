"""What a decoder is fitted on: which days, positions and people, and how much of one's own."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Self

from pydantic import Field, model_validator

from testbed.config import one_of
from testbed.config.settings import problem_at
from testbed.data import Recording
from testbed.data.conditions import Selection
from testbed.data.importing.joining import RATE_TOLERANCE, joined
from testbed.data.movements import without_effort
from testbed.data.recording import cut_out, of_person
from testbed.data.splits import Fold
from testbed.decoders.storage.training import fingerprint
from testbed.errors import InputError


class FitOn(Selection):
    """A decoder's `fit_on`.

    Attributes:
        people: the person who plays, the run's other people, or both.
        own_repetitions: how many of each movement the person who plays gives. By default that is
            all that are not played, or none with `others`.
    """

    people: Annotated[str, one_of("choice of people", ("own", "others", "all"))] = "own"
    own_repetitions: int | None = Field(default=None, ge=0)

    @model_validator(mode="after")
    def _leaves_something(self) -> Self:
        if self.people == "own" and self.own_repetitions == 0:
            raise problem_at("own_repetitions", "leaves nothing to fit on. Add `people: all`.")
        return self

    @property
    def pools(self) -> bool:
        return self.people != "own"

    @property
    def uses_own(self) -> bool:
        return bool(
            self.people != "others" if self.own_repetitions is None else self.own_repetitions
        )


def training_parts(
    fit_on: FitOn | None, fold: Fold, others: Sequence[Recording], key: str
) -> list[Recording]:
    """A view of each person's chosen takes. The first is of the one who plays, and may have none.

    `key` is where the scenario says `fit_on`, for messages.
    """
    fit_on, own = fit_on or FitOn(), fold.train
    parts = [_own_part(fit_on, fold, key) if fit_on.uses_own else replace(own, takes=())]
    if fit_on.pools:
        if not others:
            raise InputError(
                f"{key}.people: there is nobody but {own.name}. Give several people's recordings."
            )
        kept = [*map(without_effort, fold.held_out.movements)]
        theirs = [fit_on.of(other).with_movements(kept) for other in others]
        parts += [part for part in theirs if part.takes]
        if len(parts) == 1:
            fit_on.check(others[0], key)
        for part in parts[1:]:
            _require_alike(own, part, key)
    fitted = {without_effort(movement) for part in parts for movement in part.movements}
    for movement in map(without_effort, fold.held_out.movements):
        if movement not in fitted:
            raise InputError(
                f"{own.name}, {key}: leaves no '{movement}' to fit on, beside what is played. "
                "Choose other days, positions or people."
            )
    return parts


def pooled(parts: Sequence[Recording]) -> Recording:
    """With the name of the person who plays. Each take says whose it is."""
    own = parts[0]
    if len(parts) == 1:
        return of_person(own)
    pieces = {Path(part.name): cut_out(of_person(part)) for part in parts if part.takes}
    whole, synthetic = joined(pieces), any(part.synthetic for part in parts)
    return replace(whole, name=own.name, rate_hz=own.rate_hz, synthetic=synthetic, held_out=())


def require_unplayed(parts: Sequence[Recording], played: Recording, key: str) -> None:
    """A file may have been given twice, as two days or two people."""
    seen = {fingerprint(played, take) for take in played.takes}
    lengths = {take.end - take.begin for take in played.takes}
    for part in parts:
        alike = (take for take in part.takes if take.end - take.begin in lengths)
        if any(fingerprint(part, take) in seen for take in alike):
            raise InputError(
                f"{key}: {part.name} has a copy of a repetition that {played.name} would play. "
                "Remove the copy."
            )


def _own_part(fit_on: FitOn, fold: Fold, key: str) -> Recording:
    """A few repetitions are the first of the day and position that are played, as far as it can."""
    fit_on.check(replace(fold.train, takes=fold.train.takes + fold.held_out.takes), key)
    own, count = fit_on.of(fold.train), fit_on.own_repetitions
    if count is None:
        return own
    days, positions = fold.held_out.days, fold.held_out.positions
    by_movement = defaultdict(list)
    for take in sorted(own.takes, key=lambda t: (t.day not in days, t.position not in positions)):
        by_movement[take.movement].append(take)
    for movement in own.movements:
        if (most := len(by_movement[movement])) < count:
            raise InputError(
                f"{own.name}, {key}.own_repetitions: only {most} of '{movement}' are left beside "
                f"what is played. Give at most {most}."
            )
    kept = {take for takes in by_movement.values() for take in takes[:count]}
    return replace(own, takes=tuple(take for take in own.takes if take in kept))


def _require_alike(own: Recording, other: Recording, key: str) -> None:
    is_close = abs(other.rate_hz / own.rate_hz - 1) <= RATE_TOLERANCE
    mine, theirs = _layout(own), _layout(replace(other, rate_hz=own.rate_hz) if is_close else other)
    for one, another in zip(mine, theirs, strict=True):
        if one and another and one != another:
            raise InputError(
                f"{key}.people: {own.name} has {one}, but {other.name} has {another}, so they "
                "cannot be pooled. Give recordings from one kind of device."
            )


def _layout(recording: Recording) -> list[str | None]:
    return [
        f"{recording.channels} channels",
        f"a rate of {recording.rate_hz:g} Hz",
        "envelopes" if recording.envelope else "raw EMG",
        f"{recording.imu_columns} IMU columns",
        recording.unit and f"EMG in {recording.unit}",
    ]
