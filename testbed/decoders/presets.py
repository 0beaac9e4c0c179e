"""The decoders that have a name."""

from testbed.decoders.action.settings import ActionSettings
from testbed.decoders.cnn.settings import CnnSettings
from testbed.decoders.force.settings import ForceSettings
from testbed.decoders.ideal import IdealSettings
from testbed.decoders.settings import DecoderSettings, GripSettings
from testbed.decoders.two_site import TwoSiteSettings

__all__ = ["PRESETS", "DecoderSettings", "GripSettings"]

PRESETS: dict[str, DecoderSettings] = {
    "ideal": IdealSettings(),
    "lda": GripSettings(),
    "lda-vote": GripSettings(vote=20),
    "rda-reject": GripSettings(classifier="rda", reject=True),
    "two-sensor": GripSettings(classifier="rda", reject=True, sensors=2),
    "action": ActionSettings(),
    "force": ForceSettings(),
    "cnn": CnnSettings(),
    "two-site": TwoSiteSettings(),
}
