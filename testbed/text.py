"""Users' names, made safe to print, possible to draw and easy to match."""

import re
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING
from unicodedata import normalize

if TYPE_CHECKING:
    from PIL.ImageDraw import ImageDraw
    from PIL.ImageFont import FreeTypeFont

_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def plain(text: object) -> str:
    """Text with any control characters spelt out, but for the ends of lines."""
    return _CONTROL.sub(lambda match: match[0].encode("unicode_escape").decode(), str(text))


def one_line(text: object) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in str(text))


def keyword(typed: object) -> str:
    """One of the testbed's own words, whatever the case or the width of its letters."""
    return normalize("NFKC", str(typed)).strip().lower()


def lettering(text: str, size: int) -> tuple[str, "FreeTypeFont"]:
    """One line and a font that has its letters. Those in no font become their code points."""
    text = one_line(text)
    file = font_file(text)
    known = _letters_in(file)
    return "".join(c if ord(c) in known else f"[{ord(c):X}]" for c in text), _font(file, size)


def font_file(text: str) -> str:
    """Matplotlib's own font, unless one on this computer has more of the letters."""
    from matplotlib import get_data_path

    usual = str(Path(get_data_path(), "fonts", "ttf", "DejaVuSans.ttf"))
    letters = frozenset(map(ord, text))
    return usual if letters <= _letters_in(usual) else _best_font(usual, letters)


@cache
def _best_font(usual: str, letters: frozenset[int]) -> str:
    from matplotlib.font_manager import findSystemFonts

    def is_ornate(file: str) -> bool:
        return bool(re.search("bold|black|light|thin|italic|oblique|serif", file.lower()))

    best = usual
    for file in sorted(findSystemFonts(), key=lambda file: (is_ornate(file), file)):
        if len(letters & _letters_in(file)) > len(letters & _letters_in(best)):
            best = file
        if letters <= _letters_in(best):
            break
    return best


@cache
def _letters_in(file: str) -> frozenset[int]:
    from matplotlib.ft2font import FT2Font

    try:
        font = FT2Font(file)
    except (OSError, RuntimeError):
        return frozenset()
    is_usable = font.scalable and "lastresort" not in file.lower()  # That one draws only boxes.
    return frozenset(font.get_charmap() if is_usable else ())


@cache
def _font(file: str, size: int) -> "FreeTypeFont":
    from PIL import ImageFont

    return ImageFont.truetype(file, size)


def draw_text(
    pen: "ImageDraw", at: tuple[float, float], text: str, ink: str, size: int, anchor: str = "la"
) -> None:
    text, font = lettering(text, size)
    pen.text(at, text, ink, font, anchor)
