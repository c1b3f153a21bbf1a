"""Cut the components that weld one line to the next where the leading is tight."""

from __future__ import annotations

import numpy as np

from host_tools.page.boxes import BOTTOM, LEFT, TOP, Ints, X, Y, centres, enclose, members, quantile, sides
from host_tools.page.components import Components, from_pixels

_SLAB = 14  # character sizes along a line, over which it may be taken as level
_VALLEY = 0.3  # of the ink in an ordinary row of the lines above and below


def cut_bridges(pieces: Components, chains: Ints, size: float) -> Components | None:
    """The page with its bridges cut through, or None if no chain holds more than one line."""
    body = np.flatnonzero(chains >= 0)
    outline = enclose(pieces.boxes[body], chains[body])
    tall = np.append((sides(outline, Y) > 1.7 * size) & (sides(outline, X) > 3 * size), False)[chains]
    if not tall.any():
        return None
    suspects, chain = pieces.only(tall), chains[tall]
    slabs = np.maximum(np.round(sides(outline, X) / (_SLAB * size)), 1)[chain]
    slab = (centres(suspects.boxes, X) - outline[chain, LEFT]) * slabs // sides(outline, X)[chain]
    slab = (chain * slabs.max() + slab).astype(np.intp)

    cuts = []
    for inside, runs in zip(members(slab), members(slab[suspects.label]), strict=True):
        boxes = suspects.boxes[inside]
        top = boxes[:, TOP].min()
        scale = _scale(suspects, inside, size)
        for valley in _valleys(np.bincount(suspects.row[runs] - top, suspects.length[runs]), scale):
            above, below = top + valley - boxes[:, TOP], boxes[:, BOTTOM] - top - valley
            bridges = inside[np.minimum(above, below) > np.minimum(0.15 * scale, 0.3 * (above + below))]
            cuts.append(bridges * pieces.shape[0] + top + valley)
    places = np.concatenate(cuts) if cuts else np.zeros(0, np.intp)
    if not len(places):
        return None
    cut = np.zeros(len(pieces), np.bool_)
    cut[np.flatnonzero(tall)[places // pieces.shape[0]]] = True
    owner = np.repeat(suspects.label, suspects.length)
    x, y = suspects.pixels()
    kept = cut[tall][owner] & ~np.isin(owner * pieces.shape[0] + y, places)
    return pieces.only(~cut).plus(from_pixels(x[kept], y[kept], pieces.shape))


def _scale(pieces: Components, chosen: Ints, size: float) -> float:
    """The size of these pieces' characters. Welding makes pieces taller, but only a heading's are wider too."""
    narrower = np.minimum(sides(pieces.boxes[chosen], X), pieces.extent[chosen])
    return max(size, quantile(narrower, 0.7, pieces.area[chosen]))


def _valleys(profile: Ints, scale: float) -> list[int]:
    """The nearly empty rows that have a line's worth of ink on either side, emptiest first."""
    line = max(int(0.75 * scale), 1)
    smoothed = np.convolve(profile, [1, 2, 1], "same") / 4
    running = np.concatenate([[0], np.cumsum(profile)])
    rows = np.arange(line, len(profile) - line)
    ordinary = np.minimum(running[rows] - running[rows - line], running[rows + line] - running[rows]) / line
    depth = smoothed[rows] / np.maximum(ordinary, 1e-9)
    found: list[int] = []
    for row in rows[np.argsort(depth, kind="stable")[: np.count_nonzero(depth < _VALLEY)]].tolist():
        if all(abs(row - other) > line for other in found):
            found.append(row)
    return found
