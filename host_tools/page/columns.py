"""Put phrases in reading order: split a page at its gutters, and join each column's phrases into rows.

A gutter is a tall white channel with running text on both sides. The channels of a table or of a list of
answers have short items beside them, so those rows stay whole. Lines run along x here.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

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
    meeting,
    members,
    overlapping,
    quantile,
    sides,
)
from host_tools.page.phrases import Phrases

# Lengths are in character sizes.
_SPACE = 1.9  # the widest gap within running text
_GUTTER = 1.05  # the narrowest without a rule
_PROSE = 9.5  # the shortest line of running text
_ITEM = 4.5  # the shortest line of a list or of verse
_BAND = 1.5  # the least white between two sections
_MOST_CHANNELS = 30  # tried in one region, tallest first


@dataclass(frozen=True)
class _Gutter:
    x: float
    top: float
    bottom: float

    def parts(self, boxes: Boxes) -> list[Mask]:
        """What lies above it, left of it, right of it, across it and below it."""
        x, y = centres(boxes, X), centres(boxes, Y)
        beside = (y >= self.top) & (y <= self.bottom)
        inset = beside & (boxes[:, LEFT] < self.x) & (boxes[:, RIGHT] > self.x)
        if inset.any():
            low, high = boxes[inset].min(axis=0), boxes[inset].max(axis=0)
            inset = (
                beside
                & (x > low[LEFT])
                & (x < high[RIGHT])
                & (gaps(boxes[:, None], boxes[inset], Y) < 0).any(axis=1)
            )
        beside &= ~inset
        return [y < self.top, beside & (x <= self.x), beside & (x > self.x), inset, y > self.bottom]


class Columns:
    """The reading order of one page's phrases."""

    def __init__(self, phrases: Phrases, rules: Boxes, size: float, fold: tuple[int, float] | None) -> None:
        """`fold` is the axis and the place of the page's middle, if it is shaped like a spread."""
        self._phrases, self._boxes, self._size, self._fold = phrases, phrases.boxes, size, fold
        self._height = np.ptp(phrases.boxes[:, [TOP, BOTTOM]]) if len(phrases.boxes) else 0
        upright = sides(rules, Y) > sides(rules, X)
        self._upright, self._level = rules[upright], rules[~upright]

    def blocks(self) -> Iterator[list[Ints]]:
        """Each block's rows from top to bottom, as the numbers of their phrases."""
        pending = self._pages()[::-1]
        while pending:
            region = pending.pop()
            if not len(region):
                continue
            if len(sections := self._sections(region)) > 1:
                pending += sections[::-1]
                continue
            gutter = self._gutter(region)
            if gutter is None:
                yield self._rows(region)
                continue
            pending += [region[part] for part in reversed(gutter.parts(self._boxes[region]))]

    def _pages(self) -> list[Ints]:
        """The two pages of a spread, or everything."""
        everything = np.arange(len(self._boxes))
        if self._fold is None:
            return [everything]
        axis, fold = self._fold
        order = np.argsort(self._boxes[:, axis])
        ends, starts = np.maximum.accumulate(self._boxes[order, axis + 2])[:-1], self._boxes[order[1:], axis]
        white = np.where((ends < 1.1 * fold) & (starts > 0.9 * fold), starts - ends, 0)
        if white.max(initial=0) < 2.5 * self._size:
            return [everything]
        pages = np.split(order, [white.argmax() + 1])
        if axis == X:
            across = (self._level[:, LEFT] < ends[white.argmax()]) & (
                self._level[:, RIGHT] > starts[white.argmax()]
            )
            lengths = [self._stretches(page)[1] for page in pages]
            if across.sum() > 2 or any((length > 6).sum() < max(4, 0.3 * len(length)) for length in lengths):
                return [everything]
        return pages

    def _sections(self, region: Ints) -> list[Ints]:
        """Split where a white band runs right across, with different columns above and below it."""
        order = region[np.argsort(self._boxes[region, TOP])]
        white = self._boxes[order[1:], TOP] - np.maximum.accumulate(self._boxes[order[:-1], BOTTOM])
        bands = np.flatnonzero(white > _BAND * self._size)
        tiers = np.split(order, bands + 1)
        tall = [n for n, tier in enumerate(tiers) if np.ptp(self._boxes[tier, TOP]) > 2 * self._size]
        if len(tall) < 2:
            return [region]
        gutters = {
            n: [each.x for each in self._channels(tiers[n]) if self._width_if_gutter(tiers[n], each)]
            for n in tall
        }
        cuts = [
            bands[upper + white[bands[upper:lower]].argmax()] + 1
            for upper, lower in pairwise(n for n in tall if gutters[n])
            if self._differ(tiers[upper], gutters[upper], tiers[lower], gutters[lower])
        ]
        return [np.sort(section) for section in np.split(order, cuts)]

    def _differ(self, upper: Ints, above: list[float], lower: Ints, below: list[float]) -> bool:
        """Whether one tier's lines run over the other's gutters, on each side of any that they share."""
        shared, blocked = [], []
        for own, others, tier in ((above, below, lower), (below, above, upper)):
            boxes = self._boxes[tier]
            for x in own:
                if min(abs(x - other) for other in others) < 2 * self._size:
                    shared.append(x)
                elif np.count_nonzero((boxes[:, LEFT] < x) & (boxes[:, RIGHT] > x)) > 1:
                    blocked.append(x)
        return bool(blocked) and all(min(blocked) < x < max(blocked) for x in shared)

    def _stretch_numbers(self, boxes: Boxes) -> Ints:
        """Group phrases that no more than a word space parts."""
        core = grow(boxes, _SPACE / 2 * self._size, -0.3 * sides(boxes, Y))
        return connect(len(boxes), *overlapping(core, self._size))

    def _stretches(self, chosen: Ints) -> tuple[Boxes, Floats]:
        """The boxes and lengths of the stretches of running text that these phrases make."""
        stretches = enclose(self._boxes[chosen], self._stretch_numbers(self._boxes[chosen]))
        return stretches, sides(stretches, X) / self._size

    def _gutter(self, region: Ints) -> _Gutter | None:
        """The best gutter among the channels that run down the left of some phrase."""
        boxes, size = self._boxes[region], self._size
        if sides(enclose(boxes, np.zeros(len(boxes), np.intp)), X)[0] < 11 * size:
            return None
        best, best_score = None, 0.0
        for gutter in self._channels(region):
            if width := self._width_if_gutter(region, gutter):
                whole = self._extended(boxes, gutter)
                score = (whole.bottom - whole.top) * np.sqrt(min(width, 2.5))
                if score > best_score:
                    best, best_score = whole, score
        return best and self._trimmed(boxes, best)

    def _channels(self, region: Ints) -> list[_Gutter]:
        """The white channels with enough text on both sides to be worth weighing, tallest first."""
        boxes, size = self._boxes[region], self._size
        stretch = self._stretch_numbers(boxes)
        stretches = enclose(boxes, stretch)[stretch]
        ahead, behind = (
            (stretches[:, RIGHT] - boxes[:, LEFT]) / size,
            (boxes[:, RIGHT] - stretches[:, LEFT]) / size,
        )
        opening = (ahead >= _PROSE) & (stretches[:, LEFT] == boxes[:, LEFT])
        seeds = boxes[(boxes[:, LEFT] > boxes[:, LEFT].min() + 5 * size) & (ahead >= _ITEM)]
        walls, y = np.concatenate([boxes, self._level]), centres(boxes, Y)
        outer = boxes[:, TOP].min() - size / 2, boxes[:, BOTTOM].max() + size / 2
        lanes = np.round((seeds[:, LEFT] - 0.45 * size) / (0.25 * size)).astype(np.intp)
        found: dict[tuple[float, float, int], _Gutter] = {}
        for inside in members(lanes):
            x = lanes[inside[0]] * 0.25 * size
            met = walls[(walls[:, LEFT] < x + 0.15 * size) & (walls[:, RIGHT] > x - 0.15 * size)]
            ends = np.sort(np.concatenate([outer, centres(met, Y).clip(*outer)]))
            starting = (boxes[:, LEFT] > x) & (boxes[:, LEFT] < x + 2 * size) & (ahead >= _ITEM)
            ending = (boxes[:, RIGHT] < x) & (behind >= _ITEM)
            for place in set(np.searchsorted(ends, centres(seeds[inside], Y)).tolist()):
                top, bottom = ends[place - 1] + size / 2, ends[place] - size / 2
                beside = (y >= top) & (y <= bottom)
                before, after = int(np.count_nonzero(beside & ending)), beside & starting
                if before > 1 and (np.count_nonzero(after) > 2 or (after & opening).any()):
                    found.setdefault((top, bottom, before), _Gutter(x, top, bottom))
        return sorted(found.values(), key=lambda gutter: gutter.top - gutter.bottom)[:_MOST_CHANNELS]

    def _width_if_gutter(self, region: Ints, gutter: _Gutter) -> float:
        """The channel's width if it parts two columns of text, and otherwise 0."""
        boxes, size = self._boxes[region], self._size
        y = centres(boxes, Y)
        beside, before = (y >= gutter.top) & (y <= gutter.bottom), centres(boxes, X) < gutter.x
        if not (beside & ~before).any():
            return 0
        left, left_lengths = self._facing(region[beside & before], RIGHT)
        right, right_lengths = self._facing(region[beside & ~before], LEFT)
        edge = quantile(left[:, RIGHT], 0.85)
        width = (quantile(right[:, LEFT], 0.15) - edge) / size
        rules = self._upright[
            (centres(self._upright, X) > edge) & (centres(self._upright, X) < edge + width * size)
        ]
        ruled = (
            (np.minimum(rules[:, BOTTOM], gutter.bottom) - np.maximum(rules[:, TOP], gutter.top))
            .clip(0)
            .sum()
        )
        ruled = ruled > 0.6 * (gutter.bottom - gutter.top)
        rows = min(len(left), len(right))

        flush, aligned = left[:, RIGHT] > edge - size, right[:, LEFT] < edge + (width + 0.5) * size
        # Wide word spaces line up all the way down where lines begin alike, and by chance for a few rows.
        if not ruled and width < _GUTTER:
            return 0
        if (
            not ruled
            and max(flush.sum(), aligned.sum()) < 7
            and width < 1.3 * self._word_space(region[beside], gutter)
        ):
            return 0

        def both(length: float) -> int:
            return min(int((lengths >= length).sum()) for lengths in (left_lengths, right_lengths))

        fewer = both(_PROSE)
        justified = int((flush & (left_lengths >= _PROSE)).sum())
        more = max(justified, int((aligned & (right_lengths >= _PROSE)).sum()))
        prose = fewer >= 0.25 * rows and (both(1.5 * _PROSE) >= 2 or fewer >= 5 or min(fewer, justified) >= 3)
        # Less will do for a channel that runs the length of the page, or beside a last short column.
        prose |= gutter.bottom - gutter.top > 0.7 * self._height and both(8) >= max(3, 0.4 * rows)
        ending = fewer >= 1 and fewer >= 0.5 * rows and more >= 6 and more >= 3 * rows
        # Short lines are columns too if a lone rule parts them, or if they do not share their rows.
        items = both(_ITEM)
        offsets = np.abs(centres(left, Y)[:, None] - centres(right, Y))
        shared = int((offsets.min(axis=1) < 0.25 * size).sum())
        lists = items >= max(6, 0.5 * rows) and (shared < 0.5 * rows or (ruled and self._lone(gutter, boxes)))
        return (max(width, 4) if ruled else max(width, 0.1)) if prose or ending or lists else 0

    def _word_space(self, chosen: Ints, gutter: _Gutter) -> float:
        """The width of the wider gaps between these phrases, other than at the channel."""
        boxes = self._boxes[chosen]
        first, second = overlapping(grow(boxes, 1.2 * self._size, -0.3 * sides(boxes, Y)), self._size)
        spaces = gaps(boxes[first], boxes[second], X)[
            (boxes[first, LEFT] < gutter.x) == (boxes[second, LEFT] < gutter.x)
        ]
        return max(quantile(spaces, 0.6) / self._size if len(spaces) > 3 else 0, 1)

    def _lone(self, gutter: _Gutter, boxes: Boxes) -> bool:
        """Whether no other upright rule runs beside this one, as a table's would."""
        x = centres(self._upright, X)
        inner = (
            (x > boxes[:, LEFT].min()) & (x < boxes[:, RIGHT].max()) & (np.abs(x - gutter.x) > 4 * self._size)
        )
        return not (inner & (sides(self._upright, Y) > 0.6 * (gutter.bottom - gutter.top))).any()

    def _facing(self, chosen: Ints, side: int) -> tuple[Boxes, Floats]:
        """The stretches that have no other between them and the channel at their `side`."""
        stretches, lengths = self._stretches(chosen)
        edge = stretches[:, side] if side == RIGHT else -stretches[:, side]
        level = gaps(stretches[:, None], stretches, Y) < -0.4 * self._size
        facing = ~(level & (edge > edge[:, None])).any(axis=1)
        return stretches[facing], lengths[facing]

    def _extended(self, boxes: Boxes, gutter: _Gutter) -> _Gutter:
        """Carry a gutter past an inset, such as a caption, that both columns flow round."""
        crossing = boxes[
            (boxes[:, LEFT] < gutter.x + 0.15 * self._size) & (boxes[:, RIGHT] > gutter.x - 0.15 * self._size)
        ]
        wide = boxes[sides(boxes, X) > 5 * self._size]
        level = gaps(crossing[:, None], wide, Y) < 0.5 * self._size
        before, after = wide[:, RIGHT] < crossing[:, None, LEFT], wide[:, LEFT] > crossing[:, None, RIGHT]
        inset = (level & before).any(axis=1) & (level & after).any(axis=1)
        if inset.sum() < 2 or np.ptp(crossing[inset][:, [LEFT, RIGHT]]) < 5 * self._size:
            return gutter
        rules = self._level[(self._level[:, LEFT] < gutter.x) & (self._level[:, RIGHT] > gutter.x)]
        y = centres(np.concatenate([crossing[~inset], rules]), Y)
        top, bottom = (
            y[y < gutter.top].max(initial=boxes[:, TOP].min() - self._size),
            y[y > gutter.bottom].min(initial=boxes[:, BOTTOM].max() + self._size),
        )
        return _Gutter(gutter.x, top + self._size / 2, bottom - self._size / 2)

    def _trimmed(self, boxes: Boxes, gutter: _Gutter) -> _Gutter:
        """Leave out a title, a running head or a footer: one short row that is large or stands clear."""
        y = centres(boxes, Y)
        beside = boxes[(y >= gutter.top) & (y <= gutter.bottom)]
        beside = beside[np.argsort(beside[:, TOP])]
        ends, starts = np.maximum.accumulate(beside[:-1, BOTTOM]), beside[1:, TOP]
        breaks = np.flatnonzero(starts > ends)
        if not len(breaks):
            return gutter
        white = (starts - ends)[breaks]
        clear = max(1.5 * self._size, 1.8 * quantile(white, 0.4) * (len(white) > 2))
        limits = [gutter.top, gutter.bottom]
        for end, rows in ((0, beside[: breaks[0] + 1]), (-1, beside[breaks[-1] + 1 :])):
            height = sides(rows, Y).max()
            one_row = np.ptp(rows[:, [TOP, BOTTOM]]) < 1.5 * height and 3 * len(rows) < len(beside)
            short = sides(rows, X).sum() < 0.6 * np.ptp(beside[:, [LEFT, RIGHT]])
            title = end == 0 and height > 1.25 * self._size and np.ptp(np.sign(rows[:, LEFT] - gutter.x)) == 0
            if one_row and short and (white[end] > clear or title):
                limits[end] = ends[breaks[end]] + white[end] / 2
        return _Gutter(gutter.x, *limits)

    def _rows(self, region: Ints) -> list[Ints]:
        """Join each phrase to the next one on its level, however far off, and sort the rows."""
        boxes, heads, tails = self._boxes[region], self._phrases.heads[region], self._phrases.tails[region]
        run, rise = (centres(tails, axis) - centres(heads, axis) for axis in (X, Y))
        long = run > 8 * self._size
        slope = quantile(rise[long] / run[long], 0.5) if long.sum() > 2 else 0
        heads, tails = (
            ends - np.outer(slope * centres(ends, X), [0, 1, 0, 1]).astype(np.intp) for ends in (heads, tails)
        )
        row = self._link(boxes, heads, tails)
        weight = sides(boxes, X)
        height = np.bincount(row, weight * (centres(heads, Y) + centres(tails, Y))) / np.bincount(row, weight)
        rows = members(row)
        return [region[rows[number]] for number in np.argsort(height, kind="stable")]

    def _link(self, boxes: Boxes, heads: Boxes, tails: Boxes) -> Ints:
        """Number the rows. Jamo, dashes and quotes are lower than their row: they join one but link none."""
        low = (sides(boxes, Y) < 0.6 * self._size) & (sides(boxes, X) < 3 * self._size)
        bands = [ends * (0, 1, 0, 1) for ends in (tails, heads)]
        first, second = meeting(bands[0], grow(bands[1], 0, 0.2 * self._size), self._size)
        one, other = tails[first], heads[second]
        lower, higher = np.sort([sides(one, Y), sides(other, Y)], axis=0)
        slack = 0.15 * self._size * (low[first] | low[second])
        level = (slack - gaps(one, other, Y) >= 0.55 * lower) & (
            centres(boxes, X)[first] < centres(boxes, X)[second]
        )
        cost = gaps(boxes[first], boxes[second], X) + 2 * np.abs(centres(one, Y) - centres(other, Y))

        def best(pairs: Mask, of: Ints) -> Mask:
            return flags(len(pairs), np.flatnonzero(pairs)[cheapest(cost[pairs], of[pairs])])

        full = level & ~low[first] & ~low[second] & (higher < np.where(cost < 1.5 * higher, 3.5, 2.1) * lower)
        onward, backward = best(full, first), best(full, second)
        linked = (onward & backward) | (
            (onward | backward) & (higher < np.maximum(1.5 * lower, 1.4 * self._size))
        )
        guest = np.where(low[first], first, second)
        hosted = best(
            level & (low[first] != low[second]) & ((higher < 2 * self._size) | (cost < higher)), guest
        )
        alone = low & ~flags(len(boxes), guest[hosted])
        linked |= hosted | best(level & alone[first] & low[second], first)
        return connect(len(boxes), first[linked], second[linked])
