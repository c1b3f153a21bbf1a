"""A page's lines laid end to end, so that one call cuts from all of them.

A place is a column of the ribbon, and a row is counted from the top of its own line. Vertical writing is
transposed. Blank places part each line from the next.
"""

from __future__ import annotations

import functools
from collections.abc import Iterator, Sequence
from typing import Any, Protocol

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from firmware.bitmap import MAX_GLYPH_SIDE, Bitmap
from host_tools.reading.arrays import Ints

_LARGEST_SIZE = 160
"""A line of larger characters is reduced."""
_MARGIN = 2 * MAX_GLYPH_SIDE
"""Blank pixels before and after all the lines, for windows that reach outside them."""
_BATCH_PIXELS = 1 << 21


class Writing(Protocol):
    """What reading needs of a line; see `TextLine`."""

    @property
    def ink(self) -> Bitmap: ...
    @property
    def tone(self) -> NDArray[np.uint8] | None: ...
    @property
    def vertical(self) -> bool: ...
    @property
    def size(self) -> float: ...
    @property
    def scale(self) -> float: ...


class Ribbon:
    """Each array named for a property of a line has one element a line."""

    def __init__(self, lines: Sequence[Writing]) -> None:
        self._lines = lines
        self.vertical = np.array([line.vertical for line in lines])
        steps = [1 + max(int(line.size) // _LARGEST_SIZE, _breadth(line) // MAX_GLYPH_SIDE) for line in lines]
        self.reduction = np.array(steps)
        self.size = np.array(
            [max(round(line.size / step), 4) for line, step in zip(lines, steps, strict=True)]
        )
        """The height of a syllable, which reading may measure again."""
        self.scale = np.array([line.scale for line in lines]) / self.reduction
        self._strips = [self._strip(number, line.ink) for number, line in enumerate(lines)]
        strips = [strip.view(np.uint8) for strip in self._strips]
        self.height, self.length = np.array([strip.shape for strip in strips]).T
        self.origin = np.cumsum(self.length + 2) - self.length - 1
        self.line_at = np.repeat(np.arange(len(lines), dtype=np.int32), self.length + 2)
        self.profile = np.zeros(len(self.line_at), np.uint16)
        """The pixels of ink at each place."""
        self.foot = np.zeros_like(self.profile)
        """The row just under the lowest of them."""
        for strip, origin in zip(strips, self.origin.tolist(), strict=True):
            kind, own = np.uint8 if len(strip) < 256 else np.uint16, slice(origin, origin + strip.shape[1])
            self.profile[own] = strip.sum(axis=0, dtype=kind)
            below: Ints = np.arange(1, len(strip) + 1, dtype=kind)
            self.foot[own] = (strip * below[:, None]).max(axis=0)
        areas = self.height * self.length
        self._corner = _MARGIN + np.cumsum(areas) - areas - self.origin
        self.ink = _end_to_end(strips).view(np.bool_)

    @functools.cached_property
    def tone(self) -> NDArray[np.uint8]:
        """Laid out as `ink` is. A line that has no tone lends its ink."""
        tones = (line.ink * np.uint8(255) if line.tone is None else line.tone for line in self._lines)
        return _end_to_end([self._strip(number, tone) for number, tone in enumerate(tones)])

    def windows(self, plane: NDArray[Any], line: Ints, left: Ints, rows: Ints, width: int) -> NDArray[Any]:
        """[window, row, column] of `ink` or `tone`. Rows outside a line are blank; places outside are not."""
        starts = (self._corner[line] + left)[:, None] + rows * self.length[line, None]
        starts *= (rows >= 0) & (rows < self.height[line, None])
        return np.asarray(sliding_window_view(plane, width)[starts])

    def between(self, line: int, start: int, end: int) -> Bitmap:
        """A line's ink from one place to another."""
        return self._strips[line][:, start - self.origin[line] : end - self.origin[line]]

    def batches(self, line: Ints, widths: Ints) -> Iterator[tuple[Ints, int, int]]:
        """Windows of like size: their indices, and a height and a width in whole words that hold them all."""
        words, heights = (np.maximum(widths, 1) + 63) >> 6, self.height[line]
        kinds = words << 8 | (heights + 31) >> 6
        for kind in sorted(set(kinds.tolist())):
            alike = np.flatnonzero(kinds == kind)
            height, width = int(heights[alike].max()), kind >> 8 << 6
            step = max(_BATCH_PIXELS // (height * width), 1)
            for start in range(0, len(alike), step):
                yield alike[start : start + step], height, width

    def boxes(self, edges: NDArray[np.void]) -> Ints:
        """The left, top, right and bottom of each edge in its own line's ink."""
        line, origin = edges["line"], self.origin[edges["line"]]
        boxes = np.stack([edges["left"] - origin, edges["top"], edges["right"] - origin, edges["bottom"]], 1)
        boxes = np.where(self.vertical[line, None], boxes[:, [1, 0, 3, 2]], boxes)
        return np.asarray(boxes * self.reduction[line, None])

    def _strip(self, number: int, pixels: NDArray[Any]) -> NDArray[Any]:
        step = self.reduction[number]
        for axis in (0, 1) if step > 1 else ():
            pixels = np.maximum.reduceat(pixels, np.arange(0, pixels.shape[axis], step), axis=axis)
        return np.ascontiguousarray(pixels.T if self.vertical[number] else pixels)


def _breadth(line: Writing) -> int:
    return int(line.ink.shape[1 if line.vertical else 0])


def _end_to_end(strips: list[NDArray[np.uint8]]) -> NDArray[np.uint8]:
    margin = np.zeros(_MARGIN, np.uint8)
    return np.concatenate([margin, *(strip.reshape(-1) for strip in strips), margin])
