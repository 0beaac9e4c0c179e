"""Decoders and their settings. scikit-learn and PyTorch load only when a decoder is built."""

from testbed.decoders.base import Context, Decoder
from testbed.decoders.grip.settings import GripSettings
from testbed.decoders.presets import PRESETS
from testbed.decoders.settings import DecoderSettings
from testbed.decoders.state import DecoderState
from testbed.decoders.storage.file import SavedDecoder, load_decoder, save_decoder
from testbed.schemes.decision import Decision

__all__ = [
    "PRESETS",
    "Context",
    "Decision",
    "Decoder",
    "DecoderSettings",
    "DecoderState",
    "GripSettings",
    "SavedDecoder",
    "load_decoder",
    "save_decoder",
]
