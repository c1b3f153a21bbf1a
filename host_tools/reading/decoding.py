"""The cheapest way through each lattice, by shape and by language together.

Language only chooses among characters whose shapes are close: one that is `_CLEAR` worse than the best
is never considered, so a strange word that is clearly printed is read as it stands.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from host_tools.matching.exact import NAT, pooled, shares
from host_tools.matching.matcher import FAR
from host_tools.reading.arrays import Flags, Ints, ranges
from host_tools.reading.context import Context, weighed
from host_tools.reading.cutting import EDGE, TOP, Edges
from host_tools.reading.lattice import Lattice
from host_tools.reading.paths import Paths
from host_tools.reading.pitch import crowding, misfits

_CLEAR = 6 * NAT
_BEAM = 8 * NAT
"""A cut, or a pair of candidates, that is so much worse than the best by shape is out of the running."""
_WORD_BEAM = 7 * NAT
"""And so is a link that is so much worse in the first decoding."""
_MOST_SKIPPED = 12 * NAT
"""More ink than this is left unread only where the best path by shape leaves it."""


class Reading(NamedTuple):
    """The best path through all the lines, one element a character."""

    edges: Edges
    nodes: Ints
    numbers: Ints
    """The class that was taken."""

    distances: Ints
    shares: Ints
    """Its chance in Q16, in the light of the whole line, beside other candidates and other cuts."""


class Trellis:
    """The edges that are in the running and the links between them.

    A node is an edge, or a break between lines, which is read as a blank. A state is a node's candidate.
    """

    def __init__(self, lattice: Lattice, context: Context) -> None:
        self._context, blank = context, context.blank
        self._nodes, tolls, (first, second, skipped, slack) = _graph(lattice, blank)
        nodes, distances = self._nodes, self._nodes["distances"]
        self._live = (distances <= distances[:, :1] + _CLEAR) & (distances < FAR)
        self._costs = distances + (tolls - pooled(distances))[:, None] + misfits(lattice, nodes)
        self._node, self._rank = np.nonzero(self._live)
        self._class = nodes["classes"][self._live]

        counts = self._live.sum(axis=1)
        states = np.cumsum(counts) - counts
        pair, both = ranges(0 * first, counts[first] * counts[second])
        source, target = np.divmod(both, counts[second][pair]) + states[[first[pair], second[pair]]]
        behind = (distances - distances[:, :1])[self._live]
        close = np.flatnonzero(slack[pair] + behind[source] + behind[target] <= _BEAM)
        pair, source, target = pair[close], source[close], target[close]
        size, ends = lattice.ribbon.size[nodes["line"]], nodes["classes"][:, 0] == blank
        gaps = 128 * (nodes["left"][second] - nodes["right"][first]) // size[first]
        gaps[ends[first] | ends[second]] = 128
        before, after = self._class[source], self._class[target]
        costs, spaced = context.transitions(before, after, gaps[pair])
        if context.language:
            hanja = np.append(lattice.recogniser.matcher.is_hanja, False)
            costs -= weighed(lattice.habits.hanja_odds() * (hanja[after] & (spaced | ~hanja[before])))
        costs[after == blank] >>= 2  # a line may end in the middle of a word
        costs += (skipped + crowding(lattice, nodes, first, second))[pair]
        self._links = _Links(source, target, costs, spaced | (before == blank) | (after == blank))

    def by_pairs(self) -> Reading:
        """The first decoding. The links that it leaves far behind are dropped."""
        links = self._links
        paths = Paths(len(self._node), links.source, links.target, self._paid())
        slack = paths.slack()
        reading = self._reading(paths.best(), slack)
        kept = np.flatnonzero(slack <= _WORD_BEAM)
        kept = kept[links.source[kept].argsort(kind="stable")]
        self._links = _Links(*(column[kept] for column in links))
        return reading

    def adjust(self, reading: Reading, costs: Ints) -> None:
        """Add a row of `costs` to the candidates of each character."""
        self._costs[reading.nodes] += costs

    def by_words(self) -> Reading:
        """The second decoding, from link to link, so that a character is seen after the two before it."""
        (source, target, _, spaced), blank, count = self._links, self._context.blank, len(self._links.source)
        first, second = ranges(source.searchsorted(target), source.searchsorted(target, "right"))
        before, here, after = (self._class[state] for state in (source[first], target[first], target[second]))
        words = self._context.words(
            np.where(spaced[first], blank, before), here, np.where(spaced[second], blank, after)
        )
        words[(here == blank) | (after == blank)] = 0
        words[before == blank] >>= 1  # nor need a line begin with a word
        paid, opening = self._paid(), np.flatnonzero(source == 0)
        closing = np.flatnonzero(target == len(self._node) - 1)
        arcs = (
            (-1 + 0 * opening, opening, paid[opening]),
            (first, second, paid[second] + words),
            (closing, count + 0 * closing, 0 * closing),
        )
        start, end, costs = np.hstack(arcs)
        paths = Paths(count + 2, start + 1, end + 1, costs)
        return self._reading(end[paths.best()[:-1]], (paths.before + paths.after)[1:-1])

    def _paid(self) -> Ints:
        """For each link and the state that it leads to."""
        return np.asarray(self._links.costs + self._costs[self._live][self._links.target])

    def _reading(self, best: Ints, slack: Ints) -> Reading:
        """From the links of the best path, and every link's slack."""
        (source, target, _, _), node, classes = self._links, self._node, self._class
        states = target[best]
        states = states[classes[states] != self._context.blank]
        nodes, ranks = node[states], self._rank[states]
        slacks = np.full((len(self._nodes), TOP + 1), FAR)
        np.minimum.at(slacks.reshape(-1), (node * (TOP + 1) + self._rank)[target], slack)
        # A path that cuts otherwise has a link that leaps over the node. It is no rival if it reads the same.
        close = np.flatnonzero((slack > 0) & (slack < _CLEAR) & (node[target] > node[source] + 1))
        link, over = ranges(
            nodes.searchsorted(node[source[close]], "right"), nodes.searchsorted(node[target[close]])
        )
        link, taken = close[link], classes[states[over]]
        rival = (classes[source[link]] != taken) & (classes[target[link]] != taken)
        np.minimum.at(slacks[:, TOP], nodes[over[rival]], slack[link[rival]])
        edges, chosen = self._nodes.take(nodes), (np.arange(len(nodes)), ranks)
        return Reading(
            edges, nodes, classes[states], edges["distances"][chosen], shares(slacks[nodes])[chosen]
        )


class _Links(NamedTuple):
    source: Ints
    target: Ints
    costs: Ints
    spaced: Flags


def _graph(lattice: Lattice, blank: int) -> tuple[Edges, Ints, tuple[Ints, Ints, Ints, Ints]]:
    """The nodes in order, their tolls, and which may follow which, with the toll for the ink between and
    the pair's slack."""
    places, paths, count = lattice.cuts.places, lattice.paths(), len(lattice.edges)
    steps = np.flatnonzero(lattice.cuts.break_at[places[:-1]])
    breaks = np.zeros(len(steps), EDGE)
    breaks["start"], breaks["end"], breaks["classes"] = places[steps], places[steps + 1], blank
    breaks["distances"][:, 1:] = FAR
    slack = paths.slack()[:count]
    edges = lattice.edges[slack <= _BEAM]
    nodes = np.concatenate([edges, breaks])
    order = nodes["start"].argsort(kind="stable")
    tolls = np.append(lattice.tolls(edges), 0 * steps)[order]
    best = np.append(slack[slack <= _BEAM] == 0, steps >= 0)[order]
    nodes = nodes.take(order)

    start, end = (np.searchsorted(places, nodes[name]) for name in ("start", "end"))
    skips = lattice.skip_tolls()
    skips[steps] = FAR
    skipped = np.append(0, np.cumsum(skips))
    reach = np.searchsorted(skipped, skipped[end] + _MOST_SKIPPED) - 1
    reach = np.maximum(reach, start[best].take(np.searchsorted(start[best], end), mode="clip"))
    first, second = ranges(np.searchsorted(start, end), np.searchsorted(start, reach, "right"))
    between = skipped[start[second]] - skipped[end[first]]
    costs = tolls + NAT * (nodes["classes"][:, 0] != blank)
    slack = (paths.before[start] + costs)[first] + between + (costs + paths.after[end])[second]
    kept = slack <= _BEAM
    return nodes, tolls, (first[kept], second[kept], between[kept], slack[kept])
