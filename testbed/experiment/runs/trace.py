"""What happened at each tick of a trial."""

import io
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from testbed.arrays import Floats, Ints
from testbed.data.movements import without_effort
from testbed.data.recording import REST
from testbed.envs import Agent
from testbed.envs.loop import Loop
from testbed.envs.plants import Cursor, SimulatedHand
from testbed.errors import InputError
from testbed.hand import DIGITS, Action
from testbed.schemes.base import Tick
from testbed.timing import TICK_S

FORMAT = 1
MAX_BYTES = 200_000_000
_OPTIONAL = ("cursor", "heading", "decision", "activity", "tick_s", "position")
CARRIED_M = 0.0005  # An object that goes further in a tick is being carried.
Words = NDArray[np.str_]
_SIGNS = {Action.STOP: 0, Action.CLOSE: 1, Action.OPEN: -1}


@dataclass(frozen=True, eq=False)
class Trace:
    """Row k is the state at k ticks, with the decision and commands of the tick that led to it.

    Attributes:
        names: the movements and grips that `intent` and `started` index; -1 is none.
        intent: (rows,) what the user contracts next.
        started: (rows,) the grip that the controller began.
        unintended: (rows,) how many unintended grips there have been so far.
        emg_rms: (rows, channels) about each tick's mean, in the recording's units.
        posteriors: (rows, classes); NaN where the decoder gave none.
        thresholds: (classes,) for a decoder that rejects; else empty.
        pwm: (rows, 6) the commands in force; positive closes.
        closure, pose: (rows, 6) and (rows, 5); no columns when nothing is simulated.
        props: (rows, props, 7) the centre and the quaternion of each of `prop_names`.
        cursor: (rows, axes) in a target test; else empty.
        heading: (rows,) the forearm's, which completes `pose`; empty if it stayed ahead.
        decision, activity: (rows,) in words, the decoder's and the user's; empty in an older trace.
        tick_s: the time between two rows.
        position: (rows,) the arm's, whose EMG was played; empty if the recording has none.
    """

    scheme: str
    names: tuple[str, ...]
    classes: tuple[str, ...]
    prop_names: tuple[str, ...]
    intent: Ints
    started: Ints
    unintended: Ints
    emg_rms: Floats
    posteriors: Floats
    thresholds: Floats
    pwm: Ints
    closure: Floats
    pose: Floats
    props: Floats
    cursor: Floats = field(default_factory=lambda: np.empty((0, 0)))
    heading: Floats = field(default_factory=lambda: np.empty(0))
    decision: Words = field(default_factory=lambda: np.empty(0, str))
    activity: Words = field(default_factory=lambda: np.empty(0, str))
    tick_s: float = TICK_S
    position: Words = field(default_factory=lambda: np.empty(0, str))

    @property
    def whole_pose(self) -> Floats:
        """(rows, 6): `pose` with the heading."""
        heading = self.heading if self.heading.size else np.zeros(len(self.pose))
        return np.column_stack((self.pose, heading))

    def ticks(self) -> list[Tick]:
        """One for each row but the first. A tick answers the intent of the row before it."""
        intents, grips = [*map(without_effort, self.names), REST], [*self.names, None]
        steps_m = np.abs(np.diff(self.props[:, :, :3], axis=0))
        columns = (
            [intents[index] for index in self.intent[:-1]],
            [grips[index] for index in self.started[1:]],
            np.diff(self.unintended) > 0,
            self.pwm[1:],
            steps_m.max((1, 2), initial=0) > CARRIED_M,
        )
        return list(map(Tick, *columns))

    def to_bytes(self) -> bytes:
        buffer = io.BytesIO()
        arrays: dict[str, Any] = {each.name: getattr(self, each.name) for each in fields(self)}
        np.savez_compressed(buffer, format=FORMAT, **arrays)
        return buffer.getvalue()

    @classmethod
    def read(cls, path: Path | io.BytesIO) -> Self:
        try:
            with np.load(path, allow_pickle=False) as file:
                if sum(entry.file_size for entry in file.zip.infolist()) > MAX_BYTES:
                    raise ValueError("it is too large")
                if file["format"] != FORMAT:
                    raise ValueError("it has a newer format")
                names = [f.name for f in fields(cls) if f.name in file or f.name not in _OPTIONAL]
                values = {name: file[name] for name in names}
        except Exception as error:  # Damage surfaces as any of a dozen kinds.
            raise InputError(f"{path}: cannot read this trace ({error}). Remove it.") from error
        texts = {key: tuple(values[key].tolist()) for key in ("names", "classes", "prop_names")}
        values.update(
            texts, scheme=str(values["scheme"]), tick_s=float(values.get("tick_s", TICK_S))
        )
        return cls(**values)


class Tracer:
    """A watcher for `play`."""

    def __init__(self, env: Loop, agent: Agent) -> None:
        self._env, self._agent = env, agent
        self._world = env.plant.world if isinstance(env.plant, SimulatedHand) else None
        self._names: dict[str, int] = {}
        self._pwm = [0] * len(DIGITS)
        self._rows: list[tuple[Any, ...]] = []

    def __call__(self, observation: dict[str, Any], info: dict[str, Any]) -> None:
        for command in self._env.commands:
            self._pwm[command.digit] = _SIGNS[command.action] * command.pwm
        agent, world = self._agent, self._world
        emg = observation["emg"][: max(1, observation["samples"])]
        centred = emg - emg.sum(0) / len(emg)
        self._rows.append(
            (
                self._index(info["intent"]),
                self._index(agent.started),
                agent.unintended or 0,
                np.vecdot(centred.T, centred.T) / len(emg),
                agent.decision.posteriors,
                tuple(self._pwm),
                world.hand.closure if world else (),
                world.pose if world else (),
                [p.centre_m + p.quaternion for p in world.props.values()] if world else (),
                agent.decision.in_words(),
                ", ".join(filter(None, self._env.activity)),
                self._env.source.position,
            )
        )

    @property
    def is_empty(self) -> bool:
        return not self._rows

    def finish(self, last: int = 0) -> Trace:
        """All rows so far, or only the `last`."""
        columns = zip(*self._rows[-last:], strict=True)
        intent, started, unintended, power, given, pwm, closure, pose, props, *words = columns
        decoder, plant = self._agent.decoder, self._env.plant
        posteriors = np.full((len(given), len(decoder.classes)), np.nan, np.float32)
        for row, values in zip(posteriors, given, strict=True):
            if values is not None and np.size(values) == len(row):
                row[:] = np.ravel(values)
        thresholds = np.asarray(getattr(decoder, "thresholds", ()), np.float32)
        poses = np.array(pose, np.float32).round(4)
        return Trace(
            scheme=decoder.scheme,
            names=tuple(self._names),
            classes=tuple(map(str, decoder.classes)),
            prop_names=tuple(self._world.props) if self._world else (),
            intent=np.array(intent, np.int16),
            started=np.array(started, np.int16),
            unintended=np.array(unintended, np.int16),
            emg_rms=np.sqrt(power).astype(np.float32),
            posteriors=posteriors.round(4),
            thresholds=thresholds if thresholds.any() else np.empty(0, np.float32),
            pwm=np.array(pwm, np.int16),
            closure=np.array(closure, np.float32).round(3),
            pose=poses[:, :5],
            heading=poses[:, 5:].ravel(),
            props=np.array(props, np.float32).reshape(len(props), len(props[0]), 7).round(4),
            cursor=np.array(
                plant.path if isinstance(plant, Cursor) else np.empty((1, 0)), np.float32
            ).round(4),
            decision=np.array(words[0]),
            activity=np.array(words[1]),
            tick_s=plant.tick_s,
            position=np.array(words[2] if any(words[2]) else (), str),
        )

    def _index(self, name: str | None) -> int:
        return -1 if name is None else self._names.setdefault(name, len(self._names))
