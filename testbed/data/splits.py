"""Training and held-out parts, never side by side: neighbouring windows are near copies."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from testbed.arrays import Ints
from testbed.data.advice import draft_advice
from testbed.data.movements import without_effort
from testbed.data.recording import REST, Recording
from testbed.errors import refusal

__all__ = ["Fold", "folds", "require_movements"]

MAX_ROTATED = 5
INTERLEAVED_FOLDS = 3
LONG_S, GAP_S = 5.0, 1.0
NO_REST = "has no rest, which a decoder must learn to tell from the movements"
ADD_REST = "Label the pauses `rest`, or add files of the resting arm under that label."


@dataclass(frozen=True)
class Fold:
    """Two views of one recording's signals, with no take in common."""

    train: Recording
    held_out: Recording


def folds(recording: Recording, held_out: Sequence[int] | None = None) -> list[Fold]:
    """Split by repetition, with every movement on both sides of every fold.

    Up to five repetitions are held out one at a time. More make three interleaved folds, so
    that fatigue and drift fall on both sides. Naming the `held_out` repetitions makes one fold,
    and so does a recording whose authors set some aside. A lone repetition of long contractions
    is split in time.
    """
    _require_labels(recording)
    recording = split_in_time(recording)
    repetitions = recording.repetitions
    if len(repetitions) < 2:
        raise refusal(
            recording.name,
            "has one labelled repetition",
            "Record at least two of each movement: one to train on and one to hold out.",
        )
    # A view of some repetitions, such as a fold's training side, is split like any other.
    if held_out is None and set() < set(recording.held_out) < set(repetitions):
        held_out = recording.held_out
    if held_out is None:
        count = len(repetitions) if len(repetitions) <= MAX_ROTATED else INTERLEAVED_FOLDS
        return [_fold(recording, repetitions[first::count]) for first in range(count)]
    chosen = set(held_out)
    if not chosen or not chosen < set(repetitions):
        raise refusal(
            recording.name,
            f"cannot hold out repetitions [{_listed(held_out)}]",
            f"Choose some, but not all, of {_listed(repetitions)}.",
        )
    return [_fold(recording, sorted(chosen))]


def require_movements(recording: Recording, needed: Iterable[str]) -> None:
    """Refuse a recording that lacks any of these movements. Rest is part of every take."""
    present = recording.movements
    known = {*present, *map(without_effort, present), REST}
    if missing := [name for name in dict.fromkeys(needed) if name not in known]:
        _require_labels(recording)
        raise refusal(
            recording.name,
            f"has no {_listed(missing)}",
            f"It has {_listed(dict.fromkeys(map(without_effort, present))) or 'none'}. Let one "
            f"stand for {missing[0]} with `stand_ins`, or use another task or recording.",
        )


def require_rest(recording: Recording) -> None:
    """Refuse a recording whose takes are contraction from end to end."""
    if not any(take.begin < take.onset or take.offset < take.end for take in recording.takes):
        raise refusal(recording.name, NO_REST, ADD_REST)


def require_grid(recording: Recording) -> Ints:
    """Its grid, for a decoder that reads images."""
    if recording.grid is None:
        cause = f"the cnn needs an electrode grid, and this has {recording.channels} channels"
        mend = "Give `grid` in a manifest, or use another decoder, or a set such as synthetic-grid."
        raise refusal(recording.name, f"{cause} without one", mend)
    return recording.grid


def split_in_time(recording: Recording) -> Recording:
    """One repetition as two, if every contraction is long enough to leave a gap between halves."""
    gap, takes = round(GAP_S * recording.rate_hz), []
    if len(recording.repetitions) > 1 or not recording.movements:
        return recording
    for take in recording.takes:
        if take.movement == REST:
            cut = (take.begin + take.end - min(gap, (take.end - take.begin) // 3)) // 2
            resumed = take.begin + take.end - cut
            takes += [
                replace(take, repetition=1, onset=cut, offset=cut, end=cut),
                replace(take, repetition=2, begin=resumed, onset=take.end, offset=take.end),
            ]
        elif take.offset - take.onset >= LONG_S * recording.rate_hz:
            cut = (take.onset + take.offset - gap) // 2
            takes.append(replace(take, repetition=1, offset=cut, end=cut))
            takes.append(replace(take, repetition=2, begin=cut + gap, onset=cut + gap))
        else:
            return recording
    note = (
        f"there is one long contraction of each kind, so each is split in time, with {GAP_S:g} s "
        "left out between the halves; they are more alike than two repetitions would be"
    )
    return replace(recording, takes=tuple(takes), notes=(*recording.notes, note))


def _require_labels(recording: Recording) -> None:
    if not recording.takes:
        in_manifest = "Name a column with `label:` in its manifest, or files by their {label}."
        advice = draft_advice(recording.file) if recording.file else in_manifest
        raise refusal(recording.name, "has no labelled repetition", advice)


def _fold(recording: Recording, held_out: Sequence[int]) -> Fold:
    kept = set(recording.repetitions) - set(held_out)
    fold = Fold(recording.with_repetitions(kept), recording.with_repetitions(held_out))
    for side, purpose in ((fold.train, "train on"), (fold.held_out, "test on")):
        for movement in recording.movements:
            if movement not in side.movements:
                has = sorted({t.repetition for t in recording.takes if t.movement == movement})
                raise refusal(
                    recording.name,
                    f"holding out repetitions [{_listed(held_out)}] leaves no "
                    f"'{movement}' to {purpose}, as it has only [{_listed(has)}]",
                    "Hold out others, or record more of it.",
                )
    return fold


def _listed(items: Iterable[object]) -> str:
    return ", ".join(map(str, items))
