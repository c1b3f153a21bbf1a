"""Which way the lines run: for the page as a whole, and for a running head or a caption that differs."""

from __future__ import annotations

import math

import numpy as np

from host_tools.page.boxes import (
    Boxes,
    Floats,
    Mask,
    X,
    Y,
    centres,
    connect,
    enclose,
    gaps,
    grow,
    longer_sides,
    overlapping,
    shorter_sides,
    sides,
)

_FAR = 1.5  # character sizes: no neighbour
_PRIOR = 1.3  # how much stronger the evidence for vertical writing must be


class Flow:
    """The evidence of a page's character-sized blobs. Axes are the sheet's, however it is turned later."""

    def __init__(self, blobs: Boxes, size: float, lean: float) -> None:
        self._blobs, self._size, self._slope = blobs, size, math.tan(math.radians(lean))
        self._voters = (shorter_sides(blobs) > 0.55 * size) & (longer_sides(blobs) < 6 * size)
        self._votes = np.zeros((2, len(blobs)))
        self._votes[:, self._voters] = _votes(blobs[self._voters], size)

    def is_vertical(self, level: int) -> bool:
        """Whether the writing is vertical, on a page whose horizontal is the axis `level`."""
        evidence = [self._votes[axis].sum() * self._order(axis) ** 4 for axis in (X, Y)]
        voters = np.count_nonzero(self._voters)
        if voters < 80 and self._votes[1 - level].sum() < 0.7 * voters:
            return False  # the spaced letters of a small form are nearer to those of the next row
        return bool(evidence[1 - level] > _PRIOR * evidence[level] + 0.5)

    def across(self, axis: int, vertical: bool) -> Mask:
        """The blobs in islands of writing that plainly run across the page's lines, which follow `axis`."""
        blobs, other = self._blobs, 1 - axis
        if self._votes[other].sum() < 3:
            return np.zeros(len(blobs), np.bool_)
        # On a horizontal page a column of item numbers is far commoner than vertical writing.
        reach = np.where(longer_sides(blobs) > 0.3 * self._size, 0.42 if vertical else 0.8, 0.1) * self._size
        island = connect(len(blobs), *overlapping(grow(blobs, reach, reach), 2 * self._size))
        voters = np.bincount(island, self._voters)
        against, along = (np.bincount(island, self._votes[way]) for way in (other, axis))
        usual = np.bincount(island, self._voters * longer_sides(blobs)) / np.maximum(voters, 1)
        found = (voters >= 3) & (against > 4 * along) & (against > voters)
        found &= sides(enclose(blobs, island), other) > 2.8 * usual
        if not vertical:  # nor is a column of figures, which are lower than syllables
            found &= np.bincount(island, self._voters * sides(blobs, other)) > 0.85 * self._size * voters
        crossing: Mask = found[island]
        return crossing

    def _order(self, axis: int) -> float:
        """How much better than chance the characters fall into lines along an axis; 1 is no better."""
        boxes = self._blobs[self._voters]
        if len(boxes) < 50:
            return 1
        places = centres(boxes, 1 - axis) + centres(boxes, axis) * (
            self._slope if axis == X else -self._slope
        )
        counts = np.bincount(((places - places.min()) * (8 / self._size)).astype(np.intp))
        fine, coarse = (np.convolve(counts, np.ones(width) / width) for width in (2, 16))
        return float(fine @ fine / (coarse @ coarse))


def _votes(boxes: Boxes, size: float) -> Floats:
    """Each character votes for the axis of its nearest aligned neighbour, and the nearer the louder.

    Even on a grid, characters stand closer than lines do, while a form's scattered letters say little.
    """
    first, second = overlapping(grow(boxes, 0.6 * size, 0.6 * size), 2 * size)
    one, other = boxes[first], boxes[second]
    nearest = np.full((2, len(boxes)), _FAR)
    for along, across in ((X, Y), (Y, X)):
        offset = np.abs(centres(one, across) - centres(other, across)) / size
        cost = np.where(offset < 0.3, np.maximum(gaps(one, other, along), 0) / size + offset, _FAR)
        np.minimum.at(nearest[along], first, cost)
        np.minimum.at(nearest[along], second, cost)
        welded = (sides(boxes, along) > 1.6 * size) & (sides(boxes, across) < 1.25 * size)
        nearest[along, welded] = 0.2
    votes: Floats = np.clip(nearest[::-1] - nearest, 0, 0.3) / (0.2 + nearest.min(axis=0)) ** 2
    return votes
