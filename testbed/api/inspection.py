"""What a recording holds, what is wrong with it, and which scenarios it can run."""

import shlex
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from itertools import chain
from pathlib import Path
from typing import Any

from testbed.arguments import checked
from testbed.config import Document, bundled_folder
from testbed.data import REST, Recording
from testbed.data.importing.manifest import IGNORE
from testbed.data.inspection.faults import find_faults
from testbed.data.inspection.survey import Survey, surveys
from testbed.errors import FixableError, InputError, set_flags
from testbed.experiment.fitting import fit_decoder, split_recording
from testbed.experiment.scenario import Scenario

Facts = dict[str, Any]
_OR_CHANNELS = (
    "each file is taken for a person. If they are one person's electrodes, write "
    '`files: "FOLDER/{{channel}}{}"` in a manifest'
)
_SLOW_HZ, _BRIEF_S = 100, 1.0


@dataclass(frozen=True)
class Inspection:
    """What was found in one file, folder or manifest.

    Attributes:
        recordings: the facts of each recording in it, as `--json` gives them.
    """

    recordings: list[Facts]
    _first: Survey = field(repr=False)

    def to_json(self) -> dict[str, Any]:
        """What `testbed data inspect --json` prints."""
        return {"format": 1, **self.recordings[0], "recordings": self.recordings}

    def draft(self, folder: str | Path = "") -> str | None:
        """A manifest to complete.

        Args:
            folder: where it will be saved. Its paths start there.

        Returns:
            Its text; None for a recording that is described already.
        """
        return self._first.draft.text(Path(folder)) if self._first.draft else None

    def plot(self, out: str | Path) -> bool:
        """Draw the first recording's channels, takes and faults.

        Args:
            out: a new .png or .svg.

        Returns:
            Whether there was any EMG to draw.
        """
        from testbed.report.figures.signals import draw_signals
        from testbed.report.figures.style import save_figure

        first = self._first
        if first.emg.size:
            faults = {fault["channel"] - 1: fault["kind"] for fault in self.recordings[0]["faults"]}
            takes = first.recording.takes if first.recording else ()
            figure = draw_signals(first.name, first.emg, first.rate_hz, first.names, takes, faults)
            save_figure(figure, Path(out))
        return bool(first.emg.size)


@checked
def inspect_recordings(path: str | Path) -> Inspection:
    """Read as much as the files allow, as `testbed data inspect` does.

    Args:
        path: a file, a folder, a manifest or a catalogue name.

    Returns:
        An `Inspection`, even of files that a run would refuse.
    """
    remaining = surveys(str(path))
    first = next(remaining)
    recordings = [_facts_of(each, str(path)) for each in chain([first], remaining)]
    _narrow_commands(recordings, str(path), first.path)
    shapes = {(facts["channels"], facts["samples"]) for facts in recordings}
    if recordings[1:] and first.draft and shapes == {(1, first.samples)}:
        recordings[0]["notes"].append(_OR_CHANNELS.format(Path(first.draft.files).suffix))
    return Inspection(recordings, first)


def _narrow_commands(recordings: list[Facts], path: str, first_path: str | None) -> None:
    """A command for all the recordings must suit them all; else it names only the first."""
    commands = [{row["command"] for row in facts["scenarios"]} for facts in recordings]
    for row in recordings[0]["scenarios"]:
        if row["command"] and not all(row["command"] in own for own in commands):
            whole, own = (shlex.join(["--recording", each or ""]) for each in (path, first_path))
            row["command"] = row["command"].replace(whole, own, 1) if first_path else None


def _facts_of(survey: Survey, path: str) -> Facts:
    recording, rate_hz = survey.recording, survey.rate_hz
    faults = find_faults(survey.emg, rate_hz, bool(recording and recording.envelope))
    return {
        "name": survey.name,
        "file_format": survey.format,
        "signal": survey.signal if survey.names else None,
        "synthetic": bool(recording and recording.synthetic),
        "rate_hz": rate_hz,
        "channels": len(survey.names),
        "samples": survey.samples,
        "duration_s": survey.samples / rate_hz if rate_hz else None,
        "channel_names": survey.names,
        "imu_columns": survey.imu_columns,
        "glove_columns": survey.glove_columns,
        "days": list(recording.days if recording else ()),
        "positions": list(recording.positions if recording else ()),
        "left_out": [{"reason": why, "columns": names} for why, names in survey.left_out.items()],
        "labels": list(_labels(survey)),
        "faults": [
            {"channel": f.channel + 1, "kind": f.kind, "share": f.share, "text": f.text}
            for f in faults
        ],
        "notes": survey.notes,
        "missing": survey.missing,
        "scenarios": list(_scenarios(recording, path)) if recording and recording.takes else [],
    }


def _labels(survey: Survey) -> Iterator[Facts]:
    """Repetitions are the takes that can be used; until there are takes, a label's occurrences."""
    takes = survey.recording.takes if survey.recording else ()
    usable = Counter(take.movement for take in takes)
    sharing = Counter(survey.labels.values())
    for label, movement in survey.labels.items():
        count = survey.counts[label]
        if (
            movement
            and movement in usable
            and (not count or (sharing[movement] == 1 and movement != REST))
        ):
            count = usable[movement]
        elif not count and movement == REST:  # It lies within the other movements' takes.
            count = sum(take.begin < take.onset or take.offset < take.end for take in takes)
        elif not count:  # A label in the files' names, at several efforts.
            count = sum(n for name, n in usable.items() if name.startswith(f"{movement}@"))
        elif takes and movement not in (*usable, REST, IGNORE, None):
            count = 0
        yield {"label": label, "movement": movement, "repetitions": count}


def _scenarios(recording: Recording, path: str) -> Iterator[Facts]:
    """By the same checks as a run makes before its first trial."""
    for name, scenario in _bundled_scenarios().items():
        words, reason = ["testbed", "simulate", name, "--recording", path], None
        if error := _refusal(scenario, recording):
            reason = error.cause or str(error).removeprefix(f"{recording.name}: ")
            for wanted, own in scenario.task.stand_ins_for(recording.movements).items():
                reason = reason.replace(f"'{wanted}'", f"'{own}'")
            changes = error.settings if isinstance(error, FixableError) else None
            works = changes and not _refusal(_scenario(name, changes), recording)
            words = [*words, *set_flags(changes)] if changes and works else []
        command = shlex.join(words) or None
        yield {"name": name, "runs": reason is None, "reason": reason, "command": command}


def _refusal(scenario: Scenario, recording: Recording) -> InputError | None:
    try:
        first, *_ = split_recording(scenario, recording)
        scenario.stress.check(first.held_out)
        fitted = [choice for choice in scenario.decoders.values() if choice.settings.reads_emg]
        if fitted and not fitted[0].settings.needs_grid and _is_scant(first.train):
            fit_decoder(fitted[0], first.train, scenario)
    except InputError as error:
        return error
    return None


def _is_scant(train: Recording) -> bool:
    """Whether it is so slow or brief that only a fit can tell if a decoder's windows suit it."""
    samples = Counter[str]()
    for take in train.takes:
        samples[take.movement] += take.offset - take.onset
        samples[REST] += take.onset - take.begin + take.end - take.offset
    return train.rate_hz < _SLOW_HZ or min(samples.values()) < _BRIEF_S * train.rate_hz


def _scenario(name: str, settings: dict[str, object]) -> Scenario:
    document = Document.read(bundled_folder("scenarios") / f"{name}.yaml")
    for key, value in settings.items():
        document.override(key, value, key)
    return document.validate(Scenario)


@cache
def _bundled_scenarios() -> dict[str, Scenario]:
    paths = sorted(bundled_folder("scenarios").glob("*.yaml"))
    return {path.stem: _scenario(path.stem, {}) for path in paths}
