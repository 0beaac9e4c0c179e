"""Decoders and their settings. SciPy and scikit-learn load only when a decoder is built."""

from testbed.decoders.base import Decision, Decoder
from testbed.decoders.presets import PRESETS
from testbed.decoders.saving import SavedDecoder, load_decoder, save_decoder
from testbed.decoders.settings import DecoderSettings, GripSettings
from testbed.decoders.state import DecoderState

__all__ = [
    "PRESETS",
    "Decision",
    "Decoder",
    "DecoderSettings",
    "DecoderState",
    "GripSettings",
    "SavedDecoder",
    "load_decoder",
    "save_decoder",
]
