"""The facts of a trial at one moment: clock, intent, decision, EMG and mistakes."""

import zlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby

import numpy as np
from PIL import Image, ImageDraw

from testbed.arrays import Floats
from testbed.data.movements import DIGITS, without_effort
from testbed.data.recording import REST
from testbed.experiment.runs.trace import Trace
from testbed.schemes import find_scheme
from testbed.text import draw_text, lettering
from testbed.timing import ticks

HEIGHT_PX, MARGIN_PX, LABELS_PX, GAUGES_PX = 240, 14, 96, 230
SPAN_S, ALARM_S = 8.0, 1.5
MAX_CHANNELS = 8
PAPER, LANE, INK, MUTED, WRONG, RIGHT = (
    "#1b2028",
    "#2b323d",
    "#ffffff",
    "#a9b4c2",
    "#f03e3e",
    "#3fb27f",
)
_COLOURS = ("#56b4e9", "#f0e442", "#3fb27f", "#cc79a7", "#e8edf2", "#e69f00", "#9d8df1", "#7fdbda")
_USUAL = (
    "power",
    "lateral",
    "tripod",
    "pointer",
    "open",
    "pinch",
    "wrist-flexion",
    "wrist-extension",
)


@dataclass(frozen=True)
class Panel:
    """Attributes:
    title: the decoder, and where the EMG came from.
    ending: what to say at the trace's last row, once the trial is over.
    posture, tolerance: the closures to reach, in posture matching.
    start_s: the time of the trace's first row.
    """

    trace: Trace
    title: tuple[str, str]
    ending: str = ""
    posture: Mapping[str, float] = field(default_factory=dict)
    tolerance: float = 0.0
    start_s: float = 0.0

    def draw(self, at: float, width_px: int) -> Image.Image:
        """`at` is a row of the trace, or between two."""
        row, picture = int(at), Image.new("RGB", (width_px, HEIGHT_PX), PAPER)
        pen, right = ImageDraw.Draw(picture), width_px - MARGIN_PX
        room_px = width_px - 150
        used_px = _write(pen, (MARGIN_PX, 32), self.title[0], 24, INK, room_px * 0.4)
        _write(pen, (2 * MARGIN_PX + used_px, 32), self.title[1], 15, MUTED, room_px - used_px)
        draw_text(pen, (right, 32), f"{self.start_s + at * self.trace.tick_s:.1f} s", INK, 26, "rs")
        _write(pen, (MARGIN_PX, 62), *self._status(row), right - MARGIN_PX)
        if self.posture:
            right -= GAUGES_PX
            self._draw_gauges(pen, row, right + MARGIN_PX)
        self._draw_history(pen, at, MARGIN_PX + LABELS_PX, right)
        return picture

    def alarm(self, row: int) -> str | None:
        """The mistake that has just been made, if any."""
        recent = self._mistakes[max(0, row - ticks(ALARM_S) * self._has_grips) : row + 1]
        return next(filter(None, reversed(recent)), None)

    def _status(self, row: int) -> tuple[str, int, str]:
        if self.ending and row == len(self._intents) - 1:
            return self.ending, 18, RIGHT if self.ending == "completed" else WRONG
        if alarm := self.alarm(row):
            return alarm, 18, WRONG
        words = (*self.trace.activity[row : row + 1], *self.trace.position[row : row + 1])
        return "; arm: ".join(words).lstrip("; "), 18, INK

    def _draw_history(self, pen: ImageDraw.ImageDraw, at: float, left: int, right: int) -> None:
        """The last `SPAN_S` scroll by, up to the present values at the right."""
        now, row = right - 150, int(at)
        rows = np.arange(max(0, row - ticks(SPAN_S, self.trace.tick_s)), row + 1)
        xs = np.clip(
            now - (at - np.append(rows, at)) * (now - left) / ticks(SPAN_S, self.trace.tick_s),
            left,
            now,
        )
        draw_text(pen, (MARGIN_PX, 122), "EMG", MUTED, 17, "lm")
        pen.rectangle((left, 76, now, 168), LANE)
        lane_px = 88 / self._levels.shape[1]
        for lane, levels in enumerate(self._levels[rows].T):
            ys = 78 + lane_px * (lane + 1 - levels)
            pen.line(np.column_stack((xs[:-1], ys)).ravel().tolist(), MUTED, 1)
            pen.rectangle((now + 8, ys[-1], now + 60, 78 + lane_px * (lane + 1)), MUTED)
        for top, name, words in (
            (176, "Intent", self._intents),
            (206, "Decision", self._decisions),
        ):
            draw_text(pen, (MARGIN_PX, top + 11), name, MUTED, 17, "lm")
            pen.rectangle((left, top, now, top + 22), LANE)
            for word, run in groupby(range(len(rows)), lambda k: words[rows[k]]):  # noqa: B023
                if word not in (REST, "") and (own := list(run)):
                    pen.rectangle((xs[own[0]], top, xs[own[-1] + 1], top + 22), _colour(word))
            _write(pen, (now + 8, top + 17), words[row], 17, _colour(words[row]), right - now - 8)
        for x, each in zip(xs, rows, strict=False):
            if self._mistakes[each]:
                pen.line((x, 76 if self._has_grips else 229, x, 234), WRONG, 3)

    def _draw_gauges(self, pen: ImageDraw.ImageDraw, row: int, left: int) -> None:
        """Each digit from open to closed, over its target."""
        start, length = left + 64, GAUGES_PX - 64 - MARGIN_PX
        for top, (name, goal) in zip(range(76, HEIGHT_PX, 26), self.posture.items(), strict=False):
            closure = float(self.trace.closure[row, DIGITS.index(name)])
            low, at, high = start + length * np.clip(
                [goal - self.tolerance, closure, goal + self.tolerance], 0, 1
            )
            draw_text(pen, (left, top + 10), name, MUTED, 16, "lm")
            pen.rectangle((start, top, start + length, top + 20), LANE)
            pen.rectangle((low, top, high, top + 20), RIGHT if low <= at <= high else "#e69f00")
            pen.line((at, top - 2, at, top + 22), INK, 4)

    @cached_property
    def _has_grips(self) -> bool:
        return find_scheme(self.trace.scheme).has_grips

    @cached_property
    def _intents(self) -> list[str]:
        names = [*map(without_effort, self.trace.names), ""]
        return [names[index] for index in self.trace.intent]

    @cached_property
    def _decisions(self) -> list[str]:
        """An older trace has only the likeliest class."""
        trace = self.trace
        if trace.decision.size or trace.scheme != "grip" or not trace.classes:
            return list(map(str, trace.decision)) or [""] * len(trace.intent)
        return [without_effort(trace.classes[k]) for k in np.nan_to_num(trace.posteriors).argmax(1)]

    @cached_property
    def _mistakes(self) -> list[str | None]:
        history = self.trace.ticks()
        if self._has_grips or self.trace.cursor.size:
            return [None, *(f"Wrong grip: {t.started}" if t.mistaken else None for t in history)]
        delays = find_scheme(self.trace.scheme).delays(history)
        known = self.trace.intent[:-1] >= 0
        return [
            None,
            *(
                "Motion that was not meant" if k and wrong else None
                for k, (_, wrong) in zip(known, delays, strict=True)
            ),
        ]

    @cached_property
    def _levels(self) -> Floats:
        """(rows, lanes) from 0 to each one's peak. Many channels share lanes."""
        rms = np.nan_to_num(self.trace.emg_rms)
        groups = np.array_split(rms, min(MAX_CHANNELS, rms.shape[1]), axis=1)
        levels = np.column_stack([group.mean(1) for group in groups])
        return np.asarray(levels / np.maximum(levels.max(0), 1e-30))


def _colour(movement: str) -> str:
    if movement == REST:
        return MUTED
    movement = "power" if movement == "close" else movement
    place = _USUAL.index(movement) if movement in _USUAL else zlib.crc32(ascii(movement).encode())
    return _COLOURS[place % len(_COLOURS)]


def _write(
    pen: ImageDraw.ImageDraw,
    at: tuple[float, float],
    text: str,
    size: int,
    ink: str,
    room_px: float,
) -> float:
    """On one line, shrunk a little and then cut to fit. Returns its width."""
    text, font = lettering(text[:200], size)
    size = max(round(size * min(1, room_px / max(font.getlength(text), 1)) - 0.49), 12)
    text, font = lettering(text, size)
    while len(text) > 1 and font.getlength(text) > room_px:
        text = f"{text[:-2]}…"
    pen.text(at, text, ink, font, "ls")
    return font.getlength(text)
