"""Pages of made-up syllables, drawn with lines and rings so that no font is needed."""

import numpy as np
from PIL import Image, ImageDraw, ImageFilter

from host_tools.images import Scan
from host_tools.page import lay_out, prepare

FINE = 2

# Strokes in a unit square: polylines, and rings by their boxes.
RING, CORNER, HOOK, SQUARE = (
    "ring",
    [(0, 0), (1, 0), (1, 1)],
    [(0, 0), (0, 1), (1, 1)],
    [(0, 0), (1, 0), (1, 1), (0, 1), (0, 0)],
)
STEM, BAR = [(0, 0), (0, 1)], [(0, 0), (1, 0)]
ARM = [(0, 0), (0, 1), (0, 0.45), (1, 0.45)]
SYLLABLES = (
    ((None, (0.05, 0.15, 0.55, 0.75)), (ARM, (0.75, 0, 0.95, 1))),
    ((None, (0.05, 0.15, 0.6, 0.75)), (STEM, (0.85, 0, 0.85, 1))),
    ((None, (0.05, 0.05, 0.55, 0.45)), (ARM, (0.75, 0, 0.95, 0.55)), (None, (0.25, 0.7, 0.8, 1))),
    ((None, (0.2, 0, 0.8, 0.3)), (BAR, (0, 0.5, 0.97, 0.5)), (None, (0.2, 0.7, 0.8, 1))),
)


class Paper:
    """A page to write on, which remembers the box of each line."""

    def __init__(self, width, height, size=36, seed=0):
        self.image = Image.new("L", (width * FINE, height * FINE), 255)
        self.size, self.lines = size, []
        self._pen, self._random = ImageDraw.Draw(self.image), np.random.default_rng(seed)

    def syllable(self, x, y, size, shade=0, kind=None):
        for shape, (left, top, right, bottom) in SYLLABLES[
            self._random.integers(4) if kind is None else kind
        ]:
            shape = shape or (RING, CORNER, HOOK, SQUARE)[self._random.integers(4)]
            corners = np.array([(left, top), (right, bottom)]) * 0.93 * size + (x, y) + 0.035 * size
            width = round(0.075 * size * FINE)
            if shape == RING:
                self._pen.ellipse((corners * FINE).ravel().tolist(), outline=shade, width=width)
            else:
                points = corners[0] + np.array(shape) * (corners[1] - corners[0])
                self._pen.line((points * FINE).ravel().tolist(), shade, width)

    def write(self, x, y, count, size=None, vertical=False, pitch=1.08, spaces=True, **style):
        """A line about `count` syllables long. Gives its box."""
        size, places = size or self.size, [0.0]
        while places[-1] < (count - 1.6) * pitch:
            places.append(places[-1] + pitch + 0.45 * (spaces and self._random.random() < 0.28))
        places = np.array(places) * ((count - 1) * pitch / max(places[-1], 1)) * size
        for place in places:
            self.syllable(x + place * (not vertical), y + place * vertical, size, **style)
        long = places[-1] + size
        self.lines.append((x, y, x + size, y + long) if vertical else (x, y, x + long, y + size))
        return self.lines[-1]

    def row(self, y, *items):
        """Items (x, count) that are one line."""
        for x, count in items:
            self.write(x, y, count, spaces=False)
        first, last = self.lines[-len(items)], self.lines[-1]
        self.lines[-len(items) :] = [(*first[:2], *last[2:])]

    def column(self, x, y, count, rows, leading=1.7, vertical=False, **style):
        for row in range(rows):
            step = row * leading * style.get("size", self.size)
            self.write(x - step * vertical, y + step * (not vertical), count, vertical=vertical, **style)

    def fill(self, left, top, right, bottom, shade=0):
        self._pen.rectangle((left * FINE, top * FINE, right * FINE - 1, bottom * FINE - 1), shade)

    def grey(self, skew=0, blur=0):
        image = self.image.reduce(FINE)
        if skew:
            image = image.rotate(skew, Image.Resampling.BICUBIC, fillcolor=255)
        return np.array(image.filter(ImageFilter.GaussianBlur(blur)) if blur else image)


def layout_of(grey, **options):
    return lay_out(prepare(Scan(np.ascontiguousarray(grey, np.uint8))), **options)


def boxes_of(layout):
    return np.array([line.to_scan([0, 0, *line.ink.shape[::-1]])[0] for line in layout.lines]).reshape(-1, 4)


def assert_lines(layout, expected, within=9):
    """The lines are those that were written, in the same order and places."""
    found = boxes_of(layout)
    assert len(found) == len(expected)
    assert np.abs(found - np.array(expected)).max() <= within
