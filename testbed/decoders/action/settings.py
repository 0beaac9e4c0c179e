"""What a scenario may set in the digit-action decoder."""

from typing import Annotated

from pydantic import Field, field_validator

from testbed.config import one_of
from testbed.config.settings import split_words
from testbed.data.movements import DIGITS
from testbed.decoders.pipeline.classifiers import ClassifierChoice
from testbed.decoders.settings import DecoderSettings, FeatureName, FrontEndSettings, StepSize
from testbed.schemes.decision import DEFAULT_STEP_SIZE

LABEL_SOURCES = ("auto", "glove", "prompts")
STRUCTURES = ("independent", "chain", "ensemble")


class ActionSettings(FrontEndSettings, DecoderSettings):
    """One classifier for each digit. The defaults are independent LDAs on the paper's features."""

    decoder_class = "testbed.decoders.action.decoder:ActionDecoder"

    features: tuple[FeatureName, ...] = (
        "wamp",
        "logvar",
        "hjorth",
        "kurt",
        "ar",
        "wl",
        "skew",
    )
    envelope_mav: bool = True
    imu: bool = False
    labels: Annotated[str, one_of("source of labels", LABEL_SOURCES)] = "auto"
    classifier: ClassifierChoice = ClassifierChoice()
    structure: Annotated[str, one_of("structure", STRUCTURES)] = "independent"
    order: tuple[Annotated[str, one_of("digit", DIGITS)], ...] = DIGITS
    chains: int = Field(default=10, ge=1, le=720)
    search_rounds: int = Field(default=0, ge=0, le=1000)
    seed: int = Field(default=0, ge=0, lt=2**32)
    vote: int = Field(default=1, ge=1, le=200)
    min_confidence: float = Field(default=0.0, ge=0, le=1)
    step_size: StepSize = DEFAULT_STEP_SIZE

    _split_order = field_validator("order", mode="before")(split_words)

    @field_validator("order")
    @classmethod
    def _check_order(cls, order: tuple[str, ...]) -> tuple[str, ...]:
        if sorted(order) != sorted(DIGITS):
            raise ValueError(f"name each of these once: {', '.join(DIGITS)}.")
        return order
