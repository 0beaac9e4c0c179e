"""The base of every block of settings."""

from collections.abc import Iterable
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator
from pydantic_core import PydanticCustomError

from testbed.errors import unknown_name
from testbed.text import keyword

Share = Annotated[float, Field(ge=0, le=1)]


def problem_at(key: str | int | tuple[str | int, ...], message: str) -> PydanticCustomError:
    """An error for a validator to raise, which points at a key below the value it checks."""
    below = key if isinstance(key, tuple) else (key,)
    return PydanticCustomError("problem_at", "{message}", {"message": message, "below": below})


class Settings(BaseModel):
    """Frozen, finite, and strict about keys, whose case is ignored."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, str_strip_whitespace=True
    )

    @model_validator(mode="before")
    @classmethod
    def _check_keys(cls, given: Any) -> Any:
        if given is None:  # A heading whose lines are all commented out.
            return {}
        if not isinstance(given, dict):
            return given
        checked, known = {}, [field.alias or name for name, field in cls.model_fields.items()]
        for key, value in given.items():
            name = keyword(key)
            if name not in known:
                raise problem_at(str(key), unknown_name("key", key, known))
            checked[name] = value
        return checked


def split_words(given: Any) -> Any:
    """For a list of names that may be written as `a, b` or `a b`."""
    return given.replace(",", " ").split() if isinstance(given, str) else given


def one_of(kind: str, valid: Iterable[str]) -> BeforeValidator:
    """Accept one of some names, in any case.

    Args:
        kind: what a refusal calls the name.
        valid: the names.

    Returns:
        A validator, for `Annotated[str, ...]`.
    """
    choices = tuple(valid)

    def check(given: Any) -> str:
        name = keyword(given)
        if name not in choices:
            raise ValueError(unknown_name(kind, given, choices))
        return name

    return BeforeValidator(check)
