"""What a scenario may set in the proportional decoders."""

import inspect
from functools import cache
from typing import Annotated, Any

from pydantic import Field, field_validator

from testbed.config import one_of
from testbed.config.settings import problem_at
from testbed.decoders.grip.settings import GripSettings
from testbed.decoders.pipeline.classifiers import ClassifierChoice
from testbed.decoders.settings import DecoderSettings, FeatureName, FrontEndSettings
from testbed.errors import unknown_name

Gain = Annotated[float, Field(gt=0, le=100)]


class RegressionSettings(FrontEndSettings, DecoderSettings):
    """A regression from features to the strength of every movement."""

    decoder_class = "testbed.decoders.proportional.regression:RegressionDecoder"

    features: tuple[FeatureName, ...] = ("mav", "wl", "logvar")
    imu: bool = False
    regressor: dict[str, Any] = {"name": "Ridge"}  # noqa: RUF012 (pydantic copies a default)
    labels: Annotated[str, one_of("source of labels", ("prompts", "glove"))] = "prompts"
    dead_zone: float = Field(default=0.2, ge=0, lt=1)
    gain: Gain = 1.0
    smoothing_s: float = Field(default=0.1, ge=0, le=5)
    reject: bool = False
    false_positive_limit: float = Field(default=0.01, gt=0, le=1)
    vote: int = Field(default=1, ge=1, le=200)

    @field_validator("regressor", mode="before")
    @classmethod
    def _check_regressor(cls, given: Any) -> Any:
        block = dict(given) if isinstance(given, dict) else {"name": given}
        block = {str(key).strip().lower(): value for key, value in block.items()}
        name = str(block.pop("name", "Ridge")).strip()
        if name == "Ridge" and not block:  # So that the preset loads no scikit-learn.
            return {"name": name}
        known = {own.lower(): own for own in regressors()}
        if name.lower() not in known:
            listed = "the class names of scikit-learn's regressors, such as Ridge or SVR"
            raise ValueError(unknown_name("regressor", name, known.values(), listed))
        name = known[name.lower()]
        keys = {key.lower(): key for key in inspect.signature(regressors()[name]).parameters}
        keys.pop("verbose", None)  # It would print into the JSON on stdout.
        for key in block.keys() - keys.keys():
            raise problem_at(key, unknown_name(f"parameter of {name}", key, keys.values()))
        return {"name": name} | {keys[key]: value for key, value in block.items()}


class PositionSettings(RegressionSettings):
    """The same regression, whose strengths say how far each digit is closed."""

    decoder_class = "testbed.decoders.proportional.regression:PositionDecoder"

    dead_zone: float = Field(default=0.05, ge=0, lt=1)
    smoothing_s: float = Field(default=0.3, ge=0, le=5)


class AmplitudeSettings(GripSettings):
    """A classifier picks the movement, and its amplitude sets the speed."""

    decoder_class = "testbed.decoders.proportional.classified:AmplitudeDecoder"

    gain: Gain = 1.0


class RampSettings(AmplitudeSettings):
    """The same, but a movement gathers speed while it is decided, and loses it while it is not."""

    decoder_class = "testbed.decoders.proportional.classified:RampDecoder"

    ramp_s: float = Field(default=0.5, ge=0.05, le=10)


class AdaptiveSettings(AmplitudeSettings):
    """The same with LDA, which goes on learning from the task. A class forgets with a time constant
    of `memory_s`, counted while its movement is made.
    """

    decoder_class = "testbed.decoders.proportional.adaptive:AdaptiveDecoder"

    memory_s: float = Field(default=3.0, ge=0.1, le=10_000)

    @property
    def keeps_state(self) -> bool:
        return True

    @field_validator("classifier")
    @classmethod
    def _require_lda(cls, choice: ClassifierChoice) -> ClassifierChoice:
        if str(choice) != "lda":
            raise ValueError("only lda adapts. Remove this key, or write a plug-in with `adapt`.")
        return choice


@cache
def regressors() -> dict[str, Any]:
    from sklearn.utils import all_estimators

    return dict(all_estimators(type_filter="regressor"))
