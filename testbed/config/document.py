"""A YAML file that remembers its lines, so that a refusal can point at one."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any, TypeVar

import yaml
from pydantic import BaseModel, ValidationError

from testbed.config.text import read_text
from testbed.errors import InputError

MAX_BYTES = 256_000
MAX_VALUES = 20_000
MAX_DEPTH = 20
_OCTAL_OR_CLOCK_TIME = re.compile(r"[-+]?(0\d+|\d+(:\d+)+(\.\d*)?)")

Keys = tuple[str, ...]
Model = TypeVar("Model", bound=BaseModel)


class Document:
    """The values of one YAML file, which remember their lines.

    Args:
        text: the YAML.
        name: what refusals call it.
        folder: where its relative paths start.
    """

    def __init__(self, text: str, name: str, folder: Path = Path()) -> None:
        self.name, self.folder = name, folder
        self._lines: dict[Keys, int] = {}
        self._options: dict[Keys, str] = {}
        self._count = 0
        self.values: Any = self._parse(text)

    @classmethod
    def read(cls, path: Path) -> "Document":
        """Read a file, in any usual encoding.

        Args:
            path: the file.

        Returns:
            Its document.
        """
        document = cls(read_text(path, MAX_BYTES), str(path), path.parent)
        if not isinstance(document.values, dict):
            raise InputError(f"{path}, line 1: expected settings, one 'key: value' to a line.")
        return document

    def override(self, key: str, value: Any, option: str) -> None:
        """Set a value.

        Args:
            key: a dotted one.
            value: the new value.
            option: what a refusal of it names, in place of a line.
        """
        keys = tuple(part.strip() for part in key.split("."))
        holder = self.values
        for depth, part in enumerate(keys):
            slot: str | int
            if isinstance(holder, dict):
                slot = next((name for name in holder if name.lower() == part.lower()), part)
                if holder.get(slot) is None:
                    holder[slot] = {}
                    self._options[_fold(keys[: depth + 1])] = option
            elif isinstance(holder, list) and part.isdecimal() and int(part) < len(holder):
                slot = int(part)
            else:
                parent = ".".join(keys[:depth])
                raise InputError(f"{option}: '{parent}' has no part '{part}'. Set it as a whole.")
            if depth == len(keys) - 1:
                holder[slot] = value
            holder = holder[slot]
        self._options[_fold(keys)] = option

    def validate(self, model: type[Model]) -> Model:
        """Check the values.

        Args:
            model: a kind of `Settings`.

        Returns:
            The settings.
        """
        try:
            return model.model_validate(self.values, context=self)
        except ValidationError as error:
            first = error.errors()[0]
            keys = (*first["loc"], *first.get("ctx", {}).get("below", ()))
            raise self.error(keys, explain(first)) from None

    def find(self, given: object) -> Path:
        """Resolve a path for a validator, whose context this is.

        Args:
            given: as it was written.

        Returns:
            The path, as the file or the option means it.
        """
        path = Path(str(given).strip()).expanduser()
        typed = any(str(given) in option for option in self._options.values())
        return path if typed else self.folder / path

    def error(self, keys: Sequence[str | int], message: str) -> InputError:
        """Word a refusal.

        Args:
            keys: the way to the value.
            message: what is wrong, and the mend.

        Returns:
            An error that names the line, or the option, that set it.
        """
        path = _fold(keys)
        subject = f"{'.'.join(map(str, keys))}: " if keys else ""
        prefixes = [path[:length] for length in range(len(path), 0, -1)]
        for prefix in prefixes:
            if prefix in self._options:
                # An option that set this very key has named it already.
                place = "" if prefix == path else subject
                return InputError(f"{self._options[prefix]}: {place}{message}")
        line = next((self._lines[prefix] for prefix in prefixes if prefix in self._lines), 1)
        return InputError(f"{self.name}, line {line}: {subject}{message}")

    def _parse(self, text: str) -> Any:
        # YAML forbids tabs that editors put in indents and at line ends.
        text = re.sub(r"(?m)^[ \t]+", lambda indent: indent[0].expandtabs(2), text)
        try:
            loader = yaml.SafeLoader(text.replace("\t", " "))
            root = self._compose(loader)
            return None if root is None else self._build(loader, root, ())
        except yaml.MarkedYAMLError as error:
            mark = error.problem_mark or error.context_mark
            raise InputError(
                f"{self.name}, line {mark.line + 1 if mark else 1}: not valid YAML "
                f"({error.problem}). Check the indents, colons, quotes and brackets up to here."
            ) from None
        except yaml.YAMLError:
            raise InputError(f"{self.name}: not a text file. Give a YAML file.") from None
        except RecursionError:
            raise InputError(f"{self.name}: nested too deeply. Flatten it.") from None

    def _compose(self, loader: yaml.SafeLoader) -> yaml.Node | None:
        try:
            return loader.get_single_node()
        except (ValueError, OverflowError):  # PyYAML lets these out for an escape beyond Unicode.
            raise InputError(
                f"{self.name}, line {loader.line + 1}: cannot read this. Put it in single quotes."
            ) from None

    def _build(self, loader: yaml.SafeLoader, node: yaml.Node, keys: Keys) -> Any:
        """Expand a node. Counting as we go stops nested aliases before they take memory."""
        place = f"{self.name}, line {node.start_mark.line + 1}"
        self._count += 1
        if self._count > MAX_VALUES or len(keys) > MAX_DEPTH:
            raise InputError(
                f"{place}: expands to over {MAX_VALUES} values or {MAX_DEPTH} levels. "
                "Remove the nested aliases."
            )
        self._lines.setdefault(keys, node.start_mark.line + 1)
        if isinstance(node, yaml.MappingNode):
            return self._build_mapping(loader, node, keys)
        if isinstance(node, yaml.SequenceNode):
            return [self._build(loader, item, (*keys, str(i))) for i, item in enumerate(node.value)]
        if node.tag.endswith(":timestamp") or _OCTAL_OR_CLOCK_TIME.fullmatch(node.value):
            return node.value  # A date is a name here, and 010 is not eight.
        try:
            return loader.construct_object(node)
        except (ValueError, LookupError):
            raise InputError(
                f"{place}: cannot read '{node.value[:40]}'. Put it in quotes."
            ) from None

    def _build_mapping(self, loader: yaml.SafeLoader, node: yaml.Node, keys: Keys) -> Any:
        merged: dict[str, Any] = {}
        own: dict[str, Any] = {}
        lines: dict[str, int] = {}
        for key_node, value_node in node.value:
            line = key_node.start_mark.line + 1
            if not isinstance(key_node, yaml.ScalarNode):
                raise InputError(f"{self.name}, line {line}: a key must be a plain name.")
            key = key_node.value.strip()
            path = (*keys, key.lower())
            if key.lower() in lines:
                raise InputError(
                    f"{self.name}, line {line}: '{key}' is already set on line "
                    f"{lines[key.lower()]}. Keep one of them."
                )
            self._lines[path] = line
            value = self._build(loader, value_node, path)
            if key == "<<" and isinstance(value, dict):
                merged |= value
            else:
                own[key] = value
                lines[key.lower()] = line
        return merged | own


def _fold(keys: Sequence[str | int]) -> Keys:
    return tuple(str(key).lower() for key in keys)


def explain(error: Any) -> str:
    message = str(error["msg"]).removeprefix("Value error, ")
    if error["type"] in ("value_error", "problem_at"):
        return message
    if error["type"] == "missing":
        return "this is required. Add it."
    if error["type"] in ("model_type", "dict_type"):
        message = "should be a block of 'key: value' lines"
    message = re.sub(r"^Input |, unable to parse.*", "", message).replace("tuple", "list")
    given = repr(error["input"])[:60]
    mend = " Use a decimal point." if re.fullmatch(r"'-?\d+,\d+'", given) else ""
    return f"{message}, not {given}.{mend}"
