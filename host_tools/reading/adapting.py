"""Adapting to the page's own typeface.

The characters that a first reading is sure of become prototypes too. A doubtful glyph is then drawn to the
candidate whose other prints on this page it resembles, and away from one whose prints it does not.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from host_tools.matching.exact import CERTAIN, NAT, to_length
from host_tools.matching.matcher import PROTOTYPE_LENGTH, to_distance
from host_tools.reading.decoding import Choice

_TRUSTED = CERTAIN * 3 // 4
_CLOSE = 8 * NAT
"""A glyph whose second candidate is further behind than this is left alone."""
_PULL = 8
"""How much the page's prototypes count, in sixteenths."""
_MOST = 4 * NAT


def adapt(paths: Sequence[Sequence[Choice]]) -> bool:
    """Rank the candidates of the paths' doubtful edges anew. False if nothing changed."""
    choices = [choice for path in paths for choice in path if not choice.edge.sideways]
    if not choices:
        return False
    points = np.array([choice.edge.point for choice in choices], np.int64)
    numbers = np.array([choice.number for choice in choices])
    trusted = np.array([choice.share >= _TRUSTED and choice.edge.doubt < 0 for choice in choices])
    seen, slots, counts = np.unique(numbers[trusted], return_inverse=True, return_counts=True)
    sums = np.zeros((len(seen), points.shape[1]), np.int64)
    np.add.at(sums, slots, points[trusted])
    slot_of = {number: slot for slot, number in enumerate(seen.tolist())}

    def to_others(glyphs: Sequence[int], among: Sequence[int]) -> tuple[list[int], list[int]]:
        """Each glyph's distance to the other prints in a slot, and how many they are."""
        own = trusted[glyphs] & (numbers[glyphs] == seen[among])
        centres = to_length(sums[among] - points[glyphs] * own[:, None], PROTOTYPE_LENGTH)
        return to_distance((centres * points[glyphs]).sum(axis=1)).tolist(), (counts[among] - own).tolist()

    repeated = counts[slots] >= 3
    pairs = [
        (index, rank, slot_of[number])
        for index, choice in enumerate(choices)
        if len(distances := choice.edge.distances) > 1 and distances[1] < distances[0] + _CLOSE
        for rank, number in enumerate(choice.edge.classes)
        if number in slot_of
    ]
    if repeated.sum() < 20 or not pairs:
        return False
    usual = sorted(to_others(np.flatnonzero(trusted)[repeated].tolist(), slots[repeated].tolist())[0])
    limit = usual[len(usual) * 9 // 10]  # as far as a print of the same character is likely to be

    glyphs, ranks, among = (list(column) for column in zip(*pairs, strict=True))
    for index, rank, distance, others in zip(glyphs, ranks, *to_others(glyphs, among), strict=True):
        if others:
            pull = (distance - limit) * _PULL * others // (16 * (others + 1))
            choices[index].edge.distances[rank] += min(max(pull, -_MOST), _MOST)
    for index in set(glyphs):
        edge = choices[index].edge
        order = sorted(range(len(edge.classes)), key=edge.distances.__getitem__)
        edge.classes, edge.distances = (
            [edge.classes[k] for k in order],
            [max(edge.distances[k], 0) for k in order],
        )
    return True
