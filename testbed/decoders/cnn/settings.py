"""What a scenario may set in the CNN decoder. Checking it does not load PyTorch."""

from importlib.util import find_spec
from typing import Annotated

from pydantic import Field

from testbed.config import one_of
from testbed.decoders.base import Decoder
from testbed.decoders.settings import DecoderSettings, StepSize
from testbed.errors import InputError
from testbed.schemes.decision import DEFAULT_STEP_SIZE

LOSSES = ("cross-entropy", "bp-mll", "softmax")


class CnnSettings(DecoderSettings):
    """The network of Olsson and colleagues. The defaults are small enough for one core.

    Attributes:
        width: filters in the first layer. Every other layer keeps its proportion; 128 is full size.
        depth: consecutive images in a window.
        stride: images from one window to the next.
        patience: validations in a row without a better exact match that end training.
        threshold: the probability over which a label is present. By default it is fitted.
        vote_s: the span of EMG behind a decision, but never less than one window.
    """

    decoder_class = "testbed.decoders.cnn.decoder:CnnDecoder"
    needs_grid = True
    libraries = ("torch",)

    width: int = Field(default=16, ge=2, le=256)
    depth: int = Field(default=24, ge=1, le=128)
    stride: int = Field(default=12, ge=1, le=128)
    loss: Annotated[str, one_of("loss", LOSSES)] = "cross-entropy"
    epochs: int = Field(default=12, ge=1)
    patience: int = Field(default=5, ge=1)
    batch_size: int = Field(default=128, ge=2)
    learning_rate: float = Field(default=0.01, gt=0, le=1)
    dropout: float = Field(default=0.1, ge=0, lt=1)
    threshold: float | None = Field(default=None, gt=0, lt=1)
    vote_s: float = Field(default=0.2, ge=0, le=0.25)
    step_size: StepSize = DEFAULT_STEP_SIZE
    seed: int = Field(default=0, ge=0, lt=2**32)
    threads: int = Field(default=1, ge=1, le=256)

    def build(self) -> Decoder:
        if find_spec("torch") is None:
            raise InputError(
                "the cnn decoder needs PyTorch. Install it with `pip install torch`, "
                "or install the testbed with its extra: `pip install '.[cnn]'`."
            )
        return super().build()
