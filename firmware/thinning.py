"""Thin ink to a connected skeleton, one pixel wide.

The four sides are peeled in turn, each all at once. A pixel goes only if it lies on that side, joins
nothing that would part without it, and is not the end of a line; so components and holes are kept.

Formats: a neighbourhood is a u8, a pixel's place an i32. A round takes a pixel off every side, so a solid
block of side n needs n/2 rounds; no input needs more rounds than it has ink.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from firmware.bitmap import Bitmap

__all__ = ["thin"]

NEIGHBOURS = ((-1, 0), (-1, 1), (0, 1), (1, 1), (1, 0), (1, -1), (0, -1), (-1, -1))
"""(row, column) steps, clockwise from north. Step k is bit k of a neighbourhood."""

# What may be peeled from the north, as three rows: # is ink, - paper, ? either. Mirror images count too.
_MASKS = (
    "?-? ### ?#?",  # a flat edge
    "--? -## ?#?",  # a corner
    "--- -#- ?##",  # a bump
    "--? -## --#",  # a thick end, its second pixel below
    "--# -## --?",  # a thick end, its second pixel above
)


def _removable(side: int) -> NDArray[np.bool_]:
    """For each of the 256 neighbourhoods, whether a mask fits when turned to face NEIGHBOURS[side]."""
    codes = np.arange(256, dtype=np.int32)
    table = np.zeros(256, np.bool_)
    for mask in _MASKS:
        for mirror in (1, -1):
            cells = [mask.split()[1 + row][1 + mirror * column] for row, column in NEIGHBOURS]
            cared = sum(1 << (k + side) % 8 for k, cell in enumerate(cells) if cell != "?")
            inked = sum(1 << (k + side) % 8 for k, cell in enumerate(cells) if cell == "#")
            table |= codes & cared == inked
    table.flags.writeable = False
    return table


_PASSES = tuple((side, _removable(side)) for side in (0, 4, 6, 2))


def thin(bitmap: Bitmap) -> Bitmap:
    """The 8-connected skeleton, of the same shape. Strokes lose about half their width at each end."""
    height, width = bitmap.shape
    padded = np.zeros((height + 2, width + 2), np.bool_)
    padded[1:-1, 1:-1] = bitmap
    pixels = padded.reshape(-1)
    steps = np.array([row * (width + 2) + column for row, column in NEIGHBOURS], np.int32)
    ink = np.flatnonzero(pixels).astype(np.int32)
    while True:
        for side, removable in _PASSES:
            edge = ink[~pixels.take(ink + steps[side])]
            codes = np.packbits(pixels.take(edge[:, None] + steps).reshape(-1), bitorder="little")
            pixels[edge[removable.take(codes)]] = False
        before, ink = ink.size, ink[pixels.take(ink)]
        if ink.size == before:
            return padded[1:-1, 1:-1].copy()


def neighbour_counts(bitmap: Bitmap) -> NDArray[np.uint8]:
    """How many of each ink pixel's eight neighbours are ink; 0 on paper. A skeleton's ends count 1."""
    height, width = bitmap.shape
    padded = np.zeros((height + 2, width + 2), np.uint8)
    padded[1:-1, 1:-1] = bitmap
    counts = np.zeros((height, width), np.uint8)
    for row, column in NEIGHBOURS:
        counts += padded[1 + row : 1 + row + height, 1 + column : 1 + column + width]
    counts *= padded[1:-1, 1:-1]
    return counts
