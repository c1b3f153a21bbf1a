"""Connected components of a page, held as runs of ink along its rows."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from firmware.bitmap import Bitmap
from host_tools.page.boxes import (
    Boxes,
    Floats,
    Ints,
    Mask,
    connect,
    least,
    longer_sides,
    most,
    ranges,
    roots,
    shorter_sides,
)

_STRIP_PIXELS = 1 << 18  # small enough to stay in the cache


@dataclass(frozen=True, eq=False)
class Components:
    """Pieces of ink whose pixels touch at a side or a corner."""

    shape: tuple[int, int]
    """The page's height and width."""

    row: Ints
    start: Ints
    length: Ints
    label: Ints
    """These four have an element for each run."""

    boxes: Boxes
    area: Ints
    path: Ints
    """Half the outline, which is about the length of the pen's path. These three are by component."""

    def __len__(self) -> int:
        return len(self.boxes)

    @cached_property
    def stroke(self) -> Floats:
        """The mean thickness of each one's strokes."""
        return self.area / self.path

    @cached_property
    def extent(self) -> Ints:
        """How large a character must be to hold each one: its longer side, unless it is a welded word."""
        longer, shorter = longer_sides(self.boxes), shorter_sides(self.boxes)
        return np.where((longer > 1.5 * shorter) & (self.path > 3.2 * longer), shorter, longer)

    def only(self, chosen: Mask) -> Components:
        if chosen.all():
            return self
        runs = np.flatnonzero(chosen.take(self.label))
        label = (np.cumsum(chosen) - 1).take(self.label.take(runs))
        row, start, length = self.row.take(runs), self.start.take(runs), self.length.take(runs)
        return Components(
            self.shape, row, start, length, label, self.boxes[chosen], self.area[chosen], self.path[chosen]
        )

    def plus(self, other: Components) -> Components:
        if not len(other):
            return self
        mine = self.row, self.start, self.length, self.label, self.boxes, self.area, self.path
        theirs = (
            other.row,
            other.start,
            other.length,
            other.label + len(self),
            other.boxes,
            other.area,
            other.path,
        )
        return Components(self.shape, *map(np.concatenate, zip(mine, theirs, strict=True)))

    def pixels(self) -> tuple[Ints, Ints]:
        """The x and y of all the ink."""
        return ranges(self.start, self.length), np.repeat(self.row, self.length)

    def paint(self, box: Ints) -> Bitmap:
        """The ink within a box."""
        left, top, right, bottom = box.tolist()
        start, end = np.maximum(self.start, left), np.minimum(self.start + self.length, right)
        runs = np.flatnonzero((self.row >= top) & (self.row < bottom) & (start < end))
        places = (self.row[runs] - top) * (right - left) + start[runs] - left
        return paint_runs(places, (end - start)[runs], (bottom - top) * (right - left)).reshape(
            bottom - top, -1
        )

    def turned(self, quarters: int) -> Components:
        """As `np.rot90` would turn the page. The components are numbered anew."""
        if not quarters % 4:
            return self
        x, y = self.pixels()
        height, width = self.shape
        for _ in range(quarters % 4):
            x, y, height, width = y, width - 1 - x, width, height
        return from_pixels(x, y, (height, width))


def paint_runs(places: Ints, lengths: Ints, total: int) -> Bitmap:
    """A flat bitmap with runs of ink at the given places."""
    ink = np.zeros(total, np.bool_)
    step = max(1, len(places) * _STRIP_PIXELS // max(int(lengths.sum()), 1))
    for first in range(0, len(places), step):
        ink[ranges(places[first : first + step], lengths[first : first + step])] = True
    return ink


def find_edges(ink: Bitmap) -> Ints:
    """Where runs start and end, by turns, counting along rows that are one pixel longer than the bitmap's."""
    height, width = ink.shape
    rows = max(1, _STRIP_PIXELS // width)
    padded = np.zeros(rows * (width + 1) + 1, np.bool_)
    edges = []
    for top in range(0, height, rows):
        strip = ink[top : top + rows]
        flat = padded[: len(strip) * (width + 1) + 1]
        flat[1:].reshape(len(strip), -1)[:, :width] = strip
        edges.append((np.flatnonzero(flat[1:] != flat[:-1]) + top * (width + 1)).astype(np.int32))
    return np.concatenate(edges)


def from_bitmap(ink: Bitmap) -> Components:
    return from_edges(find_edges(ink), (ink.shape[0], ink.shape[1]))


def from_pixels(x: Ints, y: Ints, shape: tuple[int, int]) -> Components:
    places = np.sort((y * (shape[1] + 1) + x).astype(np.int32))
    starts, ends = places[np.diff(places, prepend=-2) > 1], places[np.diff(places, append=2**31 - 1) > 1] + 1
    return from_edges(np.stack([starts, ends], axis=1).reshape(-1), shape)


def from_edges(edges: Ints, shape: tuple[int, int]) -> Components:
    """Label runs: each points to the first run that it touches above, and the few forks are joined after."""
    stride = shape[1] + 1
    starts, ends = np.append(edges[::2], np.full(2, 2**31 - 1, np.int32)), np.ascontiguousarray(edges[1::2])
    count = len(ends)
    low, high = starts[:count] - stride, ends - stride  # each run, moved up a row
    above = np.searchsorted(ends, low)
    above_start = starts.take(above)
    touches = above_start <= high
    covered = np.maximum(np.minimum(ends.take(above), high) - np.maximum(above_start, low), 0)

    forks = np.flatnonzero(starts.take(above + 1) <= high)
    extra = np.searchsorted(starts, high[forks], "right") - above[forks] - 1
    lower, upper = np.repeat(forks, extra), ranges(above[forks] + 1, extra)
    np.add.at(covered, lower, np.minimum(ends[upper], high[lower]) - starts[upper])

    tops = np.flatnonzero(~touches)
    above[tops] = tops
    tree = np.empty(count, np.intp)
    tree[tops] = np.arange(len(tops))
    tree = tree.take(roots(above))
    joined = connect(len(tops), tree[lower], tree[upper])
    label, total = joined.take(tree), int(joined.max(initial=-1)) + 1

    row = starts[:count] // stride
    start, length = starts[:count] - row * stride, high - low
    sides = (
        least(start, label, total),
        least(row[tops], joined, total),
        most(start + length, label, total),
        most(row, label, total) + 1,
    )
    area = np.bincount(label, length, total).astype(np.intp)
    path = np.bincount(label, length - covered + 1, total).astype(np.intp)
    return Components(shape, row, start, length, label, np.stack(sides, axis=1).astype(np.intp), area, path)
