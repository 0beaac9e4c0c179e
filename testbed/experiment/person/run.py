"""The target test in a window, with a live stream or with keys."""

import hashlib
from collections.abc import Callable
from contextlib import ExitStack, closing
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from testbed.data import Recording
from testbed.data.movements import without_effort
from testbed.envs import Agent
from testbed.envs.loop import Loop
from testbed.envs.plants import Cursor
from testbed.envs.screened import KeyedMuscles, ScreenedTargets
from testbed.envs.sources import LiveStream, Source
from testbed.errors import InputError, unknown_name
from testbed.experiment.execution.batches import inspect_subject, working_on
from testbed.experiment.execution.real_time import PlayedLive
from testbed.experiment.execution.subjects import folds_of, own_decoder
from testbed.experiment.execution.trial import Trial
from testbed.experiment.person.archive import Archive
from testbed.experiment.person.schedule import Block, blocks_of
from testbed.experiment.plan import Plan
from testbed.experiment.runs.folder import require_empty
from testbed.experiment.runs.reading import MANIFEST, Entry
from testbed.experiment.runs.results import Note, RecordingFacts, Results
from testbed.experiment.runs.trace import Tracer
from testbed.experiment.runs.writing import RunWriter
from testbed.experiment.streaming import attach, fit_for_a_person
from testbed.live.lsl.inlet import LslSource
from testbed.live.lsl.markers import Markers
from testbed.live.rig import Rig
from testbed.live.window import Window
from testbed.tasks.targets.settings import TargetSettings
from testbed.user.muscles.forearm import Muscles

PATIENCE_S = 1.0  # No hand is moving, so a hiccup in the stream need not end the run.
PRACTICE_STRIDE = 5  # Between the targets of practice, so that a few differ in direction.


class PersonRun:
    """However `run` ends, its folder has every trial so far, and can be resumed."""

    _task: TargetSettings
    _source: Source
    _facts: RecordingFacts

    def __init__(self, plan: Plan, tell: Callable[[str], None]) -> None:
        self._tell, self._is_keyed, self._notes = tell, plan.scenario.source == "keys", list[str]()
        choices = plan.scenario.decoders
        able = {
            name: one for name, one in choices.items() if one.settings.reads_emg or self._is_keyed
        }
        if not able:
            raise InputError("--source lsl: 'ideal' cannot read a person's intent. Choose another.")
        self._scenario = plan.scenario.model_copy(update={"decoders": able})
        self._plan, self._rig = (
            replace(plan, scenario=self._scenario),
            Rig(tick_s=plan.scenario.task.tick_s),
        )
        self._markers: Markers | None = None
        self._archive: Archive | None = None

    def run(self, folder: Path) -> Results:
        scenario = self._scenario
        if not (folder / MANIFEST).is_file():
            require_empty(folder)
        with ExitStack() as stack:
            self._window = stack.enter_context(Window())
            stack.enter_context(threadpool_limits(1))
            self._window.show_message(
                "Getting ready", "Keep your arm relaxed." * (not self._is_keyed)
            )
            decoders = self._with_keys() if self._is_keyed else self._with_stream(stack, folder)
            self._agents = {n: Agent(one, scenario.hand, self._task) for n, one in decoders.items()}
            self._writer = stack.enter_context(closing(RunWriter(folder, scenario, [self._facts])))
            if self._archive:
                self._archive.replay(
                    {
                        n: one
                        for n, one in self._agents.items()
                        if scenario.decoders[n].settings.keeps_state
                    }
                )
            self._take_turns(folder)
        return self._writer.results

    def _with_stream(self, stack: ExitStack, folder: Path) -> dict[str, Any]:
        scenario, fitted = self._scenario, fit_for_a_person(self._plan)
        first = next(iter(fitted.values()))
        self._settle_task(first.decoder.classes)
        for one in fitted.values():
            scenario.movements_for(one.decoder.scheme)
            known = [*map(without_effort, one.decoder.classes)]
            for name in (name for name in self._task.movements if name not in known):
                problem = unknown_name("movement", name, known)
                raise InputError(f"{one.label}: {problem} Record it, or change task.axes.")
        stream = stack.enter_context(LslSource(scenario.lsl, PATIENCE_S))
        self._notes += attach(self._rig, stream, fitted, self._tell)
        self._markers, self._source = (
            stack.enter_context(Markers(scenario.lsl.markers)),
            LiveStream(self._rig),
        )
        # Two people may share a stream, so a person is known by their calibration and number.
        trained = first.training
        checksum = hashlib.sha256(f"{trained.fingerprints}{scenario.participant.number}".encode())
        self._facts = RecordingFacts(
            f"lsl/{trained.recording}", stream.synthetic, (), checksum.hexdigest()
        )
        like = Recording("", stream.rate_hz, np.empty((0, 0)), (), envelope=trained.envelope)
        like = replace(like, synthetic=stream.synthetic, unit=trained.unit or stream.layout.unit)
        self._archive = Archive(folder, like)
        return {name: one.decoder for name, one in fitted.items()}

    def _with_keys(self) -> dict[str, Any]:
        if len(subjects := self._plan.subjects()) > 1:
            raise InputError(f"--source keys plays one recording, not {len(subjects)}. Give one.")
        facts, notes = inspect_subject(subjects[0])
        self._facts = replace(facts, held_out=facts.held_out[:1])
        self._notes += [note.text for note in notes]
        played = folds_of(subjects[0])[0].held_out
        self._settle_task(played.movements)
        muscles = Muscles(played, self._scenario.user, self._scenario.stress, (), self._task.tick_s)
        self._source = KeyedMuscles(muscles, self._window, self._task.movements)
        with working_on(facts.name):
            return {name: own_decoder(subjects[0], name, 0) for name in self._scenario.decoders}

    def _settle_task(self, movements: tuple[str, ...]) -> None:
        task = self._scenario.task.for_recording(movements)
        assert isinstance(task, TargetSettings)
        self._task = task

    def _take_turns(self, folder: Path) -> None:
        scenario, person = self._scenario, self._scenario.participant
        done = {(t.decoder, t.trial) for t in self._writer.results.trials if t.outcome != "aborted"}
        total = len(scenario.decoders) * scenario.trials
        blocks = blocks_of([*scenario.decoders], scenario.trials, person.number)
        self._tell(
            f"{total - len(done)} trials are to come. Esc in the window takes a longer break."
        )
        for block in blocks:
            if not (left := [n for n in block.trials if (block.decoder, n) not in done]):
                continue
            name = block.decoder if self._is_keyed else f"Decoder {block.letter}"
            practice = [PRACTICE_STRIDE * (left[0] + k) + 1 for k in range(person.practice_trials)]
            going = self._window.rest(f"Next: {name}", self._hint(), person.break_s)
            for place, number in enumerate([*practice, *left]):
                trial = Trial.numbered(number, 1, scenario)
                trial = replace(trial, is_practice=place < len(practice))
                heading = f"{name}: trial {len(done) + 1} of {total}"
                if trial.is_practice:
                    heading = f"{name}: practice {place + 1} of {len(practice)}"
                if not (going and self._play(block, trial, heading, len(done) / total)):
                    self._tell(f"To go on later, repeat the command with --out {folder}")
                    return
                done |= set() if trial.is_practice else {(block.decoder, number)}
        self._window.rest("That was the last trial", "Thank you.", person.pause_s)

    def _hint(self) -> str:
        if self._is_keyed:
            return "The arrow keys, W and S choose the movement, and 1 to 9 the effort."
        return "Move the dot into the target, and keep it there."

    def _play(self, block: Block, trial: Trial, heading: str, progress: float) -> bool:
        """False if the run is to break off."""
        agent, window = self._agents[block.decoder], self._window
        window.heading, window.progress = heading, progress
        if not window.rest(heading, "Relax.", self._scenario.participant.pause_s):
            return False
        env = Loop(Cursor(self._task), self._source, ScreenedTargets(self._task, window), self._rig)
        tracer, played = Tracer(env, agent), PlayedLive(self._rig)
        kind = "practice" if trial.is_practice else "start"

        def mark(_: object, info: dict[str, Any]) -> None:
            if self._markers and not info["time_s"]:
                self._markers.push(f"{kind} {trial.number} {block.decoder}")
            elif self._markers and info["outcome"]:
                self._markers.push(f"end {trial.number} {info['outcome']}")

        try:
            archiving = [self._archive.note] if self._archive else []
            played.play(env, agent, trial, tracer, mark, *archiving)
        finally:
            if self._archive:
                self._archive.keep(block.decoder, trial.number, trial.is_practice)
            if not trial.is_practice:
                self._keep(block.decoder, played, trial, tracer)
        self._tell(f"{heading}: {played.ending.outcome} after {played.ending.time_s:.1f} s")
        return played.ending.outcome != "aborted"

    def _keep(self, decoder: str, played: PlayedLive, trial: Trial, tracer: Tracer) -> None:
        name = self._facts.name
        notes = [Note(name, None, text) for text in self._notes]
        notes += [Note(name, decoder, text) for text in self._agents[decoder].decoder.notes]
        result = played.result(self._facts, decoder, trial).capped(self._task.time_limit_s)
        traces = [] if tracer.is_empty else [tracer.finish().to_bytes()]
        self._writer.add(Entry((result,), tuple(notes)), traces)
        self._writer.close()
