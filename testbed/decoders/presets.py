"""The decoders that have a name."""

from testbed.decoders.action.settings import ActionSettings
from testbed.decoders.cnn.settings import CnnSettings
from testbed.decoders.force.settings import ForceSettings
from testbed.decoders.grip.settings import GripSettings
from testbed.decoders.ideal import IdealSettings
from testbed.decoders.proportional.settings import (
    AdaptiveSettings,
    AmplitudeSettings,
    PositionSettings,
    RampSettings,
    RegressionSettings,
)
from testbed.decoders.settings import DecoderSettings
from testbed.decoders.two_site.settings import TwoSiteSettings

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
    "regression": RegressionSettings(),
    "lda-proportional": AmplitudeSettings(),
    "lda-ramp": RampSettings(),
    "lda-adaptive": AdaptiveSettings(),
    "position": PositionSettings(),
}
