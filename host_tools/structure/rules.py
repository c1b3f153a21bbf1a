"""Rules: straight edges that are no part of a character.

A drawn line of any colour and the border of a shaded cell are both a step of grey that goes on for some way.
They are looked for in a reduced, upright picture with the characters masked out, band by band.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from host_tools.results import Box
from host_tools.structure.geometry import Floats, Ints, Mask, Rect, as_array, label, spans, touching
from host_tools.structure.pieces import Piece
from host_tools.structure.plane import Plane

if TYPE_CHECKING:
    from host_tools.images import Scan

_WORKING_SIZE = 13  # pixels of a character in the reduced picture
_BAND_PIXELS = 3_000_000  # of the reduced picture at a time
_POOL = 3  # pixels along a rule that are summed, which quiets noise and joins dots
_WINDOW, _ROWS = 5, 8  # pools along a rule, and rows across it, over which a step is judged
_LEAST_STEP = 4  # grey levels
_OVER_NOISE = 2.5

# Lengths are in character sizes.
_DASH = 0.5  # the longest gap in a dashed or worn rule
_DOUBLE = 0.35  # the widest gap in a double one
_THIN = 0.25  # a character no wider may be a piece of a rule that was read

_BAR, _CHARACTER = 1, 2


class Rules(NamedTuple):
    """Each is (n, 4): x and y of one end, and of the other, on the flat page."""

    level: Floats
    upright: Floats

    def rects(self) -> Floats:
        """The box round each, the level ones first."""
        ends = np.concatenate(self)
        return np.hstack([np.minimum(ends[:, :2], ends[:, 2:]), np.maximum(ends[:, :2], ends[:, 2:])])


def find_rules(
    scan: Scan, plane: Plane, unread: Sequence[Box], size: float, known: Sequence[Floats] = ()
) -> Rules:
    """The rules of a page whose characters are of about this size, with the `known` level ones."""
    height, width = scan.grey.shape
    factor = max(round(size / _WORKING_SIZE), 1)
    written = plane.upright(np.concatenate([plane.scanned, as_array(unread)]))
    sides = np.sort(written[:, 2:] - written[:, :2], axis=1)
    kinds = np.where(sides[:, 0] <= _THIN * sides[:, 1], _BAR, _CHARACTER)
    step = min(_BAND_PIXELS * factor // width + 64, 4 * width // factor + 1024) * factor
    found: tuple[list[Floats], list[Floats]] = [], []
    for top in range(0, height, step):
        grey, origin = _upright(scan.band(top, top + step + 4 * factor), top, plane, factor)
        mask = _mask(grey, (written - np.tile(origin, 2)) / factor, kinds)
        for axis, ends in enumerate(
            (_edges(grey, mask, size / factor), _edges(grey.T, mask.T, size / factor))
        ):
            points = ends.reshape(-1, 2)[:, :: -1 if axis else 1] * factor + origin
            found[axis].append(plane.unbent(points).reshape(-1, 4))
    for ends in (plane.unbent(each @ plane.rotation) for each in known):
        found[0].append(ends[ends[:, 0].argsort()].reshape(1, 4))
    swap = [1, 0, 3, 2]
    level, upright = map(np.concatenate, found)
    return Rules(_merged(level, size), _merged(upright[:, swap], size)[:, swap])


def cut_at(rules: Rules, pieces: list[Piece]) -> list[Piece]:
    """Part the pieces that a rule runs through. A bar that was read off the rule itself goes."""
    walls = rules.rects()
    one, other = np.sort(
        touching(np.concatenate([as_array(each.rect for each in pieces), walls]), 1.0), axis=0
    )
    met = (one < len(pieces)) & (other >= len(pieces))
    crossing: dict[int, list[Rect]] = {}
    for number, wall in zip(one[met].tolist(), (other[met] - len(pieces)).tolist(), strict=True):
        if pieces[number].vertical == (wall < len(rules.level)):
            crossing.setdefault(number, []).append(Rect(*walls[wall].tolist()))
    return [
        part
        for n, each in enumerate(pieces)
        for part in (_cut(each, crossing[n]) if n in crossing else [each])
    ]


def _cut(piece: Piece, walls: list[Rect]) -> list[Piece]:
    places = [place.flow(piece.vertical) for place in piece.places]
    walls = [wall.flow(piece.vertical) for wall in walls]
    parts, start = [], 0
    for number, place in enumerate(places):
        passing = [wall.x for wall in walls if wall.top < place.y < wall.bottom]
        if number > start and any(places[number - 1].x < x <= place.x for x in passing):
            parts.append((start, number))
            start = number
        if place.width <= _THIN * place.height and any(
            abs(place.x - x) < 0.12 * place.height for x in passing
        ):
            parts.append((start, number))
            start = number + 1
    return [piece.part(*part) for part in (*parts, (start, len(places))) if part[0] < part[1]]


def _upright(band: Scan, top: int, plane: Plane, factor: int) -> tuple[NDArray[np.uint8], Floats]:
    """A band reduced and turned, with 0 only beyond its edges, and the upright place of its corner."""
    small = np.maximum(np.asarray(Image.fromarray(band.grey).reduce(factor)), 1)
    height, width = small.shape
    if abs(plane.rotation[0, 1]) * max(height, width) < 1 and plane.rotation[0, 0] > 0:
        return small, np.array([0.0, top]) @ plane.rotation
    corners = np.array([[0, 0], [width, 0], [0, height], [width, height]]) @ plane.rotation
    low = corners.min(axis=0)
    back = np.column_stack([plane.rotation, low @ plane.rotation.T])
    width, height = np.ceil(corners.max(axis=0) - low).astype(np.intp).tolist()
    turned = Image.fromarray(small).transform((width, height), Image.Transform.AFFINE, back.ravel().tolist())
    return np.asarray(turned), low * factor + np.array([0, top]) @ plane.rotation


def _mask(grey: NDArray[np.uint8], boxes: Floats, kinds: Ints) -> NDArray[np.uint8]:
    mask: NDArray[np.uint8] = (grey == 0).view(np.uint8) * np.uint8(_CHARACTER)
    whole = np.hstack([np.floor(boxes[:, :2] - 0.4), np.ceil(boxes[:, 2:] + 0.4)]).clip(
        0, grey.shape[::-1] * 2
    )
    within = (whole[:, 2:] > whole[:, :2]).all(axis=1)
    for left, top, right, bottom, kind in np.column_stack([whole, kinds])[within].astype(np.intp).tolist():
        mask[top:bottom, left:right] = kind
    return mask


def _sums(values: NDArray[np.int16], count: int, axis: int, margin: int) -> NDArray[np.int16]:
    """Of each `count` neighbours along an axis, with a margin of zeros at both ends."""
    length = values.shape[axis]
    shape = (*values.shape[:axis], length + 2 * margin, *values.shape[axis + 1 :])
    padded = np.zeros(shape, np.int16).swapaxes(0, axis)
    padded[margin : margin + length] = values.swapaxes(0, axis)
    sums = padded[count - 1 :].copy("K")
    for start in range(count - 1):
        sums += padded[start : start + len(sums)]
    return sums.swapaxes(0, axis)


def _steps(grey: NDArray[np.uint8], mask: NDArray[np.uint8]) -> tuple[Mask, Mask]:
    """[row, pool]: where the grey steps to the next row, and where the mask is clear.

    A step must keep its sign over a window, and be well above the changes along the rows round it. Those are
    nothing beside a rule, and large in grain, in halftone and in writing that was not read.
    """
    end = grey.shape[1] // _POOL * _POOL
    pooled, hidden = grey[:, 0:end:_POOL].astype(np.int16), mask[:, 0:end:_POOL]
    for offset in range(1, _POOL):
        pooled += grey[:, offset:end:_POOL]
        hidden = hidden | mask[:, offset:end:_POOL]
    changes = np.abs(pooled[:, 1:] - pooled[:, :-1]) * ((hidden[:, 1:] | hidden[:, :-1]) < _CHARACTER)
    around = _sums(_sums(changes, _ROWS, 0, _ROWS // 2 - 1), _WINDOW, 1, _WINDOW)
    noise = np.minimum(around[:, :-_WINDOW], around[:, _WINDOW:])  # one side may have a crossing rule

    hidden = hidden[1:] | hidden[:-1]
    steps = (pooled[1:] - pooled[:-1]) * (hidden < _CHARACTER)
    sums = _sums(steps, _WINDOW, 1, _WINDOW // 2)
    strength = np.abs(sums)
    steady = np.abs(steps) * np.int16(3 * _WINDOW) > strength  # not just past the end of an edge
    clear = (strength > _POOL * _WINDOW * _LEAST_STEP) & (
        strength * np.int16(_ROWS) > noise * np.float32(_OVER_NOISE)
    )
    return clear & steady & ((steps ^ sums) >= 0), hidden == 0


def _edges(grey: NDArray[np.uint8], mask: NDArray[np.uint8], size: float) -> Floats:
    """The ends of the steps of grey that run along the rows."""
    if min(grey.shape) < 2 * _POOL:
        return np.zeros((0, 4))
    edge, clear = _steps(grey, mask)
    y, x = np.divmod(np.flatnonzero(edge), edge.shape[1])
    if not len(y):
        return np.zeros((0, 4))

    # Runs along a row, over short gaps. A bar counts toward one only beside an edge that is no character.
    length = size / _POOL
    key = y * (edge.shape[1] + int(length) + 4) + x
    first = np.flatnonzero(np.diff(key, prepend=-key[-1] - size - 2) > 1 + _DASH * length)
    last = np.append(first[1:], len(key)) - 1
    long, free = x[last] + 1 - x[first], np.add.reduceat(clear[y, x], first, dtype=np.intp)
    kept = (long >= length) & (last + 1 - first >= 0.5 * long) & (free >= 0.3 * long)
    first, last = first[kept], last[kept]

    # Runs that touch from row to row are one edge, if that stays thin.
    below = edge.shape[1] + int(length) + 4
    touch = spans(
        np.searchsorted(key[last], key[first] + below - 1), np.searchsorted(key[first], key[last] + below + 2)
    )
    runs = np.column_stack([x[first] * _POOL, y[first] + 1, (x[last] + 1) * _POOL, y[first] + 1]).astype(
        float
    )
    ends, thickness = _fitted(runs, label(len(runs), *touch))
    return ends[thickness < 0.8 * size]


def _fitted(parts: Floats, labels: Ints) -> tuple[Floats, Floats]:
    """The straight line through the parts that share each label, and how many of them lie abreast."""
    _, group = np.unique(labels, return_inverse=True)
    x0, y0, x1, y1 = parts.T
    weight = np.maximum(x1 - x0, 1e-6)
    total = np.bincount(group, weight)

    def mean(values: Floats) -> Floats:
        return np.bincount(group, weight * values) / total

    x, y = mean((x0 + x1) / 2), mean((y0 + y1) / 2)
    dx, dy = (x0 + x1) / 2 - x[group], (y0 + y1) / 2 - y[group]
    slope = mean(dx * dy + weight * (y1 - y0) / 12) / mean(dx * dx + weight * weight / 12)
    left, right = np.full(len(x), np.inf), np.full(len(x), -np.inf)
    np.minimum.at(left, group, x0)
    np.maximum.at(right, group, x1)
    ends = np.column_stack([left, y + slope * (left - x), right, y + slope * (right - x)])
    return ends, total / np.maximum(right - left, 1)


def _merged(ends: Floats, size: float) -> Floats:
    """Level edges as rules: the two sides of a thick or double one, and its parts in line, become one."""
    x0, y0, x1, y1 = ends.T
    boxes = np.column_stack([x0, np.minimum(y0, y1), x1, np.maximum(y0, y1)])
    one, other = touching(boxes, _DASH / 2 * size)
    x = (np.maximum(x0[one], x0[other]) + np.minimum(x1[one], x1[other])) / 2
    slope = (y1 - y0) / np.maximum(x1 - x0, 1)
    apart = y0[one] + slope[one] * (x - x0[one]) - y0[other] - slope[other] * (x - x0[other])
    near = np.abs(apart) < _DOUBLE * size
    return _fitted(ends, label(len(ends), one[near], other[near]))[0]
