"""A researcher's own classes as presets. Only an option or an installed package brings one in."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from importlib.metadata import EntryPoint, entry_points
from typing import Any, Self

from pydantic import InstanceOf, model_serializer

from testbed.config.settings import problem_at
from testbed.decoders.base import Decoder
from testbed.decoders.grip.settings import GripSettings
from testbed.decoders.plugins.code import Plugin, find_plugins
from testbed.decoders.presets import PRESETS
from testbed.decoders.proportional.settings import RegressionSettings
from testbed.decoders.settings import DecoderSettings
from testbed.errors import InputError

ENTRY_POINT_GROUP = "testbed.decoders"
PLUGIN_HINT = "For a class of your own, add --plugin FILE.py."
RESERVED_KEYS = ("preset", "file", "shuffle_labels")

_given: ContextVar[dict[str, DecoderSettings] | None] = ContextVar("plugins", default=None)


class PluginSettings(DecoderSettings):
    """A class with its constructor's parameters. It is written as one flat block.

    Attributes:
        grip: what surrounds a classifier or a regressor; None for a whole decoder.
    """

    plugin: InstanceOf[Plugin]
    parameters: dict[str, Any] = {}  # noqa: RUF012 (pydantic copies a default)
    grip: GripSettings | RegressionSettings | None = None

    @classmethod
    def of(cls, plugin: Plugin) -> Self:
        if hasattr(plugin.load(), "step"):
            return cls(plugin=plugin)
        return cls(
            plugin=plugin, grip=RegressionSettings() if plugin.is_regressor() else GripSettings()
        )

    @property
    def keeps_state(self) -> bool:
        return True

    def setting_names(self) -> list[str]:
        return [*self._constructor(), *self._grip_names()]

    def changed(self, changes: dict[str, Any]) -> Self:
        accepted = self._constructor()
        own = {accepted[key]: value for key, value in changes.items() if key in accepted}
        for name, required in self.plugin.parameters().items():
            if required and name in accepted.values() and name not in own:
                raise problem_at(
                    name,
                    f"{self.plugin.class_name} needs this parameter. Set it, or give it a default.",
                )
        others = {key: value for key, value in changes.items() if key not in accepted}
        grip = self.grip and self.grip.changed(others)
        return self.model_copy(update={"parameters": own, "grip": grip})

    def build(self) -> Decoder:
        from testbed.decoders.plugins.decoders import (
            PluginClassifierDecoder,
            PluginDecoder,
            PluginRegressionDecoder,
        )

        if self.grip is None:
            return PluginDecoder(self.plugin, self.parameters)
        if isinstance(self.grip, RegressionSettings):
            return PluginRegressionDecoder(self.grip, self.plugin, self.parameters)
        return PluginClassifierDecoder(self.grip, self.plugin, self.parameters)

    @model_serializer
    def _flatten(self) -> dict[str, Any]:
        around = self.grip.model_dump(include=set(self._grip_names())) if self.grip else {}
        return around | {key.lower(): value for key, value in self.parameters.items()}

    def _constructor(self) -> dict[str, str]:
        """The parameters' names, by their keys."""
        names = self.plugin.parameters()
        return {name.lower(): name for name in names if name.lower() not in RESERVED_KEYS}

    def _grip_names(self) -> list[str]:
        taken = ("classifier", "regressor", *self._constructor())
        return (
            [name for name in self.grip.setting_names() if name not in taken] if self.grip else []
        )


@contextmanager
def plugged_in(options: Sequence[str]) -> Iterator[dict[str, DecoderSettings]]:
    """Make presets of `--plugin`'s values, within this block. Yields them, to be added to."""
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
    presets: dict[str, DecoderSettings] = {n: PluginSettings.of(p) for n, p in plugins.items()}
    token = _given.set(presets)
    try:
        yield presets
    finally:
        _given.reset(token)


def preset_names() -> list[str]:
    """The bundled presets, then plug-ins. Listing them imports nothing."""
    return list(dict.fromkeys([*PRESETS, *(_given.get() or {}), *_installed()]))


def find_preset(name: str) -> DecoderSettings | None:
    """The settings of one of `preset_names`. An installed plug-in is imported only now."""
    settings = PRESETS.get(name) or (_given.get() or {}).get(name)
    if settings is None and (entry := _installed().get(name)):
        return PluginSettings.of(Plugin(entry.module, entry.attr or ""))
    return settings


def _installed() -> dict[str, EntryPoint]:
    return {entry.name.lower(): entry for entry in entry_points(group=ENTRY_POINT_GROUP)}
