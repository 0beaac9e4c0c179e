import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from testbed.emg import window_ends
from testbed.emg.filters import CausalFilter, design_filter
from testbed.emg.mains import detect_mains, spectral_hampel
from testbed.errors import InputError

RATE_HZ = 2000
NOISE = np.random.default_rng(0).normal(size=(8000, 2))
SECTIONS = design_filter(RATE_HZ, (10, 500), 50)


def tone(frequency_hz):
    return np.sin(2 * np.pi * frequency_hz * np.arange(len(NOISE)) / RATE_HZ)[:, None]


@given(st.lists(st.integers(0, 600), max_size=12))
def test_chunks_filter_like_the_whole(cuts):
    stream = CausalFilter(SECTIONS)
    pieces = [stream(chunk) for chunk in np.split(NOISE[:600], sorted(cuts))]
    whole = CausalFilter(SECTIONS)(NOISE[:600])
    np.testing.assert_allclose(np.concatenate(pieces), whole, rtol=0, atol=1e-11)


@pytest.mark.parametrize(("rate_hz", "low_hz", "error"), [(2000, 10, 1e-11), (3000, 0.1, 1e-7)])
def test_rounding_does_not_build_up_over_ticks(rate_hz, low_hz, error):
    sections = design_filter(rate_hz, (low_hz, 500), 50)
    emg, stream = np.tile(NOISE, (15, 1)), CausalFilter(sections)
    ticks = [stream(chunk) for chunk in np.split(emg, len(emg) // (rate_hz // 20))]
    expected = signal.sosfilt(sections, emg - emg[0], axis=0)
    np.testing.assert_allclose(np.concatenate(ticks), expected, rtol=0, atol=error)


@pytest.mark.parametrize(("band_hz", "passed"), [((10, 500), 0), (None, 1)])
def test_an_offset_makes_no_transient(band_hz, passed):
    sections = design_filter(RATE_HZ, band_hz, 60)
    expected = CausalFilter(sections)(NOISE) + passed * 1e6
    np.testing.assert_allclose(CausalFilter(sections)(NOISE + 1e6), expected, rtol=0, atol=1e-6)


@pytest.mark.parametrize(
    ("frequency_hz", "gain"), [(2, 0), (10, 0.707), (50, 0), (150, 1), (500, 0.707), (900, 0)]
)
def test_the_response(frequency_hz, gain):
    settled = CausalFilter(SECTIONS)(tone(frequency_hz))[4000:]
    assert settled.std() * np.sqrt(2) == pytest.approx(gain, abs=0.01)


def test_frequencies_beyond_nyquist_are_refused():
    with pytest.raises(InputError, match="between 0 and 100 Hz"):
        design_filter(200, (10, 500), None)
    with pytest.raises(InputError, match="cannot notch"):
        design_filter(100, None, 60)


@pytest.mark.parametrize("mains_hz", [50, 60, None])
def test_mains_is_detected(mains_hz):
    emg = 1000 + NOISE + 0.5 * tone(mains_hz or 0)
    assert detect_mains(np.split(emg, 2), RATE_HZ) == mains_hz


def test_hampel_removes_hum_and_its_harmonics_but_keeps_the_signal():
    cleaned = spectral_hampel(NOISE + 7 + 5 * tone(50) + tone(150), RATE_HZ)
    assert np.sqrt(np.mean((cleaned - NOISE - 7) ** 2)) < 0.2


def test_windows_end_on_ticks_at_any_rate():
    assert window_ends(333, 142, 1111).tolist() == [166, 222, 277, 333]
    assert window_ends(100, 142, 1111).tolist() == []
