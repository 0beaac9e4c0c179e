"""A captioned film of each decoder's first trial."""

import math
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image, ImageDraw

from testbed.envs.virtual import VirtualEnv
from testbed.experiment.execution.batches import Participant, inspect_subject, working_on
from testbed.experiment.execution.trial import Trial, play
from testbed.experiment.plan import Plan
from testbed.experiment.runs.captions import SIMULATED
from testbed.experiment.showing.film import RATES_HZ, encoder
from testbed.files import require_new
from testbed.text import draw_text

FRAME_RATE_HZ = 10
FRAME_SIZE = (640, 480)
LAST_FRAME_S = 1.0  # Long enough to read the outcome.
LINE_PX = 24

Write = Callable[[Image.Image], None]


def check_video_path(path: Path) -> None:
    require_new(path, *RATES_HZ)


def record_video(plan: Plan, path: Path, on_decoder: Callable[[], None] | None = None) -> None:
    """Play trial 0 on the first recording again for each decoder, into a new .mp4 or .gif."""
    subject = plan.subjects()[0]
    facts, _ = inspect_subject(subject)
    trial = Trial.numbered(0, len(facts.held_out), plan.scenario)
    origin = f"{SIMULATED}, {'synthetic EMG' if facts.synthetic else facts.name}"
    with encoder(path, FRAME_SIZE, FRAME_RATE_HZ) as write:
        for decoder in plan.scenario.decoders:
            with working_on(f"{facts.name}, {decoder}"):
                user = Participant(subject, decoder, trial, facts.checksum + facts.others)
                with user.environment("rgb_array") as env:
                    play(env, user.agent, trial, partial(_film, env, write, (decoder, origin)))
            if on_decoder:
                on_decoder()


def _film(env: VirtualEnv, write: Write, titles: tuple[str, str], info: dict[str, Any]) -> None:
    outcome = info["outcome"]
    # A frame is shown until the next is due, however long a tick is.
    began, ended = (
        math.ceil(time_s * FRAME_RATE_HZ - 1e-6)
        for time_s in (info["time_s"], info["time_s"] + env.plant.tick_s)
    )
    if not (frames := round(LAST_FRAME_S * FRAME_RATE_HZ) if outcome else ended - began):
        return
    frame = Image.fromarray(np.asarray(env.render()))
    state = outcome or f"intent: {info['intent']}"
    _caption(frame, [titles, (state, f"{info['time_s']:.1f} s")])
    for _ in range(frames):
        write(frame)


def _caption(frame: Image.Image, lines: list[tuple[str, str]]) -> None:
    """Write each pair at the left and the right of a dark band across the top."""
    draw = ImageDraw.Draw(frame)
    draw.rectangle((0, 0, frame.width, LINE_PX * len(lines) + 6), fill="#20242a")
    for row, texts in enumerate(lines):
        for text, x, anchor in zip(texts, (10, frame.width - 10), ("la", "ra"), strict=True):
            draw_text(draw, (x, 5 + row * LINE_PX), text[:32], "white", 15, anchor)
