import re

import numpy as np
import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from matplotlib import font_manager

from testbed import text
from testbed.envs import Setup
from testbed.experiment.runs.display import html_table
from testbed.experiment.runs.table import rows_text

CONTROL = re.compile(r"[\x00-\x09\x0b\x0c\x0e-\x1f\x7f-\x9f\u202e]")
NAME = "a\x1b[31m\x00\x07\u202eb"


@pytest.fixture
def fonts(monkeypatch):
    installed = []
    monkeypatch.setattr(font_manager, "findSystemFonts", lambda: installed)
    text._best_font.cache_clear()
    yield installed
    text._best_font.cache_clear()


def font_of_triangles(path, letters):
    pen = TTGlyphPen(None)
    pen.moveTo((0, 0)), pen.lineTo((400, 800)), pen.lineTo((800, 0)), pen.closePath()
    builder = FontBuilder(1000, isTTF=True)
    builder.setupGlyphOrder([".notdef", "sign"])
    builder.setupCharacterMap(dict.fromkeys(map(ord, letters), "sign"))
    builder.setupGlyf({".notdef": TTGlyphPen(None).glyph(), "sign": pen.glyph()})
    builder.setupHorizontalMetrics({".notdef": (900, 0), "sign": (900, 0)})
    builder.setupHorizontalHeader(ascent=900, descent=-100)
    builder.setupNameTable({"familyName": "Triangles", "styleName": "Regular"})
    builder.setupPost()
    builder.save(path)
    return str(path)


def test_a_name_is_drawn_in_an_installed_font_that_has_its_letters(fonts, tmp_path):
    (tmp_path / "broken.ttf").write_text("no font")
    fonts += [str(tmp_path / "broken.ttf"), font_of_triangles(tmp_path / "kanji.ttf", "田中")]
    words, font = text.lettering("田中", 20)
    assert (words, font.getname()[0]) == ("田中", "Triangles")
    assert np.asarray(font.getmask(words)).any()
    assert text.lettering("Müller", 20)[1].getname()[0] == "DejaVu Sans"


def test_letters_in_no_font_are_told_apart_by_their_code_points(fonts):
    assert text.lettering("田中\n1", 20)[0] == "[7530][4E2D] 1"


def test_no_control_character_reaches_a_table():
    rows = [{"recording": NAME, NAME: "two\nlines"}]
    assert len(rows_text(rows).splitlines()) == 2
    for table in (rows_text(rows), html_table(NAME, rows, [NAME])):
        assert r"a\x1b[31m" in table and not CONTROL.search(table)


def test_a_scenarios_words_may_be_in_full_width_letters():
    def wide(word):
        return "".join(chr(ord(letter) + 0xFEE0) for letter in word)

    task = Setup.model_validate({"task": {"kind": wide("Targets"), "shape": wide("box")}}).task
    assert (task.kind, task.shape) == ("targets", "box")
