"""From the glyphs of edges to their candidates. A glyph that recurs on a page goes to the board once."""

from __future__ import annotations

import functools
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from firmware.bitmap import Glyphs
from host_tools import charsets
from host_tools.matching import geometry
from host_tools.matching.exact import NAT, pooled
from host_tools.matching.filling import settle_filling
from host_tools.matching.matcher import FAR, Matcher, Ranking
from host_tools.reading.arrays import Flags, Ints
from host_tools.reading.cutting import TOP, Edges, Glyph, packed

Extractor = Callable[[Glyphs], NDArray[np.uint16]]
"""Runs a job, and gives the distinct nodes of each glyph."""

NEAR = 40
"""A distance up to this is usual for the right character."""

_HOPELESS = 7 * NAT
"""Log-odds of being no character at which a glyph is not matched at all."""
_STRANGENESS, _AT_FIRST = 5, 4
"""How much of a distance past `NEAR` counts against a cut, in sixteenths; and more, up to twice `NEAR`."""
_CENTRED, _LOW, _MISPLACED = 20, 38, 4 * NAT
"""Depths below the middle of a line, in 150ths of its size; and the cost of the wrong one."""
_JOB_GLYPHS = 8192
_REMEMBERED = 30_000
_TURNED = "()[]{}<>《》〈〉「」『』【】〔〕―…~-="
"""Marks that vertical writing lays on their side."""


class Recogniser:
    """Numbers the distinct glyphs of a page, and keeps what the board made of each."""

    def __init__(self, extract: Extractor, matcher: Matcher) -> None:
        self._extract, self.matcher = extract, matcher
        self._numbers: dict[Glyph, int] = {}
        self.glyphs: list[Glyph] = []
        self.nodes = np.zeros((0, 196), np.uint16)

    def make_room(self) -> None:
        """Forget all, if that is much."""
        if len(self.glyphs) > _REMEMBERED:
            self._numbers, self.glyphs, self.nodes = {}, [], self.nodes[:0]

    def number(self, glyphs: list[Glyph]) -> Ints:
        """Each glyph's number. Those that are new make a job."""
        known = self._numbers
        numbers = [known.setdefault(glyph, len(known)) for glyph in glyphs]
        first, self.glyphs = len(self.glyphs), list(known)
        jobs = (packed(self.glyphs[at : at + _JOB_GLYPHS]) for at in range(first, len(known), _JOB_GLYPHS))
        self.nodes = np.concatenate([self.nodes, *map(self._extract, jobs)])
        return np.array(numbers, np.intp)

    def match(self, edges: Edges, described: NDArray[np.uint8], upright: Flags, hanja: bool) -> Edges:
        """The edges that may be characters, with their candidates. Prints of one glyph that have much the
        same size and place are matched once. Without `hanja`, those are tried only for a sound glyph."""
        size, place = described[:, 3:5].max(axis=1), described[:, 6]
        keys = edges["glyph"].astype(np.int64) << 16 | (size >> 4).astype(np.int64) << 8 | place >> 3
        _, firsts, copies = np.unique(keys, return_index=True, return_inverse=True)
        points, doubts = self.matcher.project(self.nodes[edges["glyph"][firsts]], described[firsts])
        hopeful = doubts < _HOPELESS
        firsts, points, doubts = firsts[hopeful], points[hopeful], doubts[hopeful]
        ranking = self.rank(edges["glyph"][firsts], described[firsts], points, doubts, hanja)
        kept = hopeful[copies]
        edges, copies = edges[kept], (np.cumsum(hopeful) - 1)[copies[kept]]
        self.judge(
            edges,
            Ranking(ranking.classes[copies], ranking.distances[copies]),
            doubts[copies],
            upright[kept],
            described[kept],
        )
        return edges[edges["distances"][:, 0] < FAR]

    def rank(
        self, numbers: Ints, described: NDArray[np.uint8], points: Ints, doubts: Ints, hanja: bool
    ) -> Ranking:
        """The candidates of glyphs, given their points."""
        whole = (doubts < 0) & (described[:, 3] > 127)
        ranking = self.matcher.search(points, TOP, rare=whole, hanja=(doubts < 0) | hanja)
        return settle_filling(ranking, _Bitmaps(self.glyphs, numbers), self.matcher.chars)

    def judge(
        self, edges: Edges, ranking: Ranking, doubts: Ints, upright: Flags, described: NDArray[np.uint8]
    ) -> None:
        """Write candidates, doubts and tolls into edges, which may stand `upright` in a column."""
        nearest = ranking.distances[:, 0]
        past = np.maximum(nearest - NEAR, 0)
        strangeness = past * _STRANGENESS + np.minimum(past, NEAR) * _AT_FIRST >> 4
        tolls = doubts - pooled(np.stack([doubts, np.zeros_like(doubts)], axis=1)) + strangeness - nearest
        stances = upright + 2 * edges["sideways"]
        odd = _oddities(self.matcher)[stances[:, None], ranking.classes]
        ranking = ranking.penalised(odd + _misplaced(self.matcher, ranking.classes, described))
        edges["doubt"], edges["toll"] = doubts, tolls + ranking.distances[:, 0]
        edges["classes"], edges["distances"] = ranking.classes, ranking.distances


class _Bitmaps:
    """Unpacks only the glyphs that are asked for."""

    def __init__(self, glyphs: list[Glyph], numbers: Ints) -> None:
        self._glyphs, self._numbers = glyphs, numbers

    def __getitem__(self, index: int) -> NDArray[np.bool_]:
        return self._glyphs[int(self._numbers[index])].bitmap()


def _misplaced(matcher: Matcher, classes: Ints, described: NDArray[np.uint8]) -> Ints:
    """What a stop pays for standing in the middle of its line, and a middle dot for standing low."""
    placed, top, bottom = described[:, geometry.PLACE].astype(np.int32).T[:, :, None]
    low = (top + bottom) // 2 - 128
    stops, dots = matcher.among(".,。、")[classes], matcher.among("·•◦")[classes]
    return np.asarray(_MISPLACED * ((placed > 0) & (stops & (low < _CENTRED) | dots & (low > _LOW))))


@functools.lru_cache(maxsize=2)
def _oddities(matcher: Matcher) -> NDArray[np.int32]:
    """What each class pays for standing in a level line, upright in a column, and on its side in one."""
    costs = np.zeros((3, len(matcher.chars)), np.int32)
    costs[2] = FAR
    for number in np.flatnonzero(matcher.codes < 0x3400).tolist():
        char = matcher.chars[number]
        if char in ":;":  # upright, it is two stops
            costs[1:, number] = 9 * NAT, 0
        elif char in _TURNED:
            costs[1:, number] = 4 * NAT, 0
        elif char.isascii() and (char.isalnum() or char in "?!%"):
            costs[1:, number] = 0, 3 * NAT
        elif char in charsets.JAMO:  # far likelier a bracket, or half a syllable
            costs[1, number] = 3 * NAT
    return costs
