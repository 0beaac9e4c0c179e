"""Checking the decisions of a researcher's decoder, so that none is dropped without a word."""

from collections.abc import Iterator, Mapping, Sequence
from difflib import get_close_matches
from numbers import Real
from typing import Any

import numpy as np

from testbed.data.importing.vocabulary import movement_of
from testbed.data.movements import CLOSING_GRIPS, DIGIT_MOVEMENTS, DIGITS, parts_of
from testbed.data.recording import GRIP_MOVEMENTS, REST
from testbed.decoders.base import Decoder
from testbed.schemes import SCHEMES
from testbed.schemes.decision import Decision

_OF_THE_HAND = {REST, *GRIP_MOVEMENTS, *CLOSING_GRIPS, *DIGIT_MOVEMENTS}


class DecisionCheck:
    """A decision that would be lost whole is refused. A part that is ignored gets a note.

    Args:
        known: the movements that it was fitted on, or that the task has. Its own `classes` are
            believed too, but for other spellings of the hand's movements.
    """

    def __init__(self, decoder: Decoder, known: Sequence[str] = ()) -> None:
        claimed = [name for name in decoder.classes if movement_of(name) not in _OF_THE_HAND]
        self._decoder = decoder
        self._known = _OF_THE_HAND | {
            part for name in (*known, *claimed) for part in parts_of(name)
        }

    def problem_with(self, decision: Any) -> str | None:
        return _malformed(decision) or next(self._lost(decision), None)

    def _lost(self, decision: Decision) -> Iterator[str]:
        scheme, given = self._decoder.scheme, _fields_given(decision)
        used = SCHEMES[scheme].fields
        for field in (field for field in given if field not in used):
            if not set(given) & set(used):
                other = next(name for name, each in SCHEMES.items() if field in each.fields)
                yield (
                    f"gave `{field}`, which the {scheme} scheme does not use. Give "
                    f'`{used[0]}`, or add to the class: scheme = "{other}"'
                )
            self._note(f"its decisions' `{field}` is ignored: the {scheme} scheme does not use it")
        names = [decision.grip] if "grip" in used else [*(decision.strengths or ())]
        for name in (part for each in names if each for part in parts_of(each)):
            if name in self._known or (common := movement_of(name) or name) == REST:
                continue
            if near := get_close_matches(common, self._known, n=1, cutoff=0.8):
                yield f"gave the unknown movement '{name}'. Write '{near[0]}'"
            self._note(f"it decided for '{name}', which is no movement of the recording")

    def _note(self, text: str) -> None:
        if text not in self._decoder.notes:
            self._decoder.notes += (text,)


def _fields_given(decision: Decision) -> list[str]:
    given = {
        "grip": decision.grip and movement_of(decision.grip) != REST,
        "force": decision.force is not None,
        "digits": decision.digits is not None,
        "drive": decision.drive,
        "switch": decision.switch,
        "strengths": decision.strengths is not None,
    }
    return [field for field, is_given in given.items() if is_given]


def _malformed(decision: Any) -> str | None:
    if not isinstance(decision, Decision):
        return f'returned {type(decision).__name__}. Return a Decision, such as Decision("power")'
    digits = decision.digits
    if not isinstance(decision.grip, str | None):
        return "gave a grip that is no name. Give a movement's name, or None"
    if digits is not None and (np.shape(digits) != (len(DIGITS),) or set(digits) - {-1, 0, 1}):
        return f"gave digits {digits}. Give {len(DIGITS)} values, each -1, 0 or 1"
    if decision.force is not None and not is_within(decision.force, 0, 1):
        return f"gave force {decision.force}. Give a number from 0 to 1, or None"
    if not is_within(decision.drive, -1, 1):
        return f"gave drive {decision.drive}. Give a number from -1 to 1"
    strengths = {} if decision.strengths is None else decision.strengths
    if not isinstance(strengths, Mapping) or not all(
        isinstance(name, str) and is_within(value, 0, 1) for name, value in strengths.items()
    ):
        return (
            f'gave strengths {strengths}. Give a dict of numbers from 0 to 1, as in {{"open": 0.4}}'
        )
    return None


def is_within(value: Any, low: float, high: float) -> bool:
    return isinstance(value, float | Real) and low <= float(value) <= high
