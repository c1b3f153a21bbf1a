"""The ways to cut lines into characters.

A cut is named by its place on the ribbon. It is either a blank gap, or a seam that winds through ink. A
span is the ink between two cuts, and an edge is a span taken as one character.
"""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from firmware.bitmap import MAX_GLYPH_SIDE, Bitmap, Glyphs, crop
from host_tools.reading.arrays import Flags, Ints, extents, ranges
from host_tools.reading.ribbon import Ribbon

TOP = 8
"""Candidates kept for a glyph."""

EDGE = np.dtype(
    [
        *((name, np.int32) for name in ("line", "start", "end", "left", "top", "right", "bottom")),
        ("sideways", np.bool_),  # it lies on its side in a column
        ("glyph", np.int32),  # its number among the page's distinct glyphs
        ("doubt", np.int32),  # the log-odds that it is no character
        ("toll", np.int32),  # the cost of taking it as a character, whichever that is
        ("classes", np.int32, TOP),
        ("distances", np.int32, TOP),
    ],
    align=True,
)
Edges: TypeAlias = NDArray[np.void]

Look: TypeAlias = Callable[[Ints, Ints, int, int], Bitmap]
"""Gives windows of ink: of these lines, from these places, so high and so wide."""

_MOST_CUTS = 11
"""A span holds at most this many pieces."""


class Glyph(NamedTuple):
    """A bitmap as a job holds it."""

    height: int
    width: int
    bits: bytes

    def bitmap(self) -> Bitmap:
        rows = np.frombuffer(self.bits, np.uint8).reshape(self.height, -1)
        return crop(np.unpackbits(rows, axis=1).view(np.bool_))


def packed(glyphs: list[Glyph]) -> Glyphs:
    sizes = np.array([glyph[:2] for glyph in glyphs], np.uint16).reshape(-1, 2)
    return Glyphs(sizes, np.frombuffer(b"".join([glyph.bits for glyph in glyphs]), np.uint8))


class Cuts:
    """A ribbon's cuts so far. A step leads from one cut to the next; a break is a step between lines."""

    def __init__(self, ribbon: Ribbon) -> None:
        self.ribbon = ribbon
        runs = np.flatnonzero(np.diff(ribbon.profile > 0)) + 1
        self.pieces = starts, ends = runs[::2], runs[1::2]
        """Where each run of inked places starts and ends."""
        self.seamed = np.zeros(len(starts), np.bool_)
        """The pieces in which seams have been looked for."""
        lasts = ends[np.diff(ribbon.line_at[starts], append=-1) != 0]
        count = len(ribbon.profile)
        self.places = np.sort(np.concatenate([[0], starts, lasts, [count]]))
        self.break_at = np.zeros(count + 1, np.bool_)
        self.break_at[0] = self.break_at[lasts] = True
        self.stop_at = np.arange(count + 1, dtype=np.int32)
        """Where the ink before a cut ends."""
        self.stop_at[starts[1:]] = ends[:-1]
        self.lettered_at = np.zeros(count + 1, np.bool_)
        """The gaps whose two sides stand on one baseline, as letters do and a syllable's parts do not."""
        self.lettered_at[starts[1:]] = _on_one_baseline(ribbon, starts)
        self.ink_before = np.concatenate([[0], np.cumsum(ribbon.profile, dtype=np.int32)])
        self.seam_at = np.zeros(count + 1, np.int32)
        """A seam's number, from 1."""
        self._winding = np.zeros((1, ribbon.height.max()), np.int16)
        self._crossed = np.zeros(1, np.int64)

    def add_seams(self, places: Ints, columns: Ints, crossed: Ints) -> None:
        """`columns` has, for each row, the first place after the seam, which crosses so many pixels of ink.

        One that is beside an earlier cut is dropped.
        """
        taken = bytearray(len(self.seam_at) + 1)
        np.frombuffer(taken, np.uint8)[self.places] = 1
        kept = []
        for index, place in enumerate(places.tolist()):
            if not (taken[place - 1] or taken[place] or taken[place + 1]):
                taken[place] = 1
                kept.append(index)
        places = places[kept]
        winding = np.zeros((len(kept), self._winding.shape[1]), np.int16)
        winding[:, : columns.shape[1]] = columns[kept] - places[:, None]
        self.seam_at[places] = len(self._winding) + np.arange(len(kept))
        self._winding = np.concatenate([self._winding, winding])
        self._crossed = np.concatenate([self._crossed, crossed[kept]])
        self.places = np.sort(np.concatenate([self.places, places]))

    def crossed(self, places: Ints) -> Ints:
        """The pixels of ink that each cut crosses."""
        return np.asarray(self._crossed[self.seam_at[places]])

    def spans(self, steps: Flags, widest: Ints) -> tuple[Ints, Ints]:
        """The first and last cut, by number, of every span of these steps that is narrow enough for its line.

        A single step is a span whatever its width.
        """
        places = self.places
        closed = np.flatnonzero(np.append(~steps | self.break_at[places[:-1]], True))
        first = np.flatnonzero(steps & ~self.break_at[places[:-1]])
        limit = places[first] + widest[self.ribbon.line_at[places[first]]]
        last = np.searchsorted(self.stop_at[places], limit, "right") - 1
        last = np.minimum(last.clip(first + 1, first + _MOST_CUTS), closed[np.searchsorted(closed, first)])
        owner, ends = ranges(first + 1, last + 1)
        return first[owner], ends

    def edges(self, start: Ints, end: Ints) -> tuple[Edges, list[Glyph]]:
        """The spans that have ink, cut out. In a column a narrow one is also tried on its side."""
        edges = np.zeros(len(start), EDGE)
        edges["line"], edges["start"], edges["end"] = self.ribbon.line_at[start], start, end
        edges = edges[self.stop_at[end] - start <= 2 * self.ribbon.size[edges["line"]]]
        edges, glyphs = self.cut_out(edges)
        size, wide, high = self.ribbon.size[edges["line"]], *sides(edges)
        long = (5 * np.maximum(wide, high) > 2 * size) | ((wide > 2 * high) & (6 * wide > size))
        narrow = long & (5 * np.minimum(wide, high) < 4 * size)
        turned = edges[narrow & self.ribbon.vertical[edges["line"]]]
        if len(turned):
            turned["sideways"] = True
            turned, more = self.cut_out(turned)
            edges, glyphs = np.concatenate([edges, turned]), glyphs + more
        return edges, glyphs

    def cut_out(self, edges: Edges, look: Look | None = None) -> tuple[Edges, list[Glyph]]:
        """The edges that have ink, with their boxes, and their glyphs.

        Another look may find ink where the first found none, so it reaches a little into the gaps.
        """
        ribbon, edges = self.ribbon, edges.copy()
        line, start, stop = edges["line"], edges["start"], self.stop_at[edges["end"]]
        after, before = self._winding[self.seam_at[start]], self._winding[self.seam_at[edges["end"]]]
        if look:
            reach, origin = ribbon.size[line] // 8, ribbon.origin[line]
            blank = np.where(self.stop_at[start] < origin, 2 * (start - origin), start - self.stop_at[start])
            start = start - np.minimum(blank // 2, reach)
            blank = np.where(
                self.break_at[stop], 2 * (origin + ribbon.length[line] - stop), edges["end"] - stop
            )
            stop = stop + np.minimum(blank // 2, reach)
        lefts = start + after.min(axis=1, initial=0)
        widths = np.minimum(stop + before.max(axis=1, initial=0) - lefts, MAX_GLYPH_SIDE)
        glyphs: list[Glyph | None] = [None] * len(edges)
        for batch, height, width in ribbon.batches(line, widths):
            left = lefts[batch]
            ink = (look or self._ink)(line[batch], left, height, width)
            words = np.packbits(ink.reshape(-1)).view(np.uint64).reshape(len(batch), height, -1)
            leading = _leading(width)
            words &= leading.take(before[batch, :height] + (stop[batch] - left)[:, None], 0, mode="clip")
            words &= ~leading.take(after[batch, :height] + (start[batch] - left)[:, None], 0, mode="clip")
            top, bottom = _without_specks(words, ribbon.size[line[batch]])
            columns = np.unpackbits(np.bitwise_or.reduce(words, axis=1).view(np.uint8), axis=1).view(np.bool_)
            first, last = extents(columns)
            for name, values in (
                ("left", left + first),
                ("top", top),
                ("right", left + last),
                ("bottom", bottom),
            ):
                edges[name][batch] = values
            stances = ribbon.vertical[line[batch]].astype(int) + edges["sideways"][batch]
            octets = words.view(np.uint8)
            found = np.stack([np.arange(len(batch)), batch, stances, top, bottom, last], 1)[
                columns.any(axis=1)
            ]
            for window, index, stance, upper, lower, wide in found.tolist():
                rows = octets[window, upper:lower, : (wide + 7) >> 3]
                if stance == 1:
                    rows = np.packbits(np.unpackbits(rows, axis=1, count=wide).T, axis=1)
                    glyphs[index] = Glyph(wide, lower - upper, rows.tobytes())
                else:
                    glyphs[index] = Glyph(lower - upper, wide, (rows[::-1] if stance else rows).tobytes())
        return edges[np.array([glyph is not None for glyph in glyphs], np.bool_)], [*filter(None, glyphs)]

    def _ink(self, line: Ints, left: Ints, height: int, width: int) -> Bitmap:
        return self.ribbon.windows(self.ribbon.ink, line, left, np.arange(height), width)


def sides(edges: Edges) -> tuple[Ints, Ints]:
    """Along the line, and across it."""
    return edges["right"] - edges["left"], edges["bottom"] - edges["top"]


def _on_one_baseline(ribbon: Ribbon, starts: Ints) -> Flags:
    """For each piece but the first. The two stems of ㅔ end alike too, but they are taller than letters."""
    line, feet = ribbon.line_at[starts], np.maximum.reduceat(ribbon.foot, starts).astype(np.int32)
    size, stems = ribbon.size[line], np.maximum.reduceat(ribbon.profile, starts).astype(np.int32)
    short = (8 * stems < 7 * size) & ~ribbon.vertical[line]
    ticks = 3 * np.maximum(stems[1:], stems[:-1]) < size[1:]  # as of a double quote
    return np.asarray(short[1:] & short[:-1] & ~ticks & (16 * np.abs(np.diff(feet)) <= size[1:]))


@functools.cache
def _leading(width: int) -> NDArray[np.uint64]:
    """Row n has its first n pixels set."""
    return np.packbits(np.tri(width + 1, width, -1, np.bool_), axis=1).view(np.uint64)


def _without_specks(words: NDArray[np.uint64], size: Ints) -> tuple[Ints, Ints]:
    """Each glyph's top and bottom, after erasing specks that make it too tall and so would squeeze it."""
    counts = sum(np.bitwise_count(words[:, :, word]).astype(np.int32) for word in range(words.shape[2]))
    counts = np.asarray(counts)
    top, bottom = extents(counts > 0)
    if (tall := np.flatnonzero(10 * (bottom - top) > 11 * size)).size:
        counts, speck = counts[tall], size[tall, None] ** 2 // 110
        running, blank = counts.cumsum(axis=1), counts == 0
        above = np.logical_or.accumulate((blank & (running <= speck))[:, ::-1], axis=1)[:, ::-1]
        below = np.logical_or.accumulate(blank & (running[:, -1:] - running <= speck), axis=1)
        kept = ~(above | below | blank)
        kept |= ~kept.any(axis=1, keepdims=True) & ~blank
        words[tall] *= kept[:, :, None]
        top[tall], bottom[tall] = extents(kept)
    return top, bottom
