"""From labelled stretches of a recording to its takes."""

from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, cycle, groupby, pairwise
from statistics import median

from testbed.data.labels.cues import lead_s
from testbed.data.recording import REST, Take

SOME_REST_S = 0.1


@dataclass(frozen=True)
class Span:
    """Samples `start:stop`. Without a movement, they belong to no take."""

    movement: str | None
    start: int
    stop: int
    repetition: int | None = None


def takes_of(spans: Sequence[Span], samples: int, rate_hz: float, cued: bool) -> list[Take]:
    """Share out the rest between `spans`, which are in order and do not overlap.

    Muscles lag behind a cue, so a rest between `cued` spans is cut a little after its middle.
    """
    rests = [span for span in spans if span.movement == REST]
    spans = [span for span in spans if span.movement != REST]
    if not spans:
        return [Take(REST, 1, 0, samples, samples, samples)]
    pasted = cued and _in_blocks(spans)
    cuts = [0]
    for one, other in pairwise(spans):
        rest_s = (other.start - one.stop) / rate_hz
        before_s = lead_s(rest_s) if cued else rest_s / 2
        new_block = pasted and one.movement != other.movement
        cuts.append(other.start if new_block else round(other.start - before_s * rate_hz))
    counts: Counter[str] = Counter()
    takes = []
    for span, (begin, end) in zip(spans, pairwise([*cuts, samples]), strict=True):
        if span.movement:
            counts[span.movement] += 1
            number = counts[span.movement] if span.repetition is None else span.repetition
            takes.append(Take(span.movement, number, begin, span.start, span.stop, end))
    return _with_rest(_from_one(takes), rests, rate_hz)


def takes_of_trials(
    spans: Sequence[Span], lengths: Sequence[int], rate_hz: float, cued: bool
) -> list[Take]:
    """For trials of these `lengths`, end to end. No take reaches from one into another."""
    edges = [0, *accumulate(lengths)]
    trials: defaultdict[tuple[int, int], list[Span]] = defaultdict(list)
    for span in spans:
        crossed = edges[bisect_right(edges, span.start) - 1 : bisect_left(edges, span.stop) + 1]
        for first, last in pairwise(crossed):
            start, stop = max(span.start, first) - first, min(span.stop, last) - first
            trials[first, last - first].append(replace(span, start=start, stop=stop))
    takes, counts = [], Counter[str]()
    for (first, rows), own in trials.items():
        given = next((span.repetition for span in own if span.repetition is not None), None)
        for take in takes_of(own, rows, rate_hz, cued):
            counts[take.movement] += 1
            number = counts[take.movement] if given is None else given
            takes.append(replace(take.moved(first), repetition=number))
    return _from_one(takes)


def _from_one(takes: list[Take]) -> list[Take]:
    shift = any(take.repetition == 0 for take in takes)
    return [replace(take, repetition=take.repetition + shift) for take in takes]


def _with_rest(takes: list[Take], rests: Sequence[Span], rate_hz: float) -> list[Take]:
    """Where the takes have no rest, that which lies between ignored samples makes its own."""
    own = [take.onset - take.begin + take.end - take.offset for take in takes]
    if not takes or median(own) >= SOME_REST_S * rate_hz:
        return takes
    edges = {edge for take in takes for edge in (take.onset, take.offset)}
    apart = [span for span in rests if not edges & {span.start, span.stop}]
    numbers = cycle(sorted({take.repetition for take in takes}))
    added = [
        Take(REST, next(numbers), span.start, span.stop, span.stop, span.stop) for span in apart
    ]
    return sorted([*takes, *added], key=lambda take: take.begin)


def _in_blocks(spans: Sequence[Span]) -> bool:
    """Whether each movement seems recorded on its own, from its first cue, and then appended.

    The rest before such a block is the end of another recording, and no lead-in to this one.
    """
    blocks = [(name, len(list(run))) for name, run in groupby(span.movement for span in spans)]
    named = [(name, count) for name, count in blocks if name]
    once = len(dict(named)) == len(named)
    return spans[0].start == 0 and once and all(count > 1 for _, count in named)
