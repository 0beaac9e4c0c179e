"""A trial as an animated picture, drawn from its trace."""

from contextlib import closing
from dataclasses import dataclass, replace
from io import BytesIO

import numpy as np
from PIL import Image, ImageDraw

from testbed.envs import Setup
from testbed.experiment.runs.trace import Trace
from testbed.sim.viewing.playback import Playback
from testbed.tasks import make_task
from testbed.tasks.base import HandTask
from testbed.text import draw_text
from testbed.timing import TICK_S

MAX_FRAMES = 110  # Drawing on the CPU takes most of a report's time.
FRAME_MS = 150
LAST_FRAME_MS = 2000
ZOOM = 1.08  # The frame is wider than a video's, so the camera can come closer.
WIDTH_PX, HEIGHT_PX, BAND_PX = 480, 320, 24


@dataclass(frozen=True)
class Animation:
    """Attributes:
    still: the last frame, for readers who have asked for no motion.
    speed: simulated seconds in each second shown.
    """

    webp: bytes
    still: bytes
    speed: float


def animate(setup: Setup, trace: Trace, outcome: str, origin: str) -> Animation | None:
    """None for a trace with no scene. `origin` is written on every frame."""
    if not trace.pose.size:
        return None
    last = len(trace.pose) - 1
    stride = max(round(FRAME_MS / 1000 / TICK_S), -(-last // MAX_FRAMES))
    task = make_task(setup.task)
    assert isinstance(task, HandTask)
    frames = []
    with closing(Playback(setup.hand.model, setup.physics, visible=True)) as world:
        world.camera = replace(
            task.camera, distance_m=task.camera.distance_m / ZOOM, width=WIDTH_PX, height=HEIGHT_PX
        )
        world.reset(task.props, trace.whole_pose[0])
        for row in [*range(0, last, stride), last]:
            places = dict(zip(trace.prop_names, trace.props[row], strict=True))
            world.put(trace.whole_pose[row], trace.closure[row], places)
            intent = trace.names[trace.intent[row]] if trace.intent[row] >= 0 else "unknown"
            state = outcome if row == last else f"intent: {intent}"
            frames.append(_captioned(world.picture(), f"{row * TICK_S:.1f} s   {state}", origin))
    film, still = BytesIO(), BytesIO()
    durations_ms = [FRAME_MS] * (len(frames) - 1) + [LAST_FRAME_MS]
    frames[0].save(
        film, "WEBP", save_all=True, append_images=frames[1:], duration=durations_ms, method=1
    )
    frames[-1].save(still, "WEBP")
    return Animation(film.getvalue(), still.getvalue(), stride * TICK_S * 1000 / FRAME_MS)


def _captioned(picture: np.ndarray, left: str, right: str) -> Image.Image:
    frame = Image.new("RGB", (WIDTH_PX, HEIGHT_PX + BAND_PX), "#20242a")
    frame.paste(Image.fromarray(picture), (0, BAND_PX))
    draw = ImageDraw.Draw(frame)
    draw_text(draw, (8, 4), left[:44], "white", 13)
    draw_text(draw, (WIDTH_PX - 8, 4), right, "white", 13, "ra")
    return frame
