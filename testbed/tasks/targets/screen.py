"""What the participant of a target test would see."""

from collections.abc import Sequence

import numpy as np
from PIL import Image, ImageDraw

from testbed import arrays
from testbed.tasks.targets.target import Target
from testbed.text import draw_text

WIDTH_PX, HEIGHT_PX, HALF_PX, TOP_PX = 640, 480, 185, 78
GAUGE_PX = 600


def draw_screen(
    path: Sequence[arrays.Floats], target: Target, names: Sequence[str]
) -> arrays.Image:
    """The first two axes are the plane; a third is a gauge beside it. `names` are of the ends."""
    picture = Image.new("RGB", (WIDTH_PX, HEIGHT_PX), "white")
    draw = ImageDraw.Draw(picture)
    x, y = WIDTH_PX // 2 - 25, TOP_PX + HALF_PX
    points = np.zeros((len(path) + 1, 3))
    points[:, : len(target.centre)] = target.on_screen(np.array([target.centre, *path]))
    places = [(x + HALF_PX * a, y - HALF_PX * b) for a, b, _ in points]
    colour = "#8fd3a8" if target.error(path[-1]) <= 1 else "#f3c98b"
    wide, tall, radius = HALF_PX * np.resize(target.half_size_on_screen, 3)
    draw.rectangle((x - HALF_PX, y - HALF_PX, x + HALF_PX, y + HALF_PX), outline="#bbbbbb")
    left, top = places[0][0] - wide, places[0][1] - tall
    fill = draw.rectangle if target.is_box else draw.ellipse
    fill((left, top, left + 2 * wide, top + 2 * tall), colour)
    draw.line(places[1:], "#8aa6c1", 2)
    draw.circle(places[-1], 4, "#14395b")
    if len(target.centre) == 3:
        goal, now = y - HALF_PX * points[[0, -1], 2]
        draw.rectangle((GAUGE_PX - 8, y - HALF_PX, GAUGE_PX + 8, y + HALF_PX), outline="#bbbbbb")
        draw.rectangle((GAUGE_PX - 8, goal - radius, GAUGE_PX + 8, goal + radius), colour)
        draw.circle((GAUGE_PX, now), 4, "#14395b")
    edge = HALF_PX + 5
    ends = [
        ((x - edge, y), "rm"),
        ((x + edge, y), "lm"),
        ((x, y + edge), "ma"),
        ((x, y - edge), "md"),
    ]
    ends += [((WIDTH_PX - 8, y + edge), "ra"), ((WIDTH_PX - 8, y - edge), "rd")]
    for name, (at, anchor) in zip(names, ends, strict=False):
        draw_text(draw, at, name[:16], "#444444", 12, anchor)
    return np.asarray(picture)
