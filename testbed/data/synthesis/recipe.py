"""What a recipe may say. The recipes in recordings/ explain each key."""

from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from testbed.config import Document, Settings, one_of
from testbed.config.settings import problem_at
from testbed.data.movements import parts_of
from testbed.data.recording import POSES, REST
from testbed.errors import InputError, unknown_name

IMU_COLUMNS = 9
MAX_VALUES = 250_000_000  # 1 GB of float32.

Name = Annotated[str, Field(pattern=r"^[a-z0-9][a-z0-9 _-]*$")]
Movement = Annotated[str, Field(pattern=r"^[a-z0-9][a-z0-9 _+-]*$")]
Share = Annotated[float, Field(ge=0, le=1)]
Microvolts = Annotated[float, Field(ge=0, le=100_000)]


class Muscle(Settings):
    angle_deg: float
    amplitude_uv: Microvolts
    peak_hz: Annotated[float, Field(ge=10, le=500)]
    ring: Annotated[float, Field(ge=-256, le=256)] = 0


class Sensors(Settings):
    count: Annotated[int, Field(ge=1, le=256)] = 8
    rings: Annotated[int, Field(ge=1, le=256)] = 1
    reach_deg: Annotated[float, Field(ge=1, le=360)] = 35
    noise_uv: Microvolts = 4
    mains_hz: Annotated[float, Field(gt=0, le=100)] = 50
    mains_uv: Microvolts = 5
    imu: bool = True
    glove: bool = False

    @property
    def per_ring(self) -> int:
        return self.count // self.rings

    @model_validator(mode="after")
    def _check_rings(self) -> Self:
        if self.count % self.rings:
            raise problem_at("rings", f"{self.count} sensors do not fill them. Change either.")
        return self


class Timing(Settings):
    rise_s: Annotated[float, Field(ge=0.01)] = 0.2
    fall_s: Annotated[float, Field(ge=0.01)] = 0.3
    stagger_s: Annotated[float, Field(ge=0)] = 0.2


class Variation(Settings):
    effort: Share = 0.2
    pattern: Share = 0.2
    drift: Share = 0.21
    drift_s: Annotated[float, Field(ge=0.05, le=60)] = 0.3
    bracing: Share = 0.25
    tone: Share = 0.02


class Differences(Settings):
    person: Share = 0.25
    day: Share = 0.15
    position: Share = 0.2
    turn_deg: Annotated[float, Field(ge=0, le=180)] = 15


class Recipe(Settings):
    format: Literal[1]
    description: str = ""
    seed: Annotated[int, Field(ge=0)] = 0
    rate_hz: Annotated[float, Field(ge=200, le=20_000)] = 2000
    repetitions: Annotated[int, Field(ge=1, le=100)] = 6
    contraction_s: Annotated[float, Field(gt=0, le=60)] = 3
    rest_s: Annotated[float, Field(ge=0.2, le=60)] = 3
    sensors: Sensors = Sensors()
    muscles: Annotated[dict[Name, Muscle], Field(min_length=1, max_length=64)]
    movements: Annotated[dict[Movement, dict[str, Share]], Field(min_length=1)]
    compounds: tuple[Movement, ...] = ()
    efforts_percent: tuple[Annotated[int, Field(ge=1, le=100)], ...] = ()
    timing: Timing = Timing()
    variation: Variation = Variation()
    people: Annotated[int, Field(ge=1, le=100)] = 1
    days: Annotated[int, Field(ge=1, le=100)] = 1
    positions: tuple[Annotated[str, one_of("pose", POSES)], ...] = ()
    differences: Differences = Differences()

    @property
    def synergies(self) -> dict[str, dict[str, float]]:
        """The muscles' weights in everything that is recorded: each compound and effort too."""
        whole = dict(self.movements)
        for compound in self.compounds:
            parts = [self.movements[part] for part in parts_of(compound)]
            # What the parts share, such as steadying the wrist, is not done twice.
            whole[compound] = {m: max(part.get(m, 0) for part in parts) for m in self.muscles}
        scaled = {
            f"{movement}@{percent}": {m: weight * percent / 100 for m, weight in weights.items()}
            for movement, weights in whole.items()
            for percent in self.efforts_percent
        }
        return scaled or whole

    @property
    def take_samples(self) -> int:
        return round((self.contraction_s + self.rest_s) * self.rate_hz)

    @property
    def samples(self) -> int:
        return self.repetitions * len(self.synergies) * self.take_samples

    @model_validator(mode="after")
    def _check_movements(self) -> Self:
        for movement, weights in self.movements.items():
            place = ("movements", movement)
            if movement == REST:
                raise problem_at(place, "rest is part of every repetition. Remove it.")
            for muscle in weights:
                if muscle not in self.muscles:
                    raise problem_at((*place, muscle), unknown_name("muscle", muscle, self.muscles))
            if not any(weights.values()):
                raise problem_at(place, "uses no muscle. Give one a weight above 0.")
        for part in (part for compound in self.compounds for part in parts_of(compound)):
            if part not in self.movements:
                raise problem_at("compounds", unknown_name("movement", part, self.movements))
        return self

    @model_validator(mode="after")
    def _check_sizes(self) -> Self:
        transients_s = self.timing.rise_s + self.timing.fall_s + 2 * self.timing.stagger_s
        if self.contraction_s <= transients_s:
            raise problem_at(
                "contraction_s", f"onset and release take {transients_s:g} s. Make it longer."
            )
        values = self.samples * self.sensors.count * (1 + IMU_COLUMNS * self.sensors.imu)
        values *= self.days * max(len(self.positions), 1)
        if values > MAX_VALUES:
            raise problem_at(
                "repetitions",
                f"the recording would take {values * 4e-9:.1f} GB, and the limit is 1 GB. "
                "Use fewer repetitions or sensors, or no IMU.",
            )
        return self


def read_recipe(path: Path, seed: int | None = None) -> Recipe:
    """Read and check a recipe. `seed` replaces the file's."""
    document = Document.read(path)
    if seed is not None:
        document.override("seed", seed, "--seed")
    return document.validate(Recipe)


def people_in(path: Path) -> int:
    try:
        return read_recipe(path).people
    except InputError:
        return 1  # Reading it will say what is wrong.
