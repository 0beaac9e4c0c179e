"""What a decoder scored on held-out takes."""

from dataclasses import dataclass, field

from testbed.arrays import Ints

__all__ = ["Confusion", "Scores"]


@dataclass(frozen=True, eq=False)
class Confusion:
    """`counts` is (classes, classes): a row for each true class, a column for each decided one."""

    classes: tuple[str, ...]
    counts: Ints


@dataclass(frozen=True, eq=False)
class Scores:
    """Attributes:
    metrics: by name. `f1_macro` is always among them.
    confusions: by output: one named "class", or one for each digit or label.
    """

    metrics: dict[str, float]
    confusions: dict[str, Confusion] = field(default_factory=dict)
