import os
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import settings

from testbed.cli import main
from testbed.data.synthesis import synthesise

# liblsl reads this on first use, here and in every subprocess. It keeps streams off the network.
os.environ["LSLAPICFG"] = str(Path(__file__).resolve().with_name("lsl_loopback.cfg"))

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")

ROOT = Path(__file__).resolve().parents[1]


@pytest.fixture(scope="session")
def real_data():
    """The folder of public recordings, which are not part of the project."""
    folder = Path(os.environ.get("TESTBED_DATA", ROOT.parent / "shared" / "data"))
    if not folder.is_dir():
        reason = f"no real recordings in {folder}; set TESTBED_DATA"
        if os.environ.get("CI"):
            pytest.fail(reason)
        pytest.skip(reason)
    return folder


@pytest.fixture(scope="session", autouse=True)
def _each_recipe_is_synthesised_once():
    """Its signals are shared, so they are made read-only."""
    made = {}

    def remembered(recipe, person):
        if (key := (recipe.model_dump_json(), person)) not in made:
            recording = made[key] = synthesise(recipe, person)
            for signal in (recording.emg, recording.imu, recording.glove):
                if signal is not None:
                    signal.setflags(write=False)
        return made[key]

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("testbed.data.readers.recipe.synthesise", remembered)
        yield


@dataclass
class Finished:
    status: int
    out: str
    err: str


@pytest.fixture
def testbed(capsys, monkeypatch, tmp_path):
    """Run the command in this process, from an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        with pytest.raises(SystemExit) as stopped:
            main([str(argument) for argument in arguments])
        return Finished(stopped.value.code, *capsys.readouterr())

    return run
