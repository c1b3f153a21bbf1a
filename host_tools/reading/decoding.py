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
_WEIGHT = 9
"""How much language counts beside shape, in sixteenths."""
_STRANGEST = 15 * NAT
"""No pair of characters costs more than this."""
_ORDINARY = 5 * NAT
"""What language charges for a usual character. It is given back, so that fewer characters are no bargain."""
_BEAM = 12 * NAT


@dataclass(slots=True)
class Choice:
    """An edge of the best path, and which of its candidates was taken."""

    edge: Edge
    rank: int
    share: int = 0
    """The candidate's chance among the edge's others, between these neighbours, in Q16."""

    @property
    def number(self) -> int:
        return self.edge.classes[self.rank]


class Context:
    """The language model's costs between a matcher's classes; with no model, all pairs are alike."""

    def __init__(self, chars: Sequence[str], language: Language | None) -> None:
        self._language = language
        self.blank = len(chars)
        """The class of a space, and of the ends of a line."""
        self._ids = language.ids([*(char[0] for char in chars), " "]) if language else np.zeros(0, np.int32)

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


_WIDE_GAP = 128


def decode(lattices: Sequence[Lattice], context: Context) -> list[list[Choice]]:
    """The best path of each lattice."""
    edges = [edge for lattice in lattices for edge in lattice.edges]
    if not edges:
        return [[] for _ in lattices]
    distances = _padded([edge.distances for edge in edges], FAR)
    tolls = np.array([edge.toll for edge in edges])
    shape_costs = iter((distances + (tolls - pooled(distances))[:, None]).tolist())
    graphs = [
        _Graph(lattice, [next(shape_costs) for _ in lattice.edges], context.blank) for lattice in lattices
    ]
    before, after, gaps = np.array([link for graph in graphs for link in graph.links]).reshape(-1, 3).T
    costs = iter(context.transitions(before, after, gaps).tolist())
    paths = [graph.best_path([next(costs) for _ in graph.links]) for graph in graphs]
    _weigh(lattices, paths, context)
    return paths


class _Graph:
    """One line's states (an edge as one of its candidates), and the links between them in order."""

    def __init__(self, lattice: Lattice, shape_costs: list[list[int]], blank: int) -> None:
        cuts, size = lattice.strip.cuts, lattice.strip.size
        leaving: dict[int, list[tuple[Edge, list[int]]]] = {}
        for edge, costs in _within_beam(lattice, shape_costs):
            leaving.setdefault(edge.span[0], []).append((edge, costs))
        self._choices: list[Choice | None] = [None]
        self._steps: list[tuple[int, int, int]] = []  # from a state, to a state, at a cost
        self.links: list[tuple[int, int, int]] = []  # for each step: two classes and their gap

        # At each cut: the states that reach it, with their class, right edge, and toll for ink left unread.
        reaching = {cut: list[tuple[int, int, int, int]]() for cut in cuts}
        reaching[cuts[0]].append((0, blank, -size, 0))
        for cut, following in pairwise(cuts):
            here = reaching[cut]
            for edge, costs in leaving.get(cut, ()):
                for rank, number in enumerate(edge.classes):
                    if costs[rank] > costs[0] + _CLEAR:
                        break
                    state = len(self._choices)
                    self._choices.append(Choice(edge, rank))
                    reaching[edge.span[1]].append((state, number, edge.cutout.right, 0))
                    for earlier, before, right, toll in here:
                        self._steps.append((earlier, state, toll + costs[rank]))
                        self.links.append((before, number, 128 * (edge.cutout.left - right) // size))
            skip, arrived = lattice.skip_toll((cut, following)), reaching[following]
            limit = _BEAM if arrived else FAR**2
            arrived += [
                (state, n, right, toll + skip) for state, n, right, toll in here if toll + skip < limit
            ]
        for earlier, before, _, toll in reaching[cuts[-1]]:
            self._steps.append((earlier, len(self._choices), toll))
            # A line may end in the middle of a word, so the end counts for little.
            self.links.append((before, blank, _WIDE_GAP))
        self._choices.append(None)

    def best_path(self, link_costs: list[int]) -> list[Choice]:
        totals, origins = [0] + [FAR**3] * (len(self._choices) - 1), [0] * len(self._choices)
        last = len(self._choices) - 1
        for (earlier, state, cost), link in zip(self._steps, link_costs, strict=True):
            total = totals[earlier] + cost + (link if state < last else link >> 2)
            if total < totals[state]:
                totals[state], origins[state] = total, earlier
        path, state = [], origins[last]
        while (choice := self._choices[state]) is not None:
            path.append(choice)
            state = origins[state]
        return path[::-1]


def _within_beam(lattice: Lattice, shape_costs: list[list[int]]) -> list[tuple[Edge, list[int]]]:
    """The edges that lie on a path not much worse, by shape alone, than the best."""
    cuts = lattice.strip.cuts
    moves = sorted(
        [(*edge.span, costs[0]) for edge, costs in zip(lattice.edges, shape_costs, strict=True)]
        + [(*span, lattice.skip_toll(span)) for span in pairwise(cuts)]
    )
    to, onward = {cuts[0]: 0}, {cuts[-1]: 0}
    for start, end, cost in moves:
        to[end] = min(to.get(end, FAR**2), to[start] + cost)
    for start, end, cost in reversed(moves):
        onward[start] = min(onward.get(start, FAR**2), onward[end] + cost)
    limit = to[cuts[-1]] + _BEAM
    return [
        (edge, costs)
        for edge, costs in zip(lattice.edges, shape_costs, strict=True)
        if to[edge.span[0]] + costs[0] + onward[edge.span[1]] <= limit
    ]


def _weigh(lattices: Sequence[Lattice], paths: list[list[Choice]], context: Context) -> None:
    """Set each choice's share."""
    choices = [choice for path in paths for choice in path]
    if not choices:
        return
    rows = []
    for lattice, path in zip(lattices, paths, strict=True):
        numbers = [context.blank, *(choice.number for choice in path), context.blank]
        between = [b.edge.cutout.left - a.edge.cutout.right for a, b in pairwise(path)]
        gaps = [_WIDE_GAP, *(128 * gap // lattice.strip.size for gap in between), _WIDE_GAP]
        rows += [(numbers[at], gaps[at], numbers[at + 2], gaps[at + 1]) for at in range(len(path))]
    before, gap_before, after, gap_after = np.array(rows).T[:, :, None]
    classes = _padded([choice.edge.classes for choice in choices], 0)
    costs = _padded([choice.edge.distances for choice in choices], FAR)
    costs += context.transitions(before, classes, gap_before)
    costs += context.transitions(classes, after, gap_after) >> np.where(after == context.blank, 2, 0)
    for choice, chances in zip(choices, shares(costs).tolist(), strict=True):
        choice.share = chances[choice.rank]


def _padded(rows: list[list[int]], filler: int) -> NDArray[np.int64]:
    return np.array([row if len(row) == TOP else row + [filler] * (TOP - len(row)) for row in rows], np.int64)
