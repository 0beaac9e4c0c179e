import re

import numpy as np
import pytest

from testbed.data import find_recordings
from testbed.emg.levels import resting_levels
from testbed.live.lsl.guard import SignalFault, SignalGuard

RATE_HZ = 1000
NOISE = np.random.default_rng(0).normal(size=(3000, 3))
FAULTS = {
    "flat": (lambda x: 0 * x, "went flat"),
    "at its rail": (lambda x: 0 * x + 4096, "jumped|rail"),
    "between its rails": (lambda x: 100 * np.sign(x), "rail to rail"),
    "a thousandfold": (lambda x: 1000 * x, "jumped"),
    "a thousandth": (lambda x: x / 1000, "went flat"),
}


def stop_after_s(emg, resting=(1.1,) * 3, envelope=False, chunk=50):
    guard = SignalGuard("amp", RATE_HZ, envelope, resting)
    for start in range(0, len(emg), chunk):
        try:
            guard.check(emg[start : start + chunk])
        except SignalFault as fault:
            return (start + chunk) / RATE_HZ, str(fault)
    return None


@pytest.mark.parametrize("chunk", [7, 50])
@pytest.mark.parametrize("fault", FAULTS)
def test_a_failed_channel_is_named_within_a_quarter_of_a_second(fault, chunk):
    emg = NOISE.copy()
    emg[1234:, 1] = FAULTS[fault][0](emg[1234:, 1])
    at_s, message = stop_after_s(emg, chunk=chunk)
    assert 1.234 < at_s < 1.484 and re.search(f"channel 2 .*({FAULTS[fault][1]})", message)


@pytest.mark.parametrize("fault", ["flat", "a thousandfold"])
def test_so_it_is_in_an_envelope_and_without_levels_from_training(fault):
    emg = 1 + np.abs(NOISE)
    emg[1234:, 1] = FAULTS[fault][0](emg[1234:, 1])
    assert "channel 2" in stop_after_s(emg, (), envelope=True)[1]
    assert "channel 2" in stop_after_s(emg, ())[1]


def test_a_channel_that_is_unused_or_was_never_alive_stops_nothing():
    emg = NOISE * [0, 1, 1]
    emg[1500:, 1] = 0
    assert stop_after_s(emg, (1, 0, 1)) is None


@pytest.mark.slow
@pytest.mark.parametrize(
    "name",
    [
        "biopatrec",
        "ninapro-db1",
        "contraction-intensity",
        "3dc",
        "flexemg",
        "electrode-shift",
        "unibo",
    ],
)
def test_no_contraction_of_real_people_trips_it(real_data, name, monkeypatch):
    monkeypatch.setenv("TESTBED_CACHE", str(real_data))
    given = name if name in ("electrode-shift", "unibo") else real_data / name
    for recording in (source.load() for source in find_recordings(given)[:3]):
        guard = SignalGuard(name, recording.rate_hz, recording.envelope, resting_levels(recording))
        takes = recording.takes[:: len(recording.takes) // 100 + 1]
        for take, other in zip(takes, takes[::-1], strict=True):
            own = recording.emg[take.begin : take.end].astype(float)
            guard.reset()
            guard.check(own)
            if not recording.envelope:  # A co-contraction, stronger than either.
                count = min(len(own), other.end - other.begin)
                guard.reset()
                guard.check(2 * own[:count] + 2 * recording.emg[other.begin :][:count])
