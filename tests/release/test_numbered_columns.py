import numpy as np
import pytest
from scipy.io import savemat

from testbed.data import load_recordings


@pytest.mark.parametrize(
    ("columns", "wanted"),
    [("emg: 6-9\nlabel: 10", [5, 6, 7, 8]), ("emg: [1-2, 6-7]\nlabel: 5", [0, 1, 5, 6])],
)
def test_a_manifest_that_counts_through_numbered_tables_reads_as_it_did(tmp_path, columns, wanted):
    labels = np.tile(np.repeat([0, 1], 1500), 4)
    table = np.random.default_rng(0).normal(size=(len(labels), 10)) * (1 + 4 * labels[:, None])
    table[:, 4] = table[:, 9] = labels
    savemat(tmp_path / "a.mat", {"data1": table[:, :5], "data2": table[:, 5:]})
    text = f"files: a.mat\nrate_hz: 1000\nmovements: {{0: rest, 1: power}}\n{columns}\n"
    (tmp_path / "a.yaml").write_text(text)
    [recording] = load_recordings(tmp_path / "a.yaml")
    assert np.allclose(recording.emg, table[:, wanted], atol=1e-5)
