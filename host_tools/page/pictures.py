"""Set aside pictures, screens, noise and black borders, and recover light writing from dark bands."""

from __future__ import annotations

import math

import numpy as np

from host_tools.images.scan import Grey
from host_tools.page.boxes import (
    BOTTOM,
    LEFT,
    RIGHT,
    TOP,
    Boxes,
    Floats,
    Ints,
    Mask,
    X,
    Y,
    centres,
    connect,
    enclose,
    flags,
    gaps,
    grow,
    longer_sides,
    meeting,
    overlapping,
    quantile,
    ranges,
    shorter_sides,
    sides,
)
from host_tools.page.components import Components, from_bitmap, from_pixels
from host_tools.page.grids import close, pool, spread
from host_tools.page.measure import stroke_like
from host_tools.page.tone import smooth

# Lengths are in character sizes.
_LARGEST_CHARACTER = 9
_DOT = 0.22
_SCREEN = 7  # dots to the area of a character, over nine such areas
_MOST_BANDS = 200
_LIGHT = 0.66  # of a band's tone; ink creeps into light strokes, so this favours them


def lift_reversed(pieces: Components, tone: Grey, size: float) -> tuple[Components, Components]:
    """The page without its dark bands that hold light writing, and that writing as ink."""
    heavy = (
        (shorter_sides(pieces.boxes) > 0.9 * size)
        & (pieces.area > 1.5 * size**2)
        & (pieces.stroke > 0.1 * size)
    )
    gone = np.zeros(len(pieces), np.bool_)
    writing = pieces.only(gone) if len(pieces) else pieces
    remains = writing
    for index in np.flatnonzero(heavy)[np.argsort(-pieces.area[heavy])][:_MOST_BANDS]:
        box = pieces.boxes[index]
        if gone[index] or math.prod(box[2:] - box[:2]) > 0.8 * math.prod(pieces.shape) > 900 * size**2:
            continue  # dealt with already, or the scan's black border
        shades = smooth(tone[box[TOP] : box[BOTTOM], box[LEFT] : box[RIGHT]])
        holes = from_bitmap(shades < _LIGHT * quantile(shades[::3, ::3], 0.95))
        letters, bands = _light_writing(holes, size)
        if not len(bands):
            continue
        x, y = holes.only(letters).pixels()
        writing = writing.plus(from_pixels(x + box[X], y + box[Y], pieces.shape))
        bands = bands + np.tile(box[:2], 2)
        gone[meeting(bands, pieces.boxes, 2 * size)[1]] = True
        # A band may be the head of a table, whose rules must stay.
        ground = pieces.only(flags(len(pieces), index)).paint(box)
        for left, top, right, bottom in np.maximum(grow(bands, size, 0.5 * size) - np.tile(box[:2], 2), 0):
            ground[top:bottom, left:right] = False
        if ground.mean() < 0.15 and ground.size > 4 * (longer_sides(bands) * shorter_sides(bands)).sum():
            y, x = np.nonzero(ground)
            remains = remains.plus(from_pixels(x + box[X], y + box[Y], pieces.shape))
    return pieces.only(~gone).plus(remains), writing


def _light_writing(holes: Components, size: float) -> tuple[Mask, Boxes]:
    """Which holes in a dark shape are writing, and the boxes of its phrases."""
    height, width = holes.shape
    inside = (holes.boxes[:, :2] > 0).all(axis=1) & (holes.boxes[:, 2:] < (width, height)).all(axis=1)
    shorter = shorter_sides(holes.boxes)
    cell = (holes.area > 0.7 * shorter * longer_sides(holes.boxes)) & (shorter > 0.6 * size)
    pinhole = holes.area < (0.06 * size) ** 2
    small = np.flatnonzero(
        inside & ~cell & ~pinhole & (holes.extent < _LARGEST_CHARACTER * size) & (holes.stroke < 0.6 * size)
    )
    boxes = holes.boxes[small]
    reach = 0.4 * np.maximum(holes.extent[small], 0.5 * size)
    phrase = connect(len(small), *overlapping(grow(boxes, reach, 0.4 * reach), size))
    strokes = (stroke_like(holes) & (holes.extent > 0.33 * size) & (holes.extent > 4.5 * holes.stroke))[small]
    outline = enclose(boxes, phrase)
    area, stroke_area = (
        np.bincount(phrase, holes.area[small]),
        np.bincount(phrase, holes.area[small] * strokes),
    )
    count, stroke_count = np.bincount(phrase), np.bincount(phrase, strokes)
    written = (
        (stroke_area > 0.6 * area) & (stroke_count > 0.2 * count) & (shorter_sides(outline) > 0.55 * size)
    )
    written &= area < 0.5 * longer_sides(outline) * shorter_sides(outline)
    if stroke_count[written].sum() < 3 or area[written].sum() < 0.6 * area.sum():
        written[:] = False
    return flags(len(holes), small[written[phrase]]), outline[written]


class Pictures:
    """A coarse map of where the pictures are."""

    def __init__(self, shape: tuple[int, int], size: float) -> None:
        self._size = size
        self._cell = max(int(size), 1)
        self._map = np.zeros((shape[0] // self._cell + 1, shape[1] // self._cell + 1), np.bool_)
        self._deep = self._map.copy()
        self._tinted = self._map.copy()  # part of a picture only if it touches a core
        self._core = self._map.copy()

    def __bool__(self) -> bool:
        return bool(self._map.any())

    def find_greys(self, grey: Grey, back: Floats, reverse: bool) -> None:
        """Note where the scan has no white, with white on all four sides. A shadow runs off the page."""
        rows, columns = self._map.shape
        x, y = ((np.arange(3 * count) + 0.5) * self._cell / 3 for count in (columns, rows))
        at = [(row[0] * x + (row[1] * y + row[2])[:, None]).astype(np.intp) for row in back[:2]]
        samples = grey[at[Y].clip(0, grey.shape[0] - 1), at[X].clip(0, grey.shape[1] - 1)]
        light = pool(~samples if reverse else samples, 3, np.maximum)
        white = np.full_like(light, 255)
        for quarters in range(4):
            side = np.rot90(np.maximum.accumulate(np.rot90(light, quarters)), -quarters)
            white = np.minimum(white, side)
        self._tinted |= light < 0.88 * white
        uneven = spread(light, 1, 1, np.maximum) - spread(light, 1, 1, np.minimum) > 0.15 * white
        self._core |= spread((light < 0.6 * white) | (self._tinted & uneven), 1, 1, np.minimum)

    def lift_screens(self, pieces: Components) -> Components:
        """Drop the dots of halftones, tints and noise. Characters printed over a tint stay."""
        cell = self._cells(pieces.boxes)
        dot = longer_sides(pieces.boxes) < _DOT * self._size
        crowded = spread(self._count(cell[dot]), 1, 1, np.add) > 9 * _SCREEN
        self._tinted |= crowded
        dot &= spread(crowded, 1, 1, np.maximum).take(cell)
        if dot.any():  # a full stop stands out from a fine screen
            dot &= pieces.area <= 4 * quantile(pieces.area[dot], 0.8)
        return pieces.only(~dot)

    def lift_shapes(self, pieces: Components) -> Components:
        """Drop what is too large, too solid or too tangled for a character, and what it surrounds."""
        size, longer = self._size, longer_sides(pieces.boxes)
        shape = (pieces.extent > _LARGEST_CHARACTER * size) | (
            shorter_sides(pieces.boxes) > _LARGEST_CHARACTER * size
        )
        solid = (pieces.stroke > 0.27 * shorter_sides(pieces.boxes)) & (pieces.stroke > 0.4 * size)
        tangled = (pieces.path > 12 * longer) & (shorter_sides(pieces.boxes) > 2.5 * size)
        odd = (
            ~shape
            & (longer > 1.6 * size)
            & (solid | ((pieces.extent > 4 * size) & (shorter_sides(pieces.boxes) > 1.5 * size)))
        )
        shorter = shorter_sides(pieces.boxes)
        slab = (shorter > 1.2 * size) & (longer > 6 * size) & (pieces.area > 0.6 * shorter * longer)
        shape |= tangled | slab | (odd & ~self._in_company(pieces, odd))
        width, height = sides(pieces.boxes, X), sides(pieces.boxes, Y)
        border = (width > 0.9 * pieces.shape[1]) | (height > 0.9 * pieces.shape[0])
        figure = shape & ~border & (np.minimum(width, height) > 2.5 * size)
        covered = self._coverage(pieces, figure)
        self._mark(covered > 0.04)
        covered += self._coverage(pieces, shape & ~figure)
        self._map |= covered > 0.15
        buried = spread(close(covered > 0.15, 1, 1), 1, 1, np.minimum) | self._deep
        return pieces.only(~shape & ~buried.take(self._cells(pieces.boxes)))

    def cover(self, boxes: Boxes) -> Mask:
        """Which boxes have their middle in a picture."""
        return self._map.take(self._cells(boxes))

    def _coverage(self, pieces: Components, chosen: Mask) -> Floats:
        """The share of each cell that the chosen pieces cover."""
        if not chosen.any():
            return np.zeros(self._map.shape)
        drawn = pieces.only(chosen)
        parts = (drawn.length - 1) // self._cell + 1
        run, done = np.repeat(np.arange(len(parts)), parts), ranges(np.zeros_like(parts), parts) * self._cell
        cell = drawn.row[run] // self._cell * self._map.shape[1] + (drawn.start[run] + done) // self._cell
        return self._count(cell, np.minimum(drawn.length[run] - done, self._cell)) / self._cell**2

    def _mark(self, figures: Mask) -> None:
        """A picture is a core with the tints that touch it, and its whole box if it fills much of that."""
        core = self._core | figures
        if not core.any():
            return
        regions = from_bitmap(close(core | self._tinted, 1, 1))
        x, y = regions.pixels()
        region = np.repeat(regions.label, regions.length)
        shares = (regions.boxes[:, 2:] - regions.boxes[:, :2]) / core.shape[::-1]
        shadow = (shares.max(axis=1) > 0.75) & (shares.min(axis=1) < 0.3)  # of a gutter: writing runs into it
        cored = flags(len(regions), region[core[y, x]]) & ~shadow
        self._map[y, x] = cored[region]
        self._deep = self._map & spread(close(self._tinted, 1, 1), 1, 1, np.minimum)
        full = regions.area > 0.35 * sides(regions.boxes, X) * sides(regions.boxes, Y)
        for left, top, right, bottom in regions.boxes[cored & full]:
            self._map[top:bottom, left:right] = True
        self._map = spread(self._map, 1, 1, np.maximum)

    def _in_company(self, pieces: Components, odd: Mask) -> Mask:
        """Large pieces beside others as large that a pen could have drawn: the characters of a title."""
        chosen, drawn = (
            np.flatnonzero(odd),
            np.flatnonzero(stroke_like(pieces) & (pieces.extent > 1.3 * self._size)),
        )
        reach = 1.0 * pieces.extent[chosen]
        near, other = meeting(grow(pieces.boxes[chosen], reach, reach), pieces.boxes[drawn], 4 * self._size)
        near, other = chosen[near], drawn[other]
        one, two = pieces.boxes[near], pieces.boxes[other]
        ratio, weight = pieces.extent[other] / pieces.extent[near], pieces.stroke[other] / pieces.stroke[near]
        alike = (near != other) & (ratio > 0.45) & (ratio < 3) & (weight > 0.6) & (weight < 1.7)
        return flags(len(pieces), near[alike & (np.minimum(gaps(one, two, X), gaps(one, two, Y)) < 0)])

    def _cells(self, boxes: Boxes) -> Ints:
        row, column = ((centres(boxes, axis) // self._cell).astype(np.intp) for axis in (Y, X))
        return row * self._map.shape[1] + column

    def _count(self, cells: Ints, weights: Ints | None = None) -> Ints:
        return np.bincount(cells, weights, self._map.size).reshape(self._map.shape)
