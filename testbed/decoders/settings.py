"""What a scenario may set in a decoder. Checking it loads neither SciPy nor scikit-learn."""

from abc import abstractmethod
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator

from testbed.config import Settings, one_of
from testbed.config.settings import split_words
from testbed.decoders.base import Decoder
from testbed.decoders.classifiers import ClassifierChoice
from testbed.emg import FEATURES

__all__ = ["DecoderSettings", "FeatureName", "FilterSettings", "FrontEndSettings", "GripSettings"]

FeatureName = Annotated[str, one_of("feature", FEATURES)]

StepSize = Annotated[float, Field(ge=0.002, le=1)]


class DecoderSettings(Settings):
    """The recipe of a decoder."""

    @abstractmethod
    def build(self) -> Decoder:
        """A new decoder, not yet fitted."""

    def setting_names(self) -> list[str]:
        """The keys that a scenario's block may have."""
        return list(type(self).model_fields)

    def changed(self, changes: dict[str, Any]) -> Self:
        """A checked copy, with some of `setting_names` changed."""
        return self.model_validate(self.model_dump() | changes)


class FilterSettings(Settings):
    """From samples to filtered windows. None turns a filter off."""

    window_s: float = Field(default=0.128, ge=0.01, le=2)
    band_hz: tuple[float, float] | None = (10.0, 500.0)
    mains_hz: Literal["auto", 50, 60] | None = "auto"

    @field_validator("band_hz", "mains_hz", mode="before")
    @classmethod
    def _read_off(cls, given: Any) -> Any:
        word = str(given).strip().lower()
        # YAML reads a bare `off` as false.
        if word in ("off", "false", "none"):
            return None
        return {"auto": "auto", "50": 50, "60": 60}.get(word.removesuffix(".0"), given)

    @field_validator("band_hz")
    @classmethod
    def _check_band(cls, band_hz: tuple[float, float] | None) -> tuple[float, float] | None:
        if band_hz is not None and not 0.1 <= band_hz[0] < band_hz[1]:
            raise ValueError("give the low edge, at least 0.1, then a higher one, as in [10, 500].")
        return band_hz


class _FeatureSettings(Settings):
    features: tuple[FeatureName, ...] = ("wl", "wamp", "logvar", "ar")

    _split_features = field_validator("features", mode="before")(split_words)

    @field_validator("features")
    @classmethod
    def _check_features(cls, names: tuple[str, ...]) -> tuple[str, ...]:
        if not names:
            raise ValueError(f"name at least one of: {', '.join(FEATURES)}.")
        return tuple(dict.fromkeys(names))


class FrontEndSettings(FilterSettings, _FeatureSettings):
    """From samples to features. The order of the bases is that of the keys in a saved file."""

    imu: bool = True


class GripSettings(FrontEndSettings, DecoderSettings):
    """A classifier of grips. The defaults are plain LDA on every sensor."""

    classifier: ClassifierChoice = ClassifierChoice()
    sensors: int | None = Field(default=None, ge=1)
    reject: bool = False
    false_positive_limit: float = Field(default=5e-4, gt=0, le=1)
    max_threshold: float = Field(default=0.995, gt=0, le=1)
    vote: int = Field(default=1, ge=1, le=200)

    def build(self) -> Decoder:
        from testbed.decoders.grip import GripDecoder

        return GripDecoder(self)
