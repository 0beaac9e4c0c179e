import numpy as np
import pytest

from testbed.data.recording import Recording, Take


def _make_recording(rate_hz=1000.0, repetitions=3):
    """Four sensors with two IMU columns each. Only channels 1 and 3 tell anything."""
    rng = np.random.default_rng(0)
    levels = {"power": [1, 6, 1, 1], "tripod": [1, 1, 1, 6], "open": [1, 6, 1, 6]}
    length, rest = round(2.5 * rate_hz), round(0.5 * rate_hz)
    emg = rng.normal(size=(length * len(levels) * repetitions, 4))
    takes = []
    for index, movement in enumerate(list(levels) * repetitions):
        begin, end = index * length, (index + 1) * length
        takes.append(Take(movement, index // len(levels), begin, begin + rest, end - rest, end))
        emg[begin + rest : end - rest] *= levels[movement]
    imu = rng.normal(size=(len(emg), 8))
    return Recording("toy", rate_hz, emg, tuple(takes), imu, (0, 0, 1, 1, 2, 2, 3, 3))


@pytest.fixture(scope="session")
def make_recording():
    return _make_recording


@pytest.fixture(scope="session")
def recording():
    return _make_recording()
