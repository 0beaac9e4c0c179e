"""Watching the EMG during a trial, for an amplifier that has failed."""

from collections.abc import Sequence

import numpy as np

from testbed.arrays import Bools, Floats
from testbed.errors import DeviceError

BLOCK_S = 0.05
# A quiet channel of an 8-bit armband repeats a value for up to a dozen samples.
STUCK_S, STUCK_SAMPLES = 0.15, 40
# Times, within 0.1 s. The sharpest onsets in public recordings are 70 raw, and 250 as envelopes.
JUMP, ENVELOPE_JUMP = 250, 500
RAIL_SHARE, LOUD = 0.9, 20  # Of the samples; and times the resting level.
# An envelope of which this share repeats, rests on its floor and tops out when healthy.
COARSE_SHARE, COARSE_STUCK_S = 0.02, 1.5


class SignalFault(DeviceError):
    """Attributes:
    cause: the channel and what it did, for the trial's record.
    """

    cause = ""


class SignalGuard:
    """A channel is watched from when it is first seen to be alive.

    Args:
        resting: each channel's level in training, as `emg.levels` measures it; 0 for one that no
            decoder uses. Empty if they are not known.
    """

    def __init__(
        self, name: str, rate_hz: float, envelope: bool, resting: Sequence[float] = ()
    ) -> None:
        self._name, self._envelope, self._resting = name, envelope, np.array(resting or [np.nan])
        self._block = max(2, round(BLOCK_S * rate_hz))
        self._stuck = max(round(STUCK_S * rate_hz), STUCK_SAMPLES)
        self._coarse_stuck = round(COARSE_STUCK_S * rate_hz)
        self._alive: Bools | bool = False
        self._repeats: Floats | float = 0.0
        self._steps = 0
        self.reset()

    def reset(self) -> None:
        """The next samples do not follow the last."""
        self._recent: Floats | None = None

    def check(self, emg: Floats) -> None:
        """Raises SignalFault. `emg` is the newest (samples, channels)."""
        for start in range(0, len(emg), self._block):
            block = emg[start : start + self._block]
            kept = max(self._stuck, 6 * self._block, self._coarse_stuck * self._envelope)
            recent = block if self._recent is None else np.concatenate((self._recent, block))
            self._recent = recent = recent[-kept:]
            if len(recent) >= self._stuck:
                self._look(recent, len(block))

    def _look(self, recent: Floats, new: int) -> None:
        window, resting = recent[-self._stuck :], self._resting
        high, low = window.max(0), window.min(0)
        flat = high == low
        if self._envelope:
            earlier = np.diff(recent[: -self._stuck][-new - 1 :], axis=0)
            self._repeats += (earlier == 0).sum(0)
            self._steps += len(earlier)
            topped = (np.ptp(recent, axis=0) == 0) & (np.abs(high) > LOUD * resting)
            topped &= len(recent) >= self._coarse_stuck
            is_fine = (self._repeats < COARSE_SHARE * self._steps) & (self._steps > self._stuck)
            flat = np.where(is_fine, flat, topped)
        else:
            flat |= self._level(window) * JUMP < resting
        at_ends = ((window == high) | (window == low)).mean(0) >= RAIL_SHARE
        railed = at_ends & (high - low > LOUD * resting) & (not self._envelope)
        before, jumped = recent[-6 * self._block : -2 * self._block], np.zeros_like(flat)
        if len(before) >= self._block:
            usual = np.fmax(self._level(before), resting / 2)
            limit = ENVELOPE_JUMP if self._envelope else JUMP
            jumped = (usual > 0) & (self._level(recent[-self._block :]) > limit * usual)
        for faulty, what in (
            (flat, "went flat, or sits at its rail"),
            (railed, "swings from rail to rail"),
            (jumped, "jumped to hundreds of times its level"),
        ):
            if (channels := np.flatnonzero(faulty & self._alive & (resting != 0)) + 1).size:
                raise self._fault(channels.tolist(), what)
        self._alive = self._alive | ((high != low) & ~flat & ~railed)

    def _level(self, samples: Floats) -> Floats:
        level: Floats = np.abs(samples if self._envelope else np.diff(samples, axis=0)).mean(0)
        return level

    def _fault(self, channels: list[int], what: str) -> SignalFault:
        others = f" (and {', '.join(map(str, channels[1:16]))})" * (len(channels) > 1)
        cause = f"channel {channels[0]}{others} {what}"
        fault = SignalFault(
            f"LSL stream '{self._name}': {cause}. The trial was stopped. Check the electrodes, the "
            "amplifier and its battery."
        )
        fault.cause = cause
        return fault
