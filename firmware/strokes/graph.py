"""The skeleton as straight pieces between nodes, with its gaps bridged, grouped into blocks (step 4).

A bridge is a piece with no ink: a stroke may run over it at a price, but none has to. So a false join
costs nothing but search, and the reach can be generous.

Formats: places are pixels of the working grid, lengths Q2, costs tenths of a pixel of unexplained ink.
"""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from enum import Enum
from itertools import pairwise
from typing import NamedTuple

from firmware.strokes.gaps import Gap, find_far_gaps, find_gaps
from firmware.strokes.geometry import Point, distance_q2
from firmware.strokes.skeleton import LABELS, End, Skeleton, direction_label, label_chain, line

REACH = 2
"""The paper's m, on the working grid; it grows with the glyph because the grid does."""

FAR_REACH = 5
"""The larger m with which blocks are merged."""

_STRAY_Q2 = 7  # a piece strays no further than this from its chord
_SNAP = 2  # a new node this close to an old one is the old one
_BRIDGE_COST, _FAR_COST, _PAPER_COST = 4, 14, 4
_SERIF_Q2 = 30  # the longest hook at the head of an upright that counts as a serif


class Remedies(NamedTuple):
    """The paper's three remedies for broken strokes."""

    bridge: bool = True
    """Bridge small gaps before the blocks are formed."""

    merge: bool = True
    """Let an incomplete match reach further, into the next block."""

    lost_joins: bool = True
    """Let a jamo match with a join lost, while its strokes hold together in one block."""


class Kind(Enum):
    """What a piece is made of: ink, or a gap that one of the remedies crosses."""

    INK = "ink"
    BRIDGE = "bridge"
    MERGE = "merge"
    LOST_JOIN = "lost join"


class Piece(NamedTuple):
    """A straight run of the skeleton from node `start` to node `stop`."""

    start: int
    stop: int
    pixels: list[Point]
    labels: list[int]
    kind: Kind = Kind.INK
    cost: int = 0
    """The price of running a stroke over it."""


@dataclass(frozen=True, eq=False)
class Graph:
    """All that matching needs to know of a glyph."""

    width: int
    height: int
    nodes: list[Point]
    pieces: list[Piece]
    weights: list[int]
    """For each piece, the cost of leaving it out of every jamo."""

    blocks: list[int]
    """For each node, its block, counted from 0 in reading order."""


def build_graph(skeleton: Skeleton, remedies: Remedies) -> Graph:
    """Cut the chains at their corners and where gaps land, and join them up."""
    near = find_gaps(skeleton, REACH) if remedies.bridge else []
    landings = [gap.stop for gap in near] + _level_cuts(skeleton)
    nodes: list[Point] = []
    node_at = _crossings(skeleton, nodes)
    pieces = []
    for chain in skeleton.chains:
        labels = label_chain(chain)
        cuts = _corners(chain, 0, len(chain) - 1)
        for place in [chain.index(landing) for landing in landings if landing in chain]:
            if min(abs(place - cut) for cut in cuts) > _SNAP:
                cuts.append(place)
        cuts.sort()
        for cut in cuts:
            if chain[cut] not in node_at:
                node_at[chain[cut]] = len(nodes)
                nodes.append(chain[cut])
        for low, high in pairwise(cuts):
            start, stop = node_at[chain[low]], node_at[chain[high]]
            if start != stop:
                pieces.append(Piece(start, stop, chain[low : high + 1], labels[low:high]))
    weights = _weights(pieces, nodes, skeleton.pen_q2)
    far = find_far_gaps(skeleton, _tips(nodes, pieces), FAR_REACH) if pieces else []
    for gap in near:
        _span(gap, Kind.BRIDGE, nodes, pieces)
    blocks = _blocks(nodes, pieces)
    for gap in far:
        if blocks[_nearest(nodes, gap.start)] != blocks[_nearest(nodes, gap.stop)]:
            if remedies.merge:
                _span(gap, Kind.MERGE, nodes, pieces)
        elif remedies.lost_joins:
            _span(gap, Kind.LOST_JOIN, nodes, pieces)
    height, width = skeleton.ink.shape
    return Graph(width, height, nodes, pieces, weights + [0] * (len(pieces) - len(weights)), blocks)


def _crossings(skeleton: Skeleton, nodes: list[Point]) -> dict[Point, int]:
    """Add a node for each crossing. Thinning leaves some as clusters, whose pixels share one node."""
    node_at: dict[Point, int] = {}
    for at, chains in Counter(chain[side] for chain in skeleton.chains for side in (0, -1)).items():
        if chains > 2:
            close = [node for pixel, node in node_at.items() if distance_q2(pixel, at) < 4 * _SNAP]
            node_at[at] = close[0] if close else len(nodes)
            if not close:
                nodes.append(at)
    return node_at


def _corners(chain: list[Point], low: int, high: int) -> list[int]:
    """The places at which to cut chain[low..high] into straight pieces, both its ends among them."""
    cuts, pending = [low], [high]
    while pending:
        corner = _farthest(chain, cuts[-1], pending[-1])
        if corner:
            pending.append(corner)
        else:
            cuts.append(pending.pop())
            if len(cuts) > 2 and not _farthest(chain, cuts[-3], cuts[-1]):
                del cuts[-2]
    return cuts


def _farthest(chain: list[Point], low: int, high: int) -> int:
    """The place between two that strays most from their chord; 0 if none strays far."""
    if high - low < 3:
        return 0
    (x0, y0), (x1, y1) = chain[low], chain[high]
    if (x0, y0) == (x1, y1):
        return (low + high) >> 1
    dx, dy = x1 - x0, y1 - y0
    strays = [abs((x - x0) * dy - (y - y0) * dx) for x, y in chain[low:high]]
    most = max(strays)
    return low + strays.index(most) if 16 * most > _STRAY_Q2 * distance_q2(chain[low], chain[high]) else 0


def _level_cuts(skeleton: Skeleton) -> list[Point]:
    """Where one stroke may span two jamo: level with the end of a parallel stroke close by.

    The stem of 갑 can run on into the ㅂ, and a bar of the ㄹ of 려 into the ㅕ, with no corner to show it.
    """
    free = {end.at for end in skeleton.ends}
    bound = {
        pixel
        for chain in skeleton.chains
        if chain[0] not in free or chain[-1] not in free
        for pixel in chain[3:-3]
    }
    cuts: list[Point] = []
    for (x, y), (dx, dy) in skeleton.ends:
        if dx == 0 and dy < 0 and 2 * y > skeleton.ink.shape[0]:
            cuts += [(to, y) for to in range(x + 4, x + 32) if (to, y) in bound][:1]
        elif dy == 0 and dx > 0 and 4 * x < 3 * skeleton.ink.shape[1]:
            cuts += [(x, to) for to in range(y - 18, y + 19) if (x, to) in bound]
    return cuts


def _weights(pieces: list[Piece], nodes: list[Point], pen_q2: int) -> list[int]:
    """Each piece's ink, less what lies inside the stroke that it meets and what may be a serif."""
    degree = Counter(node for piece in pieces for node in piece[:2])
    uprights = [
        piece[:2] for piece in pieces if 2 * piece.labels.count(LABELS.index("V")) > len(piece.labels)
    ]
    tops, bottoms = (
        {pick(ends, key=lambda node: nodes[node][1]) for ends in uprights} for pick in (min, max)
    )
    heads = tops - bottoms
    weights = []
    for piece in pieces:
        length_q2 = distance_q2(nodes[piece.start], nodes[piece.stop])
        hidden_q2 = sum(pen_q2 >> 2 for node in piece[:2] if degree[node] > 2)
        weight = max(10 * (length_q2 - hidden_q2) >> 2, 2)
        (tip, root), _ = sorted((piece[:2], piece[1::-1]), key=lambda ends: nodes[ends[0]])
        serif = (
            degree[tip] == 1 and root in heads and length_q2 <= _SERIF_Q2 and nodes[tip][1] < nodes[root][1]
        )
        weights.append(weight // 3 if serif else weight)
    return weights


def _tips(nodes: list[Point], pieces: list[Piece]) -> list[End]:
    """Both ends of every piece, each heading away from it."""
    spans = [(nodes[piece.start], nodes[piece.stop]) for piece in pieces]
    return [End(b, (b[0] - a[0], b[1] - a[1])) for span in spans for a, b in (span, span[::-1])]


def _nearest(nodes: list[Point], at: Point) -> int:
    return nodes.index(at) if at in nodes else min(range(len(nodes)), key=lambda n: distance_q2(nodes[n], at))


def _span(gap: Gap, kind: Kind, nodes: list[Point], pieces: list[Piece]) -> None:
    """Add the piece that crosses a gap, unless it lands between nodes or they are joined already."""
    start, stop = _nearest(nodes, gap.start), _nearest(nodes, gap.stop)
    if start == stop or distance_q2(nodes[stop], gap.stop) > 4 * _SNAP + 4:
        return
    if all(piece[:2] not in ((start, stop), (stop, start)) for piece in pieces):
        a, b = nodes[start], nodes[stop]
        pixels = [a, *line(a, b), b]
        labels = [direction_label(b[0] - a[0], b[1] - a[1])] * (len(pixels) - 1)
        cost = (_BRIDGE_COST if kind is Kind.BRIDGE else _FAR_COST) + _PAPER_COST * gap.paper
        pieces.append(Piece(start, stop, pixels, labels, kind, cost))


def _blocks(nodes: list[Point], pieces: list[Piece]) -> list[int]:
    """The connected groups of nodes. A lone short stroke, as on ㅊ and ㅎ, joins the group just below it."""
    group = list(range(len(nodes)))

    def unite(a: int, b: int) -> None:
        old, new = group[a], group[b]
        group[:] = [new if number == old else number for number in group]

    for piece in pieces:
        unite(piece.start, piece.stop)
    sizes = Counter(group)
    for piece in [piece for piece in pieces if sizes[group[piece.start]] == 2 and len(piece.pixels) <= 16]:
        x, y = piece.pixels[len(piece.pixels) >> 1]
        under = {(x, y + down) for down in range(1, 9)}
        for other in pieces:
            if other is not piece and not under.isdisjoint(other.pixels):
                unite(piece.start, other.start)
                break
    in_order = sorted(range(len(nodes)), key=lambda node: nodes[node][0] + 2 * nodes[node][1])
    numbers = list(dict.fromkeys(group[node] for node in in_order))
    return [numbers.index(number) for number in group]
