"""The parameters of a hand: its motors and its grips."""

from functools import cache
from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field

from testbed.config import Document, Settings, bundled_folder, one_of
from testbed.hand.commands import DIGITS, MAX_PWM, MIN_PWM

OPEN = "open"
GRIPS = ("power", "lateral", "tripod", "pointer")
DigitName = Annotated[str, one_of("digit", DIGITS)]
GripName = Annotated[str, one_of("grip", GRIPS)]


class Motor(Settings):
    travel_s: float = Field(ge=0.2, le=10)
    stall_torque_nm: float = Field(gt=0, le=20)


class PreshapeStep(Settings):
    at_s: float = Field(ge=0)
    open: tuple[DigitName, ...] = ()
    close: tuple[DigitName, ...] = ()
    stop: tuple[DigitName, ...] = ()


class Grip(Settings):
    preshape: tuple[PreshapeStep, ...]
    close: tuple[DigitName, ...]
    point_m: tuple[float, float, float]
    turn_deg: float

    @property
    def ready(self) -> tuple[float, ...]:
        """Each digit's closure after the preshape of an open hand: 0 open, 1 closed."""
        closed = {name for step in self.preshape for name in step.close}
        return tuple(float(name in closed) for name in DIGITS)

    @property
    def closing(self) -> tuple[int, ...]:
        """The digits that close after the preshape."""
        return tuple(DIGITS.index(name) for name in self.close)


class HandModel(Settings):
    """The contents of a hand.yaml."""

    format: Literal[1]
    motors: dict[DigitName, Motor] = Field(min_length=len(DIGITS))
    holding_torque_nm: float = Field(gt=0)
    stall_current_counts: int = Field(gt=0, lt=2**16)
    friction: float = Field(ge=0, le=5)
    grips: dict[GripName, Grip] = Field(min_length=len(GRIPS))
    preshape_s: float = Field(gt=0, le=10)
    close_s: float = Field(gt=0, le=10)

    @property
    def travel_s(self) -> tuple[float, ...]:
        return tuple(self.motors[name].travel_s for name in DIGITS)


def model_folder() -> Path:
    return bundled_folder("hand_models") / "ilimb"


@cache
def bundled_model() -> HandModel:
    return Document.read(model_folder() / "hand.yaml").validate(HandModel)


class HandSettings(Settings):
    """What a scenario may change in the bundled hand."""

    max_pwm: int = Field(default=MAX_PWM, ge=MIN_PWM, le=MAX_PWM)
    friction: float | None = Field(default=None, ge=0, le=5)
    travel_s: dict[DigitName, Annotated[float, Field(ge=0.2, le=10)]] = Field(default={})

    @property
    def model(self) -> HandModel:
        model = bundled_model()
        motors = {
            name: motor.model_copy(update={"travel_s": self.travel_s.get(name, motor.travel_s)})
            for name, motor in model.motors.items()
        }
        friction = model.friction if self.friction is None else self.friction
        return model.model_copy(update={"motors": motors, "friction": friction})
