import pytest

from testbed.data import load_recordings, save_recording


@pytest.fixture(scope="session")
def synthetic():
    return load_recordings("synthetic")[0]


@pytest.fixture(scope="session")
def recording_file(synthetic, tmp_path_factory):
    """Three repetitions: quicker to load and fit than the whole recipe."""
    path = tmp_path_factory.mktemp("recordings") / "short.npz"
    save_recording(synthetic.with_repetitions(synthetic.repetitions[:3]), path)
    return str(path)
