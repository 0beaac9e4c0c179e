"""What a search may try, and a decoder with those values."""

import math
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from copy import deepcopy
from dataclasses import dataclass
from numbers import Real
from typing import Any

from testbed.config import Document
from testbed.decoders.plugins.registry import PluginSettings
from testbed.errors import InputError, unknown_name
from testbed.experiment.objects import as_list, plain_value
from testbed.experiment.scenario import DecoderChoice

LOG_SPAN = 10  # A range over this factor or more is searched evenly in its logarithm.
DIGITS = 3  # Significant ones, of a value in a range.
FORMS = "Write KEY=LOW..HIGH or KEY=A,B,C, as in window_s=0.05..0.5 or vote=1,5,20."

Values = dict[str, Any]


@dataclass(frozen=True)
class Axis:
    """One setting's `choices`, or else its range.

    Attributes:
        is_whole: the range has whole numbers only.
    """

    choices: tuple[Any, ...] = ()
    low: float = 0
    high: float = 0
    is_whole: bool = False

    @property
    def is_log(self) -> bool:
        return 0 < self.low * LOG_SPAN <= self.high

    @property
    def all_values(self) -> Sequence[Any] | None:
        """None where there is no end to them."""
        whole = range(int(self.low), int(self.high) + 1) if self.is_whole else None
        return self.choices or whole

    def at(self, share: float) -> Any:
        """The value that is this share of the way along."""
        if self.choices:
            return self.choices[min(int(share * len(self.choices)), len(self.choices) - 1)]
        low, high = self.low - self.is_whole / 2, self.high + self.is_whole / 2
        value = low * (high / low) ** share if self.is_log else low + share * (high - low)
        finer = max(0, math.floor(math.log10(max(abs(low), abs(high)) / (high - low))))
        value = round(value) if self.is_whole else float(f"{value:.{DIGITS + finer}g}")
        return min(max(value, self.low), self.high)

    def has(self, value: Any) -> bool:
        if self.choices:
            return value in self.choices
        return _is_number(value) and self.low <= value <= self.high

    def to_json(self) -> dict[str, Any]:
        return {"choices": [*self.choices]} if self.choices else {"range": [self.low, self.high]}


def read_space(given: Any, name: str, choice: DecoderChoice) -> dict[str, Axis]:
    """From texts like `--search`'s, or a dict of texts, (low, high) pairs and lists."""
    pairs = given.items() if isinstance(given, Mapping) else map(_split, as_list(given))
    space: dict[str, Axis] = {}
    for typed, values in pairs:
        place, key = f"--search {typed}", str(typed).strip()
        key = (
            key[len(prefix) :]
            if key.lower().startswith(prefix := f"decoders.{name}.".lower())
            else key
        )
        head, dot, below = key.partition(".")
        if (head := head.lower()) not in (known := choice.settings.setting_names()):
            raise InputError(f"{place}: {unknown_name(f'key of {name}', head, known)}")
        if (key := head + dot + below).lower() in map(str.lower, space):
            raise InputError(f"{place}: is given twice. Keep one.")
        space[key] = _axis(values, place, value_of(choice, key))
    if not space:
        raise InputError(f"there is nothing to search. Add --search. {FORMS}")
    return space


def value_of(choice: DecoderChoice, key: str) -> Any:
    """Before tuning; None where that cannot be told."""
    value: Any = choice.settings.model_dump()
    if isinstance(choice.settings, PluginSettings):
        value = {k.lower(): v for k, v in choice.settings.plugin.defaults().items()} | value
    for part in key.split("."):
        value = value.get(part) if isinstance(value, dict) else None
    value = plain_value(value)
    return value if isinstance(value, str | Real | list | dict) else None


def with_values(choice: DecoderChoice, values: Values) -> DecoderChoice:
    """Raises InputError, or pydantic's ValidationError, for values that the decoder refuses."""
    block = choice.settings.model_dump()
    for key, value in sorted(deepcopy(values).items()):
        *above, last = key.split(".")
        holder = block
        for part in above:  # `classifier: svm` is short for a block with that name.
            inner = holder.get(part) or {}
            holder[part] = dict(inner) if isinstance(inner, dict) else {"name": inner}
            holder = holder[part]
        holder[last] = value
    return choice.model_copy(update={"settings": choice.settings.changed(block)})


def _split(text: Any) -> tuple[str, str]:
    key, equals, values = str(text).partition("=")
    if not (equals and key.strip()):
        raise InputError(f"--search {text}: has no key. {FORMS}")
    return key, values


def _axis(given: Any, place: str, untuned: Any) -> Axis:
    if isinstance(given, str):
        ends = tuple(map(_number, given.split("..")))
        if (len(ends) > 1 and not all(map(_is_number, ends))) or len(ends) > 2:
            raise InputError(f"{place}={given}: the ends of a range are two numbers. {FORMS}")
        given = ends if len(ends) == 2 else [*map(_number, Document(f"[{given}]", place).values)]
    if isinstance(given, tuple) and len(given) == 2 and all(map(_is_number, given)):
        low, high = plain_value(given)
        if not low < high:
            raise InputError(f"{place}: runs from {low:g} to {high:g}. Give the lower end first.")
        is_whole = type(low) is type(high) is int and not isinstance(untuned, float | bool)
        return Axis((), low, high, True) if is_whole else Axis((), float(low), float(high))
    choices = plain_value([*given]) if isinstance(given, Iterable) else []
    if not choices or any(one in choices[:at] for at, one in enumerate(choices)):
        raise InputError(f"{place}: has no value, or one is given twice. {FORMS}")
    return Axis(tuple(choices))


def _number(given: Any) -> Any:
    """YAML takes 1e-4 for text."""
    for kind in (int, float) if isinstance(given, str) else ():
        with suppress(ValueError):
            return kind(given) if _is_number(kind(given)) else given
    return given


def _is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)
