"""Cut the components that weld one line to the next where the leading is tight."""

from __future__ import annotations

import numpy as np

from host_tools.page.boxes import (
    BOTTOM,
    LEFT,
    NO_BOXES,
    TOP,
    Boxes,
    Floats,
    Ints,
    X,
    Y,
    centres,
    connect,
    enclose,
    flags,
    grow,
    meeting,
    members,
    overlapping,
    quantile,
    sides,
)
from host_tools.page.components import Components, from_pixels
from host_tools.page.measure import pen_width

_SLAB = 14  # character sizes along a line, over which it may be taken as level
_VALLEY = 0.45  # of the ink in an ordinary row of the lines above and below
_FAINT_VALLEY = 0.8  # enough where there must be several lines


def cut_bridges(pieces: Components, chains: Ints, size: float) -> tuple[Components, Boxes]:
    """Find the seams in chains that hold more than one line. Gives the page cut along them, and the seams."""
    body = np.flatnonzero(chains >= 0)
    # A piece that reaches into the next line makes their chains one case, even if it links to only one.
    boxes = pieces.boxes[body]
    inset = -np.minimum(0.1 * size, sides(boxes, Y) // 2)
    first, second = overlapping(grow(boxes, 0.35 * size, inset), size)
    chains = np.append(
        connect(int(chains.max(initial=-1)) + 1, chains[body[first]], chains[body[second]]), -1
    )[chains]
    outline = enclose(boxes, chains[body])
    tall = np.append((sides(outline, Y) > 1.7 * size) & (sides(outline, X) > 3 * size), False)[chains]
    if not tall.any():
        return pieces, NO_BOXES
    suspects, chain = pieces.only(tall), chains[tall]
    slabs = np.maximum(np.round(sides(outline, X) / (_SLAB * size)), 1)[chain]
    slab = (centres(suspects.boxes, X) - outline[chain, LEFT]) * slabs // sides(outline, X)[chain]
    slab = (chain * slabs.max() + slab).astype(np.intp)

    seams, cuts, pen = [], [], pen_width(pieces, size)
    for inside, runs in zip(members(slab), members(slab[suspects.label]), strict=True):
        boxes = suspects.boxes[inside]
        top, middles = boxes[:, TOP].min(), centres(boxes, X)
        scale = _scale(suspects, inside, size, pen)
        for valley in _valleys(np.bincount(suspects.row[runs] - top, suspects.length[runs]), scale) + top:
            above, below = valley - boxes[:, TOP], boxes[:, BOTTOM] - valley
            cuts.append(inside[np.minimum(above, below) > 0.17 * scale] * pieces.shape[0] + valley)
            seams.append((middles.min(), valley, middles.max(), valley))
    if not seams:
        return pieces, NO_BOXES
    places = np.concatenate(cuts)
    cut = flags(len(pieces), np.flatnonzero(tall)[places // pieces.shape[0]])
    owner = np.repeat(suspects.label, suspects.length)
    x, y = suspects.pixels()
    kept = cut[tall][owner] & ~np.isin(owner * pieces.shape[0] + y, places)
    return pieces.only(~cut).plus(from_pixels(x[kept], y[kept], pieces.shape)), np.array(seams, np.intp)


def keep_off(boxes: Boxes, seams: Boxes, size: float) -> Boxes:
    """Boxes trimmed so that none reaches over a seam."""
    box, seam = meeting(boxes, seams, size)
    level = seams[seam, TOP]
    above = centres(boxes, Y)[box] < level
    trimmed = boxes.copy()
    trimmed[box[above], BOTTOM] = level[above]
    trimmed[box[~above], TOP] = level[~above]
    return trimmed


def _scale(pieces: Components, chosen: Ints, size: float, pen: float) -> float:
    """The size of these characters. A weld makes a piece larger one way, and a heading both ways."""
    if quantile(pieces.stroke[chosen], 0.5, pieces.extent[chosen]) > 1.5 * pen:
        return max(size, quantile(pieces.extent[chosen], 0.85))
    narrower = np.minimum(sides(pieces.boxes[chosen], X), pieces.extent[chosen])
    tall = np.minimum(narrower, sides(pieces.boxes[chosen], Y))
    return max(size, quantile(tall, 0.8, pieces.extent[chosen]), 0.8 * quantile(pieces.extent[chosen], 0.5))


def _valleys(profile: Ints, scale: float) -> Ints:
    """The set of nearly empty rows, at least a line apart, that is emptiest in all.

    The emptiest row need not be one: it may be the gap above a run of final consonants.
    """
    line = max(int(0.85 * scale), 1)
    running = np.concatenate([[0], np.cumsum(profile)])
    rows = np.arange(line, len(profile) - line)
    ordinary = np.minimum(running[rows] - running[rows - line], running[rows + line] - running[rows]) / line
    depth = np.convolve(profile, [1, 2, 1])[rows + 1] / np.maximum(4 * ordinary, 1e-9)
    gain = (_VALLEY if len(profile) < 3.5 * scale else _FAINT_VALLEY) - depth
    rows, gain = rows[gain > 0], gain[gain > 0] ** 2
    seams = _spaced(rows, gain, line)
    return _spaced(rows, gain, 0.87 * quantile(np.diff(seams), 0.5)) if len(seams) > 3 else seams


def _spaced(rows: Ints, gain: Floats, apart: float) -> Ints:
    """The choice of rows more than `apart` from each other that gains most."""
    best: list[tuple[float, tuple[int, ...]]] = [(0, ())]  # among the first so many rows
    for row, worth, clear in zip(
        rows.tolist(), gain.tolist(), np.searchsorted(rows, rows - apart), strict=True
    ):
        best.append(max(best[-1], (best[clear][0] + worth, (*best[clear][1], row))))
    return np.array(best[-1][1], np.intp)
