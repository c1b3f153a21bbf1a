"""The connected components of a glyph, by joining its horizontal runs.

Formats: labels, places and areas are i32. Work is linear in the runs, at most half the pixels.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from firmware.bitmap import Bitmap


@dataclass(frozen=True, eq=False)
class Component:
    """One piece of ink and its box in the glyph; `bottom` and `right` lie just outside."""

    top: int
    left: int
    bottom: int
    right: int
    area: int
    bitmap: Bitmap
    """The box, with this component's ink alone."""


def label(bitmap: Bitmap, *, diagonal: bool = True) -> tuple[NDArray[np.int32], int]:
    """Each pixel's component, from 1 in the order of their first pixels (0 is paper), and their number.

    Pixels that meet at a corner are connected, unless `diagonal` is false, as suits paper and holes.
    """
    height, width = bitmap.shape
    stride = width + 2
    padded = np.zeros((height, stride), np.bool_)
    padded[:, 1:-1] = bitmap
    pixels = padded.reshape(-1)
    edges = (np.flatnonzero(pixels[1:] != pixels[:-1]) + 1).astype(np.int32)
    starts, stops = edges[::2], edges[1::2]
    # The runs of the row above that each run touches are first[run] up to last[run].
    first = np.searchsorted(stops, starts - stride, "left" if diagonal else "right").tolist()
    last = np.searchsorted(starts, stops - stride, "right" if diagonal else "left").tolist()
    parent = list(range(len(first)))
    for run, (low, high) in enumerate(zip(first, last, strict=True)):
        root = run
        for other in range(low, high):
            while parent[other] != other:
                parent[other] = parent[parent[other]]
                other = parent[other]
            parent[max(root, other)] = min(root, other)
            root = min(root, other)
    count = 0
    numbers: list[int] = []
    for run, earlier in enumerate(parent):  # a parent always comes before its child
        count += earlier == run
        numbers.append(count if earlier == run else numbers[earlier])
    labels = np.zeros((height, stride), np.int32)
    labels[padded] = np.repeat(np.array(numbers, np.int32), stops - starts)
    return labels[:, 1:-1], count


def components(bitmap: Bitmap, *, diagonal: bool = True) -> list[Component]:
    """The components, in the order of `label`. Noise has thousands: ask `label` for their number first."""
    labels, count = label(bitmap, diagonal=diagonal)
    places = np.argwhere(labels).astype(np.int32)
    owners = labels[labels > 0] - 1
    low = np.full((count, 2), max(labels.shape), np.int32)
    high = np.zeros((count, 2), np.int32)
    np.minimum.at(low, owners, places)
    np.maximum.at(high, owners, places + 1)
    found = []
    for number, (top, left, bottom, right) in enumerate(np.hstack([low, high]).tolist(), 1):
        ink = labels[top:bottom, left:right] == number
        found.append(Component(top, left, bottom, right, int(np.count_nonzero(ink)), ink))
    return found
