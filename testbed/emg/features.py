"""Time-domain features of EMG windows."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from testbed.arrays import Floats, Ints
from testbed.emg.row_arithmetic import padded_differences, row_counts, row_sums
from testbed.errors import InputError, unknown_name

MIN_SAMPLES = 3
AR_ORDER = 4
HIST_EDGES_SD = (-1.8, -0.6, 0.6, 1.8)  # Five equal bins over three standard deviations each way.
BLOCK_VALUES = 32_768  # A block and its intermediates stay in the processor's cache.
FLOOR = 1e-40  # Far below any real signal's power; keeps the logs and ratios of silence finite.

_LAGS = np.abs(np.subtract.outer(np.arange(AR_ORDER), np.arange(AR_ORDER)))


@dataclass(frozen=True, eq=False)
class Thresholds:
    """What the counting features ignore, in signal units: one number, or one for each channel.

    Attributes:
        wamp: a step counts when it is larger than this.
        zc: a change of sign counts when its step is at least this.
        ssc: a turn counts when the product of the slopes into and out of it is at least this.
    """

    wamp: float | Floats = 0.002
    zc: float | Floats = 0.0
    ssc: float | Floats = 0.0


class _Block:
    """Windows (windows, channels, samples), with what several features need worked out once."""

    def __init__(self, x: Floats, thresholds: Thresholds) -> None:
        self.x = x
        self.n = x.shape[-1]
        self.thresholds = thresholds

    @cached_property
    def padded_step(self) -> Floats:
        return padded_differences(self.x)

    @cached_property
    def step(self) -> Floats:
        return self.padded_step[..., :-1]

    @cached_property
    def bend(self) -> Floats:
        return padded_differences(self.padded_step)[..., :-2]

    @cached_property
    def step_size(self) -> Floats:
        return np.abs(self.padded_step)[..., :-1]

    @cached_property
    def length(self) -> Any:
        return row_sums(self.step_size)

    @cached_property
    def area(self) -> Any:
        return row_sums(np.abs(self.x))

    @cached_property
    def energy(self) -> Any:
        return np.vecdot(self.x, self.x)

    @cached_property
    def centred(self) -> Floats:
        # Taking off the first sample leaves a flat window exactly zero; its mean alone may not.
        centred = self.x - self.x[..., :1]
        centred -= (row_sums(centred) / self.n)[..., None]
        return centred

    @cached_property
    def squared(self) -> Floats:
        return np.square(self.centred)

    @cached_property
    def variance(self) -> Any:
        return np.vecdot(self.centred, self.centred) / self.n

    @cached_property
    def descriptors(self) -> Any:
        """The six TD-PSD descriptors, (windows, 6, channels)."""
        step_power = np.vecdot(self.step, self.step) / (self.n - 1)
        bend_power = np.vecdot(self.bend, self.bend) / (self.n - 1)
        powers = np.array([self.energy / (self.n - 1) ** 2, step_power, bend_power])
        m0, m2, m4 = powers**0.05 / 0.1
        ratios = [
            m0,
            m0 - m2,
            m0 - m4,
            m0 / np.sqrt(np.abs((m0 - m2) * (m0 - m4)) + FLOOR),
            m2 / np.sqrt(m0 * m4 + FLOOR),
            self.length / (np.abs(self.bend).sum(-1) + FLOOR),
        ]
        return np.log(np.abs(ratios) + FLOOR).swapaxes(0, 1)


def _per_channel(threshold: float | Floats) -> Floats:
    return np.asarray(threshold)[..., None]


def _wamp(b: _Block) -> Any:
    return row_counts(b.step_size > _per_channel(b.thresholds.wamp))


def _zc(b: _Block) -> Any:
    crosses = b.x[..., 1:] * b.x[..., :-1] < 0
    return (crosses & (b.step_size >= _per_channel(b.thresholds.zc))).sum(-1)


def _ssc(b: _Block) -> Any:
    return (b.step[..., 1:] * b.step[..., :-1] <= -_per_channel(b.thresholds.ssc)).sum(-1)


def _kurt(b: _Block) -> Any:
    return np.vecdot(b.squared, b.squared) / (b.n * (b.variance + FLOOR) ** 2)


def _skew(b: _Block) -> Any:
    return np.vecdot(b.squared, b.centred) / (b.n * (b.variance + FLOOR) ** 1.5)


def _ar(b: _Block) -> Any:
    """Yule-Walker, as the coefficients after the leading 1 of the polynomial."""
    correlation = np.empty((*b.x.shape[:2], AR_ORDER + 1))
    correlation[..., 0] = b.energy + FLOOR
    for lag in range(1, AR_ORDER + 1):
        np.vecdot(b.x[..., lag:], b.x[..., :-lag], out=correlation[..., lag])
    return -np.linalg.solve(correlation.take(_LAGS, -1), correlation[..., 1:, None])


def _hist(b: _Block) -> Any:
    spread = np.sqrt(b.variance + FLOOR)[..., None]
    below = np.zeros((*b.x.shape[:2], len(HIST_EDGES_SD) + 2))
    below[..., -1] = b.n
    for index, edge in enumerate(HIST_EDGES_SD, 1):
        below[..., index] = (b.centred < edge * spread).sum(-1)
    return below[..., 1:] - below[..., :-1]


def _hjorth(b: _Block) -> Any:
    # The sum of a row of differences is its last value less its first.
    step = b.padded_step - (b.x[..., -1:] - b.x[..., :1]) / (b.n - 1)
    step_variance = np.vecdot(step[..., :-1], step[..., :-1]) / (b.n - 1)
    mean_bend = (b.step[..., -1] - b.step[..., 0]) / (b.n - 2)
    bend_variance = np.maximum(np.vecdot(b.bend, b.bend) / (b.n - 2) - mean_bend**2, 0)
    mobility = np.sqrt(step_variance / (b.variance + FLOOR))
    complexity = np.sqrt(bend_variance * b.variance) / (step_variance + FLOOR)
    return np.concatenate((b.variance, mobility, complexity), axis=1)


def _tdpsd(b: _Block) -> Any:
    plain = b.descriptors
    of_log = _Block(np.log(b.x * b.x + 2.0**-52), b.thresholds).descriptors
    return -2 * plain * of_log / (plain * plain + of_log * of_log + FLOOR)


class _Feature(NamedTuple):
    compute: Callable[[_Block], Any]
    width: int = 1  # Values for each channel.
    by_channel: bool = False  # A channel's values are adjacent columns.


_FEATURES = {
    "mav": _Feature(lambda b: b.area / b.n),
    "rms": _Feature(lambda b: np.sqrt(b.energy / b.n)),
    "iemg": _Feature(lambda b: b.area),
    "var": _Feature(lambda b: b.variance),
    "logvar": _Feature(lambda b: np.log(b.variance + FLOOR)),
    "wl": _Feature(lambda b: b.length),
    "zc": _Feature(_zc),
    "ssc": _Feature(_ssc),
    "wamp": _Feature(_wamp),
    "kurt": _Feature(_kurt),
    "skew": _Feature(_skew),
    "ar": _Feature(_ar, AR_ORDER, by_channel=True),
    "hist": _Feature(_hist, len(HIST_EDGES_SD) + 1, by_channel=True),
    "hjorth": _Feature(_hjorth, 3),
    "tdpsd": _Feature(_tdpsd, 6),
    "tdpsd-plain": _Feature(lambda b: b.descriptors, 6),
}
FEATURES = tuple(_FEATURES)
_DEFAULT_THRESHOLDS = Thresholds()


def extract_features(
    windows: ArrayLike, names: Sequence[str], *, thresholds: Thresholds = _DEFAULT_THRESHOLDS
) -> Floats:
    """Compute features of windows.

    Args:
        windows: (windows, channels, samples).
        names: some of `FEATURES`.
        thresholds: for the features that count.

    Returns:
        (windows, features). Columns run feature by feature, in the order of `names`.
    """
    features = _look_up(names)
    given = np.asarray(windows)
    if given.ndim != 3 or given.shape[1] == 0 or given.shape[2] < MIN_SAMPLES:
        raise InputError(
            f"windows: has shape {given.shape}. Give an array of (windows, channels, samples) "
            f"with at least {MIN_SAMPLES} samples."
        )
    count, channels, samples = given.shape
    table = np.empty((count, channels * sum(feature.width for feature in features)))
    rows = max(1, BLOCK_VALUES // (channels * samples))
    for start in range(0, count, rows):
        block = _Block(np.ascontiguousarray(given[start : start + rows], np.float64), thresholds)
        columns = [feature.compute(block).reshape(len(block.x), -1) for feature in features]
        np.concatenate(columns, axis=1, out=table[start : start + rows])
    return table


def feature_channels(names: Sequence[str], channels: int) -> Ints:
    """Tell which channel is behind each column of `extract_features`.

    Args:
        names: the features.
        channels: how many there are.

    Returns:
        (features,) channel indices.
    """
    index = np.arange(channels)
    return np.concatenate(
        [
            index.repeat(f.width) if f.by_channel else np.tile(index, f.width)
            for f in _look_up(names)
        ]
    )


def _look_up(names: Sequence[str]) -> list[_Feature]:
    if len(names) == 0:
        raise InputError(f"no features are named. Choose from: {', '.join(FEATURES)}.")
    try:
        return [_FEATURES[name] for name in ([names] if isinstance(names, str) else names)]
    except KeyError as error:
        raise InputError(unknown_name("feature", error.args[0], FEATURES)) from None
