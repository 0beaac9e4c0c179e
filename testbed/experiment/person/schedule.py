"""The order in which a participant meets the decoders."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Block:
    """Some trials in a row with one decoder. `letter` is its neutral name."""

    decoder: str
    letter: str
    trials: range


def williams_order(count: int, participant: int) -> list[int]:
    """A row of a Williams square: over the rows, each decoder comes in each place, and follows each
    other, equally often. An odd count takes twice as many rows. Participants count from 1.
    """
    row = (participant - 1) % (count * (1 + count % 2))
    order = [((-1) ** (place + 1) * ((place + 1) // 2) + row) % count for place in range(count)]
    return order if row < count else order[::-1]


def blocks_of(decoders: Sequence[str], trials: int, participant: int) -> list[Block]:
    """Half of each one's trials, and then the rest in the reverse order, as in A B C C B A. So
    steady learning or tiring falls on all alike.
    """
    order = [decoders[place] for place in williams_order(len(decoders), participant)]
    letters = {name: chr(65 + at % 26) * (1 + at // 26) for at, name in enumerate(order)}
    half = (trials + 1) // 2
    halves = [(name, range(half)) for name in order]
    halves += [(name, range(half, trials)) for name in reversed(order)]
    # The two in the middle are one.
    halves[len(order) - 1 : len(order) + 1] = [(order[-1], range(trials))]
    return [Block(name, letters[name], own) for name, own in halves if own]
