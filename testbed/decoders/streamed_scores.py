"""Offline scores of any decoder, from what its `step` decides tick by tick."""

from collections.abc import Iterator, Sequence

import numpy as np

from testbed.arrays import Floats
from testbed.data.movements import digit_actions, without_effort
from testbed.data.recording import REST, Recording
from testbed.decoders.action.metrics import score_actions
from testbed.decoders.base import Decision, Decoder
from testbed.decoders.class_scores import score_classes
from testbed.decoders.scores import Scores
from testbed.decoders.tuning import MIN_POSTERIOR, balanced_rows, cross_entropy
from testbed.emg import window_ends
from testbed.errors import InputError

__all__ = ["score_stream"]

# The same for every decoder, so that a longer window or a vote pays for its delay.
WINDOW_S = 0.128
DRIVES = ("open", REST, "close")


def score_stream(decoder: Decoder, recording: Recording) -> Scores:
    """Compare each decision with what the muscles did in the middle of the last `WINDOW_S`.

    The decoder is reset before each take, and the take's first `WINDOW_S` is not scored.
    """
    ticks = list(_play(decoder, recording))
    if not ticks:
        raise InputError(
            f"{recording.name}: no take lasts {WINDOW_S:g} s. Check the recording's labels."
        )
    movements, decisions = zip(*ticks, strict=True)
    if decoder.scheme == "digits":
        return _digit_scores(movements, decisions)
    if decoder.scheme == "two-site":
        truth = np.sign([sum(digit_actions(movement)[:-1]) for movement in movements])
        decided = np.sign(np.nan_to_num([decision.drive for decision in decisions])).astype(int)
        return score_classes(DRIVES, truth + 1, decided + 1)
    return _grip_scores(decoder.classes, movements, decisions)


def _play(decoder: Decoder, recording: Recording) -> Iterator[tuple[str, Decision]]:
    window = round(WINDOW_S * recording.rate_hz)
    for take in recording.takes:
        decoder.reset()
        begin = take.begin
        for end in take.begin + window_ends(take.end - take.begin, 0, recording.rate_hz):
            # Copies, as a decoder that filters in place would spoil the takes for the next one.
            imu = None if recording.imu is None else np.array(recording.imu[begin:end], float)
            decision = decoder.step(np.array(recording.emg[begin:end], float), imu)
            begin = end
            if end - take.begin >= window:
                working = take.onset <= end - window // 2 < take.offset
                yield without_effort(take.movement) if working else REST, decision


def _grip_scores(
    known: Sequence[str], movements: Sequence[str], decisions: Sequence[Decision]
) -> Scores:
    grips = [without_effort(decision.grip or REST) for decision in decisions]
    known = [without_effort(name) for name in known]
    classes = tuple(dict.fromkeys((REST, *known, *movements, *grips)))
    truth = np.array([classes.index(movement) for movement in movements])
    decided = np.array([classes.index(grip) for grip in grips])
    scores = score_classes(classes, truth, decided)

    shapes = [() if d.posteriors is None else np.shape(d.posteriors) for d in decisions]
    rows = [row for row, shape in enumerate(shapes) if shape == (len(known),)]
    if rows and known:
        posteriors: Floats = np.nan_to_num(np.array([decisions[row].posteriors for row in rows]))
        merged = posteriors @ np.equal.outer(known, classes)  # A grip's efforts count as one.
        logs = np.log(np.maximum(merged, MIN_POSTERIOR))
        kept = balanced_rows(truth[rows])  # As the built-in decoders thin rest.
        scores.metrics["cross_entropy"] = cross_entropy(logs[kept], truth[rows][kept])
    return scores


def _digit_scores(movements: Sequence[str], decisions: Sequence[Decision]) -> Scores:
    truth = np.array([digit_actions(movement) for movement in movements])
    stall = digit_actions(REST)
    decided = np.sign([stall if d.digits is None else d.digits for d in decisions]).astype(int)
    return score_actions(truth, decided)
