"""Thin a syllable, break the skeleton at its junctions, and list the ways to share the branches among jamo.

In all six layouts the initial lies toward the top left corner and the final along the bottom; the vowel is
what remains. So an initial is the branches whose centres lie above and left of some point, and a final
those whose centres lie below some line. Jamo that touch part at the junction where they meet.

Formats: places are i32 pixels of a skeleton 48 to 96 pixels on its longer side. There are at most
`MOST_BRANCHES` branches, and so at most the square of that many initials.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from firmware.bitmap import MAX_GLYPH_SIDE, Bitmap, crop
from firmware.components import label
from firmware.thinning import NEIGHBOURS, neighbour_counts, thin

Parts: TypeAlias = NDArray[np.bool_]
"""Indexed [part, branch]: which branches each part has."""

MOST_BRANCHES = 64
MOST_CUTS = 3

_LEAST_SIDE = 48
_MOST_TILT = 9  # a Q5 slope: 16 degrees
_SPUR = 20  # a loose end or a speck is dropped if it is this many times shorter than the glyph


@dataclass(frozen=True, eq=False)
class Skeleton:
    """A glyph's skeleton as branches and the junctions between them."""

    points: NDArray[np.int32]
    """(2, n): each pixel's row and column in Q2, from the corner of the skeleton's box."""

    owner: NDArray[np.int32]
    """Each pixel's branch, or the number of branches plus its junction."""

    meets: NDArray[np.bool_]
    """Indexed [branch, junction]."""

    centres: NDArray[np.int32]
    """(2, branches), in Q6."""

    def pixels(self, parts: Parts) -> NDArray[np.bool_]:
        """Indexed [part, pixel]. A junction is in every part that reaches it."""
        return np.concatenate([parts, parts @ self.meets], axis=1)[:, self.owner]

    def cuts(self, parts: Parts) -> NDArray[np.int32]:
        """At how many junctions each part is joined to the rest."""
        cut: NDArray[np.int32] = ((parts @ self.meets) & (~parts @ self.meets)).sum(axis=1, dtype=np.int32)
        return cut

    def initials(self) -> Parts:
        """What the initial may be."""
        rows, columns = self.centres
        above, left = rows <= rows[:, None], columns <= columns[:, None]
        return self._plausible((above[:, None] & left).reshape(-1, len(rows)))

    def finals(self) -> Parts:
        """What the final may be, if there is one."""
        rows = self.centres[0]
        low = rows[2 * rows > self.points[0].max() << 4]
        return self._plausible(rows >= low[:, None])

    def _plausible(self, parts: Parts) -> Parts:
        """Each once: the parts that leave something over, and need few cuts."""
        distinct = b"".join(dict.fromkeys(map(bytes, parts)))
        parts = np.frombuffer(distinct, np.bool_).reshape(-1, parts.shape[1])
        kept: Parts = parts[parts.any(axis=1) & ~parts.all(axis=1) & (self.cuts(parts) <= MOST_CUTS)]
        return kept


def skeleton_of(glyph: Bitmap, *, straighten: bool = True) -> Skeleton | None:
    """None for a glyph that has no strokes, or too many: blank, tiny, a blot or noise."""
    if glyph.ndim != 2 or glyph.dtype != np.bool_:
        raise ValueError("a glyph must be a two-dimensional array of bool, with True for ink")
    box = crop(glyph)
    longer = max(box.shape)
    if longer > MAX_GLYPH_SIDE:
        raise ValueError(f"a glyph's ink must be at most {MAX_GLYPH_SIDE} pixels high and wide")
    if longer < 8 or (4 * min(box.shape) > longer and 8 * np.count_nonzero(box) > 7 * box.size):
        return None
    thinned = np.pad(thin(_resize(box)), 1)
    degree = neighbour_counts(thinned)
    branches, count = label(thinned & (degree < 3))
    junctions, joints = label(degree >= 3)
    if count + joints > 4 * MOST_BRANCHES:
        return None
    meets = np.zeros((count + 1, joints + 1), np.bool_)
    rows, columns = np.nonzero(junctions)
    for down, across in NEIGHBOURS:
        meets[branches[rows + down, columns + across], junctions[rows, columns]] = True
    lengths = np.bincount(branches.reshape(-1))
    loose = np.zeros(count + 1, np.bool_)
    loose[branches[degree < 2]] = True
    kept = ~loose | (_SPUR * lengths >= max(thinned.shape))
    kept[0] = False
    count = int(kept.sum())
    if not 0 < count <= MOST_BRANCHES:
        return None
    joined = meets[kept].any(axis=0)
    points = np.array(np.nonzero(kept[branches] | joined[junctions]), np.int32)
    branch, junction = branches[*points], junctions[*points]
    owner = (
        np.where(branch, kept.cumsum(dtype=np.int32)[branch], count + joined.cumsum(dtype=np.int32)[junction])
        - 1
    )
    tilt = _tilt(points) if straighten else 0
    points = _turn(points, np.array([tilt], np.int32))[:, 0]
    points -= points.min(axis=1, keepdims=True)
    own = owner == np.arange(count, dtype=np.int32)[:, None]
    centres = (points @ own.T << 4) // own.sum(axis=1, dtype=np.int32)
    return Skeleton(points, owner, meets[kept][:, joined], centres)


def _turn(points: NDArray[np.int32], slopes: NDArray[np.int32]) -> NDArray[np.int32]:
    """In Q2, indexed [axis, slope, point]. A turn by two shears also enlarges, by 4% at most."""
    rows, columns = points
    slopes = slopes[:, None]
    return np.stack([4 * rows + (slopes * columns + 4 >> 3), 4 * columns - (slopes * rows + 4 >> 3)])


def _tilt(points: NDArray[np.int32]) -> int:
    """The Q5 slope at which the pixels gather best in rows and columns; a near tie leaves the glyph be."""
    slopes = np.arange(-_MOST_TILT, _MOST_TILT + 1, dtype=np.int32)
    lines = (
        (_turn(points, slopes) + 2 >> 2)
        + 64
        + (np.arange(2 * len(slopes), dtype=np.int32) << 8).reshape(2, -1, 1)
    )
    counts = np.bincount(lines.reshape(-1), minlength=2 * len(slopes) << 8).astype(np.int32)
    pairs = (counts + np.roll(counts, 1)).reshape(2, -1, 256)
    sharpness = (pairs * pairs).sum(axis=(0, 2), dtype=np.int32)
    best = int(sharpness.argmax())
    return int(slopes[best]) if sharpness[best] - (sharpness[best] >> 3) > sharpness[_MOST_TILT] else 0


def smooth(values: NDArray[np.uint8]) -> NDArray[np.uint8]:
    """Filter the last two axes, cyclically, by [1 2 1]: sixteen times the weighted mean."""
    for axis in (-2, -1):
        values = 2 * values + np.roll(values, 1, axis) + np.roll(values, -1, axis)
    return values


def _resize(box: Bitmap) -> Bitmap:
    """By a whole factor, to between 48 and 96 pixels on the longer side."""
    longer = max(box.shape)
    if longer < _LEAST_SIDE:
        factor = (_LEAST_SIDE + longer - 1) // longer
        soft = np.pad(box.repeat(factor, axis=0).repeat(factor, axis=1), 1).astype(np.uint8)
        return smooth(soft) >= 7  # of 16: the steps go, and a diagonal hairline holds together
    factor = (longer + 2 * _LEAST_SIDE - 1) // (2 * _LEAST_SIDE)
    for axis, size in enumerate(box.shape):
        box = np.logical_or.reduceat(box, np.arange(0, size, factor, dtype=np.int32), axis=axis)
    return box
