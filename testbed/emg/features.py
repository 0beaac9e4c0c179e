"""Time-domain features of EMG windows."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from testbed.arrays import Floats, Ints
from testbed.emg import loops
from testbed.errors import InputError, unknown_name

MIN_SAMPLES = 3
AR_ORDER = 4
HIST_EDGES_SD = (-1.8, -0.6, 0.6, 1.8)  # Five equal bins over three standard deviations each way.
BLOCK_VALUES = 32_768  # A block and its intermediates stay in the processor's cache.
FLOOR = 1e-40  # Far below any real signal's power; keeps the logs and ratios of silence finite.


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

    @cached_property
    def _of_steps(self) -> Floats:
        return np.array(self.wamp, float).ravel()


class _Block:
    """Windows (windows, channels, samples), with what several features need worked out once."""

    def __init__(self, x: Floats, thresholds: Thresholds) -> None:
        self.x = x
        self.n = x.shape[-1]
        self.thresholds = thresholds
        self._moments: Floats | None = None

    @cached_property
    def step(self) -> Floats:
        return loops.differences(self.x)

    @cached_property
    def bend(self) -> Floats:
        return loops.differences(self.step)

    @cached_property
    def energy(self) -> Any:
        return np.vecdot(self.x, self.x)

    @property
    def moments(self) -> Floats:
        """Kept by hand: `cached_property` takes longer than they do."""
        if self._moments is None:
            self._moments = loops.moments(self.x)
        return self._moments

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
            loops.lengths(self.x) / (np.abs(self.bend).sum(-1) + FLOOR),
        ]
        return np.log(np.abs(ratios) + FLOOR).swapaxes(0, 1)


def _per_channel(threshold: float | Floats) -> Floats:
    return np.asarray(threshold)[..., None]


def _zc(b: _Block) -> Any:
    crosses = b.x[..., 1:] * b.x[..., :-1] < 0
    return (crosses & (np.abs(b.step) >= _per_channel(b.thresholds.zc))).sum(-1)


def _ssc(b: _Block) -> Any:
    return (b.step[..., 1:] * b.step[..., :-1] <= -_per_channel(b.thresholds.ssc)).sum(-1)


def _kurt(b: _Block) -> Any:
    return b.moments[2] / (b.moments[0] + FLOOR) ** 2


def _skew(b: _Block) -> Any:
    return b.moments[1] / (b.moments[0] + FLOOR) ** 1.5


def _ls(b: _Block) -> Any:
    """The second L-moment: half the mean distance between two samples."""
    return np.sort(b.x) @ np.arange(1.0 - b.n, b.n, 2) / (b.n * (b.n - 1))


def _msr(b: _Block) -> Any:
    """The size of the mean of the complex square roots."""
    roots = np.sqrt(np.abs(b.x))
    return np.hypot(np.vecdot(roots, b.x > 0), np.vecdot(roots, b.x < 0)) / b.n


def _hist(b: _Block) -> Any:
    spread = np.sqrt(b.moments[0] + FLOOR)[..., None]
    shifted = b.x - b.x[..., :1]  # As in `loops.moments`.
    centred = shifted - shifted.mean(-1, keepdims=True)
    below = np.zeros((*b.x.shape[:2], len(HIST_EDGES_SD) + 2))
    below[..., -1] = b.n
    for index, edge in enumerate(HIST_EDGES_SD, 1):
        below[..., index] = (centred < edge * spread).sum(-1)
    return below[..., 1:] - below[..., :-1]


def _hjorth(b: _Block) -> Any:
    step = loops.differences(b.x)
    variance, of_step = b.moments[0], loops.moments(step)[0]
    mobility = np.sqrt(of_step / (variance + FLOOR))
    complexity = np.sqrt(loops.moments(loops.differences(step))[0] * variance) / (of_step + FLOOR)
    return np.concatenate((variance, mobility, complexity), 1)


def _tdpsd(b: _Block) -> Any:
    plain = b.descriptors
    of_log = _Block(np.log(b.x * b.x + 2.0**-52), b.thresholds).descriptors
    return -2 * plain * of_log / (plain * plain + of_log * of_log + FLOOR)


class _Feature(NamedTuple):
    compute: Callable[[_Block], Any]
    width: int = 1  # Values for each channel.
    by_channel: bool = False  # A channel's values are adjacent columns.


_FEATURES = {
    "mav": _Feature(lambda b: loops.areas(b.x) / b.n),
    "rms": _Feature(lambda b: np.sqrt(b.energy / b.n)),
    "iemg": _Feature(lambda b: loops.areas(b.x)),
    "var": _Feature(lambda b: b.moments[0]),
    "logvar": _Feature(lambda b: np.log(b.moments[0] + FLOOR)),
    "wl": _Feature(lambda b: loops.lengths(b.x)),
    "zc": _Feature(_zc),
    "ssc": _Feature(_ssc),
    "wamp": _Feature(lambda b: loops.steps_over(b.x, b.thresholds._of_steps)),
    "kurt": _Feature(_kurt),
    "skew": _Feature(_skew),
    "ar": _Feature(lambda b: loops.yule_walker(b.x, AR_ORDER, FLOOR), AR_ORDER, True),
    "hist": _Feature(_hist, len(HIST_EDGES_SD) + 1, by_channel=True),
    "hjorth": _Feature(_hjorth, 3),
    "tdpsd": _Feature(_tdpsd, 6),
    "tdpsd-plain": _Feature(lambda b: b.descriptors, 6),
    "ls": _Feature(_ls),
    "mfl": _Feature(lambda b: np.log10(loops.lengths(b.x) + FLOOR)),
    "msr": _Feature(_msr),
}
FEATURES = tuple(_FEATURES)
FEATURE_SETS = {"ls4": ("ls", "mfl", "msr", "wamp")}
_DEFAULT_THRESHOLDS = Thresholds()


def extract_features(
    windows: ArrayLike, names: Sequence[str], *, thresholds: Thresholds = _DEFAULT_THRESHOLDS
) -> Floats:
    """Compute features of windows.

    Args:
        windows: (windows, channels, samples).
        names: some of `FEATURES`; `ls4` stands for `ls`, `mfl`, `msr` and `wamp`.
        thresholds: for the features that count.

    Returns:
        (windows, features). Columns run feature by feature, in the order of `names`.
    """
    names = with_sets_spelt_out(names)
    features = _look_up(names)
    given = np.asarray(windows)
    if given.ndim != 3 or given.shape[1] == 0 or given.shape[2] < MIN_SAMPLES:
        raise InputError(
            f"windows: has shape {given.shape}. Give an array of (windows, channels, samples) "
            f"with at least {MIN_SAMPLES} samples."
        )
    count, channels, samples = given.shape
    np.broadcast_to(thresholds.wamp, channels)  # Refuses a wrong number of them.
    table = np.empty((count, channels * sum(feature.width for feature in features)))
    rows = max(1, BLOCK_VALUES // (channels * samples))
    for start in range(0, count, rows):
        block = np.array(given[start : start + rows], np.float64, order="C")
        table[start : start + rows] = features_of_block(block, names, thresholds)
    return table


def features_of_block(windows: Floats, names: Sequence[str], thresholds: Thresholds) -> Floats:
    """`extract_features` of a few contiguous windows, with no checks."""
    block, count = _Block(windows, thresholds), len(windows)
    return np.concatenate([_FEATURES[name].compute(block).reshape(count, -1) for name in names], 1)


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


def with_sets_spelt_out(names: Sequence[str]) -> tuple[str, ...]:
    listed = [names] if isinstance(names, str) else names
    return tuple(own for name in listed for own in FEATURE_SETS.get(name, (name,)))


def _look_up(names: Sequence[str]) -> list[_Feature]:
    if len(names) == 0:
        raise InputError(f"no features are named. Choose from: {', '.join(FEATURES)}.")
    try:
        return [_FEATURES[name] for name in with_sets_spelt_out(names)]
    except KeyError as error:
        raise InputError(unknown_name("feature", error.args[0], FEATURES)) from None
