"""The cheapest way through each lattice, by shape and by language together.

Language only chooses among characters whose shapes are close: one that is `_CLEAR` worse than the best
is never considered, so a strange word that is clearly printed is read as it stands.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from host_tools.matching.exact import NAT, pooled, shares
from host_tools.matching.matcher import FAR
from host_tools.reading.language import Language
from host_tools.reading.lattice import TOP, Edge, Lattice

_CLEAR = 6 * NAT
_WEIGHT = 12
"""How much language counts beside shape, in sixteenths."""
_STRANGEST = 10 * NAT
"""No pair of characters costs more than this, so names and coined words are not corrected away."""
_ORDINARY = 6 * NAT
"""What language charges for a usual character. It is given back, so that fewer characters are no bargain."""
_CROWDING = 7 * NAT
_MOST_SKIPPED = 12 * NAT
"""More ink than this is left unread only where no edge covers it."""


@dataclass(slots=True)
class Choice:
    """An edge of the best path, and which of its candidates was taken."""

    edge: Edge
    node: int
    rank: int
    share: int
    """The candidate's chance among the edge's others, in the light of the whole line, in Q16."""

    @property
    def number(self) -> int:
        return self.edge.classes[self.rank]


class Context:
    """The language model's costs between a matcher's classes; with no model, all pairs are alike."""

    def __init__(self, chars: Sequence[str], language: Language | None) -> None:
        self._language = language
        self.blank = len(chars)
        """The class of a space, and of the ends of a line."""
        self._ids = language.ids([*chars, " "]) if language else np.zeros(0, np.int32)

    def costs(
        self, before: NDArray[np.integer], after: NDArray[np.integer]
    ) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
        """For each pair of classes, the cost without a space between them, and with one."""
        if self._language is None:
            usual = np.full(np.broadcast(before, after).shape, _ORDINARY, np.int32)
            return usual, usual
        cost, space = self._language.cost, self._language.space
        first, second = self._ids[before], self._ids[after]
        leaving = np.where(before == self.blank, 0, cost(first, space))
        entering = np.where(after == self.blank, 0, cost(space, second))
        return np.minimum(cost(first, second), _STRANGEST), np.minimum(leaving + entering, _STRANGEST + NAT)

    def transitions(
        self, before: NDArray[np.integer], after: NDArray[np.integer], gaps: NDArray[np.integer]
    ) -> NDArray[np.int32]:
        """What decoding charges between characters that are `gaps` 128ths of the line's size apart."""
        joined, spaced = self.costs(before, after)
        joined = joined + np.clip(2 * (gaps - 40), 0, 4 * NAT)
        spaced = spaced + np.clip(4 * (32 - gaps), 0, 6 * NAT)
        return np.asarray((np.minimum(joined, spaced) - _ORDINARY) * _WEIGHT >> 4, np.int32)


class Trellis:
    """The edges of a page's lattices and the links between them, ready to be decoded more than once.

    Each line has a blank node before and after its edges. Links are taken in waves: all those into nodes
    that are the same number of steps from the start of their line, at once.
    """

    def __init__(self, lattices: Sequence[Lattice], context: Context) -> None:
        self._edges: list[Edge | None] = []
        self._starts: list[int] = []
        self._ends: list[int] = []
        links = np.array([link for lattice in lattices for link in self._add(lattice)], np.int64).reshape(
            -1, 5
        )
        wave, self._source, self._target, gaps, tolls = links[links[:, 0].argsort(kind="stable")].T
        self._waves = [slice(*ends) for ends in pairwise(np.flatnonzero(np.diff(wave, prepend=0, append=0)))]

        blank = [context.blank] * TOP, [0] + [FAR] * (TOP - 1)
        rows = [(edge.classes, edge.distances) if edge else blank for edge in self._edges]
        classes, distances = np.array(rows, np.int32).reshape(-1, 2, TOP).transpose(1, 0, 2)
        own_tolls = np.array([edge.toll if edge else 0 for edge in self._edges], np.int32)
        self._costs = distances + (own_tolls - pooled(distances))[:, None]
        self._costs[distances > distances[:, :1] + _CLEAR] = FAR
        before, after = classes[self._source, :, None], classes[self._target, None, :]
        self._links = context.transitions(before, after, gaps[:, None, None].astype(np.int32))
        self._links[after[:, 0, 0] == context.blank] >>= 2  # a line may end in the middle of a word
        self._links += tolls[:, None, None].astype(np.int32)

    def _add(self, lattice: Lattice) -> list[tuple[int, int, int, int, int]]:
        """Number a line's nodes, and give its links: wave, source, target, gap, and toll for unread ink."""
        cuts, size, nodes = lattice.strip.cuts, lattice.strip.size, self._edges
        leaving: dict[int, list[Edge]] = {}
        for edge in lattice.edges:
            leaving.setdefault(edge.span[0], []).append(edge)
        # At each cut: the nodes that reach it, with their wave, their right side, and the toll so far.
        reaching: dict[int, list[tuple[int, int, int, int]]] = {cut: [] for cut in cuts}
        reaching[cuts[0]].append((len(nodes), 0, -size, 0))
        self._starts.append(len(nodes))
        nodes.append(None)
        links = []
        for cut, following in pairwise(cuts):
            here = reaching[cut]
            if cut in leaving:
                wave = 1 + max(arrival[1] for arrival in here)
                for edge in leaving[cut]:
                    for node, _, right, toll in here:
                        if lattice.vertical and _share_a_cell(nodes[node], edge, size):
                            toll += _CROWDING
                        links.append((wave, node, len(nodes), 128 * (edge.cutout.left - right) // size, toll))
                    reaching[edge.span[1]].append((len(nodes), wave, edge.cutout.right, 0))
                    nodes.append(edge)
            skip, arrived = lattice.skip_toll((cut, following)), reaching[following]
            if skip < _MOST_SKIPPED or not arrived:
                onward = [(node, wave, right, toll + skip) for node, wave, right, toll in here]
                arrived += (
                    [arrival for arrival in onward if arrival[3] < _MOST_SKIPPED] if arrived else onward
                )
        here = reaching[cuts[-1]]
        wave = 1 + max(arrival[1] for arrival in here)
        links += [(wave, node, len(nodes), 128, toll) for node, _, _, toll in here]
        self._ends.append(len(nodes))
        nodes.append(None)
        return links

    def adjust(self, choices: Sequence[Choice], costs: NDArray[np.integer]) -> None:
        """Add a row of `costs` to the candidates of each choice's edge."""
        self._costs[[choice.node for choice in choices]] += costs

    def decode(self) -> list[list[Choice]]:
        """The best path of each line."""
        costs, links, source, target = self._costs, self._links, self._source, self._target
        # The least cost from the start of the line up to each candidate, and from there on to the end.
        before, after = np.full((2, *costs.shape), 1 << 40)
        before[self._starts], after[self._ends] = 0, 0
        for wave in self._waves:
            reached = before[source[wave]] + costs[source[wave]]
            np.minimum.at(before, target[wave], (reached[:, :, None] + links[wave]).min(axis=1))
        for wave in reversed(self._waves):
            remaining = after[target[wave]] + costs[target[wave]]
            np.minimum.at(after, source[wave], (remaining[:, None, :] + links[wave]).min(axis=2))

        link, rank, next_rank = np.nonzero(
            ((after + costs)[target, None, :] + links == after[source, :, None])
            & ((before + costs + after)[source, :, None] == self._totals(after)[source, None, None])
        )
        states = (source[link] * TOP + rank).tolist(), (target[link] * TOP + next_rank).tolist()
        following = dict(zip(*states, strict=True))
        chances = shares(before + costs + after)
        paths = []
        for start in self._starts:
            path, state = [], following[start * TOP]
            while (edge := self._edges[state // TOP]) is not None:
                path.append(Choice(edge, state // TOP, state % TOP, chances.item(state)))
                state = following[state]
            paths.append(path)
        return paths

    def _totals(self, after: NDArray[np.int64]) -> NDArray[np.int64]:
        """For each node, the cost of its line's best path."""
        return np.repeat(after[self._starts, 0], np.subtract(self._ends, self._starts) + 1)


def _share_a_cell(upper: Edge | None, lower: Edge, size: int) -> bool:
    """Whether two broad glyphs of a column stand too close to be two characters, as the strokes of 二 do."""
    if upper is None or any(edge.sideways or 2 * len(edge.cutout.ink) < size for edge in (upper, lower)):
        return False
    twice_apart = lower.cutout.left + lower.cutout.right - upper.cutout.left - upper.cutout.right
    return 10 * twice_apart < 17 * size
