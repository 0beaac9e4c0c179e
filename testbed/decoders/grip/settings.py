"""What a scenario may set in a grip classifier."""

from contextlib import suppress
from typing import Annotated, Any

from pydantic import Field, TypeAdapter, ValidationError, field_validator

from testbed.decoders.pipeline.classifiers import ClassifierChoice
from testbed.decoders.settings import DecoderSettings, FrontEndSettings


class GripSettings(FrontEndSettings, DecoderSettings):
    """A classifier of grips. The defaults are plain LDA on every sensor.

    Attributes:
        features: names from `testbed.emg.FEATURES`.
        window_s: the length of a window.
        band_hz, mains_hz: the band-pass and the notch; None turns either off.
        imu: use the IMU, where there is one.
        classifier: its name and parameters.
        sensors: how many to choose; None keeps all.
        reject: hold the hand when a posterior is below its class's threshold: one that is fitted,
            or this number.
        false_positive_limit, max_threshold: what the thresholds are set by.
        vote: how many decisions a majority is taken of.
    """

    decoder_class = "testbed.decoders.grip.decoder:GripDecoder"

    classifier: ClassifierChoice = ClassifierChoice()
    sensors: int | None = Field(default=None, ge=1)
    reject: bool | float = False
    false_positive_limit: float = Field(default=5e-4, gt=0, le=1)
    max_threshold: float = Field(default=0.995, gt=0, le=1)
    vote: int = Field(default=1, ge=1, le=200)

    @field_validator("reject", mode="before")
    @classmethod
    def _fitted_or_plain(cls, given: Any) -> Any:
        kinds: tuple[Any, ...] = bool, Annotated[float, Field(gt=0, lt=1)]
        for kind in kinds:
            with suppress(ValidationError):
                return TypeAdapter(kind).validate_python(given)
        raise ValueError("give true, false, or a threshold between 0 and 1.")
