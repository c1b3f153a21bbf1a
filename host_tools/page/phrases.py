"""Chain components into phrases: stretches of one line with no gap wide enough to be a gutter.

Lines run along x here; a vertical page has been turned. Chaining is local, so it follows a curved line.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from host_tools.page.boxes import (
    BOTTOM,
    LEFT,
    RIGHT,
    TOP,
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
    most,
    overlapping,
    quantile,
    sides,
    spans,
)
from host_tools.page.components import Components
from host_tools.page.measure import pen_width

# Lengths are in character sizes.
_MARK = 0.3  # a piece shorter than this each way joins a phrase but never links two
_LONE_MARK = 0.42  # and a chain shorter than this is a comma or a quote
_LINK = 0.8
_LONGEST_ELLIPSIS = 12  # dots
_TALLEST = 1.25  # of a line
_CRUMB = 0.055  # the side of a square of ink too small for a full stop


@dataclass(frozen=True, eq=False)
class Phrases:
    of: Ints
    """Each component's phrase; -1 for none."""

    boxes: Boxes
    """Without the marks, so that no speck can close a gutter."""

    heads: Boxes
    tails: Boxes
    """Round the first and the last few characters, which on a sloping line are not level."""

    def only(self, chosen: Mask) -> Phrases:
        numbers = np.append(np.where(chosen, np.cumsum(chosen) - 1, -1), -1)
        return Phrases(numbers[self.of], self.boxes[chosen], self.heads[chosen], self.tails[chosen])


def chain(pieces: Components, boxes: Boxes, rules: Boxes, size: float) -> Ints:
    """Link each piece with those beside it. Gives each one's chain, or -1 for a mark."""
    body = np.flatnonzero((longer_sides(boxes) >= _MARK * size) & (pieces.area > (1.5 * _CRUMB * size) ** 2))
    chains = np.full(len(boxes), -1)
    boxes, height = boxes[body], sides(boxes[body], Y)
    first, second = overlapping(grow(boxes, _LINK / 2 * np.maximum(height, size), 0), size)
    one, other = boxes[first], boxes[second]
    lower, higher = np.minimum(height[first], height[second]), np.maximum(height[first], height[second])
    linked = -gaps(one, other, Y) >= 0.5 * lower
    linked &= gaps(one, other, X) <= _LINK * np.maximum(size, np.minimum(higher, 2 * lower))
    first, second = first[linked], second[linked]
    free = ~_parted(boxes[first], boxes[second], rules[sides(rules, Y) > sides(rules, X)], size)
    chains[body] = connect(len(body), first[free], second[free])
    return chains


def find_phrases(pieces: Components, boxes: Boxes, chains: Ints, size: float) -> Phrases:
    """Finish the chains: join the layers of syllables like 흐 and 응, and give each mark to its phrase."""
    body = np.flatnonzero(chains >= 0)
    phrase = chains[body]
    # A wide piece tells of a large character only if its stroke is broader too; else it is two welded ones.
    broad = 1.35 * size * pieces.stroke[body] / pen_width(pieces, size)
    extents = np.maximum(np.minimum(pieces.extent[body], broad), sides(boxes[body], Y))
    for _ in range(3):
        joined = _join_layers(enclose(boxes[body], phrase), extents, broad, phrase, size)
        if len(joined) == joined.max(initial=-1) + 1:
            break
        phrase = joined[phrase]
    whole = longer_sides(enclose(boxes[body], phrase)) > _LONE_MARK * size
    body, phrase = body[whole[phrase]], (np.cumsum(whole) - 1)[phrase[whole[phrase]]]
    outline = enclose(boxes[body], phrase)
    reach = 4 * np.minimum(sides(outline, Y), 2 * size)[phrase]
    head = boxes[body, LEFT] < outline[phrase, LEFT] + reach
    tail = boxes[body, RIGHT] > outline[phrase, RIGHT] - reach
    of = np.full(len(boxes), -1)
    of[body] = phrase
    _attach_marks(pieces, boxes, of, outline, size)
    return Phrases(
        of,
        outline,
        enclose(boxes[body[head]], phrase[head]),
        enclose(boxes[body[tail]], phrase[tail]),
    )


def _parted(one: Boxes, other: Boxes, rules: Boxes, size: float) -> Mask:
    """Which pairs have an upright rule between them."""
    apart = np.flatnonzero(gaps(one, other, X) > 0.15 * size) if len(rules) else np.zeros(0, np.intp)
    left, right = (
        np.minimum(one[apart, RIGHT], other[apart, RIGHT]),
        np.maximum(one[apart, LEFT], other[apart, LEFT]),
    )
    level = centres(one[apart], Y).astype(np.intp)
    pair, rule = meeting(np.stack([left, level, right, level], axis=1), rules, size)
    middle = centres(rules, X)[rule]
    return flags(len(one), apart[pair[(middle > left[pair]) & (middle < right[pair])]])


def _join_layers(outline: Boxes, extents: Floats, broad: Floats, phrase: Ints, size: float) -> Ints:
    """Join each short chain to the one above, below or round it with which it makes no more than a line."""
    width, height = sides(outline, X), sides(outline, Y)
    scale = np.maximum(np.minimum(most(extents, phrase, len(outline)), 4 * np.maximum(height, size)), size)
    first, second = overlapping(grow(outline, 0.15 * scale, 0.2 * scale), 2 * size)
    first, second = np.where(width[first] <= width[second], (first, second), (second, first))
    one, other = outline[first], outline[second]
    # A short chain may be sized by the larger of the two; a long one is a line and knows its own height.
    both = np.maximum(scale[first], scale[second])
    room = np.where(width[second] < 5 * both, _TALLEST * both, _TALLEST * size)
    span = spans(one, other, Y)
    # No piece spans a heading's 알 or 림, but their layers nearly touch and their strokes are broad.
    count = np.bincount(phrase)
    weight = np.bincount(phrase, broad) / count
    lower, higher = np.sort([height[first], height[second]], axis=0)
    snug = (gaps(one, other, Y) < 0.17 * span) & (width[second] < 5 * span) & (lower < 0.88 * higher)
    room = np.maximum(room, snug * np.minimum(weight[first], weight[second]))
    shared = -gaps(one, other, X)

    fits = (span <= np.maximum(room, 1.12 * higher)) & (gaps(one, other, Y) < 0.36 * both)
    fits &= (height[second] < 1.7 * both) | (width[second] < 5 * both)
    # The upper layer of a word may be chained to what follows, and the lower to what went before.
    fits |= (-gaps(one, other, Y) > 0.7 * lower) & (lower > 0.8 * size) & (shared < 0.5 * width[first])
    fits &= (shared > 0) & ((shared < 7 * both) | (span <= _TALLEST * size))
    # Two lines of small print are no layers: they have too many pieces for that.
    small_print = (count >= 8) & (count * size > 3 * width) & (width > 4 * height) & (height < 0.65 * size)
    fits &= ~(small_print[first] & small_print[second])
    cost = (span - height[second] + gaps(one, other, Y))[fits]
    first, second = first[fits], second[fits]
    best = cheapest(cost, first)
    return connect(len(outline), first[best], second[best])


def _attach_marks(pieces: Components, boxes: Boxes, of: Ints, outline: Boxes, size: float) -> None:
    """Give dots, commas, quotes and crumbs of strokes to the nearest phrase, and leave specks without one."""
    marks, body = np.flatnonzero(of < 0), np.flatnonzero(of >= 0)
    mark, piece = meeting(grow(boxes[marks], 0.85 * size, 0.6 * size), boxes[body], 2 * size)
    mark, piece = marks[mark], body[piece]
    across, down = (np.maximum(gaps(boxes[mark], boxes[piece], axis), 0) / size for axis in (X, Y))
    line = outline[of[piece]]
    # Digits and jamo are lower than the line that they are on.
    slack = 0.7 * np.maximum(size - sides(line, Y), 0)
    middle = centres(boxes[mark], Y)
    outside: Floats = (
        np.maximum(np.maximum(line[:, TOP] - middle, middle - line[:, BOTTOM]) - slack, 0) / size
    )
    placed = outside < np.where((across == 0) & (down > 0.08), 0.03, 0.16)
    strays = marks[~flags(len(boxes), mark[placed])[marks]]
    on_stroke = (np.maximum(across, down) <= 0.05) & (outside == 0)
    free = flags(len(boxes), mark[placed]) & ~flags(len(boxes), mark[on_stroke])
    speck = _speck_area(pieces.area[strays], pieces.area[free], size)
    # A thin face's stops and quotes are no larger than specks. The reader can pass over a speck, but cannot
    # restore a stop, so unless the page is filthy they are kept wherever one could stand.
    depth = (middle - centres(boxes[piece], Y)) / size
    filthy = len(strays) >= 0.15 * len(body)
    least_stop = speck if filthy else (0.8 * _CRUMB * size) ** 2
    stop = (across < 0.4) & (np.abs(depth) > 0.22) & (pieces.area[mark] > least_stop)
    stop &= (depth < 0) | (boxes[mark, RIGHT] > boxes[piece, LEFT])
    placed &= (pieces.area[mark] > speck) | stop | (on_stroke & (not filthy))
    mark, piece = mark[placed], piece[placed]
    best = cheapest((across + 2 * down + 4 * outside)[placed], mark)
    of[mark[best]] = of[piece[best]]

    # An ellipsis, and the stop and quote after it, reach further than the first dot.
    dots = marks[pieces.area[marks] > least_stop]
    first, second = overlapping(grow(boxes[dots], 0.22 * size, 0.4 * size), size)
    dot, before = dots[np.concatenate([first, second])], dots[np.concatenate([second, first])]
    for _ in range(_LONGEST_ELLIPSIS):
        onward = (of[dot] < 0) & (of[before] >= 0)
        onward[onward] = gaps(boxes[dot[onward]], outline[of[before[onward]]], Y) < 0
        if not onward.any():
            break
        of[dot[onward]] = of[before[onward]]


def _speck_area(strays: Ints, on_lines: Ints, size: float) -> float:
    """The largest mark that is dirt: the marks between the lines show what this page's dirt is like."""
    crumb = (_CRUMB * size) ** 2
    if len(strays) < 6:
        return crumb
    # Lines take up about half of a page, so all but that many of their marks are punctuation.
    printed = np.sort(on_lines)[min(len(strays) // 2, len(on_lines) * 3 // 4) :]
    stop = quantile(printed, 0.4) if len(printed) else np.inf
    return max(crumb, min(quantile(strays, 0.95), 0.7 * stop, (0.12 * size) ** 2))
