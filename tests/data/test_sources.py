import pickle
import subprocess
import sys

import pytest

from testbed.data import find_recordings, load_recordings
from testbed.errors import InputError


def test_folder_is_listed_in_natural_order_without_being_read(tmp_path):
    (tmp_path / "lab").mkdir()
    for name in ("10.mat", "2.MAT", "3.mat", "3.npz", "._2.mat", "sums.sha256", "scenario.yaml"):
        (tmp_path / "lab" / name).touch()
    found = find_recordings("lab", base=tmp_path)
    assert [source.name for source in found] == ["lab/2", "lab/3.mat", "lab/3.npz", "lab/10"]
    assert set(pickle.loads(pickle.dumps(found))) == set(found)


def test_a_recipe_of_any_name_is_called_synthetic(recipe_file):
    [recording] = load_recordings(recipe_file)
    assert recording.synthetic
    assert recording.name.endswith("/small (synthetic)")


def test_catalogue_name_wins_over_a_folder_unless_written_as_a_path(tmp_path):
    (tmp_path / "synthetic").mkdir()
    (tmp_path / "synthetic" / "1.mat").touch()
    assert find_recordings("synthetic", tmp_path)[0].name == "synthetic"
    assert find_recordings("./synthetic", tmp_path)[0].name == "synthetic/1"


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("biopatrec", "Run `testbed data fetch biopatrec`"),
        ("biopatrek", "Did you mean 'biopatrec'"),
        ("syntetic", "Did you mean 'synthetic'"),
        ("absent.mat", "no such file"),
        ("notes.doc", r"Give one of: \.mat"),
        (".", "no recordings here"),
        ("", "name is empty"),
    ],
)
def test_refusals_say_what_to_do(tmp_path, source, expected):
    (tmp_path / "notes.doc").touch()
    with pytest.raises(InputError, match=expected):
        load_recordings(source, tmp_path)


def test_import_loads_no_heavy_library():
    code = "import sys, testbed.data; print({'scipy', 'pooch'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
