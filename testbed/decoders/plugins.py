"""A researcher's own classes as presets. Only an option or an installed package brings one in."""

import inspect
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from importlib.metadata import EntryPoint, entry_points
from typing import Any, Self

from pydantic import InstanceOf, model_serializer

from testbed.config.settings import problem_at
from testbed.decoders.base import Decoder
from testbed.decoders.plugin_code import Plugin, find_plugins
from testbed.decoders.presets import PRESETS
from testbed.decoders.settings import DecoderSettings, GripSettings
from testbed.errors import InputError

__all__ = ["PLUGIN_HINT", "PluginSettings", "find_preset", "plugged_in", "preset_names"]

ENTRY_POINT_GROUP = "testbed.decoders"
PLUGIN_HINT = "For a class of your own, add --plugin FILE.py."
RESERVED_KEYS = ("preset", "file", "shuffle_labels")

_given: ContextVar[dict[str, Plugin] | None] = ContextVar("plugins", default=None)


class PluginSettings(DecoderSettings):
    """A class with its constructor's parameters. It is written as one flat block.

    Attributes:
        grip: what surrounds a classifier; None for a whole decoder.
    """

    plugin: InstanceOf[Plugin]
    parameters: dict[str, Any] = {}  # noqa: RUF012 (pydantic copies a default)
    grip: GripSettings | None = None

    @classmethod
    def of(cls, plugin: Plugin) -> Self:
        return cls(plugin=plugin, grip=None if hasattr(plugin.load(), "step") else GripSettings())

    def setting_names(self) -> list[str]:
        return [*self._constructor(), *self._grip_names()]

    def changed(self, changes: dict[str, Any]) -> Self:
        accepted = self._constructor()
        own = {accepted[key].name: value for key, value in changes.items() if key in accepted}
        for parameter in accepted.values():
            if parameter.default is parameter.empty and parameter.name not in own:
                raise problem_at(
                    parameter.name,
                    f"{self.plugin.class_name} needs this parameter. Set it, or give it a default.",
                )
        others = {key: value for key, value in changes.items() if key not in accepted}
        grip = self.grip and self.grip.changed(others)
        return self.model_copy(update={"parameters": own, "grip": grip})

    def build(self) -> Decoder:
        from testbed.decoders.plugin_decoders import PluginClassifierDecoder, PluginDecoder

        if self.grip is None:
            return PluginDecoder(self.plugin, self.parameters)
        return PluginClassifierDecoder(self.grip, self.plugin, self.parameters)

    @model_serializer
    def _flatten(self) -> dict[str, Any]:
        around = self.grip.model_dump(include=set(self._grip_names())) if self.grip else {}
        return around | {key.lower(): value for key, value in self.parameters.items()}

    def _constructor(self) -> dict[str, inspect.Parameter]:
        return {
            name.lower(): parameter
            for name, parameter in inspect.signature(self.plugin.load()).parameters.items()
            if parameter.kind in (parameter.POSITIONAL_OR_KEYWORD, parameter.KEYWORD_ONLY)
            and name.lower() not in RESERVED_KEYS
        }

    def _grip_names(self) -> list[str]:
        taken = ("classifier", *self._constructor())
        return [name for name in GripSettings.model_fields if self.grip and name not in taken]


@contextmanager
def plugged_in(options: Sequence[str]) -> Iterator[list[str]]:
    """Make presets of `--plugin`'s values, within this block. Yields their names."""
    plugins: dict[str, Plugin] = {}
    for option in options:
        for plugin in find_plugins(option):
            own_name = vars(plugin.load()).get("name")
            name = (own_name if isinstance(own_name, str) else "").strip() or plugin.class_name
            if name.lower() in PRESETS or plugins.setdefault(name.lower(), plugin) != plugin:
                raise InputError(
                    f"{plugin.origin}: there is already a decoder named '{name.lower()}'. "
                    f'Give {plugin.class_name} another, with the line: name = "mine"'
                )
    token = _given.set(plugins)
    try:
        yield list(plugins)
    finally:
        _given.reset(token)


def preset_names() -> list[str]:
    """The bundled presets, then plug-ins. Listing them imports nothing."""
    return list(dict.fromkeys([*PRESETS, *(_given.get() or {}), *_installed()]))


def find_preset(name: str) -> DecoderSettings | None:
    """The settings of one of `preset_names`. An installed plug-in is imported only now."""
    if name in PRESETS:
        return PRESETS[name]
    plugin = (_given.get() or {}).get(name)
    if plugin is None and (entry := _installed().get(name)):
        plugin = Plugin(entry.module, entry.attr or "")
    return PluginSettings.of(plugin) if plugin else None


def _installed() -> dict[str, EntryPoint]:
    return {entry.name.lower(): entry for entry in entry_points(group=ENTRY_POINT_GROUP)}
