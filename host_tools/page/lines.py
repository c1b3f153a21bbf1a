"""Draw each row of components as a straight, clean bitmap, and measure its characters."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from firmware.bitmap import Bitmap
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
    enclose,
    members,
    quantile,
    sides,
)
from host_tools.page.components import Components, paint_runs
from host_tools.page.underlines import strip_underlines


@dataclass(frozen=True, eq=False)
class Frame:
    """A page turned so that its lines run along x."""

    pieces: Components
    vertical: bool
    """Whether the writing is vertical, so that its characters lie on their sides here."""

    back: Floats
    """The matrix that takes (x, y, 1) here to the scan."""

    scan_shape: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class TextLine:
    """One line of writing, or one column of vertical writing."""

    ink: Bitmap
    """The line alone, straight and cropped, with its characters upright."""

    vertical: bool
    block: int
    """Lines of one column of text share a number; the numbers rise in reading order."""

    size: float
    """The height of a typical full-width character, in the pixels of `ink`."""

    _back: Floats = field(repr=False)
    _drop: Ints = field(repr=False)  # how far each place along the line was raised to straighten it
    _scan_shape: tuple[int, ...] = field(repr=False)

    def to_scan(self, boxes: ArrayLike) -> Boxes:
        """Map (n, 4) boxes of left, top, right and bottom in `ink` to the boxes round them on the scan."""
        left, top, right, bottom = np.asarray(boxes, np.float64).reshape(-1, 4).T
        if self.vertical:
            left, top, right, bottom = top, self.ink.shape[1] - right, bottom, self.ink.shape[1] - left
        along = np.stack([left, left, right, right])
        drop = self._drop.take(np.stack([left, left, right - 1, right - 1]).astype(np.intp), mode="clip")
        across = np.stack([top, bottom, top, bottom]) + drop
        x, y = (row[0] * along + row[1] * across + row[2] for row in self._back[:2])
        found = np.stack([x.min(axis=0), y.min(axis=0), x.max(axis=0), y.max(axis=0)], axis=1)
        height, width = self._scan_shape
        mapped: Boxes = np.round(found).astype(np.intp).clip(0, (width, height, width, height))
        return mapped


def draw_lines(frame: Frame, line: Ints, blocks: list[int], size: float) -> list[TextLine]:
    """The lines, given each component's line (-1 for none) and each line's block."""
    pieces, line = frame.pieces.only(line >= 0), line[line >= 0]
    if not len(pieces):
        return []
    stack = _stacks(pieces.boxes, line)
    stacks = enclose(pieces.boxes, stack)
    stack_line = np.empty(len(stacks), np.intp)
    stack_line[stack] = line
    paths = np.bincount(stack, pieces.path)
    rows = members(stack_line)

    drops = np.zeros(len(stacks), np.intp)
    heights, sure = np.zeros(len(rows)), np.zeros(len(rows), np.bool_)
    for number, row in enumerate(rows):
        heights[number], sure[number] = _height(stacks[row], paths[row])
        drops[row] = _drops(stacks[row], heights[number])
    sizes = _sizes(heights, sure, size)
    if frame.vertical:  # what was measured is the syllables' width, and they are a little taller than wide
        sizes = np.clip(size, sizes, 1.12 * sizes)

    outline = enclose(stacks - np.outer(drops, [0, 1, 0, 1]), stack_line)
    width, height = sides(outline, X), sides(outline, Y)
    ends = np.cumsum(width * height)
    origin = (ends - (height + outline[:, TOP]) * width - outline[:, LEFT])[line] - drops[stack] * width[line]
    places = origin.take(pieces.label) + pieces.row * width[line].take(pieces.label) + pieces.start
    canvas = np.split(paint_runs(places, pieces.length, int(ends[-1])), ends[:-1])
    longest = np.zeros(len(rows), np.intp)
    long = np.flatnonzero(pieces.length > 0.7 * sizes.min())
    np.maximum.at(longest, line[pieces.label[long]], pieces.length[long])

    lines = []
    for number, row in enumerate(rows):
        ink = canvas[number].reshape(height[number], width[number])
        left, top = outline[number, :2]
        drop = np.repeat(drops[row], np.diff(stacks[row, LEFT], append=outline[number, RIGHT]))
        if longest[number] > 0.7 * sizes[number] and height[number] > 1.03 * sizes[number]:
            ink, dx, dy = strip_underlines(ink, sizes[number], frame.vertical)
            left, top, drop = left + dx, top + dy, drop[dx:]
        back = frame.back @ np.array([[1, 0, left], [0, 1, top], [0, 0, 1]])
        ink = np.ascontiguousarray(np.rot90(ink, -1) if frame.vertical else ink)
        lines.append(
            TextLine(ink, frame.vertical, blocks[number], float(sizes[number]), back, drop, frame.scan_shape)
        )
    return lines


def _stacks(boxes: Boxes, line: Ints) -> Ints:
    """Number the groups of pieces that lie over one another in a line, from the first line's left."""
    offset = line * (int(boxes[:, RIGHT].max()) + 1)
    order = np.argsort(offset + boxes[:, LEFT], kind="stable")
    reached = np.maximum.accumulate((offset + boxes[:, RIGHT])[order])
    stack = np.zeros(len(boxes), np.intp)
    stack[order[1:]] = np.cumsum((offset + boxes[:, LEFT])[order[1:]] >= reached[:-1])
    return stack


def _height(stacks: Boxes, paths: Ints) -> tuple[float, bool]:
    """The height of a line's tall characters, and whether enough of them are as intricate as syllables."""
    height = sides(stacks, Y)
    tall = quantile(height, 0.8, np.minimum(paths, 5 * quantile(height, 0.7)))
    full = (height > 0.85 * tall) & (height < 1.2 * tall)
    intricate = full & (sides(stacks, X) > 0.72 * height) & (paths > 3.3 * height)
    return quantile(height[full], 0.55), bool(intricate.sum() >= max(2, 0.2 * full.sum()))


def _sizes(heights: Floats, sure: Mask, size: float) -> Floats:
    """A line of digits, jamo or a word or two takes its size from the nearest lines that show theirs."""
    sizes = heights.copy()
    known = np.flatnonzero(sure)
    for number in np.flatnonzero(~sure):
        nearby = heights[known[np.argsort(np.abs(known - number), kind="stable")[:5]]]
        usual = quantile(nearby, 0.5) if len(nearby) else size
        if heights[number] < 1.12 * usual:
            sizes[number] = usual
    return sizes


def _drops(stacks: Boxes, height: float) -> Ints:
    """How far each stack lies below the level, by a line or a curve through the tall ones."""
    tall = np.abs(sides(stacks, Y) - height) < 0.17 * height
    x = centres(stacks, X)
    count = int(tall.sum())
    if count < 4 or np.ptp(x[tall]) < 4 * height:
        return np.zeros(len(stacks), np.intp)
    x = (2 * (x - x[tall][0]) / np.ptp(x[tall]) - 1).clip(-1.15, 1.15)
    y = (stacks[tall, TOP] + stacks[tall, BOTTOM]) / 2
    y = y - y.mean()
    fitted, error = np.zeros(len(stacks)), float(y @ y)
    for terms in (2, 3, 5):
        if count < 3 * terms - 2 or error < count * (0.03 * height) ** 2:
            break
        powers = np.vander(x, terms)
        known = powers[tall]
        curve = powers @ np.linalg.solve(known.T @ known + 1e-9 * np.eye(terms), known.T @ y)
        missed = float(((y - curve[tall]) ** 2).sum())
        if missed < error * (0.7 - terms / count) and np.ptp(curve) > 0.1 * height:
            fitted, error = curve, missed
    return np.round(fitted).astype(np.intp)
