"""From a scenario file and the command line's changes to something that can be run."""

import os
import shlex
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from testbed.config import Document
from testbed.data import RecordingSource, find_recordings
from testbed.data.catalogue import bundled_recipes, public_sets
from testbed.decoders.plugins import PLUGIN_HINT, plugged_in, preset_names
from testbed.envs.setup import find_scenario
from testbed.errors import InputError, unknown_name
from testbed.experiment.scenario import DEFAULT_DECODERS, DecoderChoice, Scenario, decoder_blocks
from testbed.experiment.work import Subject

__all__ = ["Plan", "load_plan"]

RECORDING_SUFFIXES = (".mat", ".npz", ".npy", ".csv", ".tsv", ".edf", ".bdf", ".xdf", ".h5")


@dataclass(frozen=True)
class Plan:
    """A checked scenario, and the recordings that it stands for, each under its own name."""

    scenario: Scenario
    sources: tuple[RecordingSource, ...]
    fit_source: RecordingSource | None = None

    def subjects(self) -> list[Subject]:
        return [
            Subject(self.scenario, source, fit_source=self.fit_source) for source in self.sources
        ]

    @property
    def total_trials(self) -> int:
        return len(self.sources) * len(self.scenario.decoders) * self.scenario.trials


def load_plan(
    name_or_path: str | Path,
    *,
    recordings: Sequence[str] = (),
    decoders: Sequence[str] = (),
    plugins: Sequence[str] = (),
    trials: int | None = None,
    seed: int | None = None,
    user: str | None = None,
    changes: Sequence[str] = (),
    backend: str | None = None,
    source: str | None = None,
    can_interface: str | None = None,
    can_channel: str | None = None,
) -> Plan:
    """Read a scenario. Keywords are `simulate`'s options; `changes` are `--set`'s, applied last."""
    _refuse_a_recording(str(name_or_path))
    path = find_scenario(str(name_or_path))
    document = Document.read(path)
    overrides: list[tuple[str, Any, str]] = [
        (key, value, f"--{key.replace('.', '-')} {value}")
        for key, value in (
            ("trials", trials),
            ("seed", seed),
            ("user", user),
            ("backend", backend),
            ("source", source),
            ("can.interface", can_interface),
            ("can.channel", can_channel),
        )
        if value is not None
    ]
    if recordings:
        overrides.append(("recordings", list(recordings), "--recording"))
    with plugged_in(plugins) as plugin_names:
        scenario, base = document.validate(Scenario), path.parent
        for key, value, option in (*overrides, *map(_parse_change, changes)):
            heading, dot, _ = key.lower().partition(".")
            if dot:
                _spell_out(document, heading)
            if heading == "recordings" and not dot:
                base = Path()  # A typed path starts where it was typed.
            document.override(key, value, option)
        if overrides or changes:
            scenario = document.validate(Scenario)
        if decoders:
            chosen = dict(_choose_decoder(scenario, name) for name in decoders)
        else:
            chosen = _with_plugins(scenario, plugin_names)
    scenario = scenario.model_copy(update={"decoders": chosen})
    sources = _find_sources(scenario, base, document)
    return Plan(scenario, sources, _find_fit_source(scenario, document))


def _refuse_a_recording(typed: str) -> None:
    """It is easily typed in the scenario's place."""
    named = typed in (*bundled_recipes(), *public_sets()) and not Path(typed).is_file()
    if named or typed.lower().endswith(RECORDING_SUFFIXES):
        raise InputError(
            f"{typed}: is a recording. Give a scenario first, as in: "
            f"pick_place --recording {shlex.quote(typed)}"
        )


def _find_fit_source(scenario: Scenario, document: Document) -> RecordingSource | None:
    if scenario.fit_on is None:
        return None
    beside = document.find(scenario.fit_on) != Path(scenario.fit_on).expanduser()
    try:
        sources = find_recordings(scenario.fit_on, document.folder if beside else Path())
        if len(sources) > 1:
            raise InputError(
                f"holds {len(sources)} recordings. Give one, such as {sources[0].path}."
            )
    except InputError as error:
        raise document.error(["fit_on"], str(error)) from None
    return sources[0]


def _with_plugins(scenario: Scenario, names: Sequence[str]) -> dict[str, DecoderChoice]:
    """The scenario's decoders, and each plug-in that none of them uses."""
    used = {choice.preset for choice in scenario.decoders.values()}
    joining = {name: _preset_choice(name) for name in names if name not in used}
    for name in joining.keys() & scenario.decoders.keys():
        raise InputError(f"--plugin: the scenario has another decoder named '{name}'. Rename one.")
    return scenario.decoders | joining


def _preset_choice(preset: str) -> DecoderChoice:
    try:
        return DecoderChoice.model_validate({"preset": preset})
    except ValidationError as error:
        first = error.errors()[0]
        keys = ".".join(("decoders", preset, *first.get("ctx", {}).get("below", ())))
        raise InputError(f"{keys}: {first['msg']}") from None


def _parse_change(change: str) -> tuple[str, Any, str]:
    key, equals, text = change.partition("=")
    option = f"--set {change}"
    if not equals or not all(part.strip() for part in key.split(".")):
        raise InputError(f"{option}: write KEY=VALUE, as in --set task.time_limit_s=60.")
    return key.strip(), Document(text, option).values, option


def _spell_out(document: Document, heading: str) -> None:
    """Turn a short form, such as `user: trained`, into the block that a dotted key can enter."""
    values = document.values
    key = next((key for key in values if key.lower() == heading), heading)
    if heading == "user" and isinstance(values.get(key), str):
        values[key] = {"profile": values[key]}
    elif heading == "decoders":
        document.validate(Scenario)  # An earlier change may have set a list with a bad name.
        values[key] = decoder_blocks(values.get(key, DEFAULT_DECODERS))


def _choose_decoder(scenario: Scenario, typed: str) -> tuple[str, DecoderChoice]:
    wanted = typed.strip().lower()
    for name, choice in scenario.decoders.items():
        if name.lower() == wanted:
            return name, choice
    if wanted not in preset_names():
        path = Path(os.path.expanduser(typed.strip()))  # noqa: PTH111 (Path's own may raise)
        if path.suffix or len(path.parts) > 1 or os.path.isfile(path):  # noqa: PTH113
            return typed.strip(), DecoderChoice.of_file(path)
        known = dict.fromkeys([*scenario.decoders, *preset_names()])
        if "," in typed:
            raise InputError(f"--decoder {typed}: takes one name. Repeat --decoder for each.")
        raise InputError(f"--decoder: {unknown_name('decoder', typed, known)} {PLUGIN_HINT}")
    return wanted, _preset_choice(wanted)


def _find_sources(
    scenario: Scenario, base: Path, document: Document
) -> tuple[RecordingSource, ...]:
    found: dict[Path, RecordingSource] = {}
    for index, entry in enumerate(scenario.recordings):
        keys = ("recordings", index) if len(scenario.recordings) > 1 else ("recordings",)
        try:
            sources = find_recordings(entry, base)
        except InputError as error:
            raise document.error(keys, str(error)) from None
        for source in sources:
            if found.setdefault(source.path.resolve(), source) is not source:
                raise document.error(keys, f"{source.path} is given twice. Keep one.")
    uses = Counter(source.name for source in found.values())
    return tuple(
        replace(source, name=f"{source.name} at {source.path}") if uses[source.name] > 1 else source
        for source in found.values()
    )
