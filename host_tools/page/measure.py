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
    flags,
    gaps,
    grow,
    longer_sides,
    meeting,
    overlapping,
    quantile,
    shorter_sides,
    sides,
    spans,
)
from host_tools.page.components import Components

SMALLEST_SIZE = 7
"""Pixels; nothing smaller is taken for a character."""

MAX_SKEW = 8
"""Degrees either way."""

_TITLE_PIECES = 150
_WORD_PIECES = 4
_FEW_PIECES = 1000
_FEW_POINTS, _SKEW_POINTS, _SKEW_PIXELS = 40, 1200, 8000
_INK_MARGIN = 0.02  # how much sharper than level the ink must line up
_SHORTEST_LINE = 4  # character sizes; a shorter one shows no angle
_CROWD_CELL = 32
_CROWD = 14  # dots in such a cell: a screen or noise


def stroke_like(pieces: Components) -> Mask:
    """Which components could be drawn with a pen: neither dots, blots, frames nor tangles."""
    longer = longer_sides(pieces.boxes)
    slender = pieces.extent / pieces.stroke
    return (pieces.extent >= SMALLEST_SIZE) & (slender > 3.5) & (slender < 60) & (pieces.path < 10 * longer)


def pen_width(pieces: Components, size: float) -> float:
    """The usual thickness of a stroke in characters of this size."""
    drawn = stroke_like(pieces) & (pieces.extent < 1.3 * size)
    return quantile(pieces.stroke[drawn], 0.5, pieces.extent[drawn]) if drawn.any() else 0.08 * size


def is_dithered(pieces: Components) -> bool:
    """Whether lone pixels lie nearly wherever there is ink, so that the page is better taken as grey."""
    cell = _cells(pieces)
    everything, lone = np.bincount(cell), np.bincount(cell, pieces.area <= 2)
    return bool(np.count_nonzero(lone >= 4) > 0.4 * np.count_nonzero(everything))


def is_noise(pieces: Components, size: float) -> bool:
    """Whether the pieces of this size are only the largest of many clumps. In writing they are common."""
    return bool(np.count_nonzero(pieces.extent > 0.7 * size) < 0.05 * len(pieces))


def _cells(pieces: Components) -> Ints:
    column, row = (pieces.boxes[:, axis] // _CROWD_CELL for axis in (X, Y))
    return row * (pieces.shape[1] // _CROWD_CELL + 1) + column


def character_size(pieces: Components) -> float | None:
    """The side of the commonest full-width character, or None if nothing looks like writing.

    Most syllables have a stroke that spans them one way or the other, so it is a peak of the extents.
    """
    cell = _cells(pieces)
    dots = np.bincount(cell, pieces.extent < SMALLEST_SIZE)[cell]
    chosen = stroke_like(pieces) & ((dots < _CROWD // 3) | (pieces.extent > 16) & (dots < 4 * _CROWD))
    if not chosen.any():
        return None
    size, count = _peak(pieces.extent[chosen])
    if size < 2 * SMALLEST_SIZE and count < 0.15 * np.count_nonzero(dots < _CROWD // 3):
        return None  # dust, some of which has stuck together
    # On a title page a few large characters outweigh the rest, but only the smaller size serves for both.
    large = chosen & (pieces.extent > 0.45 * size)
    if large.sum() < _TITLE_PIECES:
        small = np.flatnonzero(chosen & ~large & (dots < 3) & (pieces.extent > size / 10))
        parts, _ = meeting(pieces.boxes[small], grow(pieces.boxes[large], 0.25 * size, 0.25 * size), size)
        small = small[~flags(len(small), parts)]
        if len(small) > max(20, 0.5 * large.sum()):
            return _peak(pieces.extent[small])[0]
        if word := _word_size(pieces, small):
            return word
    return (
        _whole_size(pieces.boxes[chosen], pieces.path[chosen], size) if chosen.sum() < _FEW_PIECES else size
    )


def _word_size(pieces: Components, chosen: Ints) -> float | None:
    """The size of the square characters that these pieces make side by side. Dirt and marks make none."""
    boxes = pieces.boxes[chosen]
    boxes = boxes[((boxes[:, :2] > 0) & (boxes[:, 2:] < pieces.shape[::-1])).all(axis=1)]  # not cut by a crop
    if len(boxes) < _WORD_PIECES:
        return None
    size = quantile(longer_sides(boxes), 0.9)
    blob = gather_characters(boxes, 1.25 * size)
    blobs = enclose(boxes, blob)
    square = shorter_sides(blobs) > np.maximum(0.65 * longer_sides(blobs), max(0.7 * size, 2 * SMALLEST_SIZE))
    if not square.any():
        return None
    blobs, parts = blobs[square], np.bincount(blob)[square]
    apart = np.sort([gaps(blobs[:, None], blobs, axis) for axis in (X, Y)], axis=0)
    word = connect(len(blobs), *np.nonzero((apart[0] < -0.6 * size) & (apart[1] < 2 * size)))
    spelt = ((np.bincount(word) > 1) & (np.bincount(word, parts) >= _WORD_PIECES))[word]
    return quantile(longer_sides(blobs[spelt]), 0.5) if spelt.any() else None


def _whole_size(boxes: Boxes, paths: Ints, size: float) -> float:
    """No stroke spans syllables like 성 and 명, and a form may have little else: measure them whole."""
    blob = gather_characters(boxes, 1.7 * size)
    blobs, weights = enclose(boxes, blob), np.bincount(blob, paths)
    shorter, longer = shorter_sides(blobs), longer_sides(blobs)
    larger = (shorter > 1.12 * size) & (shorter < 2 * size)
    if weights[larger].sum() < 0.45 * weights.sum():
        return size
    return quantile(np.where(longer < 1.3 * shorter, longer, shorter)[larger], 0.5)


def _peak(extents: Ints) -> tuple[float, int]:
    """The commonest of the larger extents, and how many are near it."""
    steps = np.round(8 * np.log2(extents)).astype(np.intp)
    window = np.array([1, 2, 3, 2, 1]) / 3
    counts, weights = (np.convolve(np.bincount(steps, each), window)[2:-2] for each in (None, extents**1.5))
    step = int(np.argmax(weights * np.minimum(counts, 6)))
    # Where jamo stand apart, the consonants can outnumber the vowels that span their syllables.
    larger = counts[step + 4 : step + 9]
    if len(larger) and larger.max() > max(0.25 * counts[step], 3):
        step += 4 + int(larger.argmax())
    peak = 2 ** (step / 8)
    near = extents[(extents > 0.75 * peak) & (extents < 1.4 * peak)]
    return quantile(near, 0.7) if len(near) else peak, len(near)


def skew_angle(pieces: Components, size: float) -> float:
    """Degrees counter-clockwise: the angle at which full-size pieces line up best, in rows or in columns."""
    full = [np.abs(sides(pieces.boxes, axis) - size) < 0.3 * size for axis in (X, Y)]
    few = min(map(np.count_nonzero, full)) < _FEW_POINTS
    if few:  # they could line up by chance, so their ink is asked instead
        drawn = pieces.only(stroke_like(pieces) & (longer_sides(pieces.boxes) < 2 * size))
        pixels = np.array(drawn.pixels())
        pixels = pixels[:, :: pixels.shape[1] // _SKEW_PIXELS + 1]
    angle, sharpest = 0.0, 0.0
    for along, across, sign in ((X, Y, 1), (Y, X, -1)):
        if few:
            places, margin = pixels, _INK_MARGIN
        else:
            boxes = pieces.boxes[full[across]]
            boxes = boxes[:: len(boxes) // _SKEW_POINTS + 1]
            places, margin = np.array([centres(boxes, X), centres(boxes, Y)]), 3 / len(boxes)
        if not places.size or (few and np.ptp(places[along]) < _SHORTEST_LINE * size):
            continue
        points = places[along] * (8 * sign / size), places[across] * (8 / size)
        coarse = np.linspace(-MAX_SKEW, MAX_SKEW, 8 * MAX_SKEW + 1)
        scores = _sharpness(*points, coarse)
        fine = coarse[scores.argmax()] + np.linspace(-0.25, 0.25, 11)
        refined = _sharpness(*points, fine)
        sharpness = refined.max() / quantile(scores, 0.25)
        if sharpness > sharpest:
            sure = refined.max() > (1 + margin) * scores[len(scores) // 2]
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
        pairs = np.sort(np.minimum(first, second) * len(boxes) + np.maximum(first, second))
        first, second = np.divmod(pairs[np.diff(pairs, prepend=-1) > 0], max(len(boxes), 1))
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
