"""One trial in real time."""

import gc
from dataclasses import replace
from typing import Any

from testbed.envs import Agent
from testbed.envs.loop import Loop
from testbed.errors import TestbedError
from testbed.experiment.execution.trial import Ending, Observer, Trial, play
from testbed.experiment.runs.results import RecordingFacts, TrialResult
from testbed.live.lsl.guard import SignalFault
from testbed.live.rig import Rig


class PlayedLive:
    """However `play` ends, the hand is told to stop, and `ending` says how far the trial got."""

    def __init__(self, rig: Rig) -> None:
        self._rig, self.ending = rig, Ending("aborted", 0.0, None)

    def play(self, env: Loop, agent: Agent, trial: Trial, *observers: Observer) -> None:
        def observe(observation: dict[str, Any], info: dict[str, Any]) -> None:
            self.ending = Ending("aborted", info["time_s"], None, info["scores"])
            for observer in observers:
                observer(observation, info)

        gc.collect()
        gc.freeze()  # A full collection in mid-trial would take longer than a tick.
        try:
            self.ending = play(env, agent, trial, tracer=observe)
        except SignalFault as fault:
            self.ending = replace(self.ending, cause=f"EMG: {fault.cause}", cause_kind="signal")
            raise
        except TestbedError:
            raise
        except Exception as error:
            raise TestbedError(f"{type(error).__name__}: {error}") from error
        finally:
            try:
                if self.ending.outcome == "aborted":
                    self._rig.end()
            finally:
                gc.unfreeze()

    def result(self, facts: RecordingFacts, decoder: str, trial: Trial) -> TrialResult:
        result = self.ending.result(facts.name, decoder, trial, facts.synthetic)
        return replace(result, live=self._rig.report())
