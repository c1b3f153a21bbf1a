"""More than one look at a doubtful glyph.

One threshold loses a hairline here and fills a counter there. So a glyph that is in doubt is cut from its
line's tone again, thicker and thinner, and each look goes through the board. Their points are
averaged, which averages their distances from every character: looks that disagree leave the glyph far
from all.
"""

from __future__ import annotations

import functools

import numpy as np
from numpy.typing import NDArray

from firmware.bitmap import Bitmap
from host_tools.matching.exact import NAT
from host_tools.reading.arrays import Ints
from host_tools.reading.cutting import sides
from host_tools.reading.lattice import Lattice
from host_tools.reading.ribbon import Ribbon

_LOOKS = ((1, -1, 85), (3, 2, 190))
"""A radius, how many times the tone's difference from its mean within that is added, and the threshold.
The first look is smoothed, which closes cracks; the second is sharpened, which opens counters."""

_LEAD, _FAR, _SOUND = 3 * NAT, 60, -2 * NAT
"""A glyph is in doubt if it has a smaller lead, a greater distance, or higher odds of being no character."""
_ENLARGED, _COARSE_LEAD = 1.9, 6 * NAT
"""In a line that was enlarged so much, a threshold can make one character plainly another."""
_SLACK = 2 * NAT
"""A cut that is so much worse than the best is not looked at again."""


def look_again(lattice: Lattice) -> None:
    """Give the doubtful edges of a lattice the candidates of all their looks."""
    recogniser, edges = lattice.recogniser, lattice.edges
    nearest, second = edges["distances"].T[:2]
    lead = np.where(lattice.ribbon.scale[edges["line"]] >= _ENLARGED, _COARSE_LEAD, _LEAD)
    doubtful = (second - nearest < lead) | (nearest > _FAR) | (edges["doubt"] > _SOUND)
    large = 2 * np.minimum(*sides(edges)) > lattice.ribbon.size[edges["line"]]
    close = lattice.paths().slack()[: len(edges)] <= _SLACK
    chosen = np.flatnonzero(doubtful & large & close & ~lattice.given_up[edges["line"]])
    if not chosen.size:
        return
    first = edges[chosen]
    first["toll"] = np.arange(len(first))  # until it is judged again, this says whose look an edge is
    looks = [lattice.cuts.cut_out(first, functools.partial(_look, lattice.ribbon, *how)) for how in _LOOKS]
    seen = np.concatenate([first, *(found for found, _ in looks)])
    seen["glyph"][len(first) :] = recogniser.number([glyph for _, glyphs in looks for glyph in glyphs])
    seen = seen.take(seen["toll"].argsort(kind="stable"))
    firsts, counts = seen["toll"].searchsorted(first["toll"]), np.bincount(seen["toll"])
    described = lattice.describe(seen)
    each, odds = recogniser.matcher.project(recogniser.nodes[seen["glyph"]], described)
    points = (np.add.reduceat(each, firsts) + counts[:, None] // 2) // counts[:, None]
    doubts = np.add.reduceat(odds, firsts) // counts
    ranking = recogniser.rank(first["glyph"], described[firsts], points, doubts, lattice.hanja)
    recogniser.judge(first, ranking, doubts, lattice.upright(first), described[firsts])
    edges[chosen] = first


def _look(
    ribbon: Ribbon, radius: int, gain: int, level: int, line: Ints, left: Ints, height: int, width: int
) -> Bitmap:
    rows, area = np.arange(-radius, height + radius), (2 * radius + 1) ** 2
    tone = ribbon.windows(ribbon.tone, line, left - radius, rows, width + 2 * radius)
    own = tone[:, radius : radius + height, radius : radius + width]
    return np.asarray(own * np.int16(1 + gain) - _sums(tone, radius) // area * gain > level)


def _sums(tone: NDArray[np.uint8], radius: int) -> NDArray[np.int16]:
    """Of every square of a radius up to 5 that lies within its window."""
    sums = tone.astype(np.int16)
    for _ in range(2):
        parts = (sums[:, at : sums.shape[1] - 2 * radius + at] for at in range(2 * radius + 1))
        sums = functools.reduce(np.add, parts).swapaxes(1, 2)
    return sums
