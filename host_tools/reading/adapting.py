"""Adapting to the page's own typeface.

The characters that a first reading is sure of become templates, in the board's own features, where a
typeface's habits still show. A doubtful glyph is drawn to the candidate whose other prints on this page it
resembles, and pushed from one whose prints it does not.
"""

from __future__ import annotations

from collections.abc import Sequence
from statistics import median_high

import numpy as np
from numpy.typing import NDArray

from firmware.hangul import is_syllable
from host_tools.matching.exact import CERTAIN, NAT
from host_tools.reading.decoding import Choice
from host_tools.reading.lattice import TOP

_TRUSTED = CERTAIN * 9 // 10
_SPECK = 40
"""Percent of the ink of the page's usual stop."""
_NARROW = 66
"""Percent of the width of a line's usual syllable."""
_CLOSE = 6 * NAT
_PULL = 4 * NAT
"""What it costs to be twice as far from a template as is usual."""
_MOST_PULL, _MOST_PUSH = 2 * NAT, 2 * NAT
_LEAST_USUAL = 10_000
"""On a flawless page all prints are equal; a difference under this still means nothing."""
_USUAL = 95
"""The percentile, among prints of one character, of the distance that neither pulls nor pushes."""


def adapt(choices: Sequence[Choice]) -> NDArray[np.int32]:
    """What to add to the cost of each candidate of each choice's edge."""
    features = np.array([choice.edge.features for choice in choices], np.int32)
    classes = np.array([choice.edge.classes for choice in choices])
    distances = np.array([choice.edge.distances for choice in choices])
    numbers, shares, doubts = np.array([(c.number, c.share, c.edge.doubt) for c in choices]).T
    trusted = (shares >= _TRUSTED) & (doubts < 0)
    costs = np.zeros(classes.shape, np.int32)

    order = np.flatnonzero(trusted)[numbers[trusted].argsort(kind="stable")]
    seen, firsts, counts = np.unique(numbers[order], return_index=True, return_counts=True)
    if len(order) - len(seen) < 20:
        return costs
    sums = np.add.reduceat(features[order], firsts)

    slots = np.searchsorted(seen, classes).clip(max=len(seen) - 1)
    own = trusted[:, None] & (classes == numbers[:, None])
    others = np.where(seen[slots] == classes, counts[slots] - own, 0)
    glyph, rank = np.nonzero((others > 0) & (distances <= distances[:, :1] + _CLOSE))
    count, is_own = others[glyph, rank], own[glyph, rank]
    if not is_own.any():
        return costs
    # n times the glyph's difference from the mean of n others, whose own noise adds 1/n to its square.
    apart = (features[glyph] * (count + is_own)[:, None] - sums[slots[glyph, rank]]).astype(np.int64)
    squares = np.einsum("ij,ij->i", apart, apart) // (count * (count + 1))
    usual = max(int(np.sort(squares[is_own])[is_own.sum() * _USUAL // 100]), _LEAST_USUAL)
    costs[glyph, rank] = (
        (_PULL * (squares - usual) // usual).clip(-_MOST_PULL, _MOST_PUSH) * count // (count + 1)
    )
    return costs


def doubt_specks(choices: Sequence[Choice], chars: Sequence[str]) -> NDArray[np.int32]:
    """More costs of the same form: a dot that is far lighter than the page's others is likelier dirt."""
    costs = np.zeros((len(choices), 1), np.int32)
    dots = np.array([index for index, choice in enumerate(choices) if chars[choice.number] in ".·,。、"])
    if len(dots) >= 5:
        weights = np.array([np.count_nonzero(choices[index].edge.glyph) for index in dots])
        costs[dots[100 * weights < _SPECK * np.sort(weights)[len(dots) * 2 // 3]]] = 5 * NAT
    return costs


def doubt_narrow(paths: Sequence[Sequence[Choice]], chars: Sequence[str]) -> NDArray[np.int32]:
    """And more: a broad-footed 1 might be a condensed 소, but not among full-width syllables."""
    costs = np.zeros((sum(map(len, paths)), TOP), np.int32)
    start = 0
    for path in paths:
        widths = {at: c.edge.glyph.shape[1] for at, c in enumerate(path) if is_syllable(chars[c.number])}
        usual = median_high(widths.values()) if widths else 0
        for at, width in widths.items():
            if 100 * width < _NARROW * usual:
                costs[start + at] = [5 * NAT * is_syllable(chars[number]) for number in path[at].edge.classes]
        start += len(path)
    return costs
