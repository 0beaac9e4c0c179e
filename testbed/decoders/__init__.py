"""Decoders and their settings. SciPy and scikit-learn load only when a decoder is built."""

from testbed.decoders.base import Decision, Decoder
from testbed.decoders.presets import PRESETS
from testbed.decoders.settings import DecoderSettings, GripSettings

__all__ = ["PRESETS", "Decision", "Decoder", "DecoderSettings", "GripSettings"]
