"""From samples to standardised features, the same way for a recording and for a stream."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from testbed.arrays import Floats, Ints
from testbed.data.recording import REST, Recording, Take
from testbed.decoders.settings import FrontEndSettings
from testbed.emg import (
    Thresholds,
    cut_windows,
    extract_features,
    feature_channels,
    window_ends,
)
from testbed.emg.features import MIN_SAMPLES, features_of_block
from testbed.emg.filters import CausalFilter, design_filter
from testbed.emg.loops import slid
from testbed.emg.mains import detect_mains
from testbed.errors import InputError

NO_SENSOR = -1
MAX_EDGE = 0.475  # Of the sampling rate.
WINDOWS_AT_ONCE = 256  # Overlapping windows of a long take would otherwise fill memory.
# In units of each channel's mean absolute step over the training takes.
THRESHOLDS = Thresholds(wamp=0.5, zc=0.1, ssc=0.01)


@dataclass(frozen=True, eq=False)
class FeatureTable:
    """One row for each tick of each take, in order.

    Attributes:
        features: (rows, columns).
        labels: (rows,) indices into `classes`: what the muscles did at the window's middle.
        takes: (rows,) indices into the recording's takes.
        repetitions: (rows,).
        ends: (rows,) the recording's sample before which each window ends.
    """

    classes: tuple[str, ...]
    features: Floats
    labels: Ints
    takes: Ints
    repetitions: Ints
    ends: Ints


@dataclass(frozen=True, eq=False)
class FrontEnd:
    """Fitted filters, windows, features and scaling.

    Attributes:
        inputs: how many EMG channels and IMU columns the training recording had.
        sections: (sections, 6) of the causal filter.
        channels, imu_columns: the inputs in use.
        gains: (channels,) from signal units to those of `THRESHOLDS`; 0 for a flat channel.
        sensors: (columns,) the EMG channel behind each column, or `NO_SENSOR`.
        centre, scale: (columns,) subtracted, then multiplied; the scale of a constant is 0.
    """

    rate_hz: float
    inputs: tuple[int, int]
    names: tuple[str, ...]
    window: int
    sections: Floats
    channels: Ints
    imu_columns: Ints
    gains: Floats
    sensors: Ints
    centre: Floats
    scale: Floats
    notes: tuple[str, ...] = ()

    def columns_of(self, sensors: Ints) -> Ints:
        """The columns of these sensors, with those of an IMU that belongs to none."""
        return np.flatnonzero(np.isin(self.sensors, [*sensors, NO_SENSOR]))

    def with_sensors(self, sensors: Ints) -> Self:
        """A front end that reads only these sensors, and gives `columns_of(sensors)`."""
        columns = self.columns_of(sensors)
        kept = np.isin(self.channels, sensors)
        first_imu = len(self.sensors) - len(self.imu_columns)
        return replace(
            self,
            channels=self.channels[kept],
            gains=self.gains[kept],
            imu_columns=self.imu_columns[columns[columns >= first_imu] - first_imu],
            sensors=self.sensors[columns],
            centre=self.centre[columns],
            scale=self.scale[columns],
        )

    def unscaled(self) -> Self:
        """A front end whose features are not standardised."""
        return replace(self, centre=np.zeros_like(self.centre), scale=np.ones_like(self.scale))

    def transform(self, emg: Floats, motion: Floats | None) -> Floats:
        """Features (windows, columns) of filtered windows (windows, channels in use, samples), and
        of the IMU's means over them (windows, columns in use).
        """
        features = extract_features(emg * self.gains[:, None], self.names, thresholds=THRESHOLDS)
        return self.standardise(features, motion)

    def standardise(self, features: Floats, motion: Floats | None) -> Floats:
        if motion is not None:
            features = np.concatenate((features, motion), axis=1)
        return (features - self.centre) * self.scale

    @cached_property
    def averaging(self) -> Floats:
        return np.full(self.window, 1 / self.window)

    def table(self, recording: Recording, classes: tuple[str, ...]) -> FeatureTable:
        """The features of another recording of the same set-up, such as held-out takes."""
        if not math.isclose(recording.rate_hz, self.rate_hz, rel_tol=1e-3):
            raise InputError(
                f"{recording.name}: sampled at {recording.rate_hz:g} Hz, but the decoder was "
                f"fitted at {self.rate_hz:g} Hz. Fit it on a recording from the same device."
            )
        self.check_inputs(recording.name, recording.emg, recording.imu)
        for movement in recording.movements:
            if movement not in classes:
                raise InputError(
                    f"{recording.name}: the decoder was not fitted on '{movement}'. "
                    f"Keep only: {', '.join(classes)}."
                )
        return _tabulate(self, recording, classes, _filter(recording, self.sections, self.channels))

    def check_inputs(self, place: str, emg: Floats, imu: Floats | None) -> None:
        """Refuse signals that are not laid out like those of training."""
        if emg.shape[1:] != self.inputs[:1]:
            raise InputError(
                f"{place}: EMG of shape {emg.shape}, but the decoder was fitted on "
                f"{self.inputs[0]} channels. Give (samples, {self.inputs[0]}), or fit it again."
            )
        if len(self.imu_columns) and (imu is None or imu.shape != (len(emg), self.inputs[1])):
            raise InputError(
                f"{place}: the decoder needs {self.inputs[1]} IMU columns with each EMG sample. "
                "Supply them, or fit it with 'imu: false'."
            )


class FeatureStream:
    """A front end at work on chunks of any size.

    Attributes:
        window: (1, channels, samples) filtered and with their gains, behind the last features.
        features: those that the last `push` gave.
    """

    features: Floats | None = None

    def __init__(self, front_end: FrontEnd) -> None:
        self.front_end = front_end
        self._filter = CausalFilter(front_end.sections)
        self._reads_all = np.array_equal(front_end.channels, range(front_end.inputs[0]))
        self.window: Floats = np.zeros((1, len(front_end.channels), front_end.window))
        self.reset()

    def reset(self) -> None:
        self._filter.reset()
        self._samples = 0
        self._imu: Floats = np.empty((0, self.front_end.inputs[1]))

    def push(self, emg: Floats, imu: Floats | None) -> Floats | None:
        """The newest window's features, (1, columns), or None until there is a full window."""
        front, self.features = self.front_end, None
        front.check_inputs("the stream", emg, imu)
        emg = emg if self._reads_all else emg.take(front.channels, axis=1)
        finite = math.isfinite(np.vdot(emg, emg)) or np.isfinite(emg).all()  # The first is quick.
        motion = None
        if imu is not None and len(front.imu_columns):
            # Whole rows are quicker to keep than chosen columns.
            self._imu = np.concatenate((self._imu, imu))[-front.window :]
            motion = (front.averaging[: len(self._imu)] @ self._imu).take(front.imu_columns)
            finite &= np.isfinite(motion).all()
        if not finite:  # One NaN would stay in the filter's state for ever.
            self.reset()
            return None
        self.window = slid(self.window, self._filter(emg), front.gains)
        self._samples += len(emg)
        if self._samples < front.window:
            return None
        features = features_of_block(self.window, front.names, THRESHOLDS)
        self.features = front.standardise(features, None if motion is None else motion[None])
        return self.features


def fit_front_end(
    settings: FrontEndSettings, recording: Recording
) -> tuple[FrontEnd, FeatureTable]:
    """Fit to the recording's takes. Also returns their table, whose classes begin with rest."""
    window = round(settings.window_s * recording.rate_hz)
    if window < MIN_SAMPLES:
        raise InputError(
            f"{recording.name}: a window of {settings.window_s:g} s holds under {MIN_SAMPLES} "
            f"samples at {recording.rate_hz:g} Hz. Raise window_s."
        )
    if not recording.takes:
        raise InputError(f"{recording.name}: no labelled takes. Give a recording with labels.")
    notes: list[str] = []
    sections = _adapt_filter(settings, recording, notes)
    channels = np.arange(recording.channels)
    filtered = _filter(recording, sections, channels)
    travel = np.sum([np.abs(np.diff(signal, axis=0)).sum(0) for signal in filtered], axis=0)
    if not travel.any():
        raise InputError(f"{recording.name}: every EMG channel is flat. Check the recording.")
    if not travel.all():
        flat = ", ".join(str(channel + 1) for channel in channels[travel == 0])
        notes.append(f"flat EMG channels are ignored: {flat} (counted from 1)")
    imu_columns = np.arange(recording.imu_columns if settings.imu else 0)
    if settings.imu and not len(imu_columns):
        notes.append("no IMU features: the recording has no IMU")
    imu_sensors = np.array(recording.imu_sensors or [NO_SENSOR] * len(imu_columns), dtype=int)
    sensors = np.append(
        feature_channels(settings.features, len(channels)), imu_sensors[imu_columns]
    )
    unscaled = FrontEnd(
        rate_hz=recording.rate_hz,
        inputs=(recording.channels, recording.imu_columns),
        names=settings.features,
        window=window,
        sections=sections,
        channels=channels,
        imu_columns=imu_columns,
        gains=sum(map(len, filtered)) / np.where(travel > 0, travel, np.inf),
        sensors=sensors,
        centre=np.zeros(len(sensors)),
        scale=np.ones(len(sensors)),
        notes=tuple(notes),
    )
    table = _tabulate(unscaled, recording, (REST, *recording.movements), filtered)
    centre, spread = table.features.mean(0), table.features.std(0)
    scale = 1 / np.where(spread > 1e-10 * np.abs(centre), spread, np.inf)
    return (
        replace(unscaled, centre=centre, scale=scale),
        replace(table, features=(table.features - centre) * scale),
    )


def _adapt_filter(settings: FrontEndSettings, recording: Recording, notes: list[str]) -> Floats:
    """The filter nearest to the settings that suits the recording. Appends to `notes`."""
    rate_hz, band_hz = recording.rate_hz, settings.band_hz
    if recording.envelope:
        if band_hz or settings.mains_hz:
            notes.append("no band-pass or notch: the EMG is an envelope")
        return design_filter(rate_hz, None, None)
    top_hz = MAX_EDGE * rate_hz
    if band_hz and band_hz[1] > top_hz:
        if band_hz[0] >= top_hz:
            raise InputError(
                f"{recording.name}: a rate of {rate_hz:g} Hz carries nothing above "
                f"{band_hz[0]:g} Hz. Lower band_hz."
            )
        band_hz = (band_hz[0], top_hz)
        notes.append(f"the band ends at {top_hz:g} Hz, to suit a rate of {rate_hz:g} Hz")
    mains_hz: float | None
    if settings.mains_hz == "auto":
        takes = (_read(recording, recording.emg, take) for take in recording.takes)
        mains_hz = detect_mains(takes, rate_hz)
        notes.append(
            f"notch at {mains_hz:g} Hz, where hum was found"
            if mains_hz
            else "no notch: no mains hum was found"
        )
    else:
        mains_hz = settings.mains_hz
        if mains_hz and mains_hz > top_hz:
            notes.append(f"no notch: a rate of {rate_hz:g} Hz cannot carry {mains_hz} Hz")
            mains_hz = None
    return design_filter(rate_hz, band_hz, mains_hz)


def _read(recording: Recording, signal: Floats, take: Take, columns: Ints | None = None) -> Floats:
    samples = signal[take.begin : take.end]
    samples = np.asarray(samples if columns is None else samples[:, columns], np.float64)
    finite = np.isfinite(samples)
    if not finite.all():
        raise InputError(
            f"{recording.name}, sample {take.begin + finite.all(1).argmin()}: not a finite number. "
            f"Fill the gap, or leave out repetition {take.repetition} of '{take.movement}'."
        )
    return samples


def _filter(recording: Recording, sections: Floats, channels: Ints) -> list[Floats]:
    """Each take through a fresh filter, so that nothing outside it rings into it."""
    return [
        CausalFilter(sections)(_read(recording, recording.emg, take, channels))
        for take in recording.takes
    ]


def _tabulate(
    front: FrontEnd, recording: Recording, classes: tuple[str, ...], filtered: list[Floats]
) -> FeatureTable:
    features, facts = [], []
    for index, (take, emg) in enumerate(zip(recording.takes, filtered, strict=True)):
        imu = None
        if recording.imu is not None and len(front.imu_columns):
            imu = _read(recording, recording.imu, take, front.imu_columns)
        ends = window_ends(len(emg), front.window, front.rate_hz)
        for start in range(0, len(ends), WINDOWS_AT_ONCE):
            some = ends[start : start + WINDOWS_AT_ONCE]
            motion = None if imu is None else cut_windows(imu, some, front.window) @ front.averaging
            features.append(front.transform(cut_windows(emg, some, front.window), motion))
        middles = take.begin + ends - front.window // 2
        labels = classes.index(take.movement) * ((take.onset <= middles) & (middles < take.offset))
        facts.append(np.broadcast_arrays(labels, index, take.repetition, take.begin + ends))
    if not features:
        raise InputError(
            f"{recording.name}: no take is as long as a window of "
            f"{front.window / front.rate_hz:g} s. Lower window_s, or check the labels."
        )
    return FeatureTable(classes, np.concatenate(features), *np.concatenate(facts, axis=1))
