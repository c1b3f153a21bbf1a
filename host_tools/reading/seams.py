"""Seams: cuts that wind through as little ink as they can, for characters that touch or overlap."""

from __future__ import annotations

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from firmware.bitmap import Bitmap
from host_tools.reading.arrays import Flags, Ints, extents, ranges
from host_tools.reading.cutting import Cuts
from host_tools.reading.ribbon import Ribbon

_INK, _BEND = 8, 3
"""What a seam pays to cross a pixel of ink, and to step aside."""
_WALL = 1 << 13


class _Pieces:
    """Pieces side by side, each after a wall, with their lines' middles on one row."""

    def __init__(self, ribbon: Ribbon, starts: Ints, ends: Ints) -> None:
        self.piece, self.place = ranges(starts - 1, np.append(ends[:-1], ends[-1] + 1))
        line = ribbon.line_at[starts]
        height = int(ribbon.height[line].max())
        self.ink = np.zeros((height, len(self.place)), np.bool_)
        tops, at = (height - ribbon.height[line]) // 2, 1
        for number, start, end, top in np.stack([line, starts, ends, tops], 1).tolist():
            strip = ribbon.between(number, start, end)
            self.ink[top : top + len(strip), at : at + end - start] = strip
            at += end - start + 1
        self.top, self.size = tops[self.piece], ribbon.size[line][self.piece]
        self.inset = np.minimum(self.place - starts[self.piece], ends[self.piece] - self.place)
        """How far a column is from the nearer end of its piece."""
        self.wall = (self.inset < 0) | (self.place == ends[self.piece])


def find_seams(cuts: Cuts, chosen: Flags) -> None:
    """Add the cheapest seams of the chosen pieces that have none. Like heights are worked together."""
    starts, ends = (places[chosen & ~cuts.seamed] for places in cuts.pieces)
    cuts.seamed |= chosen
    kinds = (cuts.ribbon.height[cuts.ribbon.line_at[starts]] + 31) >> 6
    for kind in sorted(set(kinds.tolist())):
        pieces = _Pieces(cuts.ribbon, starts[kinds == kind], ends[kinds == kind])
        height = len(pieces.ink)
        tolls = pieces.ink * np.int16(_INK)
        tolls[:, pieces.wall] = _WALL
        middle = height // 2
        down, up = _cheapest(tolls[: middle + 1]), _cheapest(tolls[middle:][::-1])
        at = _valleys(pieces, down[-1].astype(np.int32) + up[-1] - tolls[middle])
        at, columns = _either_end(pieces, at, np.vstack([_trace(down, at)[:-1], _trace(up, at)[::-1]]).T)
        waists = _waists(pieces)
        at, columns = np.append(at, waists), np.vstack([columns, waists[:, None].repeat(height, axis=1)])
        rows = np.arange(height)
        crossed = (pieces.ink[rows, columns] & pieces.ink[rows, columns - 1]).sum(axis=1)
        columns = np.take_along_axis(columns, np.minimum(rows + pieces.top[at, None], height - 1), axis=1)
        cuts.add_seams(pieces.place[at], pieces.place[columns], crossed)


def _cheapest(tolls: NDArray[np.int16]) -> NDArray[np.int16]:
    """The least that a seam pays from the first row to each pixel."""
    paid = tolls.copy()
    for above, row in pairwise(paid):
        row[1:-1] += np.minimum(above[1:-1], np.minimum(above[:-2], above[2:]) + _BEND)
    return paid


def _trace(paid: NDArray[np.int16], at: Ints) -> Ints:
    """[row, seam]: the columns of the cheapest seams that end at these in the last row."""
    steps, bends = np.array([0, -1, 1]), np.array([0, _BEND, _BEND], np.int16)
    columns = [at]
    for row in paid[-2::-1]:
        options = row.take(columns[-1][:, None] + steps) + bends
        columns.append(columns[-1] + steps[options.argmin(axis=1)])
    return np.array(columns[::-1])


def _valleys(pieces: _Pieces, tolls: Ints) -> Ints:
    """Columns that are cheaper than those near them, cheapest first; the middle of a level stretch."""
    size, column = pieces.size, np.arange(len(tolls))
    apart = np.maximum(size // 7, 2)
    tolls = np.where(pieces.wall, 0, tolls)
    running = np.append(0, np.cumsum(tolls))
    near = running.take(column + apart // 2 + 1, mode="clip") - running.take(column - apart // 2, mode="clip")
    smooth = 4 * tolls + near // apart
    low = (np.roll(smooth, 1) >= smooth) & (smooth <= np.roll(smooth, -1)) & (5 * tolls < 3 * size * _INK)
    lows = np.flatnonzero(low & (pieces.inset >= np.maximum(size // 8, 2)))
    lows = lows[smooth[lows].argsort(kind="stable")]
    room = (1 + 4 * np.bincount(pieces.piece)[pieces.piece[lows]] // size[lows]).tolist()
    counts, blocked, chosen = [0] * (int(pieces.piece[-1]) + 1), bytearray(len(tolls)), []
    for at, piece, reach, most in zip(
        lows.tolist(), pieces.piece[lows].tolist(), apart[lows].tolist(), room, strict=True
    ):
        if counts[piece] < most and not any(blocked[max(at - reach + 1, 0) : at + reach]):
            counts[piece] += 1
            blocked[at] = 1
            chosen.append(at)
    return np.array(chosen, np.intp)


def _either_end(pieces: _Pieces, at: Ints, seams: Ints) -> tuple[Ints, Ints]:
    """Two seams for one that crosses a level stroke beside a stem: at the stroke's tip, and at its root.

    It is the tick of ㅏ, or a bar of the next character that touches ㅣ. Half of it looks like neither.
    """
    ink, rows = pieces.ink, np.arange(len(pieces.ink))
    seam, bounds = np.nonzero(np.diff(ink[rows, seams], axis=1, prepend=False, append=False))
    seam, top, bottom = seam[::2], bounds[::2], bounds[1::2]
    thin = 6 * (bottom - top) <= pieces.size[at[seam]]
    seam, top, bottom = seam[thin], top[thin], bottom[thin]
    if not seam.size:
        return at, seams
    size, row = pieces.size[at[seam], None], (top + bottom) // 2
    crossing, reach = seams[seam, row], int(size.max()) // 4 + 1
    offsets, each = np.arange(1, reach + 1), np.arange(len(seam))
    depths = _depths(ink)
    before, after = (
        depths[row[:, None], (crossing[:, None] + way * offsets).clip(0, ink.shape[1] - 1)] for way in (-1, 1)
    )
    back = ((before > 0) & (3 * before < size) & (offsets <= size // 4)).argmin(axis=1)
    root = crossing - back
    # From the root the stroke runs on, through the crossing, for as long as it stays thin.
    level = (
        (after > 0) & (after <= (bottom - top)[:, None] + size // 12) & (offsets < size // 5 - back[:, None])
    )
    tip = np.minimum(crossing + 1 + level.argmin(axis=1), root + size[:, 0] // 5)
    fits = np.flatnonzero(
        (back < size[:, 0] // 4)
        & (before[each, back] > 0)
        & (tip > root + 1)
        & ~pieces.wall.take(tip, mode="clip")
    )
    fits = fits[np.unique(seam[fits], return_index=True)[1]]
    near = (rows >= top[fits, None] - 2) & (rows < bottom[fits, None] + 2)
    at_root = np.where(near, root[fits, None], seams[seam[fits]])
    at[seam[fits]], seams[seam[fits]] = tip[fits], np.where(near, tip[fits, None], at_root)
    return np.insert(at, seam[fits] + 1, root[fits]), np.insert(seams, seam[fits] + 1, at_root, axis=0)


def _depths(ink: Bitmap) -> NDArray[np.int16]:
    """The height of the unbroken ink through each pixel."""
    depths = ink.astype(np.int16)
    for above, row in pairwise(depths):
        row *= above + 1
    for (below, row), inked in zip(pairwise(depths[::-1]), ink[-2::-1], strict=True):
        np.maximum(row, below * inked, out=row)
    return depths


def _waists(pieces: _Pieces) -> Ints:
    """Where the outline narrows, however much ink lies there: welded round figures, as in 000, meet so."""
    top, bottom = extents(pieces.ink.T)
    heights, reach = bottom - top, np.maximum(pieces.size // 6, 2)
    dips: Flags = (np.roll(heights, 1) > heights) & (heights <= np.roll(heights, -1))
    at = np.flatnonzero(dips & (pieces.inset > reach))
    offsets = np.minimum(np.arange(1, reach.max() + 1), reach[at, None])
    before, after, here = heights[at[:, None] - offsets], heights[at[:, None] + offsets], heights[at]
    lowest = (before.min(axis=1) > here) & (after.min(axis=1) >= here)
    deep = np.minimum(before.max(axis=1), after.max(axis=1)) >= here + np.maximum(pieces.size[at] // 8, 2)
    return np.asarray(at[lowest & deep] + 1)
