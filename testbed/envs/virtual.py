"""A scenario's task as a Gymnasium environment: its plant, its source, and practice."""

from copy import deepcopy
from pathlib import Path
from typing import Any, ClassVar

from gymnasium.utils import EzPickle

from testbed.data import load_recordings
from testbed.data.conditions import played_folds
from testbed.data.recording import Recording, cut_out
from testbed.data.splits import Fold, require_movements
from testbed.envs.loop import Loop
from testbed.envs.plants import Cursor, Plant, SimulatedHand
from testbed.envs.rehearsal import IdealRehearsal
from testbed.envs.setup import NO_LIVE_STRESS, Setup, able_schemes, read_setup
from testbed.envs.sources import LiveStream, Source, VirtualUser
from testbed.errors import InputError
from testbed.live.rig import Rig
from testbed.tasks import TASKS, make_task
from testbed.tasks.base import HandTask, ScoredTask, Task
from testbed.tasks.practice import Practice
from testbed.user.learning import Memory
from testbed.user.muscles.forearm import Muscles

# With a person for muscles, a prompt stays up until it is obeyed.
_PROMPTING = {"patience_s": 600.0, "varies_retries": False}


class VirtualEnv(Loop, EzPickle):
    """The scene is simulated, and a virtual user is in it.

    `reset(options={"practice": True})` begins an episode of `user.practice_s`, with an empty hand
    and no reward, in which the user learns to work the agent. Later trials keep what it learnt.
    A copy, deep or pickled, has that too, and a world of its own; `reset` it first.

    Args:
        scenario: a name, a path or a `Setup`; by default, the task's bundled one.
        recording: one person's, as a `Recording`, a path or a name. Its first fold is played.
        render_mode: `rgb_array`, `human` or None.
        scheme: the kind of control that the user expects; by default, the task's usual one.
        rig: a real hand or stream, as `testbed simulate` connects them.
    """

    kind: ClassVar[str]
    metadata = {"render_modes": ["rgb_array", "human"]}  # noqa: RUF012 (the plant narrows it)
    task: ScoredTask
    _cut: Recording | None = None

    def __init__(
        self,
        scenario: Setup | str | Path | None = None,
        recording: Fold | Recording | str | Path | None = None,
        render_mode: str | None = None,
        *,
        scheme: str | None = None,
        rig: Rig | None = None,
    ) -> None:
        setup = scenario if isinstance(scenario, Setup) else read_setup(scenario or self.kind)
        if setup.task.kind != self.kind:
            raise InputError(f"this environment needs a {self.kind} task, not {setup.task.kind}.")
        self.setup, self.render_mode = setup, render_mode
        EzPickle.__init__(self, setup, recording, render_mode, scheme=scheme, rig=rig)
        scheme = scheme or able_schemes(self.kind)[0]
        movements = setup.movements_for(scheme)
        source: Source
        if rig and rig.stream:
            if setup.stress.is_set:
                raise InputError(f"stress: {NO_LIVE_STRESS}")
            self.user = VirtualUser(setup.user.model_copy(update=_PROMPTING), scheme, movements)
            source = LiveStream(rig, self.user)
        else:
            fold = _first_fold(setup, recording or TASKS[self.kind].recording)
            self._train, movements = fold.train, fold.held_out.movements
            require_movements(fold.held_out, setup.movements_for(scheme, movements))
            own = [side for side in (fold.train, fold.held_out) if side.name == fold.held_out.name]
            muscles = Muscles(fold.held_out, setup.user, setup.stress, own, setup.task.tick_s)
            source = self.user = VirtualUser(setup.user, scheme, movements, muscles)
        task = make_task(setup.task.for_recording(movements))
        plant: Plant
        if isinstance(task, HandTask):
            plant = SimulatedHand(setup.hand, setup.physics, task, render_mode, rig)
        elif render_mode == "human":
            raise InputError("the target test has no window. Film it with --video instead.")
        else:
            plant = Cursor(task.settings)
        super().__init__(plant, source, task, rig)

    def __getstate__(self) -> dict[str, Any]:
        if self.rig:
            raise TypeError("an environment with a real hand or a live stream cannot be copied.")
        return {**EzPickle.__getstate__(self), "memory": self.memory, "spec": self.spec}

    def __setstate__(self, state: dict[str, Any]) -> None:
        EzPickle.__setstate__(self, state)
        self.memory, self.spec = deepcopy(state["memory"]), state["spec"]

    @property
    def memory(self) -> Memory:
        """What the user knows as each trial begins."""
        return self.user.memory

    @memory.setter
    def memory(self, memory: Memory) -> None:
        self.user.memory = memory

    @property
    def scheme(self) -> str:
        """The kind of control that the user expects."""
        return self.user.scheme

    @scheme.setter
    def scheme(self, scheme: str) -> None:
        self.user.scheme = scheme

    @property
    def training(self) -> Recording:
        """The repetitions that the user never plays, and no other sample: fit and tune on these."""
        self._cut = self._cut or cut_out(self._train)
        return self._cut

    def __getattr__(self, name: str) -> Any:
        """A simulated hand's `world`, and a cursor's `path` and `target`."""
        if name in ("world", "path", "target"):
            return getattr(self.plant, name)
        raise AttributeError(f"'{type(self).__name__}' object has no attribute '{name}'")

    def _begin(self, options: dict[str, Any]) -> Task:
        if options.get("practice"):
            return Practice(self.task, self.user.profile.practice_s)
        if isinstance(self.task, HandTask):
            self.task.prepare(IdealRehearsal(self.setup.hand, self.scheme))
        return self.task


def _first_fold(setup: Setup, source: Fold | Recording | str | Path) -> Fold:
    if isinstance(source, Fold):
        return source
    recordings = [source] if isinstance(source, Recording) else load_recordings(source)
    if len(recordings) > 1:
        raise InputError(f"{source}: holds {len(recordings)} recordings. Give one of them.")
    recording = setup.with_stand_ins(recordings[0])
    return played_folds(recording, setup.play, setup.task.moves_arm, None)[0]
