"""Directional features in a nonary tree, in software: what the board computes.

Kang, Lee, Hwang, Yang and Kim, "A Study on the Feature Extraction for High Speed Character
Recognition", 1992. The paper's figures are lost, so the masks are a reconstruction: eight from Chin's
one-pass thinning and four for lines one pixel wide. Outside the glyph is white, erased pixels are never
restored, and the counts are raw: weighting the diagonals is left to the matcher.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from firmware.bitmap import SIDE, Rows, unpack_rows

__all__ = ["Features", "extract"]

DIRECTIONS = ("horizontal", "rising", "vertical", "falling")
MIN_PASSES, DEFAULT_PASSES, MAX_PASSES = 1, 2, 3

GRID = 7
"""The 81 nodes of side 8 stand in GRID x GRID distinct places, four pixels apart."""

NODE_OF_GEN2 = tuple(
    (2 * (parent // 3) + child // 3) * GRID + 2 * (parent % 3) + child % 3
    for parent in range(9)
    for child in range(9)
)
"""The place, counted row by row, of each node of `gen2`."""

_GEN2_OF_NODE = tuple(NODE_OF_GEN2.index(place) for place in range(GRID * GRID))
_BATCH = 128  # glyphs worked together: enough to hide numpy's call cost, few enough to stay in cache


class Mask(NamedTuple):
    """A 3x3 pattern, rows top to bottom: 1 ink, 0 paper, x either."""

    pattern: str
    direction: int
    weight: int

    def cells(self) -> list[tuple[int, int, bool]]:
        """(row, column, ink) of each pixel that matters, counted from the top left."""
        return [
            (row, column, cell == "1")
            for row, line in enumerate(self.pattern.split("/"))
            for column, cell in enumerate(line)
            if cell != "x"
        ]


MASKS = (
    Mask("000/111/x1x", 0, 1),
    Mask("x1x/111/000", 0, 1),
    Mask("x0x/111/x0x", 0, 2),
    Mask("00x/011/x1x", 1, 1),
    Mask("x1x/110/x00", 1, 1),
    Mask("001/010/100", 1, 2),
    Mask("01x/011/01x", 2, 1),
    Mask("x10/110/x10", 2, 1),
    Mask("x1x/010/x1x", 2, 2),
    Mask("x00/110/x1x", 3, 1),
    Mask("x1x/011/00x", 3, 1),
    Mask("100/010/001", 3, 2),
)


@dataclass(frozen=True, eq=False)
class Features:
    """The three generations, u16, indexed `4 * node + direction`.

    A batch has one more axis in front; indexing it gives one glyph's features or a smaller batch.
    """

    gen0: NDArray[np.uint16]
    gen1: NDArray[np.uint16]
    gen2: NDArray[np.uint16]

    @classmethod
    def from_nodes(cls, nodes: NDArray[np.uint16]) -> Features:
        """Build the tree from the (..., 196) values of the 49 distinct nodes.

        No sum passes 2 * 162**2 = 52,488, the root of a glyph that is all line pixels.
        """
        batch = nodes.shape[:-1]
        gen2 = nodes.reshape(*batch, GRID * GRID, 4).take(NODE_OF_GEN2, axis=-2)
        gen1 = gen2.reshape(*batch, 9, 9, 4).sum(axis=-2, dtype=np.uint16)
        gen0 = gen1.sum(axis=-2, dtype=np.uint16)
        return cls(gen0, gen1.reshape(*batch, 36), gen2.reshape(*batch, 324))

    @property
    def nodes(self) -> NDArray[np.uint16]:
        """The (..., 196) values of the 49 distinct nodes of `gen2`, row by row."""
        batch = self.gen2.shape[:-1]
        distinct = self.gen2.reshape(*batch, 81, 4).take(_GEN2_OF_NODE, axis=-2)
        return distinct.reshape(*batch, 4 * GRID * GRID)

    def __getitem__(self, index: int | slice) -> Features:
        if self.gen0.ndim == 1:
            raise TypeError("these are one glyph's features, not a batch")
        return Features(self.gen0[index], self.gen1[index], self.gen2[index])

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Features):
            return NotImplemented
        return (
            np.array_equal(self.gen0, other.gen0)
            and np.array_equal(self.gen1, other.gen1)
            and np.array_equal(self.gen2, other.gen2)
        )


def check_passes(passes: int) -> None:
    """Refuse a number of passes that the board does not have."""
    if not MIN_PASSES <= passes <= MAX_PASSES:
        raise ValueError(f"passes must be {MIN_PASSES} to {MAX_PASSES}, not {passes}")


def peel(rows: Rows) -> tuple[NDArray[np.uint32], Rows]:
    """One pass over (..., 32) rows: the pixels that fit, and the rows with those erased.

    The fits have shape (2, 4, ..., 32): weight less one, then direction.
    """
    above, below = np.zeros_like(rows), np.zeros_like(rows)
    above[..., 1:], below[..., :-1] = rows[..., :-1], rows[..., 1:]
    ink = [(line >> 1, line, line << 1) for line in (above, rows, below)]
    paper = [[~neighbour for neighbour in line] for line in ink]
    fits = np.zeros((2, 4, *rows.shape), np.uint32)
    for mask in MASKS:
        fit = rows.copy()
        for row, column, inked in mask.cells():
            fit &= ink[row][column] if inked else paper[row][column]
        fits[mask.weight - 1, mask.direction] |= fit
    return fits, rows & ~np.bitwise_or.reduce(fits, axis=(0, 1))


def extract(rows: Rows, passes: int = DEFAULT_PASSES) -> Features:
    """The features of one normalised glyph, shape (32,), or of a batch, shape (n, 32)."""
    return Features.from_nodes(extract_nodes(rows, passes))


def extract_nodes(rows: Rows, passes: int = DEFAULT_PASSES) -> NDArray[np.uint16]:
    """The (..., 196) values of the distinct nodes; each is at most 2 * 18**2 = 648."""
    check_passes(passes)
    if rows.shape[-1:] != (SIDE,):
        raise ValueError(f"a normalised glyph is {SIDE} words, not an array of shape {rows.shape}")
    glyphs = rows.reshape(-1, SIDE).astype(np.uint32, copy=False)
    nodes = np.empty((len(glyphs), GRID, GRID, 4), np.uint16)
    for start in range(0, len(glyphs), _BATCH):
        nodes[start : start + _BATCH] = _count(glyphs[start : start + _BATCH], passes)
    return nodes.reshape(*rows.shape[:-1], 4 * GRID * GRID)


def _count(rows: Rows, passes: int) -> NDArray[np.uint16]:
    """(n, 32) rows to (n, 7, 7, 4) sums."""
    # A pixel is erased when it fits, so the passes never meet at one and can share two bit planes.
    planes = np.zeros((2, 4, *rows.shape), np.uint32)
    for _ in range(passes):
        fits, rows = peel(rows)
        planes |= fits
    pixels = unpack_rows(planes.transpose(0, 3, 1, 2).reshape(-1, SIDE)).view(np.uint8)
    edges, lines = pixels.reshape(2, SIDE, 4, -1, SIDE)  # each [row, direction, glyph, column]
    by_rows = _side8(edges + lines + lines)  # at most 36: still u8
    return _side8(by_rows.transpose(3, 0, 1, 2).astype(np.uint16, order="C")).transpose(3, 1, 0, 2)


def _side8(values: NDArray[np.unsignedinteger]) -> NDArray[np.uint16]:
    """Climb the tree along axis 0: 32 pixels to 31 leaves, 15 nodes of side 4 and 7 of side 8."""
    level = values[:-1] + values[1:]
    for _ in range(2):
        level = level[:-2:2] + level[1:-1:2] + level[2::2]
    return level
