"""What a movement's name means to the hand.

- A grip: `power`, `lateral`, `tripod`, `pinch`, `pointer` or `open`.
- One digit: `index-close`, `thumb-open`, `rotator-close` and so on.
- Several at once: `index-close+middle-close`.
- Any of these at a share of maximal effort, in percent: `tripod@20`.

Any other name, such as `wrist-flexion`, is a movement that asks nothing of this hand.
"""

from collections.abc import Iterable
from functools import lru_cache

__all__ = [
    "CO_CONTRACTION",
    "DIGITS",
    "DIGIT_MOVEMENTS",
    "Actions",
    "digit_actions",
    "effort_of",
    "made_of",
    "nearest_effort",
    "parts_of",
    "without_effort",
]

Actions = tuple[int, ...]  # For each of DIGITS: 1 close, -1 open, 0 stall.

DIGITS = ("thumb", "index", "middle", "ring", "little", "rotator")
DIGIT_MOVEMENTS = {
    f"{digit}-{word}": tuple(action * (other == digit) for other in DIGITS)
    for digit in DIGITS
    for word, action in (("close", 1), ("open", -1))
}
CO_CONTRACTION = "power+open"
CLOSING_GRIPS = ("power", "tripod", "pinch", "lateral")
_ACTIONS: dict[str, Actions] = {
    "power": (1, 1, 1, 1, 1, 1),
    "lateral": (1, 1, 1, 1, 1, -1),
    "tripod": (1, 1, 1, 0, 0, 1),
    "pinch": (1, 1, 0, 0, 0, 1),
    "pointer": (1, -1, 1, 1, 1, -1),
    "open": (-1, -1, -1, -1, -1, 0),
    **DIGIT_MOVEMENTS,
}


@lru_cache(maxsize=1024)
def without_effort(movement: str) -> str:
    return movement if effort_of(movement) is None else movement.rpartition("@")[0]


@lru_cache(maxsize=1024)
def effort_of(movement: str) -> float | None:
    """The share of maximal effort, from 0 to 1, where the name gives one."""
    _, at, percent = movement.rpartition("@")
    return min(int(percent), 100) / 100 if at and percent.isdecimal() else None


@lru_cache(maxsize=1024)
def parts_of(movement: str) -> tuple[str, ...]:
    return tuple(without_effort(movement).split("+"))


def digit_actions(movement: str) -> Actions:
    """One action for each digit. Rest, and a movement of the wrist, stall them all."""
    parts = [_ACTIONS.get(part, (0,) * len(DIGITS)) for part in parts_of(movement)]
    return tuple(max(-1, min(1, sum(actions))) for actions in zip(*parts, strict=True))


def nearest_effort(movement: str, effort: float, recorded: Iterable[str]) -> str:
    """The recorded form of a movement that is nearest to this effort."""
    forms = [name for name in recorded if without_effort(name) == movement]
    return min(forms, key=lambda name: abs((effort_of(name) or 0.5) - effort), default=movement)


def closing_of(recorded: Iterable[str]) -> str:
    """The movement that closes a hand which needs only one: `power`, if it was recorded."""
    known = set(map(without_effort, recorded))
    return next((name for name in CLOSING_GRIPS if name in known), CLOSING_GRIPS[0])


def singles_of(actions: Actions) -> tuple[str, ...]:
    pairs = zip(DIGITS, actions, strict=True)
    return tuple(f"{digit}-{'close' if way > 0 else 'open'}" for digit, way in pairs if way)


def made_of(movement: str, recorded: Iterable[str]) -> tuple[str, ...]:
    """Itself; or, if it was not recorded and they were, the single digits' movements in it."""
    known = set(map(without_effort, recorded))
    parts = singles_of(digit_actions(movement))
    return parts if movement not in known and parts and known >= set(parts) else (movement,)
