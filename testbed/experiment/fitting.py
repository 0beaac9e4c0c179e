"""Splitting a recording as a scenario asks, and fitting decoders to the training side."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from testbed.data import GRIP_MOVEMENTS, REST, Recording, Take
from testbed.data.splits import Fold, folds, require_movements
from testbed.decoders import Decoder
from testbed.decoders.settings import FrontEndSettings
from testbed.experiment.scenario import DecoderChoice, Scenario

__all__ = ["fit_decoder", "shuffle_labels", "split_recording"]

PIECE_S = 0.4


def split_recording(scenario: Scenario, recording: Recording) -> list[Fold]:
    """The folds of the movements that the scenario's decoders are to tell apart."""
    require_movements(recording, scenario.movements or scenario.task.movements)
    kept = scenario.movements or (*GRIP_MOVEMENTS, *scenario.task.movements)
    return folds(recording.with_movements(kept), scenario.held_out)


def fit_decoder(choice: DecoderChoice, train: Recording, seed: int) -> Decoder:
    if choice.shuffle_labels:
        window_s = choice.settings.window_s if isinstance(choice.settings, FrontEndSettings) else 0
        train = shuffle_labels(train, max(PIECE_S, 1.5 * window_s), seed)
    return choice.settings.build().fit(train)


def shuffle_labels(recording: Recording, piece_s: float, seed: int) -> Recording:
    """Cut the takes into pieces, and permute the pieces' labels, rest too, in each repetition.

    Permuting whole takes would still tell work from rest, and often leave a movement its name.
    """
    rng = np.random.default_rng(seed)
    length = max(1, round(piece_s * recording.rate_hz))
    shuffled = []
    for repetition in recording.repetitions:
        takes = recording.with_repetitions([repetition]).takes
        pieces = [piece for take in takes for piece in _cut(take, length)]
        for (_, begin, end), other in zip(pieces, rng.permutation(len(pieces)), strict=True):
            label = pieces[other][0]
            onset = end if label == REST else begin
            shuffled.append(Take(label, repetition, begin, onset, end, end))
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
