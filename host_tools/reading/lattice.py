"""Cutting by recognition: the spans of a page's lines, with what the matcher makes of them."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from host_tools.matching import geometry
from host_tools.matching.exact import NAT
from host_tools.reading.arrays import Flags, Ints
from host_tools.reading.cutting import EDGE, Cuts, Edges, sides
from host_tools.reading.habits import Habits
from host_tools.reading.middles import Middles
from host_tools.reading.paths import Paths
from host_tools.reading.recognising import Recogniser
from host_tools.reading.ribbon import Ribbon

_SEAM = 2 * NAT
"""Characters seldom touch."""
_SKIP, _SKIP_INK = 3 * NAT, 500 * NAT


class Lattice:
    """The edges of a ribbon. It starts with none."""

    def __init__(self, ribbon: Ribbon, recogniser: Recogniser, habits: Habits) -> None:
        self.ribbon, self.recogniser, self.habits = ribbon, recogniser, habits
        self.cuts, self.middles = Cuts(ribbon), Middles(ribbon)
        self.edges: Edges = np.zeros(0, EDGE)
        self.guessed = self.edges
        """Those of the first guess."""
        self.hanja = True
        """Whether the page may have any."""
        self.pitch: Ints = np.zeros_like(ribbon.size)
        """For each line, from one syllable to the next; 0 where that is not known."""
        self.given_up = np.zeros(len(ribbon.size), np.bool_)
        """The lines that are no writing, and are worth no more work."""
        self._tried = np.zeros(0, np.int64)

    def add(self, start: Ints, end: Ints) -> None:
        """Run one job of those spans that are new, and add the edges that may be characters."""
        first = not self._tried.size
        keys = np.sort(start.astype(np.int64) << 32 | end)
        tried = np.append(self._tried, -1)[np.searchsorted(self._tried, keys)] == keys
        keys = keys[~tried & (np.diff(keys, prepend=-1) != 0)]
        self._tried = np.sort(np.append(self._tried, keys))
        if not keys.size:
            return
        edges, glyphs = self.cuts.edges(keys >> 32, keys & 0xFFFFFFFF)
        if first:
            self.middles.follow(edges[~edges["sideways"]])
        edges["glyph"] = self.recogniser.number(glyphs)
        matched = self.recogniser.match(edges, self.describe(edges), self.upright(edges), self.hanja)
        self.edges = np.concatenate([self.edges, matched])

    def forget(self, lines: Flags) -> None:
        """Drop the edges of these lines."""
        self.edges = self.edges[~lines[self.edges["line"]]]
        self._tried = self._tried[~lines[self.ribbon.line_at[self._tried >> 32]]]

    def best_path(self) -> Edges:
        """By shape alone. Ink that it leaves unread is there as edges that are certainly no character."""
        places = self.cuts.places
        unread = np.zeros(len(places) - 1, EDGE)
        unread["start"], unread["end"] = places[:-1], places[1:]
        unread["line"] = self.ribbon.line_at[places[:-1]]
        unread["doubt"], unread["toll"] = 100 * NAT, self.skip_tolls()
        path = np.concatenate([self.edges, unread]).take(self.paths().best())
        return np.asarray(path[~self.cuts.break_at[path["start"]]])

    def paths(self) -> Paths:
        """By shape alone, from cut to cut. The links are the edges, and then the steps, left unread."""
        places, edges = self.cuts.places, self.edges
        steps = np.arange(len(places) - 1)
        source, target = (np.searchsorted(places, edges[name]) for name in ("start", "end"))
        costs = np.append(self.tolls(edges) + NAT, self.skip_tolls())
        return Paths(len(places), np.append(source, steps), np.append(target, steps + 1), costs)

    def tolls(self, edges: Edges) -> Ints:
        """The cost of taking each edge, and of the cut after it."""
        return np.asarray(edges["toll"] + _SEAM * (self.cuts.seam_at[edges["end"]] > 0))

    def skip_tolls(self) -> Ints:
        """The cost of leaving each step's ink unread: little for a speck, and much for a character."""
        places = self.cuts.places
        size = self.ribbon.size[self.ribbon.line_at[places[:-1]]]
        tolls = _SKIP + _SKIP_INK * np.diff(self.cuts.ink_before[places]).astype(np.int64) // size**2
        return np.where(self.cuts.break_at[places[:-1]], 0, tolls)

    def upright(self, edges: Edges) -> Flags:
        """Which edges stand upright in a column."""
        return np.asarray(self.ribbon.vertical[edges["line"]] & ~edges["sideways"])

    def describe(self, edges: Edges) -> NDArray[np.uint8]:
        """Each glyph's geometry. A stop stands to one side of a column as it stands low in a line."""
        size, upright, (along, across) = self.ribbon.size[edges["line"]], self.upright(edges), sides(edges)
        middle = self.middles.at(edges)
        aside = np.abs((edges["top"] + edges["bottom"]) // 2 - middle) - along // 2
        top = np.where(
            upright, aside, np.where(edges["sideways"], middle - edges["bottom"], edges["top"] - middle)
        )
        described = geometry.describe(
            np.where(upright, along, across), np.where(upright, across, along), size, top
        )
        described[upright & (5 * np.maximum(along, across) >= 2 * size), geometry.PLACE] = 0
        return described
