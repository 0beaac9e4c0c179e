"""What a search has played so far. Resuming repeats the search, with these results at hand."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic import BaseModel, TypeAdapter, ValidationError

from testbed.errors import InputError
from testbed.experiment.runs.differences import first_difference
from testbed.experiment.runs.folder import require_empty, whole_lines, write_json
from testbed.experiment.runs.reading import FORMAT, read_model
from testbed.experiment.tuning.space import Values

MANIFEST, JOURNAL = "search.json", "search.jsonl"


class _Manifest(BaseModel):
    format: int = FORMAT
    search: dict[str, Any]


@dataclass(frozen=True)
class Played:
    """One candidate's trials with one virtual user; or, with no user, its offline score.

    Attributes:
        scores: the task's measure in each trial; or the offline score in each fold.
        offline_score: that score's name.
        problem: why it could not be run.
    """

    values: Values
    recording: str
    user: int | None
    scores: tuple[float, ...] = ()
    offline_score: str | None = None
    problem: str | None = None


_PLAYED = TypeAdapter(Played)


class Journal:
    """With a folder, each result is on disk before `add` returns.

    Args:
        identity: all that decides the results.
    """

    def __init__(self, folder: Path | None, identity: dict[str, Any]) -> None:
        self._path, self._played = folder and folder / JOURNAL, dict[str, Played]()
        if folder is None:
            return
        identity = json.loads(json.dumps(identity))
        if not (folder / MANIFEST).is_file():
            require_empty(folder)
            write_json(folder / MANIFEST, _Manifest(search=identity).model_dump())
        stored = read_model(folder / MANIFEST, _Manifest).search
        if found := first_difference(
            stored, identity, wording="{place} was {one} and is now {other}"
        ):
            raise InputError(
                f"{folder}: holds another search: {found}. Repeat its command to resume it, with "
                "a larger budget if you like, or give --out a new folder."
            )
        self._read(folder / JOURNAL)

    def find(self, values: Values, recording: str, user: int | None) -> Played | None:
        return self._played.get(_key(values, recording, user))

    def add(self, played: Played) -> None:
        if self._path:
            with self._path.open("ab") as journal:
                journal.write(_PLAYED.dump_json(played) + b"\n")
        self._played[_key(played.values, played.recording, played.user)] = played

    def _read(self, path: Path) -> None:
        for number, line in enumerate(whole_lines(path), start=1):
            try:
                played = _PLAYED.validate_json(line)
            except ValidationError as error:
                raise InputError(
                    f"{path}, line {number}: is damaged. Remove the line, and resume the search."
                ) from error
            self._played[_key(played.values, played.recording, played.user)] = played


def _key(values: Values, recording: str, user: int | None) -> str:
    return json.dumps([values, recording, user], sort_keys=True)
