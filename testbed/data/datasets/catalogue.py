"""The recordings that have a name: bundled recipes, and public sets that can be fetched."""

import os
import re
from functools import cache
from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field

from testbed.config import Document, Settings, bundled_folder
from testbed.errors import InputError, unknown_name

FileName = Annotated[str, Field(pattern=r"^\w[\w.-]*$")]
Sha256 = Annotated[str, Field(pattern=r"^[0-9a-f]{64}$")]


class PublicSet(Settings):
    """Files that others recorded and published. The first number in a file's path is its subject.

    A set with several files for each subject has no `files` here, but NAME.sha256 beside the
    catalogue, and the manifest NAME.yaml.
    """

    name: FileName
    description: str
    credit: str
    licence: str
    url: str
    files: dict[FileName, Sha256] = {}  # noqa: RUF012 (pydantic copies a default)

    @property
    def manifest(self) -> Path | None:
        return None if self.files else bundled_folder("recordings") / f"{self.name}.yaml"

    @property
    def checksums(self) -> dict[str, str]:
        if self.manifest is None:
            return self.files
        lines = self.manifest.with_suffix(".sha256").read_text().splitlines()
        return {file: digest for digest, file in map(str.split, lines)}

    @property
    def subjects(self) -> list[str]:
        return list(dict.fromkeys(map(_subject_of, self.checksums)))

    @property
    def folder(self) -> Path:
        """Where the fetched files are kept."""
        return cache_folder() / self.name

    @property
    def fetched(self) -> int:
        """How many of the files are in the cache."""
        return sum((self.folder / file).is_file() for file in self.checksums)

    def files_of(self, subjects: str) -> list[str]:
        """Those of `3` or `1-10`, or all for no text. Empty if it names an unknown subject."""
        files, known = list(self.checksums), self.subjects
        first, dash, last = subjects.partition("-")
        last = last if dash else first
        if first in known and last in known:
            wanted = known[known.index(first) : known.index(last) + 1]
            return [file for file in files if _subject_of(file) in wanted]
        return [] if subjects else files


def _subject_of(file: str) -> str:
    return str(re.findall(r"\d+", file)[0])


class Catalogue(Settings):
    format: Literal[1]
    sets: tuple[PublicSet, ...]


@cache
def public_sets() -> dict[str, PublicSet]:
    catalogue = Document.read(bundled_folder("recordings") / "catalogue.yaml").validate(Catalogue)
    return {public.name: public for public in catalogue.sets}


def bundled_recipes() -> dict[str, Path]:
    paths = bundled_folder("recordings").glob("synthetic*.yaml")
    return dict(sorted((path.stem, path) for path in paths))


def find_recipe(given: str) -> Path:
    """The file of a bundled recipe's name, or of a path."""
    recipes, path = bundled_recipes(), Path(given)
    if given.lower() in recipes:
        return recipes[given.lower()]
    if not path.suffix and not path.is_file():
        raise InputError(f"{unknown_name('recipe', given, recipes)} Or give a YAML file.")
    return path


def cache_folder() -> Path:
    """`TESTBED_CACHE`, or else the system's place for caches."""
    if chosen := os.environ.get("TESTBED_CACHE"):
        return Path(chosen).expanduser().absolute()
    import pooch

    return Path(pooch.os_cache("ilimb-testbed"))
