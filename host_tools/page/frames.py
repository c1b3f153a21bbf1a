"""Take the box off a boxed word. Its sides are too short to pass for rules."""

from __future__ import annotations

import numpy as np

from host_tools.page.boxes import X, Y, flags, longer_sides, meeting, shorter_sides
from host_tools.page.components import Components, from_pixels

# Lengths are in character sizes.
_THICKEST = 0.2
_MOST_FRAMES = 500


def lift_frames(pieces: Components, size: float, longest: float) -> Components:
    """The page without its oblong frames, up to `longest` characters long, that hold separate writing.

    A square one stays, since it may be a large 國.
    """
    boxes = pieces.boxes
    shorter, longer = shorter_sides(boxes), longer_sides(boxes)
    oblong = (shorter > 1.05 * size) & (longer > 1.35 * shorter) & (longer <= longest * size)
    suspects = np.flatnonzero(oblong & (pieces.area < 0.4 * shorter * longer))[:_MOST_FRAMES]
    if not len(suspects):
        return pieces
    outer, inner = meeting(boxes[suspects], boxes, 2 * size)
    outer = suspects[outer]
    within = (boxes[inner, :2] > boxes[outer, :2]).all(axis=1) & (boxes[inner, 2:] < boxes[outer, 2:]).all(
        axis=1
    )
    framed, touching = [], []
    for index in np.unique(outer[within & (longer[inner] > 0.4 * size)]):
        ink = pieces.only(flags(len(pieces), index)).paint(boxes[index])
        depth = max(round(_THICKEST * size), 3)
        edges = [np.rot90(ink, quarters)[:depth] for quarters in range(4)]
        if all(edge.any(axis=0).mean() > 0.95 for edge in edges):
            for edge, filled in [(edge, edge.mean(axis=1)) for edge in edges]:
                edge[: np.flatnonzero(filled >= filled.max() / 2)[-1] + 2] = False
            framed.append(index)
            touching.append(np.argwhere(ink)[:, ::-1] + boxes[index, :2])
    if not framed:
        return pieces
    rest = np.concatenate(touching)
    return pieces.only(~flags(len(pieces), np.array(framed))).plus(
        from_pixels(rest[:, X], rest[:, Y], pieces.shape)
    )
