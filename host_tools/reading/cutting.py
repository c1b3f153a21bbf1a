"""The ways to cut a line into characters.

A cut is named by its place along the line. It is either a blank gap, or a seam that winds through as
little ink as it can, for characters that touch or overlap. A span is the ink between two cuts.
"""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from firmware.bitmap import Bitmap

Span = tuple[int, int]

_INK, _BEND = 8, 3
"""What a seam pays to cross a pixel of ink, and to step aside."""
_MOST_CUTS = 11
"""A span holds at most this many pieces."""


class Cutout(NamedTuple):
    """A span's ink, cropped, and where it lies in its strip."""

    ink: Bitmap
    left: int
    top: int
    right: int
    bottom: int


def _runs(inked: NDArray[np.bool_]) -> NDArray[np.intp]:
    """The start and end of each run."""
    return np.flatnonzero(np.diff(inked, prepend=False, append=False)).reshape(-1, 2)


def _cropped(ink: Bitmap, left: int, top: int) -> Cutout | None:
    rows, columns = np.flatnonzero(ink.any(axis=1)).tolist(), np.flatnonzero(ink.any(axis=0)).tolist()
    if not rows:
        return None
    ink = ink[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]
    return Cutout(ink, left + columns[0], top + rows[0], left + columns[-1] + 1, top + rows[-1] + 1)


def without_specks(cutout: Cutout, size: int) -> Cutout:
    """Drop specks above or below that make a glyph too tall: normalising would squeeze it."""
    if 10 * len(cutout.ink) <= 11 * size:
        return cutout
    counts = cutout.ink.sum(axis=1)
    speck, running = size * size // 110, np.cumsum(counts)
    blank = np.flatnonzero(counts == 0)
    top = int(blank[running[blank] <= speck].max(initial=0))
    bottom = int(blank[running[-1] - running[blank] <= speck].min(initial=len(counts)))
    return _cropped(cutout.ink[top:bottom], cutout.left, cutout.top + top) or cutout


class Strip:
    """A line's ink, running along axis 1 (vertical writing is transposed), and its cuts so far."""

    def __init__(self, ink: Bitmap, size: int) -> None:
        self.ink, self.size = ink, size
        self.widest = size * 21 // 16
        """No character is wider."""
        counts = ink.sum(axis=0, dtype=np.int32)
        starts, ends = _runs(counts > 0).T
        in_rows = np.logical_or.reduceat(ink, starts, axis=1)
        self._starts: list[int] = starts.tolist()
        self._ends: list[int] = ends.tolist()
        self._tops: list[int] = in_rows.argmax(axis=0).tolist()
        self._bottoms: list[int] = (len(ink) - in_rows[::-1].argmax(axis=0)).tolist()
        self._ink_before: list[int] = [0, *np.cumsum(counts).tolist()]
        self._seams: dict[int, NDArray[np.intp]] = {}
        self.cuts = [*self._starts, self._ends[-1]]

    def extent(self, span: Span) -> Span:
        """The span without the blank at its end."""
        start, end = span
        return start, min(end, self._ends[bisect_left(self._starts, end) - 1])

    def cuts_ink(self, cut: int) -> bool:
        """Whether a cut is a seam."""
        return cut in self._seams

    def weight(self, span: Span) -> int:
        """Pixels of ink, taking seams as straight."""
        return self._ink_before[span[1]] - self._ink_before[span[0]]

    def cut_out(self, span: Span) -> Cutout | None:
        """None if two seams have no ink between them."""
        start, end = span
        first, last = bisect_right(self._starts, start) - 1, bisect_left(self._starts, end)
        after, before = self._seams.get(start), self._seams.get(end)
        if after is None and before is None:
            top, bottom, right = (
                min(self._tops[first:last]),
                max(self._bottoms[first:last]),
                self._ends[last - 1],
            )
            return Cutout(self.ink[top:bottom, start:right], start, top, right, bottom)
        left = start if after is None else int(after.min())
        right = self._ends[last - 1] if before is None else int(before.max())
        ink, columns = self.ink[:, left:right], np.arange(left, right)
        if after is not None:
            ink = ink & (columns >= after[:, None])
        if before is not None:
            ink = ink & (columns < before[:, None])
        return _cropped(ink, left, 0)

    def first_guess(self) -> list[Span]:
        """The likeliest spans by size alone: square ones, with the wider gaps between them."""
        starts, ends, size = self._starts, self._ends, self.size
        best: list[tuple[int, int]] = [(0, 0)]
        for last, end in enumerate(ends):
            options, inner = [], 0
            for first in range(last, -1, -1):
                width = end - starts[first]
                if first < last:
                    gap = starts[first + 1] - ends[first]
                    inner += 2 * gap + 6 * max(4 * gap - size, 0)
                    if width > self.widest:
                        break
                misfit = max(size - width, 0) + 12 * max(width - size * 17 // 16, 0)
                options.append((best[first][0] + size // 2 + misfit + inner, first))
            best.append(min(options))
        chosen = [len(ends)]
        while chosen[-1]:
            chosen.append(best[chosen[-1]][1])
        return list(pairwise([*starts, ends[-1]][piece] for piece in reversed(chosen)))

    def spans_within(self, region: Span) -> Iterable[Span]:
        """Every span in the region that is narrow enough for a character."""
        cuts = self.cuts[bisect_left(self.cuts, region[0]) : bisect_right(self.cuts, region[1])]
        stops = [self.extent(span)[1] for span in pairwise(cuts)]
        for index, start in enumerate(cuts):
            for end, stop in zip(cuts[index + 1 : index + 1 + _MOST_CUTS], stops[index:], strict=False):
                if stop - start > self.widest:
                    break
                yield start, end

    def pieces_within(self, region: Span) -> list[Span]:
        """The runs of inked columns in the region that might hold two characters; a dash does not."""
        chosen = slice(bisect_left(self._starts, region[0]), bisect_left(self._starts, region[1]))
        pieces = zip(
            self._starts[chosen], self._ends[chosen], self._tops[chosen], self._bottoms[chosen], strict=True
        )
        return [
            (start, end)
            for start, end, top, bottom in pieces
            if 8 * (end - start) >= 3 * self.size
            and (6 * (bottom - top) > self.size or end - start > self.widest)
        ]

    def add_seam(self, place: int, columns: NDArray[np.intp]) -> None:
        """`columns` has, for each row, the first column after the seam."""
        index = bisect_left(self.cuts, place)
        if self.cuts[index - 1] + 1 < place < self.cuts[index] - 1:
            self._seams[place] = columns
            self.cuts.insert(index, place)


def find_seams(pieces: Sequence[tuple[Strip, Span]]) -> None:
    """Add the cheapest seams of each piece to its strip. Pieces of like height are worked side by side."""
    groups: dict[int, list[tuple[Strip, Span]]] = {}
    for piece in pieces:
        groups.setdefault(len(piece[0].ink).bit_length(), []).append(piece)
    for group in groups.values():
        height = max(len(strip.ink) for strip, _ in group)
        offsets = np.cumsum([1] + [end - start + 1 for _, (start, end) in group]).tolist()
        tolls = np.zeros((height, offsets[-1]), np.int32)
        for (strip, (start, end)), at in zip(group, offsets, strict=False):
            top = (height - len(strip.ink)) // 2
            tolls[top : top + len(strip.ink), at : at + end - start] = strip.ink[:, start:end]
        tolls *= _INK
        tolls[:, np.array(offsets) - 1] = height * _INK  # walls between the pieces
        middle = height // 2
        down, up = _cheapest(tolls[: middle + 1]), _cheapest(tolls[: middle - 1 if middle else None : -1])
        through = down[-1] + up[-1] - tolls[middle]
        found = [
            (strip, start - at, at + place)
            for (strip, (start, end)), at in zip(group, offsets, strict=False)
            for place in _valleys(through[at : at + end - start], strip.size)
        ]
        places = np.array([place for _, _, place in found], np.intp)
        seams = np.vstack([_trace(down, places)[:-1], _trace(up, places)[::-1]]).T
        for (strip, shift, place), seam in zip(found, seams, strict=True):
            top = (height - len(strip.ink)) // 2
            columns = seam[top : top + len(strip.ink)] + shift
            for at, choice in _either_end(strip.ink, columns, strip.size) or [(place + shift, columns)]:
                strip.add_seam(at, choice)
    for strip, (start, end) in pieces:
        for place in _waists(strip.ink[:, start:end], strip.size):
            strip.add_seam(start + place, np.full(len(strip.ink), start + place))


def _either_end(ink: Bitmap, seam: NDArray[np.intp], size: int) -> list[tuple[int, NDArray[np.intp]]]:
    """Two seams for one that crosses a level stroke beside a stem: at the stroke's tip, and at its root.

    It is the tick of ㅏ, or a bar of the next character that touches ㅣ. Half of it looks like neither.
    """
    crossed = ink[np.arange(len(ink)), np.minimum(seam, ink.shape[1] - 1)]
    for top, bottom in _runs(crossed).tolist():
        if 6 * (bottom - top) > size:
            continue
        row = (top + bottom) // 2
        root = int(seam[row])
        least = max(root - size // 4, 0)
        while root > least and 0 < 3 * _depth(ink, row, root - 1) < size:
            root -= 1
        if root == least or not ink[row, root - 1]:
            continue
        tip, most = root + 1, min(root + size // 5, ink.shape[1] - 1)
        while tip < most and 0 < _depth(ink, row, tip) <= bottom - top + size // 12:
            tip += 1
        if tip == root + 1:
            continue
        near = slice(max(top - 2, 0), bottom + 2)
        at_tip, at_root = seam.copy(), seam.copy()
        at_tip[near], at_root[near] = tip, root
        return [(tip, at_tip), (root, at_root)]
    return []


def _depth(ink: Bitmap, row: int, column: int) -> int:
    """The height of the unbroken ink through a pixel."""
    pixels = ink[:, column].tobytes()
    return max((pixels + b"\0").find(0, row) - pixels.rfind(0, 0, row + 1) - 1, 0)


def _waists(ink: Bitmap, size: int) -> list[int]:
    """Where the outline narrows, however much ink lies there: welded round figures, as in 000, meet so."""
    heights = (len(ink) - ink[::-1].argmax(axis=0) - ink.argmax(axis=0)).tolist()
    reach, depth = max(size // 6, 2), max(size // 8, 2)
    found: list[int] = []
    for place in range(reach, len(heights) - reach):
        before, after = heights[place - reach : place], heights[place + 1 : place + 1 + reach]
        if (
            min(before) > heights[place] <= min(after)
            and min(max(before), max(after)) >= heights[place] + depth
        ):
            found.append(place + 1)
    return found


def _cheapest(tolls: NDArray[np.int32]) -> NDArray[np.int32]:
    """The least that a seam pays from the first row to each pixel."""
    paid = tolls.copy()
    for above, row in pairwise(paid):
        row[1:-1] += np.minimum(above[1:-1], np.minimum(above[:-2], above[2:]) + _BEND)
    return paid


def _trace(paid: NDArray[np.int32], places: NDArray[np.intp]) -> NDArray[np.intp]:
    """[row, seam]: the columns of the cheapest seams that end at `places` in the last row."""
    steps, bends = np.array([0, -1, 1]), np.array([[0], [_BEND], [_BEND]])
    columns = [places]
    for row in paid[-2::-1]:
        options = row.take(columns[-1] + steps[:, None], mode="clip") + bends
        columns.append(columns[-1] + steps[options.argmin(axis=0)])
    return np.array(columns[::-1])


def _valleys(tolls: NDArray[np.int32], size: int) -> list[int]:
    """Places that are cheaper than those near them, cheapest first; the middle of a level stretch."""
    margin, apart = max(size // 8, 2), max(size // 7, 2)
    if len(tolls) < 2 * margin + 1:
        return []
    smooth = (
        4 * tolls + np.convolve(tolls, np.ones(2 * (apart // 2) + 1, np.int32), "same") // apart
    ).tolist()
    inner = range(margin, len(tolls) - margin + 1)
    lows = [
        at for at in inner if smooth[at - 1] >= smooth[at] <= smooth[at + 1] and tolls[at] < size * _INK * 0.6
    ]
    chosen: list[int] = []
    for place in sorted(lows, key=smooth.__getitem__)[: 8 + 16 * len(tolls) // size]:
        if all(abs(place - other) >= apart for other in chosen):
            chosen.append(place)
    return chosen[: 1 + 4 * len(tolls) // size]
