"""What goes wrong between muscle and decoder after fitting. It acts on the replay alone."""

from typing import Annotated, Any

import numpy as np
from pydantic import Field, field_validator

from testbed.arrays import Floats
from testbed.config import Settings
from testbed.config.settings import split_words
from testbed.data.recording import Recording
from testbed.errors import InputError
from testbed.user.muscles.rest import Rest

MAX_POWER_GAIN = 4.0  # Neighbours that cancel leave only rounding errors to amplify.

Spacings = Annotated[float, Field(ge=-100, le=100)]
Factor = Annotated[float, Field(gt=0, le=100)]
Decibels = Annotated[float, Field(ge=-60, le=200)]


class Stress(Settings):
    """The `stress` block of a scenario. The defaults change nothing."""

    shift: Spacings = 0.0
    shift_rows: Spacings = 0.0
    shift_columns: Spacings = 0.0
    dead_channels: tuple[int, ...] = ()
    gain: Factor = 1.0
    gain_drift: Factor = 1.0
    gain_drift_s: float = Field(default=30.0, ge=0.001)
    noise_snr_db: Decibels | None = None
    mains_snr_db: Decibels | None = None
    mains_hz: float = Field(default=50.0, gt=0)
    delay_s: float = Field(default=0.0, ge=0, le=5)
    build_up_trials: int = Field(default=0, ge=0)

    @field_validator("dead_channels", mode="before")
    @classmethod
    def _one_or_many(cls, given: Any) -> Any:
        if isinstance(given, str):
            return split_words(given)
        channels = [] if given is None else given if isinstance(given, list | tuple) else [given]
        if any(isinstance(channel, bool) for channel in channels):
            raise ValueError("give a channel's number, or a list such as [1, 3].")
        return channels

    @field_validator("dead_channels")
    @classmethod
    def _count_from_one(cls, channels: tuple[int, ...]) -> tuple[int, ...]:
        if any(channel < 1 for channel in channels):
            raise ValueError("channels are counted from 1. For no dead channel, write [].")
        return tuple(sorted(set(channels)))

    @property
    def is_set(self) -> bool:
        idle = {key: getattr(self, key) for key in ("mains_hz", "gain_drift_s", "build_up_trials")}
        return self != Stress(**idle)

    def share_in(self, earlier: int | None) -> float:
        """How far it has built up, in the trial after so many others, or in practice (None)."""
        if not self.build_up_trials:
            return 1.0
        return 0.0 if earlier is None else min((earlier + 1) / self.build_up_trials, 1.0)

    def check(self, recording: Recording) -> None:
        """Refuse a stress that this recording cannot take."""

        def refusal(key: str, problem: str) -> InputError:
            return InputError(f"stress.{key}: {recording.name} {problem}")

        count = recording.channels
        if (last := max(self.dead_channels, default=0)) > count:
            problem = f"has {count} channels, so no channel {last}. Choose from 1 to {count}."
            raise refusal("dead_channels", problem)
        if self.shift and recording.grid is not None:
            raise refusal("shift", "is a grid. Use shift_rows or shift_columns.")
        if self.shift and count == 1:
            raise refusal("shift", "has 1 channel, and no neighbour to move to. Remove this key.")
        for axis, key in enumerate(("shift_rows", "shift_columns")):
            if getattr(self, key) and recording.grid is None:
                raise refusal(key, "has no grid. Use shift, which turns the ring of channels.")
            if getattr(self, key) and recording.grid is not None:
                reach = recording.grid.shape[axis] - 1
                if abs(getattr(self, key)) > reach:
                    raise refusal(key, f"has a grid that spans {reach} spacings. Shift by less.")
        for key in ("noise_snr_db", "mains_snr_db"):
            if recording.envelope and getattr(self, key) is not None:
                problem = "holds envelopes, and this adds to raw EMG only. Remove this key."
                raise refusal(key, problem)
        if self.mains_snr_db is not None and self.mains_hz >= recording.rate_hz / 2:
            rate_hz = recording.rate_hz
            problem = f"is sampled at {rate_hz:g} Hz. Give a frequency under {rate_hz / 2:g} Hz."
            raise refusal("mains_hz", problem)


class Stressor:
    """Applies a `Stress` to a stream of blocks. Their sizes make no difference to the result."""

    def __init__(self, stress: Stress, held_out: Recording) -> None:
        stress.check(held_out)
        self._stress, self._recording = stress, held_out
        self._rest = Rest(held_out)
        # An envelope's resting level is signal, whereas raw EMG's is the amplifier's offset.
        self._zero = np.zeros(held_out.channels) if held_out.envelope else self._rest.baseline
        self._products = _contraction_products(held_out, self._zero)
        self._rms = float(np.sqrt(self._products.diagonal().mean()))
        self._dead = [channel - 1 for channel in stress.dead_channels]
        self.reset(np.random.default_rng(0))

    def reset(self, rng: np.random.Generator, earlier: int | None = 0) -> None:
        """For the trial after `earlier` others, or for practice (None)."""
        stress, self._share = self._stress, self._stress.share_in(earlier)
        # Drift belongs to a trial: practice would get used to where it ends.
        self._drift = 1.0 if earlier is None else stress.gain_drift**self._share
        self._mixing = None
        if stress.shift or stress.shift_rows or stress.shift_columns:
            shares = _shift_shares(stress, self._share, self._recording)
            raw = not self._recording.envelope
            self._mixing = _keeping_power(shares, self._products) if raw else shares
        self._noise_rng, mains_rng, rest_rng = rng.spawn(3)
        self._phases = mains_rng.uniform(0, 2 * np.pi, self._recording.channels)
        self._elapsed_samples = 0
        # A delay begins with recorded rest: a flat line is like nothing a decoder was fitted on.
        self._rest.reset(rest_rng)
        delay = round(self._share * stress.delay_s * self._recording.rate_hz)
        emg, imu = self._rest.read(delay)
        self._waiting = _side_by_side(emg + self._rest.baseline, imu)

    def apply(self, emg: Floats, imu: Floats | None) -> tuple[Floats, Floats | None]:
        """The next EMG (samples, channels) and IMU (samples, columns), as the decoder gets them."""
        stress = self._stress
        if len(self._waiting):
            emg, imu = self._delayed(emg, imu)
        time_s = (self._elapsed_samples + np.arange(len(emg))[:, None]) / self._recording.rate_hz
        self._elapsed_samples += len(emg)
        signal = emg - self._zero
        if self._mixing is not None:
            signal = signal @ self._mixing.T
        drift = self._drift ** np.minimum(time_s / stress.gain_drift_s, 1)
        signal *= stress.gain**self._share * drift
        if stress.noise_snr_db is not None:
            signal += self._level(stress.noise_snr_db) * self._noise_rng.standard_normal(emg.shape)
        if stress.mains_snr_db is not None:
            hum = np.sin(2 * np.pi * stress.mains_hz * time_s + self._phases)
            signal += self._level(stress.mains_snr_db) * np.sqrt(2) * hum
        signal[:, self._dead] *= 1 - self._share
        if self._recording.envelope:
            signal = np.maximum(signal, 0)
        return signal + self._zero, imu

    def _delayed(self, emg: Floats, imu: Floats | None) -> tuple[Floats, Floats | None]:
        line = np.concatenate([self._waiting, _side_by_side(emg, imu)])
        count, channels = emg.shape
        self._waiting = line[count:]
        return line[:count, :channels], None if imu is None else line[:count, channels:].copy()

    def _level(self, snr_db: float) -> float:
        return float(self._share * self._rms * 10 ** (-snr_db / 20))


def _side_by_side(emg: Floats, imu: Floats | None) -> Floats:
    return emg if imu is None else np.hstack([emg, imu])


def _contraction_products(recording: Recording, zero: Floats) -> Floats:
    """(channels, channels): mean products while the muscles work. The diagonal is power."""
    total, samples = np.zeros((recording.channels, recording.channels)), 0
    for take in recording.takes:
        active = recording.emg[take.onset : take.offset] - zero
        total += active.T @ active
        samples += len(active)
    return total / max(samples, 1)


def _shift_shares(stress: Stress, share: float, recording: Recording) -> Floats:
    """(channels, channels): how much of each recorded site lies under each moved electrode."""
    if recording.grid is None:
        return _line_shares(recording.channels, share * stress.shift, is_ring=True)
    rows, columns = recording.grid.shape
    shares, cells = np.eye(recording.channels), recording.grid.ravel()
    shares[np.ix_(cells, cells)] = np.kron(
        _line_shares(rows, share * stress.shift_rows, is_ring=False),
        _line_shares(columns, share * stress.shift_columns, is_ring=False),
    )
    return shares


def _line_shares(count: int, shift: float, is_ring: bool) -> Floats:
    sites = np.arange(count)
    period = count if is_ring else None
    return np.column_stack(
        [np.interp(sites + shift, sites, site, period=period) for site in np.eye(count)]
    )


def _keeping_power(shares: Floats, products: Floats) -> Floats:
    """Weights that interpolate power. Plain shares would lose half of it midway between sites."""
    weights = np.sqrt(shares)  # Exact for unrelated neighbours; the rest mends correlated ones.
    wanted = shares @ products.diagonal()
    mixed = np.maximum(((weights @ products) * weights).sum(axis=1), wanted / MAX_POWER_GAIN)
    mend = np.divide(wanted, mixed, out=np.ones_like(wanted), where=mixed > 0)
    mended: Floats = weights * np.sqrt(mend)[:, None]
    return mended
