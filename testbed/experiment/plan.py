"""From a scenario and changes to it, to something that can be run."""

import os
import shlex
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any
from uuid import uuid4

from pydantic import ValidationError

from testbed.arguments import checked
from testbed.config import Document
from testbed.data import Recording, RecordingSource, find_recordings
from testbed.data.datasets.catalogue import bundled_recipes, public_sets
from testbed.data.readers import FORMATS
from testbed.data.sources import LoadedSource
from testbed.decoders.plugins.registry import PLUGIN_HINT, plugged_in, preset_names
from testbed.decoders.settings import DecoderSettings
from testbed.envs.setup import find_scenario
from testbed.errors import InputError, unknown_name
from testbed.experiment.execution.subjects import Subject
from testbed.experiment.objects import (
    as_list,
    choice_block,
    decoder_block,
    named_decoders,
    plain_value,
    recording_entries,
    scenario_values,
)
from testbed.experiment.scenario import DEFAULT_DECODERS, DecoderChoice, Scenario, decoder_blocks
from testbed.experiment.stages import Stage

RECORDING_SUFFIXES = tuple(s for each in FORMATS if each.holds_signals for s in each.suffixes)


@dataclass(frozen=True)
class Change:
    """A value for a dotted key. A refusal of it names its `origin`."""

    key: str
    value: Any
    origin: str


@dataclass(frozen=True)
class Plan:
    """A scenario that is ready to run.

    Attributes:
        scenario: checked, with every change made.
        sources: the recordings that it stands for, each under its own name.
        fit_source: that of `fit_on`, or None.
        stage, pool: in a tuning: its stage, and everyone, if `sources` is one of several people.
    """

    scenario: Scenario
    sources: tuple[RecordingSource, ...]
    fit_source: RecordingSource | None = None
    stage: Stage | None = None
    pool: tuple[RecordingSource, ...] = ()

    def subjects(self) -> list[Subject]:
        """The units of work: one for each recording."""
        key, everyone = uuid4().hex, (self.pool or self.sources) * self.scenario.pools
        return [
            Subject(self.scenario, one, key, self.fit_source, everyone, stage=self.stage)
            for one in self.sources
        ]

    @property
    def total_trials(self) -> int:
        """Over all recordings and decoders."""
        return len(self.sources) * len(self.scenario.decoders) * self.scenario.trials


@checked
def load_plan(
    name_or_path: str | Path | Scenario,
    *,
    recordings: Any = (),
    decoders: Any = (),
    plugins: Sequence[str | Path] = (),
    trials: int | None = None,
    seed: int | None = None,
    user: str | None = None,
    changes: Sequence[str | Change] = (),
    backend: str | None = None,
    source: str | None = None,
    can_interface: str | None = None,
    can_channel: str | None = None,
    users: int | None = None,
) -> Plan:
    """Read and check a scenario, with changes.

    Args:
        name_or_path: a bundled scenario's name, a YAML file, or a `Scenario`.
        recordings, decoders, plugins, trials, users, seed, user: as for `testbed.simulate`.
        changes: each as `KEY=VALUE`, like `--set`. They are applied last.
        backend: `sim`, or `can` for a real hand.
        source: `replay`, `lsl` for live EMG, or `keys`.
        can_interface, can_channel: python-can's names for the bus.

    Returns:
        The plan. No recording has been read yet.
    """
    flags = {"trials": trials, "seed": seed, "user": user, "backend": backend, "source": source}
    flags |= {"users": users, "can.interface": can_interface, "can.channel": can_channel}
    made = [Change(k, v, f"--{k.replace('.', '-')} {v}") for k, v in flags.items() if v is not None]
    if as_list(recordings):
        made.append(Change("recordings", recordings, "--recording"))
    made += [each if isinstance(each, Change) else _parse_change(each) for each in changes]
    typed = as_list(decoders)
    by_name = not isinstance(decoders, Mapping) and all(isinstance(one, str) for one in typed)
    named = {} if by_name else named_decoders(decoders)
    loaded: dict[str, Recording] = {}
    with plugged_in(list(map(str, as_list(plugins)))) as presets:
        plugin_names = list(presets)
        document = _document(name_or_path, presets)
        scenario, base = document.validate(Scenario), document.folder
        if named:
            blocks = {name: _block(scenario, name, thing, presets) for name, thing in named.items()}
            document.override("decoders", blocks, "decoders")
        for change in made:
            _apply(change, document, loaded)
            if change.key.lower() == "recordings":
                base = Path()  # A typed path starts where it was typed.
        scenario = document.validate(Scenario)
        if named:
            spelt = {name.lower(): name for name in named}
            chosen = {n if n in named else spelt.get(n, n): c for n, c in scenario.decoders.items()}
        elif typed:
            chosen = dict(_choose_decoder(scenario, name, "--decoder") for name in typed)
        else:
            chosen = _with_plugins(scenario, plugin_names)
    scenario = scenario.model_copy(update={"decoders": chosen})
    sources = _find_sources(scenario, base, document, loaded)
    return Plan(scenario, sources, _find_fit_source(scenario, document, loaded))


def _document(given: str | Path | Scenario, presets: dict[str, DecoderSettings]) -> Document:
    if isinstance(given, Scenario):
        document = Document("{}", "the scenario")
        document.values = scenario_values(given, presets)
        return document
    if not isinstance(given, str | Path):
        raise InputError(
            f"the scenario is a {type(given).__name__}. Give a name such as 'pick_place', a path, "
            "or a Scenario."
        )
    _refuse_a_recording(str(given))
    return Document.read(find_scenario(str(given)))


def _apply(change: Change, document: Document, loaded: dict[str, Recording]) -> None:
    heading, dot, _ = change.key.lower().partition(".")
    value = change.value
    if dot:
        _spell_out(document, heading)
    elif heading == "recordings" and not isinstance(value, str):
        value = recording_entries(value, loaded)
    elif heading == "fit_on" and isinstance(value, Recording):
        [value] = recording_entries(value, loaded)
    document.override(change.key, plain_value(value), change.origin)


def _block(
    scenario: Scenario, name: str, thing: Any, presets: dict[str, DecoderSettings]
) -> dict[str, Any]:
    place = f"decoders[{name!r}]"
    if isinstance(thing, str | Path):
        return choice_block(_choose_decoder(scenario, str(thing), place)[1], presets)
    return decoder_block(thing, place, presets)


def _refuse_a_recording(typed: str) -> None:
    """It is easily typed in the scenario's place."""
    named = typed in (*bundled_recipes(), *public_sets()) and not Path(typed).is_file()
    if named or typed.lower().endswith(RECORDING_SUFFIXES):
        raise InputError(
            f"{typed}: is a recording. Give a scenario first, as in: "
            f"pick_place --recording {shlex.quote(typed)}"
        )


def _find_fit_source(
    scenario: Scenario, document: Document, loaded: dict[str, Recording]
) -> RecordingSource | None:
    if scenario.fit_on is None:
        return None
    if scenario.fit_on in loaded:
        return LoadedSource.of(loaded[scenario.fit_on])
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


def _parse_change(change: str) -> Change:
    key, equals, text = change.partition("=")
    option = f"--set {change}"
    if not equals or not all(part.strip() for part in key.split(".")):
        raise InputError(f"{option}: write KEY=VALUE, as in --set task.time_limit_s=60.")
    return Change(key.strip(), Document(text, option).values, option)


def _spell_out(document: Document, heading: str) -> None:
    """Turn a short form, such as `user: trained`, into the block that a dotted key can enter."""
    values = document.values
    key = next((key for key in values if key.lower() == heading), heading)
    if heading == "user" and isinstance(values.get(key), str):
        values[key] = {"profile": values[key]}
    elif heading == "decoders":
        document.validate(Scenario)  # An earlier change may have set a list with a bad name.
        values[key] = decoder_blocks(values.get(key, DEFAULT_DECODERS))


def _choose_decoder(scenario: Scenario, typed: str, place: str) -> tuple[str, DecoderChoice]:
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
            raise InputError(f"{place} {typed}: takes one name. Repeat --decoder for each.")
        raise InputError(f"{place}: {unknown_name('decoder', typed, known)} {PLUGIN_HINT}")
    return wanted, _preset_choice(wanted)


def _find_sources(
    scenario: Scenario, base: Path, document: Document, loaded: dict[str, Recording]
) -> tuple[RecordingSource, ...]:
    found: dict[object, RecordingSource] = {}
    for index, entry in enumerate(scenario.recordings):
        keys = ("recordings", index) if len(scenario.recordings) > 1 else ("recordings",)
        try:
            held = loaded.get(entry)
            sources = [LoadedSource.of(held)] if held else find_recordings(entry, base)
        except InputError as error:
            raise document.error(keys, str(error)) from None
        for source in sources:
            files = tuple(file.resolve() for file in source.files)
            if (
                found.setdefault((source.path.resolve(), files, source.subject), source)
                is not source
            ):
                raise document.error(keys, f"{source.path} is given twice. Keep one.")
    uses = Counter(source.name for source in found.values())
    return tuple(
        replace(source, name=f"{source.name} at {source.path}") if uses[source.name] > 1 else source
        for source in found.values()
    )
