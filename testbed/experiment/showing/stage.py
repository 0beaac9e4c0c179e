"""The scene of a stored trial, at any moment."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from PIL import Image

from testbed.arrays import Floats
from testbed.envs import Setup
from testbed.errors import InputError
from testbed.experiment.runs.captions import face
from testbed.experiment.runs.reading import StoredRun, trace_path
from testbed.experiment.runs.results import TrialResult
from testbed.experiment.runs.trace import Trace
from testbed.experiment.showing.panel import Panel
from testbed.sim.arm import rotation
from testbed.sim.viewing.playback import Playback
from testbed.tasks import make_task
from testbed.tasks.base import HandTask, TaskSettings
from testbed.tasks.posture_match.settings import PostureSettings
from testbed.tasks.targets.screen import draw_screen
from testbed.tasks.targets.settings import TargetSettings

CLOSE_M = 0.5
GRASP_M = (0.09, 0.04, 0.0)  # In the palm's frame: about where an object is held.
STEADY_TICKS = 12


def panel_for(trace: Trace, title: tuple[str, str], task: TaskSettings, variation: int) -> Panel:
    if isinstance(task, PostureSettings) and trace.closure.size:
        return Panel(trace, title, posture=task.posture(variation), tolerance=task.tolerance)
    return Panel(trace, title)


@dataclass(frozen=True)
class Shot:
    """All that it takes to show a trial."""

    setup: Setup
    variation: int
    panel: Panel

    @classmethod
    def of(cls, run: StoredRun, trial: TrialResult) -> "Shot":
        if (trace := run.trace(trial)) is None:
            raise InputError(f"{trace_path(run.folder, trial)}: is missing. Choose another trial.")
        setup = run.setup
        variation = run.variation(trial)
        origin = face([trial.synthetic], setup.source)
        title = trial.decoder, f"{origin}: {trial.recording}, trial {trial.trial}"
        ending = " \N{EM DASH} ".join(filter(None, (trial.outcome, trial.cause)))
        panel = replace(panel_for(trace, title, setup.task, variation), ending=ending)
        return cls(setup, variation, panel)

    @property
    def last_row(self) -> int:
        return len(self.panel.trace.intent) - 1


class Stage:
    """Attributes:
    world: None for a trial without a simulated hand.
    """

    def __init__(self, shot: Shot, window: bool = False) -> None:
        self._shot, self._trace, self.world = shot, shot.panel.trace, None
        setup, task = shot.setup, make_task(shot.setup.task)
        if isinstance(task, HandTask) and self._trace.pose.size:
            self.world = Playback(setup.hand.model, setup.physics, True, window)
            nearer_m = task.camera.distance_m * (1 if window else 0.7)
            self.world.camera = replace(task.camera, distance_m=nearer_m)
            self.world.reset(task.props, self._trace.whole_pose[0])

    def set(self, at: float) -> None:
        """Put the world into its state at a row, or between two, with the camera on the hand."""
        trace, world = self._trace, self.world
        if world is None:
            return
        places = dict(zip(trace.prop_names, _between(self._props, at), strict=True))
        world.put(_between(self._poses, at), _between(trace.closure, at), places)
        if places:
            x, y, z = _between(self._focus, at).tolist()
            world.camera = replace(world.camera, target_m=(x, y, z), distance_m=CLOSE_M)

    def picture(self, at: float, size_px: tuple[int, int]) -> Image.Image:
        if self.world:
            self.set(at)
            self.world.camera = replace(self.world.camera, width=size_px[0], height=size_px[1])
            return Image.fromarray(self.world.picture())
        picture, task = Image.new("RGB", size_px, "white"), self._shot.setup.task
        if isinstance(task, TargetSettings):
            path = [*self._trace.cursor[: int(at) + 1], _between(self._trace.cursor, at)]
            names = task.movements_in(self._trace.classes)
            screen = Image.fromarray(draw_screen(path, task.target(self._shot.variation), names))
            picture.paste(screen, ((size_px[0] - screen.width) // 2, -25))
        return picture

    def close(self) -> None:
        if self.world:
            self.world.close()

    @cached_property
    def _poses(self) -> Floats:
        return self._trace.whole_pose

    @cached_property
    def _props(self) -> Floats:
        """A quaternion and its negative are one attitude, but nothing lies between them."""
        props = self._trace.props.copy()
        flips = np.vecdot(props[1:, :, 3:], props[:-1, :, 3:]) < 0
        props[1:, :, 3:] *= np.where(np.cumsum(flips, axis=0) % 2, -1, 1)[..., None]
        return props

    @cached_property
    def _focus(self) -> Floats:
        from scipy.ndimage import gaussian_filter1d

        held_m = np.array([pose[:3] + rotation(*pose[3:]) @ GRASP_M for pose in self._poses])
        return np.asarray(gaussian_filter1d(held_m, STEADY_TICKS, axis=0, mode="nearest"))


def _between(rows: Floats, at: float) -> Floats:
    row = int(at)
    return np.asarray(rows[row] + (rows[min(row + 1, len(rows) - 1)] - rows[row]) * (at - row))
