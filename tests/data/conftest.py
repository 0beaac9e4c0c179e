import numpy as np
import pytest
from scipy.io import savemat

SMALL_RECIPE = """\
format: 1
rate_hz: 1000
repetitions: 2
contraction_s: 1.5
rest_s: 1
sensors: {count: 2}
muscles:
  flexor: {angle_deg: 0, amplitude_uv: 200, peak_hz: 80}
  extensor: {angle_deg: 180, amplitude_uv: 200, peak_hz: 80}
movements:
  power: {flexor: 0.6}
  open: {extensor: 0.6}
"""


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    """An empty cache, so that no test sees or changes the user's."""
    monkeypatch.setenv("TESTBED_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"


@pytest.fixture
def recipe_file(tmp_path):
    path = tmp_path / "small.yaml"
    path.write_text(SMALL_RECIPE)
    return path


@pytest.fixture
def write_session():
    """Write a BioPatRec file whose contractions run from 0.3 s to 2.5 s after each cue."""

    def write(path, **changes):
        signals = np.random.default_rng(0).normal(size=(8000, 2, 2))
        signals[300:2500] *= 5
        signals[4300:6500] *= 5
        names = np.array(["Close Hand", "Flex Hand"], dtype=object)
        session = {"tdata": signals, "mov": names, "sF": 1000, "nR": 2, "cT": 2, "rT": 2}
        session |= {"cmt": "private remark", **changes}
        savemat(path, {"recSession": {k: v for k, v in session.items() if v is not None}})
        return path

    return write
