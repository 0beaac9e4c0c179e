"""A small YAML file that says what a recording's own files cannot."""

from datetime import date
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, ValidationInfo, field_validator

from testbed.config import Document, Settings, one_of
from testbed.config.settings import problem_at
from testbed.data.importing.vocabulary import SECONDS, label_key, movement_of
from testbed.data.limits import MAX_CHANNELS, MAX_RATE_HZ
from testbed.data.recording import POSES
from testbed.data.units import unit_of
from testbed.errors import InputError, unknown_name

IGNORE = "ignore"
CONDITIONS: tuple[Literal["day"], Literal["position"]] = ("day", "position")
_DELIMITERS = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
_RECIPE_KEYS = {"muscles", "sensors", "contraction_s", "rest_s"}


def _texts(given: Any) -> Any:
    """One item or a list, as text: YAML reads `3` as a number and `no` as False."""
    items = given if isinstance(given, list | tuple) else [given]
    if any(isinstance(item, dict | list) for item in items):
        raise ValueError("should be a name, a number, a range such as 1-8, or a list of those.")
    return None if given is None else tuple(str(item) for item in items if item is not False)


Texts = Annotated[tuple[str, ...] | None, BeforeValidator(_texts)]


class TextOptions(Settings):
    """How a table is written. What is left out is detected."""

    model_config = Settings.model_config | {"str_strip_whitespace": False}

    delimiter: Annotated[str, Field(min_length=1, max_length=1)] | None = None
    decimal: Literal[".", ","] | None = None
    encoding: str | None = None
    header: bool | None = None
    transposed: bool | None = None

    @field_validator("delimiter", mode="before")
    @classmethod
    def _by_name(cls, given: Any) -> Any:
        return _DELIMITERS.get(str(given).lower(), given)

    @field_validator("encoding")
    @classmethod
    def _known(cls, given: str | None) -> str | None:
        try:
            "a".encode(given or "utf-8")
        except (LookupError, ValueError):
            raise ValueError(f"unknown encoding '{given}'. Try utf-8, utf-16 or cp1252.") from None
        return given


class BinaryOptions(Settings):
    """How a file of bare numbers is laid out."""

    type: Literal["int8", "uint8", "int16", "uint16", "int32", "uint32", "float32", "float64"]
    channels: Annotated[int, Field(ge=1, le=MAX_CHANNELS)]
    byte_order: Literal["little", "big"] = "little"
    interleaved: bool = True
    skip_bytes: Annotated[int, Field(ge=0)] = 0


class PackedOptions(Settings):
    """How a row holds several samples."""

    channels: Annotated[int, Field(ge=1, le=MAX_CHANNELS)]
    interleaved: bool = True


class Manifest(Settings):
    """The keys of docs/manifest.md. A role that is None is decided from the file."""

    format: Literal[1, "1"] = 1
    description: str | None = None
    files: Annotated[str, Field(min_length=1, max_length=500)]
    held_out: Texts = None
    rate_hz: Annotated[float, Field(ge=1, le=MAX_RATE_HZ)] | None = None
    emg: Texts = None
    imu: Texts = None
    glove: Texts = None
    label: Texts = None
    repetition: Texts = None
    subject: Texts = None
    day: Texts = None
    position: Texts = None
    days: tuple[tuple[str, str], ...] = ()
    positions: tuple[tuple[str, str], ...] = ()
    time: Texts = None
    time_unit: Annotated[str, one_of("unit", SECONDS)] | None = None
    unit: str | None = None
    grid: tuple[tuple[int, ...], ...] | None = None
    envelope: bool = False
    synthetic: bool = False
    relabel: bool | None = None
    movements: tuple[tuple[str, str], ...] = ()
    event_s: Annotated[float, Field(gt=0, le=3600)] | None = None
    event_shift_s: Annotated[float, Field(ge=-1e12, le=1e12)] = 0
    sheet: Texts = None
    text: TextOptions = TextOptions()
    binary: BinaryOptions | None = None
    packed: PackedOptions | None = None
    trials: Literal["rows", "variables", "none"] | None = None
    label_file: Annotated[str, Field(min_length=1, max_length=500)] | None = None

    @field_validator("movements", mode="before")
    @classmethod
    def _by_label(cls, given: Any) -> Any:
        if not isinstance(given, dict | None):
            raise ValueError("should be 'label: movement' lines, such as '0: rest'.")
        movements: dict[str, str] = {}
        for label, name in (given or {}).items():
            movement = movement_of(name) if isinstance(name, str) else None
            if not movement:
                raise problem_at(label, f"should be a movement, such as power, rest or {IGNORE}.")
            if movements.setdefault(label_key(label), movement) != movement:
                raise problem_at(label, "this label is given twice. Keep one of them.")
        return tuple(movements.items())

    @field_validator("days", "positions", mode="before")
    @classmethod
    def _by_own_name(cls, given: Any, info: ValidationInfo) -> Any:
        is_pose = info.field_name == "positions"
        if not isinstance(given, dict | None):
            example = "1: near" if is_pose else "training: 1"
            raise ValueError(f"should be lines that rename the files' own, such as '{example}'.")
        for own, name in (given or {}).items():
            if is_pose and label_key(name) not in POSES:
                raise problem_at(own, unknown_name("pose", name, POSES))
            if not isinstance(name, str | int | float | date):
                raise problem_at(own, "should be a name or a number.")
        return tuple((label_key(own), label_key(name)) for own, name in (given or {}).items())

    @field_validator("unit")
    @classmethod
    def _voltage(cls, given: str | None) -> str | None:
        if given is not None and unit_of(given) is None:
            raise ValueError("should be V, mV or uV. For other units, leave it out.")
        return unit_of(given)

    @field_validator("grid")
    @classmethod
    def _rectangle(cls, rows: tuple[tuple[int, ...], ...] | None) -> Any:
        cells = [cell for row in rows or () for cell in row]
        if rows is not None and (
            len(set(map(len, rows))) != 1 or min(cells, default=0) < 1 or len({*cells}) < len(cells)
        ):
            raise ValueError("should be rows of equal length, of EMG channels from 1, each once.")
        return rows

    @property
    def is_packed(self) -> bool:
        """Whether a row holds more than one sample."""
        return self.packed is not None or self.trials == "rows"

    def movement(self, label: object) -> str | None:
        """None for a number that the manifest does not explain."""
        return dict(self.movements).get(label_key(label)) or movement_of(label)

    def condition(self, kind: str, own: object) -> str:
        """The name of a `day` or a `position` that the files call `own`."""
        return dict(self.days if kind == "day" else self.positions).get(key := label_key(own), key)


def read_manifest(path: Path) -> Manifest:
    return Document.read(path).validate(Manifest)


def is_manifest(path: Path) -> bool:
    """A YAML file is a manifest unless it has the keys of a synthesis recipe."""
    if path.suffix.lower() not in (".yaml", ".yml"):
        return False
    try:
        keys = {key.lower() for key in Document.read(path).values}
    except InputError:
        return False  # Reading it will say what is wrong.
    return "files" in keys or not keys & _RECIPE_KEYS
