"""What a scenario may set in a decoder."""

import pkgutil
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, field_validator

from testbed.config import Settings, one_of
from testbed.config.settings import split_words
from testbed.decoders.base import Decoder
from testbed.emg.features import FEATURE_SETS, FEATURES, with_sets_spelt_out

FeatureName = Annotated[str, one_of("feature", (*FEATURES, *FEATURE_SETS))]

StepSize = Annotated[float, Field(ge=0.002, le=1)]


class DecoderSettings(Settings):
    """The recipe of a decoder.

    Attributes:
        decoder_class: the `module:Class` that `build` gives these settings to. It is loaded by
            name, so that checking a scenario loads no decoder's libraries.
        reads_emg: False for `ideal`, which cannot be scored, saved or given a person's EMG.
        needs_grid: whether it can be fitted only on a high-density recording.
        libraries: the optional ones that it imports, whose versions a run records.
    """

    decoder_class: ClassVar[str]
    reads_emg: ClassVar[bool] = True
    needs_grid: ClassVar[bool] = False
    libraries: ClassVar[tuple[str, ...]] = ()

    def build(self) -> Decoder:
        """A new decoder, not yet fitted."""
        decoder: Decoder = pkgutil.resolve_name(self.decoder_class)(self)
        return decoder

    @property
    def keeps_state(self) -> bool:
        """Whether a trial may leave a mark on its decoder. Any of a researcher's own may."""
        return not type(self).__module__.startswith("testbed.")

    def with_usual_scheme(self, scheme: str) -> Self:
        """Settle the scheme, if these settings leave it open.

        Args:
            scheme: the task's usual one.

        Returns:
            The settings to build from.
        """
        return self

    def setting_names(self) -> list[str]:
        """The keys that a scenario's block may have."""
        return list(type(self).model_fields)

    def changed(self, changes: dict[str, Any]) -> Self:
        """Change some settings.

        Args:
            changes: values for some of `setting_names`.

        Returns:
            A checked copy.
        """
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
        return tuple(dict.fromkeys(with_sets_spelt_out(names)))


class FrontEndSettings(FilterSettings, _FeatureSettings):
    """From samples to features. The order of the bases is that of the keys in a saved file."""

    imu: bool = True
