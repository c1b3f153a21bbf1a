"""How much a reading looks like text. The recogniser's confidence is the judge."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from host_tools.matching.exact import NAT
from host_tools.matching.matcher import Matcher
from host_tools.reading.cutting import Edges
from host_tools.results import Line

_EVEN = 0.3
"""The confidence at which a character speaks neither for its reading nor against it."""
_PLAUSIBLE, _SPREAD = NAT, 12
"""The toll at which a glyph is half a character to a glance, and how softly that sets in."""


def quality(lines: Iterable[Line]) -> float:
    """The mean confidence, from 0 to 1. Marks, and stray Latin in a column, count as less sure."""
    total = weights = 0.0
    for line in lines:
        for char in line.chars:
            weight = _weight(char.text)
            stray = line.vertical and len(line.chars) > 1 and char.text.isascii() and not char.text.isupper()
            weak = stray or not char.text.isalnum()
            total += weight * char.confidence * (0.0005 if weak else 0.001)
            weights += weight
    return total / weights if weights else 0.0


def merit(line: Line | None) -> float:
    """About the number of sure syllables, less the unsure: for choosing between readings of one strip."""
    return sum(_weight(char.text) * (char.confidence / 1000 - _EVEN) for char in line.chars) if line else 0.0


class Promise(NamedTuple):
    """About the number of plain characters in a line, counted in syllables."""

    whole: float = 0.0
    square: float = 0.0
    """The part of it that is Hangul and Hanja, which unlike figures seldom pass for anything upside down."""


def promise(edges: Edges, matcher: Matcher, lines: int) -> list[Promise]:
    """For each line, from the tolls of its first guess alone."""
    weights = np.array([_weight(matcher.chars[number]) for number in edges["classes"][:, 0].tolist()])
    chances = 1 / (1 + np.exp(np.minimum(edges["toll"] - _PLAUSIBLE, 20 * NAT) / _SPREAD))
    sums = (np.bincount(edges["line"], chances * part, lines).tolist() for part in (weights, weights == 1))
    return list(map(Promise, *sums))


def _weight(text: str) -> float:
    """Scraps of ink pass most easily for simple shapes."""
    if not text.isalnum() or text in "Il1ij一ㅣㅡ":
        return 0.2
    return 1 if text >= "\u3400" else 0.45
