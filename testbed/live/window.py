"""The participant's window. No other module imports pygame."""

import math
import os
import sys
import time
from functools import lru_cache
from typing import Any, Self

from PIL import Image, ImageDraw

from testbed import arrays
from testbed.errors import InputError
from testbed.tasks.targets.screen import HEIGHT_PX, WIDTH_PX
from testbed.text import lettering

MARGIN_PX = 60  # Below the picture, for the bars.
POLL_S = 0.02
INK, MUTED, TRACK, DWELL = "#14395b", "#666666", "#e3e3e3", "#2e9e5b"
# The low and the high end of each axis in turn.
END_KEYS = (("left", "a"), ("right", "d"), ("down",), ("up",), ("s", "page down"), ("w", "page up"))


class Window:
    """Open inside a `with` block.

    Attributes:
        heading, footer, progress: shown around a trial. The last is a share of all trials.
        effort: as a share of maximum, by the keys 1 to 9.
        is_quitting: Esc was pressed, or the window closed.
    """

    heading = footer = ""
    progress, effort, is_quitting = 0.0, 0.5, False

    def __enter__(self) -> Self:
        os.environ.setdefault("PYGAME_HIDE_SUPPORT_PROMPT", "1")
        import pygame

        self._pygame: Any = pygame
        self._held: set[str] = set()
        try:
            named = map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "SDL_VIDEODRIVER"))
            if sys.platform == "linux" and not any(named):  # SDL would print errors of its own.
                raise pygame.error
            pygame.display.init()
            is_unseen = pygame.display.get_driver() in ("offscreen", "dummy")
            if is_unseen and not os.environ.get("SDL_VIDEODRIVER"):  # SDL's own last resort.
                raise pygame.error
            flags = 0 if is_unseen else pygame.SCALED | pygame.RESIZABLE
            self._screen = pygame.display.set_mode((WIDTH_PX, HEIGHT_PX + MARGIN_PX), flags)
        except pygame.error:
            pygame.display.quit()
            raise InputError(
                "there is no display for the target test's window. Run it on a desktop, or leave "
                "out --source to let the virtual user play."
            ) from None
        pygame.display.set_caption("Target test")
        return self

    def __exit__(self, *_: object) -> None:
        self._pygame.quit()

    def show_trial(self, picture: arrays.Image, dwell: float) -> None:
        """`dwell` is the share of it that has passed."""
        self._poll()
        self._screen.fill("white")
        size = picture.shape[1::-1]
        self._screen.blit(self._pygame.image.frombuffer(picture.tobytes(), size, "RGB"), (0, 0))
        self._write(self.heading, 18, 22)
        self._write(self.footer, 43, 15, MUTED)
        self._bar("Hold", dwell, HEIGHT_PX + 12, DWELL)
        self._finish()

    def show_message(self, title: str, *lines: str) -> None:
        self._screen.fill("white")
        self._write(title, 200, 29)
        for place, line in enumerate(lines):
            self._write(line, 255 + 32 * place, 15, MUTED)
        self._finish()

    def rest(self, title: str, text: str, duration_s: float) -> bool:
        """Count down. Space cuts it short, and P holds it. False if the run is to break off."""
        left_s, is_held, then_s = duration_s, False, time.monotonic()
        while left_s > 0 and not self.is_quitting:
            if "space" in (pressed := self._poll()):
                break
            is_held ^= "p" in pressed
            left_s -= (-then_s + (then_s := time.monotonic())) * (not is_held)
            state = "Paused" if is_held else f"{max(math.ceil(left_s), 0)} s" * (duration_s > 2)
            keys = "Space: go on    P: pause    Esc: stop for now" * bool(state)
            self.show_message(title, text, state, keys)
            time.sleep(POLL_S)
        return not self.is_quitting

    def ends_pressed(self) -> set[int]:
        """Their places in `END_KEYS`."""
        self._poll()
        return {end for end, keys in enumerate(END_KEYS) if self._held.intersection(keys)}

    def _poll(self) -> set[str]:
        """Returns the keys that have just gone down."""
        pygame, pressed = self._pygame, set()
        for event in pygame.event.get():
            if event.type == pygame.KEYDOWN:
                pressed.add(name := pygame.key.name(event.key).strip("[]"))
                self._held.add(name)
                self.effort = int(name) / 10 if name in [*"123456789"] else self.effort
            elif event.type == pygame.KEYUP:
                self._held.discard(pygame.key.name(event.key).strip("[]"))
            self.is_quitting |= event.type == pygame.QUIT or "escape" in pressed
        return pressed

    def _write(self, text: str, y: int, size: int, colour: str = INK) -> None:
        words = self._words(text[:80], size, colour)
        if (shrink := (WIDTH_PX - 20) / max(words.get_width(), 1)) < 1:
            words = self._pygame.transform.smoothscale_by(words, shrink)
        self._screen.blit(words, words.get_rect(center=(WIDTH_PX // 2, y)))

    def _words(self, text: str, size: int, colour: str) -> Any:
        picture = _picture_of(text, size, colour)
        return self._pygame.image.frombytes(picture.tobytes(), picture.size, "RGBA")

    def _bar(self, name: str, share: float, y: int, colour: str) -> None:
        words = self._words(name, 15, MUTED)
        self._screen.blit(words, words.get_rect(midright=(100, y + 5)))
        for width_px, fill in ((370, TRACK), (round(370 * share), colour)):
            self._screen.fill(fill, (110, y, width_px, 10))

    def _finish(self) -> None:
        self._bar("Progress", self.progress, HEIGHT_PX + 36, INK)
        self._pygame.display.flip()


@lru_cache(maxsize=64)
def _picture_of(text: str, size: int, colour: str) -> Image.Image:
    text, font = lettering(text, size)
    picture = Image.new("RGBA", (round(font.getlength(text)) + 1, sum(font.getmetrics())))
    ImageDraw.Draw(picture).text((0, 0), text, colour, font)
    return picture
