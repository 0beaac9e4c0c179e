"""One or two stored trials as a video."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from typing import Any

import imageio_ffmpeg
import numpy as np
from joblib import delayed
from PIL import Image, ImageDraw

from testbed.experiment.execution.local import children_ignore_ctrl_c, process_pool, usable_jobs
from testbed.experiment.showing.panel import HEIGHT_PX, PAPER, WRONG
from testbed.experiment.showing.stage import Shot, Stage
from testbed.files import new_file

SIZE_PX = (1280, 720)
RATES_HZ = {".mp4": 30, ".gif": 10}
LAST_FRAME_S = 2.0  # Long enough to read the outcome.
FRAMES_AT_ONCE = 30
# A palette for each frame lets ffmpeg stream; one for the whole film holds every frame.
_PALETTE = "split[a][b];[a]palettegen=stats_mode=single[p];[b][p]paletteuse=new=1:dither=none"
_ENCODINGS: dict[str, dict[str, Any]] = {
    ".mp4": {"codec": "libx264", "quality": 7},
    ".gif": {"codec": "gif", "pix_fmt_out": "pal8", "output_params": ["-vf", _PALETTE]},
}


def write_film(
    shots: Sequence[Shot],
    path: Path,
    span_s: tuple[float, float],
    speed: float,
    progress: Callable[[int, int], None],
) -> None:
    """Side by side. A trial that ends first stays at its last frame."""
    rate_hz = RATES_HZ[path.suffix.lower()]
    moments = (
        np.append(np.arange(*span_s, speed / rate_hz), span_s[1]) / shots[0].panel.trace.tick_s
    ).round(6)
    parts = np.split(moments, range(FRAMES_AT_ONCE, len(moments), FRAMES_AT_ONCE))
    jobs = usable_jobs(None, len(parts))
    with encoder(path, SIZE_PX, rate_hz) as write, process_pool(jobs) as parallel:
        with children_ignore_ctrl_c():
            parallel(delayed(int)() for _ in range(jobs))
        for first in range(0, len(parts), jobs):  # In rounds, so that frames cannot pile up.
            drawn = parallel(delayed(_frames)(shots, p) for p in parts[first : first + jobs])
            for frame in (frame for frames in drawn for frame in frames):
                write(frame)
            progress(min(first + jobs, len(parts)), len(parts))
        for _ in range(round(LAST_FRAME_S * rate_hz)):
            write(frame)


def _frames(shots: Sequence[Shot], moments: Sequence[float]) -> list[Image.Image]:
    width_px, scene_px = SIZE_PX[0] // len(shots), SIZE_PX[1] - HEIGHT_PX
    frames = [Image.new("RGB", SIZE_PX) for _ in moments]
    with ExitStack() as stack:
        for place, shot in enumerate(shots):
            stage, left, before = stack.enter_context(closing(Stage(shot))), place * width_px, None
            for frame, at in zip(frames, np.minimum(moments, shot.last_row), strict=True):
                if at != before:
                    scene, before = stage.picture(at, (width_px, scene_px)), at
                    if shot.panel.alarm(int(at)):
                        edges = (0, 0, width_px - 1, scene_px - 1)
                        ImageDraw.Draw(scene).rectangle(edges, outline=WRONG, width=8)
                frame.paste(scene, (left, 0))
                frame.paste(shot.panel.draw(at, width_px), (left, scene_px))
                if place:
                    ImageDraw.Draw(frame).line((left, 0, left, SIZE_PX[1]), PAPER, 4)
    return frames


@contextmanager
def encoder(
    path: Path, size_px: tuple[int, int], rate_hz: float
) -> Iterator[Callable[[Image.Image], None]]:
    """Frames go to ffmpeg as they come. A film that is cut short is removed."""
    with new_file(path, *RATES_HZ) as draft:
        frames = imageio_ffmpeg.write_frames(
            str(draft.absolute()),
            size_px,
            fps=rate_hz,
            ffmpeg_log_level="error",
            **_ENCODINGS[path.suffix.lower()],
        )
        with closing(frames):
            frames.send(None)
            yield lambda frame: frames.send(frame.tobytes())
