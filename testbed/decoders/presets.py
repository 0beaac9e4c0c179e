"""The decoders that have a name."""

from testbed.decoders.ideal import IdealSettings
from testbed.decoders.settings import DecoderSettings, GripSettings

__all__ = ["PRESETS", "DecoderSettings", "GripSettings"]

PRESETS: dict[str, DecoderSettings] = {
    "ideal": IdealSettings(),
    "lda": GripSettings(),
    "lda-vote": GripSettings(vote=20),
    "rda-reject": GripSettings(classifier="rda", reject=True),
    "two-sensor": GripSettings(classifier="rda", reject=True, sensors=2),
}
