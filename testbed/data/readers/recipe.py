"""A recipe, read as the synthetic recording that it describes."""

from pathlib import Path

from testbed.data.recording import Recording
from testbed.data.synthesis import read_recipe, synthesise


def read(path: Path, person: int = 1) -> Recording:
    return synthesise(read_recipe(path), person)
