"""Cutting by recognition: each line's spans, with what the matcher makes of them.

Trying every span would send four glyphs to the board for each character, so the lattice grows in three
jobs. The first holds the likeliest cut by size alone. The second holds every span between gaps, but only
around what the first could not settle, and the third adds seams where there is still doubt.
"""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from firmware.bitmap import MAX_GLYPH_SIDE, Bitmap
from host_tools import charsets
from host_tools.matching import geometry
from host_tools.matching.exact import NAT, pooled
from host_tools.matching.filling import settle_filling
from host_tools.matching.matcher import FAR, Matcher
from host_tools.matching.projection import roots
from host_tools.reading.cutting import Cutout, Span, Strip, find_seams, without_specks

TOP = 6
"""Candidates kept for a glyph."""

_HOPELESS = 7 * NAT
"""Log-odds of being no character at which a span is not matched at all."""
_SURE = -3 * NAT
_NEAR, _DOUBTED = 40, 100
"""A distance up to the first is usual for the right character; past the second the cut is in doubt."""
_STRANGENESS = 5
"""How much of a distance past `_NEAR` counts against a cut, in sixteenths."""
_SEAM = 2 * NAT
"""Characters seldom touch."""
_SKIP, _SKIP_INK = 3 * NAT, 500 * NAT

_TURNED = "()[]{}<>《》〈〉「」『』【】〔〕―…~-:="
"""Marks that vertical writing lays on their side."""

Extractor = Callable[[Sequence[Bitmap]], NDArray[np.uint16]]
"""Runs a job, and gives the distinct nodes of each glyph."""


@dataclass(slots=True, eq=False)
class Edge:
    """A span as one character."""

    span: Span
    cutout: Cutout
    glyph: Bitmap
    sideways: bool = False
    doubt: int = 0
    """The log-odds that it is no character."""

    toll: int = FAR
    """The cost of taking it as a character, whichever that is."""

    features: NDArray[np.uint8] | None = None
    classes: list[int] = field(default_factory=list)
    distances: list[int] = field(default_factory=list)


class Lattice:
    """One line's edges."""

    def __init__(self, ink: Bitmap, size: int, vertical: bool, middle: int | None = None) -> None:
        self.vertical = vertical
        self.strip = Strip(np.ascontiguousarray(ink.T) if vertical else ink, size)
        self.edges: list[Edge] = []
        self._tried: set[Span] = set()
        self.first_edges = self.propose(self.strip.first_guess())
        cutouts = [edge.cutout for edge in self.first_edges]
        self._middles = self._find_middles(cutouts) if middle is None else [middle] * ink.shape[1]

    def middle_at(self, place: int) -> int:
        """The row of the line's middle."""
        return self._middles[place]

    def propose(self, spans: Iterable[Span]) -> list[Edge]:
        """Edges, not yet matched, for the spans that were not tried before."""
        strip, edges = self.strip, []
        for span in spans:
            if span in self._tried:
                continue
            self._tried.add(span)
            start, stop = strip.extent(span)
            cutout = strip.cut_out(span) if stop - start <= 2 * strip.size else None
            if cutout is None or max(cutout.ink.shape) > MAX_GLYPH_SIDE:
                continue
            cutout = without_specks(cutout, strip.size)
            edges.append(Edge(span, cutout, cutout.ink.T if self.vertical else cutout.ink))
            if self.vertical and 5 * min(cutout.ink.shape) < 4 * strip.size < 10 * max(cutout.ink.shape):
                edges.append(Edge(span, cutout, cutout.ink[::-1], sideways=True))
        return edges

    def top_of(self, edge: Edge) -> int | None:
        """The glyph's top, counted down from the middle of a level line; None if that has no meaning."""
        _, left, top, right, bottom = edge.cutout
        middle = self._middles[(left + right) // 2]
        if not self.vertical:
            return top - middle
        if edge.sideways:
            return middle - bottom
        # Stops and commas stand to one side of a column as they stand low in a line.
        small = 5 * max(edge.glyph.shape) < 2 * self.strip.size
        return abs((top + bottom) // 2 - middle) - (right - left) // 2 if small else None

    def skip_toll(self, span: Span) -> int:
        """The cost of leaving a span's ink unread: little for a speck, and much for a character."""
        return _SKIP + _SKIP_INK * self.strip.weight(span) // self.strip.size**2

    def allow_for_width(self) -> None:
        """Expanded type shows in the sure characters of the first job: let the others be as wide."""
        size = self.strip.size
        sure = [edge.cutout for edge in self.edges if edge.doubt <= _SURE and edge.distances[0] <= _NEAR]
        widths = sorted(c.right - c.left for c in sure if 4 * (c.bottom - c.top) >= 3 * size)
        if len(widths) >= 2:
            self.strip.widest = min(max(self.strip.widest, widths[len(widths) * 2 // 3] * 5 // 4), 2 * size)

    def unsettled(self, first_time: bool) -> tuple[list[Span], list[Span]]:
        """Where the best path by shape alone is in doubt; and that again, with its close neighbours."""
        path = self._best_path()
        extents = [self.strip.extent(span) for span, _ in path]
        size, widest = self.strip.size, self.strip.widest
        doubted, regions = [], []
        for index, (span, edge) in enumerate(path):
            before, after = max(index - 1, 0), min(index + 1, len(path) - 1)
            start, stop = extents[index]
            joins = (
                before < index and stop - extents[before][0] <= widest,
                after > index and extents[after][1] - start <= widest,
            )
            if edge is None or edge.doubt > _SURE or edge.distances[0] > _DOUBTED:
                doubted.append(span)
                close = (4 * (start - extents[before][1]) < size, 4 * (extents[after][0] - stop) < size)
            elif first_time and any(joins):
                close = joins
            else:
                continue
            regions.append(
                (path[before if close[0] else index][0][0], path[after if close[1] else index][0][1])
            )
        return doubted, _merged(regions)

    def _best_path(self) -> list[tuple[Span, Edge | None]]:
        arriving: dict[int, list[Edge]] = {}
        for edge in self.edges:
            arriving.setdefault(edge.span[1], []).append(edge)
        cuts = self.strip.cuts
        best: dict[int, tuple[int, int, Edge | None]] = {cuts[0]: (0, 0, None)}
        for start, end in pairwise(cuts):
            choice: tuple[int, int, Edge | None] = (
                best[start][0] + self.skip_toll((start, end)),
                start,
                None,
            )
            for edge in arriving.get(end, ()):
                if (total := best[edge.span[0]][0] + edge.toll + NAT) < choice[0]:
                    choice = (total, edge.span[0], edge)
            best[end] = choice
        path, end = [], cuts[-1]
        while end != cuts[0]:
            _, start, taken = best[end]
            path.append(((start, end), taken))
            end = start
        return path[::-1]

    def _find_middles(self, cutouts: list[Cutout]) -> list[int]:
        """The middle of the line at each place along it, from the full-size glyphs nearby."""
        height, length = len(self.strip.ink), len(self.strip.ink.T)
        tall = [c for c in cutouts if 4 * (c.bottom - c.top) >= 3 * self.strip.size]
        if not tall:
            return [height // 2] * length
        twice = [c.top + c.bottom for c in tall]
        middles: list[int] = []
        for index, cutout in enumerate(tall):
            near = sorted(twice[max(index - 4, 0) : index + 5])
            middles += [near[len(near) // 2] // 2] * (cutout.right - len(middles))
        return middles + middles[-1:] * (length - len(middles))


def grow(lattices: Sequence[Lattice], extract: Extractor, matcher: Matcher) -> None:
    """Fill the lattices of a page."""
    _match([(lattice, edge) for lattice in lattices for edge in lattice.first_edges], extract, matcher)
    for lattice in lattices:
        lattice.allow_for_width()
    for with_seams in (False, True):
        doubts = [(lattice, *lattice.unsettled(not with_seams)) for lattice in lattices]
        if with_seams:
            strips = [(lattice.strip, _merged(doubted)) for lattice, doubted, _ in doubts]
            find_seams(
                [(s, piece) for s, spans in strips for span in spans for piece in s.pieces_within(span)]
            )
        proposals = [
            (lattice, edge)
            for lattice, _, regions in doubts
            for region in regions
            for edge in lattice.propose(lattice.strip.spans_within(region))
        ]
        _match(proposals, extract, matcher)


def _match(proposals: list[tuple[Lattice, Edge]], extract: Extractor, matcher: Matcher) -> None:
    """Run one job, and add the edges that may be characters to their lattices."""
    if not proposals:
        return
    glyphs = [edge.glyph for _, edge in proposals]
    heights, widths = np.array([glyph.shape for glyph in glyphs]).T
    sizes = np.array([lattice.strip.size for lattice, _ in proposals])
    tops = [lattice.top_of(edge) for lattice, edge in proposals]
    described = geometry.describe(heights, widths, sizes, np.array([top or 0 for top in tops]))
    described[np.array([top is None for top in tops]), geometry.PLACE] = 0
    nodes = extract(glyphs)
    points, doubts = matcher.project(nodes, described)

    kept = np.flatnonzero(doubts < _HOPELESS)
    proposals, doubts = [proposals[index] for index in kept.tolist()], doubts[kept]
    whole = (doubts < 0) & (4 * heights[kept] > 3 * sizes[kept])
    ranking = matcher.rank(points[kept], TOP, thorough=whole, hurried=True)
    ranking = settle_filling(ranking, [edge.glyph for _, edge in proposals], matcher.chars)
    distances = ranking.distances
    strangeness = np.maximum(distances[:, 0] - _NEAR, 0) * _STRANGENESS >> 4
    tolls = doubts - pooled(np.stack([doubts, np.zeros_like(doubts)], axis=1)) + strangeness - distances[:, 0]
    stances = np.array([lattice.vertical + edge.sideways for lattice, edge in proposals], np.intp)
    if stances.any():
        ranking = ranking.penalised(_oddities(matcher)[stances[:, None], ranking.classes])
    classes, distances = ranking.classes, ranking.distances
    tolls += distances[:, 0]
    columns = doubts.tolist(), tolls.tolist(), roots(nodes[kept]), classes.tolist(), distances.tolist()
    for (lattice, edge), *found in zip(proposals, *columns, strict=True):
        edge.doubt, edge.toll, edge.features, edge.classes, edge.distances = found
        edge.toll += _SEAM * lattice.strip.cuts_ink(edge.span[1])
        if edge.distances[0] < FAR:
            lattice.edges.append(edge)


@functools.lru_cache(maxsize=2)
def _oddities(matcher: Matcher) -> NDArray[np.int32]:
    """What each class pays for standing in a level line, upright in a column, and on its side in one."""
    costs = np.zeros((3, len(matcher.chars)), np.int32)
    costs[2] = FAR
    for number, char in enumerate(matcher.chars[: matcher.listed]):
        if char in _TURNED:
            costs[1:, number] = 4 * NAT, 0
        elif char.isascii() and (char.isalnum() or char in "?!%"):
            costs[1:, number] = 0, 3 * NAT
        elif char in charsets.JAMO:  # far likelier a bracket, or half a syllable
            costs[1, number] = 3 * NAT
    return costs


def _merged(spans: list[Span]) -> list[Span]:
    """Spans in order, with those that meet or overlap made one."""
    merged: list[Span] = []
    for start, end in sorted(spans):
        if merged and start <= merged[-1][1]:
            merged[-1] = (merged[-1][0], max(end, merged[-1][1]))
        else:
            merged.append((start, end))
    return merged
