"""Run tables: the unbroken stretches of ink down each column and along each row of a glyph's ink box.

The tables of many glyphs are built together, end to end.

Formats: all is i32. Places and lengths are at most 512, so a length and a run's rank in its glyph (under
2**18) share one word, as do a length and a glyph's number (under 2**21). Work is linear in the pixels,
but for one sort of the runs.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from firmware.bitmap import MAX_GLYPH_SIDE, Bitmap

Column: TypeAlias = NDArray[np.int32]
Flags: TypeAlias = NDArray[np.bool_]

SHORTEST = 10
"""Percent of the box. A shorter run only passes across a stroke, and is left out of the tables."""

_LEAST_ARM = 4  # percent of the box by which each arm of a cross must stand clear of the other stroke


class Runs(NamedTuple):
    """Runs of one direction, a row of the table each."""

    glyph: Column
    line: Column
    """The column of a vertical run, or the row of a horizontal one."""

    start: Column
    length: Column
    span: Column
    """The box's size along the run."""

    lines: Column
    """The box's size across the run."""

    crossing: Column
    """How far a stroke that crosses the run stands out on its shorter side; 0 if none crosses."""

    def take(self, rows: Column | Flags) -> Runs:
        """Some of the rows."""
        return Runs(*(column[rows] for column in self))


class Table(NamedTuple):
    """One direction. All but `runs` has a row for each glyph."""

    runs: Runs
    longest: Runs
    """Of equals, the last: the rightmost column or the lowest row."""

    first_ink: Column
    """The middle of the first run of the first line."""

    split: Flags
    """Whether some line is blank."""

    number: Column
    """How many runs there are, short ones included."""


class Tables(NamedTuple):
    """All that the steps ask about some glyphs."""

    down: Table
    across: Table
    bowed: Runs
    """Each glyph's longest horizontal run, once rows 3% of the height apart are merged."""


class _Scan:
    """Every run along the rows of some boxes, which lie end to end with paper after each row."""

    def __init__(self, boxes: Sequence[Bitmap]) -> None:
        lines, span = np.array([box.shape for box in boxes], np.int32).T
        self.stride = span + 1
        sizes = lines * self.stride
        self.offset = np.cumsum(sizes, dtype=np.int32) - sizes
        self.size = int(sizes.sum()) + 1
        pixels = np.zeros(self.size, np.bool_)
        for box, offset, size in zip(boxes, self.offset.tolist(), sizes.tolist(), strict=True):
            pixels[1 + offset : 1 + offset + size].reshape(len(box), -1)[:, :-1] = box
        edges = np.flatnonzero(pixels[1:] != pixels[:-1]).astype(np.int32)
        place, length = edges[::2], edges[1::2] - edges[::2]
        self.first = np.searchsorted(place, self.offset).astype(np.int32)
        self.counts = np.diff(self.first, append=np.int32(len(place)))
        glyph = np.repeat(np.arange(len(boxes), dtype=np.int32), self.counts)
        line, start = np.divmod(place - self.offset[glyph], self.stride[glyph])
        self.runs = Runs(glyph, line, start, length, span[glyph], lines[glyph], np.zeros_like(length))
        rank = np.arange(len(place), dtype=np.int32) - self.first[glyph]
        self.longest = self.first + (np.maximum.reduceat(length << 18 | rank, self.first) & 0x3FFFF)
        self.kept = np.flatnonzero(100 * length >= SHORTEST * self.runs.span).astype(np.int32)

    def arms(self) -> tuple[Column, Column, Column]:
        """The pixels with a clear arm each way along their run: the run, the place and the shorter arm."""
        runs = self.runs.take(self.kept)
        # Most runs pass across a stroke, so the middle one by length is a stroke's thickness.
        by_length = np.sort(self.runs.glyph << 10 | self.runs.length)
        thickness = (by_length[self.first + (self.counts - 1 >> 1)] & 1023)[runs.glyph]
        margin = thickness + _LEAST_ARM * runs.span // 100
        count = np.maximum(runs.length - 2 * margin, 0)
        row = np.repeat(np.arange(len(count), dtype=np.int32), count)
        ahead = np.cumsum(count, dtype=np.int32) - count
        along = np.arange(len(row), dtype=np.int32) + (margin - ahead)[row]
        arm = np.minimum(along + 1, runs.length[row] - along) - thickness[row]
        return self.kept[row], runs.start[row] + along, arm

    def place(self, glyph: Column, line: Column, along: Column) -> Column:
        """Where pixels lie among all the boxes."""
        place: Column = self.offset[glyph] + line * self.stride[glyph] + along
        return place

    def table(self) -> Table:
        runs = self.runs
        split = np.zeros(len(self.first), np.bool_)
        split[runs.glyph[1:][np.diff(runs.line) > 1]] = True
        first_ink = runs.start[self.first] + (runs.length[self.first] >> 1)
        return Table(runs.take(self.kept), runs.take(self.longest), first_ink, split, self.counts)


def run_tables(boxes: Sequence[Bitmap]) -> Tables:
    """The tables of one or more glyphs, each cropped to its ink."""
    if not boxes or not all(0 < side <= MAX_GLYPH_SIDE for box in boxes for side in box.shape):
        raise ValueError(f"a glyph's ink must be 1 to {MAX_GLYPH_SIDE} pixels high and wide")
    down, across = _Scan([box.T for box in boxes]), _Scan(boxes)
    _find_crosses(down, across)
    merged = _Scan([_merge_rows(box) for box in boxes])
    return Tables(down.table(), across.table(), merged.runs.take(merged.longest))


def _find_crosses(down: _Scan, across: _Scan) -> None:
    """Fill in `crossing`, at the pixels that have four arms."""
    level, column, level_arm = across.arms()
    upright, row, upright_arm = down.arms()
    found = np.full(across.size, -1, np.int32)
    found[across.place(across.runs.glyph[level], across.runs.line[level], column)] = np.arange(
        len(level), dtype=np.int32
    )
    partner = found[across.place(down.runs.glyph[upright], row, down.runs.line[upright])]
    crossed = partner >= 0
    partner = partner[crossed]
    np.maximum.at(down.runs.crossing, upright[crossed], level_arm[partner])
    np.maximum.at(across.runs.crossing, level[partner], upright_arm[crossed])


def _merge_rows(box: Bitmap) -> Bitmap:
    apart = max(1, len(box) >> 5)
    merged = box.copy()
    merged[apart:] |= box[:-apart]
    return merged
