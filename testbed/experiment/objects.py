"""Python objects, put as a scenario file would put them."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import BaseModel

from testbed.data import Recording
from testbed.data.readers.npz import fault_of
from testbed.decoders import PRESETS, Decoder, DecoderSettings
from testbed.decoders.plugins.objects import ObjectPlugin
from testbed.decoders.plugins.registry import PluginSettings
from testbed.errors import InputError
from testbed.experiment.scenario import DecoderChoice, Scenario
from testbed.user.parameters import UserProfile


def as_list(given: Any) -> list[Any]:
    """One thing, or several. A pipeline can be indexed, but is one thing."""
    is_one = (
        isinstance(given, str | Path) or not isinstance(given, Iterable) or hasattr(given, "fit")
    )
    return [] if given is None else [given] if is_one else list(given)


def plain_value(given: Any) -> Any:
    """A copy, as YAML would have given it."""
    if isinstance(given, Mapping):
        return {str(key): plain_value(value) for key, value in given.items()}
    if isinstance(given, list | tuple | range):
        return [plain_value(item) for item in given]
    if isinstance(given, np.ndarray | np.generic):
        return given.tolist()
    return str(given) if isinstance(given, Path) else given


def recording_entries(given: Any, loaded: dict[str, Recording]) -> list[str]:
    """The entries of `recordings`. Each object joins `loaded`, under a name of its own."""
    items = as_list(given.values() if isinstance(given, Mapping) else given)
    names = list(map(str, given)) if isinstance(given, Mapping) else [None] * len(items)
    uses = Counter(item.name for item in items if isinstance(item, Recording))
    entries = []
    for place, (name, item) in enumerate(zip(names, items, strict=True)):
        if isinstance(item, str | Path) and name is None:
            entries.append(str(item))
            continue
        if not isinstance(item, Recording):
            wanted = "a path, or " * (name is None)
            raise InputError(
                f"recordings[{name or place!r}]: is a {type(item).__name__}. Give {wanted}a "
                "Recording, such as Recording.from_arrays(emg, labels, rate_hz)."
            )
        if fault := fault_of(item):
            raise InputError(f"recordings[{name or place!r}]: {fault}. Correct it.")
        name = (name or item.name + f" {place + 1}" * (uses[item.name] > 1)).strip() or "recording"
        if item.synthetic and "synthetic" not in name:
            name = f"synthetic {name}"
        while name in loaded:
            name += "'"
        loaded[name] = replace(item, name=name)
        entries.append(name)
    return entries


def named_decoders(given: Any) -> dict[str, Any]:
    """Objects in a list go by their `name`, or by their class's."""
    if isinstance(given, Mapping):
        return {str(name): thing for name, thing in given.items()}
    named: dict[str, Any] = {}
    for thing in as_list(given):
        own = str(thing) if isinstance(thing, str | Path) else getattr(thing, "name", None)
        name = own if isinstance(own, str) else getattr(thing, "__name__", type(thing).__name__)
        if name in named:
            raise InputError(
                f"decoders: two are named '{name}'. Give a dict, with a name for each."
            )
        named[name] = thing
    return named


def decoder_block(thing: Any, place: str, presets: dict[str, DecoderSettings]) -> dict[str, Any]:
    """A scenario's block for a decoder. An object of the researcher's own joins `presets`."""
    if isinstance(thing, Mapping):
        return dict(plain_value(thing))
    settings = _settings_of(thing, place)
    alike = [name for name, preset in PRESETS.items() if type(preset) is type(settings)]
    if alike:
        preset = next((name for name in alike if PRESETS[name] == settings), alike[0])
        return {"preset": preset} | _changes(settings, PRESETS[preset])
    plugin = getattr(settings, "plugin", None)
    preset = plugin.preset if isinstance(plugin, ObjectPlugin) else type(settings).__name__.lower()
    presets[preset] = settings
    return {"preset": preset}


def choice_block(choice: DecoderChoice, presets: dict[str, DecoderSettings]) -> dict[str, Any]:
    """Without what its preset says already, so that a change of preset takes effect."""
    block: dict[str, Any] = choice.model_dump(mode="json")
    if isinstance(choice.settings, PluginSettings):
        presets[choice.preset] = PluginSettings.of(choice.settings.plugin)
    usual = PRESETS[choice.preset].model_dump(mode="json") if choice.preset in PRESETS else {}
    return {key: value for key, value in block.items() if key not in usual or usual[key] != value}


def scenario_values(scenario: Scenario, presets: dict[str, DecoderSettings]) -> dict[str, Any]:
    profile = scenario.user.profile
    return scenario.model_dump(mode="json") | {
        "user": {"profile": profile} | _changes(scenario.user, UserProfile.model_validate(profile)),
        "decoders": {name: choice_block(c, presets) for name, c in scenario.decoders.items()},
    }


def _changes(settings: BaseModel, usual: BaseModel) -> dict[str, Any]:
    own, other = settings.model_dump(mode="json"), usual.model_dump(mode="json")
    return {key: value for key, value in own.items() if value != other[key]}


def _settings_of(thing: Any, place: str) -> DecoderSettings:
    if isinstance(thing, DecoderSettings):
        return thing
    if isinstance(thing, Decoder) and type(thing).__module__.startswith("testbed."):
        settings = getattr(thing, "settings", None)
        if isinstance(settings, DecoderSettings) and not (thing.classes and settings.reads_emg):
            return settings
        raise InputError(
            f"{place}: is fitted already, perhaps on what the user would play. Give its settings, "
            "or the path of the file that it is saved in."
        )
    return PluginSettings.of(ObjectPlugin.of(thing, place))
