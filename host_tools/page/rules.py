"""Take rules, frames and long underlines off a page, and keep the characters that touch them."""

from __future__ import annotations

import numpy as np

from host_tools.page.boxes import (
    NO_BOXES,
    Boxes,
    Ints,
    Mask,
    X,
    Y,
    centres,
    connect,
    enclose,
    flags,
    grow,
    longer_sides,
    meeting,
    overlapping,
    shorter_sides,
    sides,
)
from host_tools.page.components import Components, from_pixels
from host_tools.page.frames import lift_frames
from host_tools.page.measure import pen_width

# Lengths are in character sizes.
_SHORTEST = 3.3  # of a rule on its own; the level strokes of three syllables can weld to nearly this
_SHORTEST_BRANCH = 1.25  # of a rule that runs from one rule to another
_THIN = 0.16
_SLENDER = 28  # a thicker rule is this many times longer than thick, and no heading's stroke is
_BAND = 3  # pixels by which a rule may waver


def lift_rules(pieces: Components, size: float) -> tuple[Components, Boxes]:
    """The page without its rules, and their boxes."""
    pieces = lift_frames(pieces, size, _SHORTEST + 1)
    long = (longer_sides(pieces.boxes) > _SHORTEST * size) & (pieces.stroke < 0.6 * size)
    shorter = shorter_sides(pieces.boxes)
    long &= (shorter < 2.5 * size) | (pieces.area < 0.22 * shorter * longer_sides(pieces.boxes))  # no picture
    # Bold syllables weld their stems. If this is a word and its underline instead, its line will show that.
    word = (shorter > 0.3 * size) & (shorter < 1.5 * size) & (longer_sides(pieces.boxes) < 9 * size)
    long &= ~(
        word
        & (pieces.path > 1.7 * longer_sides(pieces.boxes))
        & (pieces.stroke > 0.95 * pen_width(pieces, size))
    )
    long &= ~_in_headings(pieces, long, size)
    rules = NO_BOXES
    if long.any():
        x, y = pieces.only(long).pixels()
        ruled, rules = _ruled(x, y, size)
        if len(rules):
            rest = from_pixels(x[~ruled], y[~ruled], pieces.shape)
            pieces = pieces.only(~long).plus(rest.only(~_slivers(rest.boxes, rules, size)))
    broken, rules = _broken_rules(pieces, rules, size)
    return pieces.only(~broken), rules


def _slivers(boxes: Boxes, rules: Boxes, size: float) -> Mask:
    """What is left of the rules' ragged edges, as against the strokes that ran into them."""
    piece, rule = meeting(boxes, rules, size)
    parallel = (sides(boxes, X) > sides(boxes, Y))[piece] == (sides(rules, X) > sides(rules, Y))[rule]
    thin = shorter_sides(boxes) <= max(2, 0.08 * size)
    return thin & (flags(len(boxes), piece[parallel]) | (longer_sides(boxes) < 0.3 * size))


def _in_headings(pieces: Components, long: Mask, size: float) -> Mask:
    """Long pieces that are strokes of very large characters: their neighbours are as large, and no frames."""
    large = (
        (shorter_sides(pieces.boxes) > 1.3 * size)
        & (pieces.stroke > 0.1 * size)
        & (pieces.extent < 40 * pieces.stroke)
    )
    chosen = np.flatnonzero(long & (pieces.extent < 10 * size))
    reach = 0.3 * pieces.extent[chosen]
    near, other = meeting(grow(pieces.boxes[chosen], reach, reach), pieces.boxes[large], 4 * size)
    near, other = chosen[near], np.flatnonzero(large)[other]
    return flags(len(pieces), near[pieces.extent[other] > 0.4 * pieces.extent[near]])


def _ruled(x: Ints, y: Ints, size: float) -> tuple[Mask, Boxes]:
    """Which pixels belong to rules, and the rules' boxes."""
    ruled = np.zeros(len(x), np.bool_)
    boxes = []
    stretches = [_Stretches(x, y, size), _Stretches(y, x, size)]
    for axis, these in enumerate(stretches):
        chosen = these.rules | these.branches(stretches[1 - axis].long)
        ruled |= these.pixels(chosen)
        found = these.boxes[chosen] if axis == X else these.boxes[chosen][:, [1, 0, 3, 2]]
        boxes.append(enclose(found, connect(len(found), *overlapping(found, size))))
    return ruled | (stretches[X].long & stretches[Y].long), np.concatenate(boxes)


class _Stretches:
    """Unbroken ink along one axis, within bands a few pixels deep, in two sets of bands that overlap."""

    def __init__(self, along: Ints, across: Ints, size: float) -> None:
        self._size, self._across = size, across
        self._cut, first, depth = _runs(across, along, 1)
        self._low, self._depth = across[first], depth  # of each cut through the ink, across the axis
        thickness = depth[self._cut]
        stretch, boxes, count = [], [], 0
        for phase in (0, _BAND // 2 + 1):
            band = (across + phase) // _BAND
            number, first, length = _runs(along, band, 2)
            top = band[first] * _BAND - phase
            boxes.append(np.stack([along[first], top, along[first] + length, top + _BAND], axis=1))
            stretch.append(number + count)
            count += len(first)
        self._stretch, self.boxes = np.stack(stretch), np.concatenate(boxes)
        length = sides(self.boxes, X)
        limit = np.where(length > 6 * size, np.maximum(length / _SLENDER, _THIN * size), _THIN * size) + 1
        stretch_of = self._stretch.reshape(-1)
        thin = (thickness <= np.minimum(limit, 0.7 * size)[self._stretch]).reshape(-1)
        count_thin = np.bincount(stretch_of, thin)
        self._thin = count_thin > 0.4 * np.bincount(stretch_of)
        self._limit = (
            1.3 * np.bincount(stretch_of, thin * np.tile(thickness, 2)) / np.maximum(count_thin, 1) + 1
        )
        self.rules: Mask = self._thin & (length > _SHORTEST * size)
        self.long: Mask = np.logical_or(*self.rules[self._stretch])
        self._along = along

    def branches(self, crossing: Mask) -> Mask:
        """Short stretches with both ends on the given pixels: the sides of a table's cells."""
        chosen = self._thin & (sides(self.boxes, X) > _SHORTEST_BRANCH * self._size)
        stretch, along = self._stretch[:, crossing], self._along[crossing]
        for end in (0, 2):
            chosen &= flags(len(chosen), stretch[np.abs(self.boxes[stretch, end] - along) <= 2 * _BAND])
        return chosen

    def pixels(self, chosen: Mask) -> Mask:
        """The ink of the chosen stretches, but for the strokes that pass through them."""
        on = chosen[self._stretch]
        limit = (self._limit[self._stretch] * on).max(axis=0)
        thin = flags(len(self._depth), self._cut[self._depth[self._cut] <= limit])[self._cut]
        # Where a character stands on the rule, the rule lies in the rows that it fills nearby.
        block = self._along // max(int(2 * self._size), 1)
        _, row = np.unique(block * (int(self._across.max()) + 1) + self._across, return_inverse=True)
        bare = np.bincount(row, thin)
        core = on.any(axis=0) & (bare[row] > 0.15 * self._size)
        place = self._across - self._low[self._cut]
        ends = flags(
            len(self._depth), self._cut[core & ((place <= 1) | (place >= self._depth[self._cut] - 2))]
        )
        ruled: Mask = thin | (core & ends[self._cut])
        return ruled


def _runs(along: Ints, line: Ints, step: int) -> tuple[Ints, Ints, Ints]:
    """Each pixel's run, and each run's first pixel and length. A run goes on over steps of up to `step`."""
    key = line.astype(np.intp) * (int(along.max()) + step + 1) + along
    order = np.argsort(key, kind="stable")
    key = key[order]
    fresh = np.diff(key, prepend=-step - 1) > step
    run = np.empty(len(key), np.intp)
    run[order] = np.cumsum(fresh) - 1
    first = np.flatnonzero(fresh)
    return run, order[first], key[np.append(first[1:], len(key)) - 1] - key[first] + 1


def _broken_rules(pieces: Components, rules: Boxes, size: float) -> tuple[Mask, Boxes]:
    """Dashes, dots and crumbs that lie in a long straight row, or that carry on a rule."""
    boxes, broken = pieces.boxes, np.zeros(len(pieces), np.bool_)
    fine = pieces.stroke < 1.3 * pen_width(pieces, size)
    found = []
    for along, across in ((X, Y), (Y, X)):
        whole = rules[(sides(rules, X) >= sides(rules, Y)) == (along == X)]
        length = sides(boxes, along)
        # A piece as long as a character may be its ㅡ or ㅣ, and a longer, broader one a heading's.
        dot = longer_sides(boxes) <= 0.22 * size
        dash = (sides(boxes, across) <= _THIN * size) & (
            (length < 0.6 * size) | (fine & (length > 1.2 * size))
        )
        thin = np.flatnonzero(dot | dash)
        parts = np.concatenate([boxes[thin], whole])
        reach = (0.22 * size, 0) if along == X else (0, 0.22 * size)
        first, second = overlapping(grow(parts, *reach), size)
        middle = centres(parts, across)
        straight = (np.abs(middle[first] - middle[second]) <= 0.06 * size + 1) | (
            np.maximum(first, second) >= len(thin)
        )
        chain = connect(len(parts), first[straight], second[straight])
        outline = enclose(parts, chain)
        ruled = (sides(outline, along) > 5 * size) | flags(len(outline), chain[len(thin) :])
        broken[thin[ruled[chain[: len(thin)]]]] = True
        found.append(outline[ruled])
    return broken, np.concatenate(found)
