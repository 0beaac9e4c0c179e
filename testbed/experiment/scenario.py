"""What a scenario file may say."""

from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    InstanceOf,
    ValidationInfo,
    field_validator,
    model_serializer,
    model_validator,
)

from testbed.config.settings import problem_at, split_words
from testbed.data import REST
from testbed.data.movements import made_of
from testbed.decoders import DecoderSettings, SavedDecoder
from testbed.decoders.plugins.registry import PLUGIN_HINT, find_preset, preset_names
from testbed.envs import Setup
from testbed.errors import InputError, unknown_name
from testbed.experiment.protocols import FitOn
from testbed.text import keyword

FORMAT = 1
MAX_TRIALS = 10_000
DEFAULT_USERS = 8  # The fewest with which every pair of four decoders can be tested.
DEFAULT_DECODERS = ("ideal", "lda", "lda-vote", "rda-reject", "two-sensor")

Name = Annotated[str, Field(min_length=1, coerce_numbers_to_str=True)]


class DecoderChoice(BaseModel):
    """A preset with changes, or a saved decoder. It is read and written as one flat block."""

    model_config = ConfigDict(frozen=True)

    preset: str
    settings: DecoderSettings
    shuffle_labels: bool = False
    fit_on: FitOn | None = None
    saved: InstanceOf[SavedDecoder] | None = None

    @classmethod
    def of_file(cls, path: Path) -> "DecoderChoice":
        saved = SavedDecoder.read(path)
        return cls.model_construct(preset=saved.preset, settings=saved.settings, saved=saved)

    @model_validator(mode="before")
    @classmethod
    def _apply_changes(cls, given: Any, info: ValidationInfo) -> Any:
        if not isinstance(given, dict):
            return given
        changes = _lower_keys(given)
        if "file" in changes:
            return dict(cls._read_file(changes, info))
        named = changes.pop("preset", None)
        preset = keyword(named)
        try:
            base = find_preset(preset)
        except InputError as error:
            raise problem_at("preset", str(error)) from None
        if base is None:
            raise problem_at("preset", _unknown("preset", named))
        valid = ["preset", *base.setting_names()]
        if base.reads_emg:
            valid += ["shuffle_labels", "fit_on"]
        for key in changes:
            if key not in valid:
                raise problem_at(key, unknown_name("key", key, valid))
        shuffle, fit_on = changes.pop("shuffle_labels", False), changes.pop("fit_on", None)
        settings = base.changed(changes)
        return {"preset": preset, "settings": settings, "shuffle_labels": shuffle, "fit_on": fit_on}

    @classmethod
    def _read_file(cls, block: dict[str, Any], info: ValidationInfo) -> "DecoderChoice":
        for key in block:
            if key not in ("file", "sha256"):
                raise problem_at(
                    key, "a saved decoder cannot be changed. Remove this key, or train it again."
                )
        given = block["file"]
        if not isinstance(given, str | Path):
            raise problem_at("file", "give the path of a file that `testbed train` wrote.")
        try:
            choice = cls.of_file(info.context.find(given) if info.context else Path(given))
        except InputError as error:
            raise problem_at("file", str(error)) from None
        if choice.saved and block.get("sha256") not in (None, choice.saved.sha256):
            raise problem_at(
                "sha256", f"{given} has another checksum. Restore the file, or remove this key."
            )
        return choice

    @model_serializer
    def _flatten(self) -> dict[str, Any]:
        if self.saved:
            return {"file": str(self.saved.path), "sha256": self.saved.sha256}
        control: dict[str, Any] = {"shuffle_labels": True} if self.shuffle_labels else {}
        if self.fit_on:
            control["fit_on"] = self.fit_on.model_dump(exclude_none=True)
        return {"preset": self.preset, **self.settings.model_dump(), **control}


class Scenario(Setup):
    """A set-up, with the recordings and decoders to try in it.

    Attributes:
        format, description, recordings, fit_on, held_out, movements, decoders, trials, users: the
            scenario's keys of these names.
        seed: of every trial's random streams.
    """

    format: int = Field(default=FORMAT, ge=1, le=FORMAT)
    description: str | None = Field(default=None, coerce_numbers_to_str=True)
    recordings: tuple[Name, ...] = ("synthetic",)
    fit_on: Name | None = None
    held_out: tuple[int, ...] | None = None
    movements: tuple[Name, ...] | None = None
    decoders: dict[str, DecoderChoice] = Field(
        default_factory=lambda: {
            name: DecoderChoice.model_validate({"preset": name}) for name in DEFAULT_DECODERS
        }
    )
    trials: int = Field(default=6, ge=1, le=MAX_TRIALS)
    users: int = Field(default=DEFAULT_USERS, ge=1, le=MAX_TRIALS)
    seed: int = Field(default=0, ge=0)

    @model_validator(mode="before")
    @classmethod
    def _refuse_newer_format(cls, given: Any) -> Any:
        """Before the keys are checked: a newer file's keys would only look misspelt."""
        version = _lower_keys(given).get("format") if isinstance(given, dict) else None
        if isinstance(version, int | float) and version > FORMAT:
            raise problem_at(
                "format",
                f"{version} is newer than the {FORMAT} that this testbed reads. "
                "Upgrade ilimb-testbed.",
            )
        return given

    @field_validator("recordings", "held_out", "movements", mode="before")
    @classmethod
    def _one_or_many(cls, given: Any) -> Any:
        if given == []:
            raise ValueError("the list is empty. Name at least one, or leave the key out.")
        return [given] if isinstance(given, str | int) else given

    @field_validator("fit_on", mode="before")
    @classmethod
    def _is_a_recording(cls, given: Any) -> Any:
        if isinstance(given, dict):
            raise ValueError("here it names a recording. Put days and people in a decoder's block.")
        return given

    @property
    def pools(self) -> bool:
        """Whether a decoder is fitted on other people."""
        return any(choice.fit_on and choice.fit_on.pools for choice in self.decoders.values())

    @field_validator("movements")
    @classmethod
    def _fold_movements(cls, names: tuple[str, ...] | None) -> tuple[str, ...] | None:
        return names and tuple(dict.fromkeys(name.lower() for name in names))

    @field_validator("decoders", mode="before")
    @classmethod
    def _name_presets(cls, given: Any) -> Any:
        named, presets = {}, preset_names()
        for name, block in decoder_blocks(given).items():
            if isinstance(block, dict) and not {"preset", "file"} & _lower_keys(block).keys():
                if name.lower() not in presets:
                    refusal = _unknown("decoder", name)
                    raise problem_at(
                        name, f"{refusal} A name of your own needs a 'preset' key, or a 'file'."
                    )
                block = {"preset": name, **block}
            named[name.lower() if name.lower() in presets else name] = block
        return named

    @model_validator(mode="after")
    def _check_movements(self) -> Self:
        for needed in self.task.movements_in(self.movements or ()):
            if self.movements and made_of(needed, self.movements)[0] not in (*self.movements, REST):
                raise problem_at("movements", f"the task needs '{needed}'. Add it to the list.")
        return self


def decoder_blocks(given: Any) -> dict[str, Any]:
    """Any way of writing `decoders`, as a block for each name."""
    given = split_words(given)
    if isinstance(given, list | tuple):
        names: list[str] = []
        for index, item in enumerate(given):
            name = str(item).strip().lower()
            if isinstance(item, dict):
                raise problem_at(index, "a list holds names only. Write 'name:' with no dash.")
            if name not in preset_names():
                raise problem_at(index, _unknown("decoder", item))
            if name in names:
                raise problem_at(index, f"'{name}' is listed twice. Keep one.")
            names.append(name)
        given = dict.fromkeys(names)
    if not isinstance(given, dict) or not given or "" in given:
        raise ValueError(
            f"give at least one decoder, each with a name: {', '.join(preset_names())}."
        )
    return {
        name: {"preset": block} if isinstance(block, str) else {} if block is None else block
        for name, block in given.items()
    }


def _unknown(kind: str, name: object) -> str:
    return f"{unknown_name(kind, name, preset_names())} {PLUGIN_HINT}"


def _lower_keys(block: dict[Any, Any]) -> dict[str, Any]:
    return {str(key).strip().lower(): value for key, value in block.items()}
