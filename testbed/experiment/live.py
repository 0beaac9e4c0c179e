"""Trials in real time, with a real hand, a live EMG stream or both."""

from collections.abc import Callable, Generator, Iterator
from contextlib import ExitStack, closing
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

from testbed.compiled import load_loops
from testbed.data import REST
from testbed.envs import ENVIRONMENTS, Agent
from testbed.envs.loop import Loop
from testbed.envs.operated import operated_loop
from testbed.envs.rehearsal import troubles_of
from testbed.errors import InputError
from testbed.experiment.execution.batches import Participant, inspect_subject, working_on
from testbed.experiment.execution.real_time import PlayedLive
from testbed.experiment.execution.trial import Trial
from testbed.experiment.fitting import WARNING
from testbed.experiment.operating import await_start
from testbed.experiment.plan import Plan
from testbed.experiment.runs.captions import face
from testbed.experiment.runs.folder import require_empty
from testbed.experiment.runs.reading import Entry
from testbed.experiment.runs.results import Note, RecordingFacts, Results
from testbed.experiment.runs.trace import Tracer
from testbed.experiment.runs.writing import RunWriter
from testbed.experiment.streaming import attach, fit_for_a_person
from testbed.live.connect import connect
from testbed.live.keys import Keys, operator_keys
from testbed.live.lsl.inlet import LslSource
from testbed.live.lsl.markers import Markers
from testbed.live.rig import Rig

BETWEEN_TRIALS_S = 3.0  # About what it takes to open the hand.


@dataclass(frozen=True)
class _Turn:
    """One trial, ready to play."""

    recording: RecordingFacts
    decoder: str
    trial: Trial
    env: Loop
    agent: Agent


_Turns = Generator[_Turn, None, None]


class LiveRun:
    """However `run` ends, the hand is told to stop, and its folder has the trials so far.

    Decoders take turns trial by trial, so that a person's fatigue falls on them alike.
    `tell` gets the lines meant for the operator and the participant.
    """

    def __init__(self, plan: Plan, tell: Callable[[str], None], gui: bool = False) -> None:
        self._plan, self._scenario, self._tell = plan, plan.scenario, tell
        self._render_mode = "human" if gui else None
        self._facts: list[RecordingFacts] = []
        self._notes: list[Note] = []
        self._writer: RunWriter | None = None
        self._markers: Markers | None = None
        self._keys: Keys | None = None
        self._changes: dict[str, dict[str, float]] = {}  # The operator's, by decoder.

    def run(self, folder: Path) -> Results:
        scenario, rig = self._scenario, Rig()
        require_empty(folder)
        with ExitStack() as stack:
            stack.enter_context(threadpool_limits(1))
            live = scenario.source == "lsl"
            turns = self._prepare_stream(stack, rig) if live else self._prepare_replay(rig)
            stack.enter_context(closing(turns))
            for trouble in () if self._keys else troubles_of(scenario):
                self._tell(f"{WARNING}{trouble}.")
                self._notes += [Note(facts.name, None, trouble) for facts in self._facts]
            count = len(self._facts) * len(scenario.decoders) * scenario.trials
            longest_min = count * (scenario.task.time_limit_s + BETWEEN_TRIALS_S) / 60
            self._tell(
                f"{count} trial{'s' * (count > 1)} in real time will take up to "
                f"{longest_min:.1f} minutes. Ctrl-C stops the hand and keeps the trials so far."
            )
            load_loops()
            if scenario.backend == "can":  # Last in, so that it is the first to be stopped.
                log = folder / "can.log"
                rig.hand = stack.enter_context(connect(scenario.can, scenario.hand, log))
            self._writer = RunWriter(folder, scenario, self._facts)
            for turn in turns:
                if not self._await_start(turn) or not self._play(turn, rig):
                    break
        return self._writer.results

    def _prepare_replay(self, rig: Rig) -> _Turns:
        subjects = self._plan.subjects()
        for subject in subjects:
            facts, notes = inspect_subject(subject)
            self._facts.append(facts)
            self._notes += notes
            for text in (note.text for note in notes if note.text.startswith(WARNING)):
                self._tell(f"{text}.")

        def turns() -> _Turns:
            for subject, facts in zip(subjects, self._facts, strict=True):
                users: dict[tuple[str, int | None], Participant] = {}
                for trial, decoder in self._schedule(len(facts.held_out)):
                    if (key := (decoder, trial.user)) not in users:
                        with working_on(f"{facts.name}, {decoder}"):
                            users[key] = Participant(
                                subject, decoder, trial, facts.checksum + facts.others
                            )
                    with users[key].environment(self._render_mode, rig) as env:
                        yield _Turn(facts, decoder, trial, env, users[key].agent)

        return turns()

    def _prepare_stream(self, stack: ExitStack, rig: Rig) -> _Turns:
        scenario = self._scenario
        for name, choice in scenario.decoders.items():
            if not choice.settings.reads_emg:
                raise InputError(
                    f"--source lsl: '{name}' cannot read a real person's intent. Give --decoder a "
                    "file from `testbed train`."
                )
        fitted = fit_for_a_person(self._plan)
        agents = {n: Agent(one.decoder, scenario.hand, scenario.task) for n, one in fitted.items()}
        stream = stack.enter_context(LslSource(scenario.lsl))
        self._facts.append(facts := RecordingFacts(f"lsl/{stream.name}", stream.synthetic, ()))
        notes = attach(rig, stream, fitted, self._tell)
        self._notes += [Note(facts.name, None, text) for text in notes]
        self._markers = stack.enter_context(Markers(scenario.lsl.markers))
        if scenario.backend == "can":
            self._keys = stack.enter_context(operator_keys())

        def turns() -> _Turns:
            for trial, name in self._schedule(1):
                with self._stream_env(rig, agents[name].decoder.scheme) as env:
                    yield _Turn(facts, name, trial, env, agents[name])

        return turns()

    def _stream_env(self, rig: Rig, scheme: str) -> Loop:
        if self._keys:
            return operated_loop(self._scenario, rig, self._keys)
        make = ENVIRONMENTS[self._scenario.task.kind]
        return make(self._scenario, render_mode=self._render_mode, scheme=scheme, rig=rig)

    def _schedule(self, folds: int) -> Iterator[tuple[Trial, str]]:
        names = list(self._scenario.decoders)
        for number in range(self._scenario.trials):
            first = number % len(names)
            for name in names[first:] + names[:first]:
                yield Trial.numbered(number, folds, self._scenario), name

    def _await_start(self, turn: _Turn) -> bool:
        """False if the operator ends the run."""
        steps = self._scenario.task.describe(turn.trial.order)
        self._tell(f"Trial {turn.trial.number}, {turn.decoder}: {steps}")
        changes = self._changes.setdefault(turn.decoder, {})
        return not self._keys or await_start(self._keys, turn.agent.decoder, changes, self._tell)

    def _play(self, turn: _Turn, rig: Rig) -> bool:
        """False if the operator ends the run."""
        played, prompt = PlayedLive(rig), REST

        def watch(_: object, info: dict[str, Any]) -> None:
            nonlocal prompt
            if not info["time_s"]:
                self._mark(f"start {turn.trial.number} {turn.decoder}")
            if rig.stream and info["intent"] not in (None, prompt):
                prompt = info["intent"]
                self._mark(f"prompt {prompt}")
                self._tell(
                    f"{info['time_s']:6.1f} s  {'relax' if prompt == REST else prompt.upper()}"
                )
            if info["time_s"] and turn.agent.started:
                self._mark(f"grip {turn.agent.started}")
                if self._keys:
                    self._tell(f"{info['time_s']:6.1f} s  hand: {turn.agent.started}")

        tracer = Tracer(turn.env, turn.agent)
        if self._render_mode:
            from testbed.experiment.showing.window import PanelTracer

            origin = face([turn.recording.synthetic], "lsl" if rig.stream else "replay")
            tracer = PanelTracer(turn.env, turn.agent, turn.trial, turn.decoder, origin)
        try:
            played.play(turn.env, turn.agent, turn.trial, watch, tracer)
        finally:
            self._keep(turn, played, tracer)
        return played.ending.outcome != "aborted"

    def _keep(self, turn: _Turn, played: PlayedLive, tracer: Tracer) -> None:
        facts, trial, ending = turn.recording, turn.trial, played.ending
        result = played.result(facts, turn.decoder, trial).capped(self._scenario.task.time_limit_s)
        result = replace(result, changes=dict(self._changes[turn.decoder]))
        texts = [f"the operator set {key} to {value:g}" for key, value in result.changes.items()]
        notes = [Note(facts.name, turn.decoder, one) for one in (*turn.agent.decoder.notes, *texts)]
        traces = [] if tracer.is_empty else [tracer.finish().to_bytes()]
        assert self._writer is not None
        self._writer.add(Entry((result,), (*self._notes, *notes)), traces)
        self._writer.close()
        self._mark(f"end {trial.number} {ending.outcome}")
        self._tell(f"{ending.time_s:6.1f} s  {ending.outcome}")

    def _mark(self, event: str) -> None:
        if self._markers:
            self._markers.push(event)
