"""What can be measured before there are lines: character size, skew and whole characters.

None of it depends on which way up the page lies.
"""

from __future__ import annotations

import numpy as np

from host_tools.page.boxes import (
    Boxes,
    Floats,
    Ints,
    Mask,
    X,
    Y,
    centres,
    cheapest,
    connect,
    enclose,
    gaps,
    grow,
    longer_sides,
    overlapping,
    quantile,
    sides,
    spans,
)
from host_tools.page.components import Components

SMALLEST_SIZE = 7
"""Pixels; nothing smaller is taken for a character."""

MAX_SKEW = 8
"""Degrees either way."""

_SKEW_POINTS = 1200
_CROWD_CELL = 32
_CROWD = 14  # dots in such a cell: a screen or noise


def stroke_like(pieces: Components) -> Mask:
    """Which components could be drawn with a pen: neither dots, blots, frames nor tangles."""
    longer = longer_sides(pieces.boxes)
    slender = pieces.extent / pieces.stroke
    return (pieces.extent >= SMALLEST_SIZE) & (slender > 3.5) & (slender < 60) & (pieces.path < 10 * longer)


def pen_width(pieces: Components) -> float:
    """The usual thickness of a stroke."""
    drawn = stroke_like(pieces)
    return quantile(pieces.stroke[drawn], 0.5, pieces.extent[drawn]) if drawn.any() else 1


def character_size(pieces: Components) -> float | None:
    """The side of the commonest full-width character, or None if nothing looks like writing.

    Most syllables have a stroke that spans them one way or the other, so it is a peak of the extents.
    """
    cell = (pieces.boxes[:, Y] // _CROWD_CELL) * (pieces.shape[1] // _CROWD_CELL + 1) + pieces.boxes[
        :, X
    ] // _CROWD_CELL
    dots = np.bincount(cell, pieces.extent < SMALLEST_SIZE)[cell]
    chosen = stroke_like(pieces) & ((dots < _CROWD // 3) | (pieces.extent > 16) & (dots < 4 * _CROWD))
    extents = pieces.extent[chosen]
    if not len(extents):
        return None
    steps = np.round(8 * np.log2(extents)).astype(np.intp)
    window = np.array([1, 2, 3, 2, 1]) / 3
    counts, weights = (np.convolve(np.bincount(steps, w), window)[2:-2] for w in (None, extents**1.5))
    step = int(np.argmax(weights * np.minimum(counts, 6)))
    # Where jamo stand apart, the consonants can outnumber the vowels that span their syllables.
    larger = counts[step + 4 : step + 9]
    if len(larger) and larger.max() > max(0.25 * counts[step], 3):
        step += 4 + int(larger.argmax())
    peak = 2 ** (step / 8)
    near = extents[(extents > 0.75 * peak) & (extents < 1.4 * peak)]
    if peak < 2 * SMALLEST_SIZE and len(near) < 0.15 * np.count_nonzero(dots < _CROWD // 3):
        return None  # dust, some of which has stuck together
    size = quantile(near, 0.7) if len(near) else float(peak)
    # No stroke spans a syllable like 읽, but where a word is all there is, it shows its own height.
    boxes = pieces.boxes[chosen]
    breadth, length = sorted((boxes[:, 2:].max(axis=0) - boxes[:, :2].min(axis=0)).tolist())
    if breadth < 1.9 * size and length < 8 * breadth:
        return float(max(size, length if length < 1.4 * breadth else breadth))
    return size


def skew_angle(pieces: Components, size: float) -> float:
    """Degrees counter-clockwise: the angle at which full-size pieces line up best, in rows or in columns."""
    angle, sharpest = 0.0, 0.0
    for along, across, sign in ((X, Y, 1), (Y, X, -1)):
        side = sides(pieces.boxes, across)
        boxes = pieces.boxes[(side > 0.7 * size) & (side < 1.3 * size)]
        if len(boxes) < 6:
            continue
        boxes = boxes[:: len(boxes) // _SKEW_POINTS + 1]
        points = centres(boxes, along) * (8 * sign / size), centres(boxes, across) * (8 / size)
        coarse = np.linspace(-MAX_SKEW, MAX_SKEW, 8 * MAX_SKEW + 1)
        scores = _sharpness(*points, coarse)
        fine = coarse[scores.argmax()] + np.linspace(-0.25, 0.25, 11)
        refined = _sharpness(*points, fine)
        sharpness = refined.max() / quantile(scores, 0.25)
        if sharpness > sharpest:
            sure = refined.max() > (1 + 3 / len(boxes)) * scores[len(scores) // 2]
            angle, sharpest = float(fine[refined.argmax()]) if sure else 0.0, sharpness
    return round(angle, 2)


def _sharpness(along: Floats, across: Floats, degrees: Floats) -> Floats:
    """The energy of the points' smoothed projection at each angle."""
    places = across + np.tan(np.radians(degrees))[:, None] * (along - along.mean())
    bins = (2 * (places - places.min())).astype(np.intp) + 4
    width = int(bins.max()) + 5
    counts = np.bincount(
        (bins + width * np.arange(len(degrees))[:, None]).reshape(-1), minlength=width * len(degrees)
    )
    smoothed = np.convolve(counts, [1.0, 2, 3, 2, 1], "same").reshape(len(degrees), width)
    energy: Floats = (smoothed**2).sum(axis=1)
    return energy


def gather_characters(boxes: Boxes, size: float) -> Ints:
    """Group pieces into blobs no larger than a character, joining mutual nearest neighbours in rounds."""
    blob: Ints = np.arange(len(boxes))
    first, second = overlapping(grow(boxes, 0.13 * size, 0.13 * size), size)
    for _ in range(4):
        one, other = boxes[first], boxes[second]
        span = np.maximum(spans(one, other, X), spans(one, other, Y))
        fits = (span <= 1.12 * size) & (first != second)
        cost = (np.maximum(gaps(one, other, X), gaps(one, other, Y)) + 0.3 * span)[fits]
        first, second = first[fits], second[fits]
        best = cheapest(np.tile(cost, 2), np.concatenate([first, second])) % max(len(cost), 1)
        mutual = np.bincount(best, minlength=len(cost)) == 2
        group = connect(len(boxes), first[mutual], second[mutual])
        boxes, blob, first, second = enclose(boxes, group), group[blob], group[first], group[second]
    return blob
