"""A person's raw EMG, trial by trial, as the decoder met it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import TypeAdapter, ValidationError

from testbed.data import Recording, save_recording
from testbed.data.readers import npz
from testbed.envs import Agent
from testbed.errors import InputError
from testbed.experiment.runs.folder import whole_lines
from testbed.files import free_name

FORMAT = 1
FOLDER, INDEX = "emg", "index.jsonl"


@dataclass(frozen=True)
class Stored:
    """A line of the index.

    Attributes:
        outcome: None if a fault broke it off.
        samples, helpful: at each tick, how many came, and what the task told a decoder that adapts.
    """

    file: str
    decoder: str
    trial: int
    is_practice: bool
    outcome: str | None
    samples: tuple[int, ...]
    helpful: tuple[tuple[str, ...], ...]
    format: int = FORMAT


_STORED = TypeAdapter(Stored)


class Archive:
    """Args:
    like: a recording with the stream's rate, unit and kind.
    """

    def __init__(self, run_folder: Path, like: Recording) -> None:
        self._folder, self._like = run_folder / FOLDER, like
        self._ticks: list[tuple[dict[str, Any], tuple[str, ...]]] = []

    def note(self, observation: dict[str, Any], info: dict[str, Any]) -> None:
        count = observation["samples"]
        signals: dict[str, Any] = {
            name: observation[name][:count] for name in ("emg", "imu") if name in observation
        }
        self._ticks.append((signals, info["helpful"]))
        self._outcome: str | None = info["outcome"]

    def keep(self, decoder: str, trial: int, is_practice: bool) -> None:
        """All that was noted since the last."""
        ticks, self._ticks = self._ticks, []
        if not sum(samples := tuple(len(signals["emg"]) for signals, _ in ticks)):
            return
        self._folder.mkdir(exist_ok=True)
        path = free_name(self._folder / f"{len([*self._folder.glob('*.npz')]) + 1:04}.npz")
        joined: dict[str, Any] = {
            name: np.concatenate([signals[name] for signals, _ in ticks]) for name in ticks[0][0]
        }
        save_recording(replace(self._like, name=path.stem, **joined), path)
        helpful = tuple(own for _, own in ticks)
        stored = Stored(path.name, decoder, trial, is_practice, self._outcome, samples, helpful)
        with (self._folder / INDEX).open("ab") as index:
            index.write(_STORED.dump_json(stored) + b"\n")

    def replay(self, agents: dict[str, Agent]) -> None:
        """Bring each decoder that keeps state to where it was, when the run broke off."""
        for stored in (one for one in self._stored() if one.decoder in agents):
            recording, agent, end = npz.read(self._folder / stored.file), agents[stored.decoder], 0
            agent.reset()
            for tick, count in enumerate(stored.samples, start=1):
                outcome = stored.outcome if tick == len(stored.samples) else None
                own = slice(end, end := end + count)
                imu = None if recording.imu is None else recording.imu[own]
                info = {"intent": None, "helpful": stored.helpful[tick - 1], "outcome": outcome}
                if not outcome or (agent.adapts and not stored.is_practice):  # As in `play`.
                    agent.act({"emg": recording.emg[own], "imu": imu, "samples": count}, info)

    def _stored(self) -> Iterator[Stored]:
        path = self._folder / INDEX
        for number, line in enumerate(whole_lines(path) if path.is_file() else (), 1):
            try:
                yield _STORED.validate_json(line)
            except ValidationError as error:
                raise InputError(f"{path}, line {number}: is damaged. Remove the line.") from error
