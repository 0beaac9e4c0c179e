"""Writing a run to its folder as it goes, and taking it up again."""

import platform
from collections.abc import Sequence
from datetime import UTC, datetime
from importlib import metadata
from pathlib import Path
from typing import Any

import yaml

from testbed import __version__
from testbed.decoders.provenance import provenance_of
from testbed.errors import InputError
from testbed.experiment.runs.differences import first_difference
from testbed.experiment.runs.folder import replace_file, require_empty, whole_lines, write_json
from testbed.experiment.runs.reading import (
    ENTRY,
    JOURNAL,
    MANIFEST,
    Entry,
    Manifest,
    StoredRun,
    trace_path,
)
from testbed.experiment.runs.results import RecordingFacts, Results
from testbed.experiment.runs.table import TABLE, table_text
from testbed.experiment.scenario import Scenario

IN_MEMORY = Path("(not saved)")
LIBRARIES = ("numpy", "scipy", "scikit-learn", "pybullet", "gymnasium")


class RunWriter:
    """A run's results so far. With a folder, each entry is on disk before `add` returns.

    The journal is the record. trials.csv follows it, and is put in order by `close`.
    """

    def __init__(
        self, folder: Path | None, scenario: Scenario, recordings: Sequence[RecordingFacts]
    ) -> None:
        self.folder = folder
        self.manifest = new_manifest(scenario, recordings)
        self.entries: list[Entry] = []
        self._traces: dict[Path, bytes] = {}
        if folder is not None:
            if (folder / MANIFEST).is_file():
                self._resume(StoredRun.open(folder))
            else:
                if not scenario.is_live:  # A live run has checked already, and begun its log.
                    require_empty(folder)
                self._begin(folder)
            replace_file(folder / TABLE, table_text(self.results.trials).encode())

    @property
    def results(self) -> Results:
        folder = self.folder or IN_MEMORY
        return StoredRun(folder, self.manifest, tuple(self.entries), {}, self._traces).results

    def add(self, entry: Entry, traces: Sequence[bytes] = ()) -> None:
        """`traces` go with the entry's trials, in order."""
        first = not any(earlier.trials for earlier in self.entries)
        if self.folder is not None:
            for trial, trace in zip(entry.trials, traces, strict=False):
                path = trace_path(self.folder, trial)
                path.parent.mkdir(parents=True, exist_ok=True)
                path.write_bytes(trace)
            with (self.folder / JOURNAL).open("ab") as journal:
                journal.write(ENTRY.dump_json(entry) + b"\n")
            with (self.folder / TABLE).open("wb" if first else "ab") as table:
                table.write(table_text(entry.trials, heading=first).encode())
        else:
            paths = (trace_path(IN_MEMORY, trial) for trial in entry.trials)
            self._traces.update(zip(paths, traces, strict=False))
        self.entries.append(entry)

    def close(self) -> None:
        if self.folder is not None:
            results = self.results
            replace_file(self.folder / TABLE, table_text(results.trials).encode())
            write_json(self.folder / "results.json", results.to_json())

    def _begin(self, folder: Path) -> None:
        write_json(folder / MANIFEST, self.manifest.model_dump(mode="json"))
        text = yaml.safe_dump(self.manifest.scenario, sort_keys=False, allow_unicode=True)
        replace_file(folder / "scenario.yaml", text.encode())

    def _resume(self, stored: StoredRun) -> None:
        """A run may grow by trials and by decoders. Nothing that it has may change."""
        old, new = stored.manifest, self.manifest
        had, has = old.scenario["decoders"], new.scenario["decoders"]
        shared, added = had.keys() & has.keys(), new.scenario["trials"] - old.scenario["trials"]
        was, now = identity_of(old, shared), identity_of(new, shared)
        difference = first_difference(was, now, wording="{place} was {one} and is now {other}")
        if added < 0 or (added and had.keys() - shared):
            difference = difference or f"it has {old.scenario['trials']} trials of {', '.join(had)}"
        if difference:
            raise InputError(
                f"{stored.folder}: holds another run: {difference}. Repeat its command to resume "
                "it, with more trials or decoders if you like, or give --out a new folder."
            )
        scenario = old.scenario | {"trials": new.scenario["trials"], "decoders": had | has}
        grown = {"scenario": scenario, "decoders": old.decoders | new.decoders}
        self.manifest, self.entries = old.model_copy(update=grown), list(stored.entries)
        if self.manifest != old:
            self._begin(stored.folder)
        whole_lines(stored.folder / JOURNAL)


def new_manifest(scenario: Scenario, recordings: Sequence[RecordingFacts]) -> Manifest:
    return Manifest(
        created=datetime.now(UTC).isoformat(timespec="seconds"),
        versions={"ilimb-testbed": __version__, "python": platform.python_version()}
        | {name: metadata.version(name) for name in LIBRARIES},
        seed=scenario.seed,
        recordings=tuple(recordings),
        scenario=scenario.model_dump(mode="json"),
        decoders={name: provenance_of(c.settings) for name, c in scenario.decoders.items()},
    )


def identity_of(manifest: Manifest, decoders: set[str]) -> dict[str, Any]:
    """What must not change in mid-run. The paths of recordings may: their samples count."""
    free, blocks = ("recordings", "fit_on", "description", "trials"), manifest.scenario["decoders"]
    return {key: value for key, value in manifest.scenario.items() if key not in free} | {
        "decoders": {
            name: blocks[name] | manifest.decoders.get(name, {}) for name in sorted(decoders)
        },
        "recordings": {facts.name: facts.checksum for facts in manifest.recordings},
        "versions": manifest.versions,
    }
