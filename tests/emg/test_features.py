import numpy as np
import pytest
from scipy import stats

from testbed.emg import FEATURES, Thresholds, cut_windows, extract_features, feature_channels
from testbed.errors import InputError

NOISE = np.random.default_rng(0).normal(size=(90, 3, 256))  # More than one block.


@pytest.mark.parametrize(
    ("name", "files"),
    [
        *((name, name.upper()) for name in ("mav", "rms", "wl", "zc", "ssc", "wamp")),
        *((name, name.upper()) for name in ("kurt", "skew", "ar")),
        ("iemg", "IAV"),
        ("tdpsd", "M0 M2 M4 SPARSI IRF WLF"),
    ],
)
def test_features_match_matlab(real_data, name, files):
    folder = real_data / "feature-reference"
    emg = np.loadtxt(folder / "emg_data_myo.csv", delimiter=",")
    expected = [np.loadtxt(folder / f"matlab_{file}.csv", delimiter=",") for file in files.split()]
    windows = cut_windows(emg, np.arange(200, len(emg) + 1, 25), 200)
    np.testing.assert_allclose(extract_features(windows, [name]), np.hstack(expected), rtol=1e-4)


def test_moments_follow_their_definitions():
    x = NOISE + 5
    var, step, bend = (np.diff(x, order).var(-1) for order in range(3))
    mobility = np.sqrt(step / var)
    hjorth = [var, mobility, np.sqrt(bend / step) / mobility]
    expected = np.hstack([var, np.log(var), stats.skew(x, axis=-1), *hjorth])
    np.testing.assert_allclose(extract_features(x, ["var", "logvar", "skew", "hjorth"]), expected)


def test_ls4_follows_its_definitions():
    x = NOISE[:4]
    scale = np.abs(x[..., None] - x[..., None, :]).sum((-1, -2)) / (2 * 256 * 255)
    steps = np.abs(np.diff(x))
    roots = np.abs(np.sqrt(x.astype(complex)).mean(-1))
    expected = np.hstack([scale, np.log10(steps.sum(-1)), roots, (steps > 0.002).sum(-1)])
    np.testing.assert_allclose(extract_features(x, ["ls4"]), expected)


def test_hist_counts_five_bins_of_standard_scores():
    scores = stats.zscore(NOISE[0], axis=-1).clip(-3, 3)
    expected = np.concatenate([np.histogram(row, 5, (-3, 3))[0] for row in scores])
    np.testing.assert_array_equal(extract_features(NOISE[:1], ["hist"])[0], expected)


def test_tdpsd_fuses_the_plain_form_of_a_signal_and_of_its_log():
    a, b = (extract_features(x, ["tdpsd-plain"]) for x in (NOISE, np.log(NOISE**2 + 2.0**-52)))
    np.testing.assert_allclose(extract_features(NOISE, ["tdpsd"]), -2 * a * b / (a**2 + b**2))


def test_thresholds_apply_channel_by_channel():
    windows = np.tile([1.0, -1.0, 3.0, -3.0], (1, 2, 1))  # Steps of 2, 4 and 6.
    limits = Thresholds(wamp=np.array([1.0, 4.0]), zc=np.array([0.0, 4.0]), ssc=10.0)
    counts = extract_features(windows, ["wamp", "zc", "ssc"], thresholds=limits)
    assert counts.tolist() == [[3, 1, 3, 2, 1, 1]]


def test_columns_belong_to_the_channels_they_are_said_to():
    table, owners = extract_features(NOISE, FEATURES), feature_channels(FEATURES, 3)
    for channel in range(3):
        alone = extract_features(NOISE[:, [channel]], FEATURES)
        np.testing.assert_allclose(table[:, owners == channel], alone)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("level", [0.0, 1e-7, 0.1, 32767.0])
@pytest.mark.parametrize("samples", [3, 200])
def test_flat_channels_give_finite_values(level, samples):
    assert np.isfinite(extract_features(np.full((2, 2, samples), level), FEATURES)).all()


def test_small_integers_do_not_overflow():
    counts = (NOISE * 25).astype(np.int8)
    expected = extract_features(counts.astype(float), FEATURES)
    np.testing.assert_array_equal(extract_features(counts, FEATURES), expected)


@pytest.mark.parametrize("samples", [256, 257, 70_000])
def test_long_windows_count_every_step(samples):
    zigzag = (np.arange(samples) % 2)[None, None]
    assert extract_features(zigzag, ["wamp"]).item() == samples - 1


def test_no_windows_give_an_empty_table():
    assert extract_features(NOISE[:0], ["mav", "ar"]).shape == (0, 15)


@pytest.mark.parametrize(
    ("windows", "names", "message"),
    [
        (NOISE, ["logvr"], "Did you mean 'logvar'"),
        (NOISE, [], "no features"),
        (NOISE[0], ["mav"], r"\(windows, channels, samples\)"),
    ],
)
def test_bad_requests_are_refused(windows, names, message):
    with pytest.raises(InputError, match=message):
        extract_features(windows, names)
