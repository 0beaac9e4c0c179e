"""Signal processing: arrays in, arrays out. Filters need SciPy, so import `filters` by name."""

from testbed.emg.features import FEATURES, Thresholds, extract_features, feature_channels
from testbed.emg.windows import WindowBuffer, cut_windows, window_ends

__all__ = [
    "FEATURES",
    "Thresholds",
    "WindowBuffer",
    "cut_windows",
    "extract_features",
    "feature_channels",
    "window_ends",
]
