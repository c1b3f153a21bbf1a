"""Every way of reading pieces of the graph as one stroke: the runs that are nearly straight, and the rings.

Part of a run is a stroke too, at a price; that is how one line comes to be shared by two jamo.
A stroke goes from its head to its tail as it is written: rightward if it is level, downward if not.

Formats: all tables are i32. At most `MOST_STROKES` are kept, from at most `_MOST_STEPS` steps of search.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from firmware.fixed import atan2_degrees
from firmware.strokes.geometry import LENGTHS_Q2, Flags, Ints, distance_q2
from firmware.strokes.graph import Graph, Kind

MOST_STROKES = 200
_MOST_STEPS = 4000
_TURN = 62  # degrees by which one long piece may turn from the last within a stroke
_SHORT_Q2 = 15  # a piece as short as this has no direction to speak of
_CUT_COST = 28
_ROUND, _ROUND_COST = range(125, 161), 3
_TRIM = 9  # a loop's box leaves out a ninth of its pixels on each side


class _Way(NamedTuple):
    """A piece, entered from one of its nodes."""

    piece: int
    to: int
    angle: int
    length_q2: int
    inked: bool


class _Run(NamedTuple):
    cost: int
    head: int
    tail: int
    slope: int
    bow_q2: int
    pieces: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Strokes:
    """The possible strokes of a glyph, one row each."""

    head: Ints
    tail: Ints
    """Nodes; a ring's are the same."""

    slope: Ints
    """Degrees counter-clockwise from tail to head: 45 for R, 90 for V, 135 for L and 180 for H."""

    bow_q2: Ints
    """How far it strays from its chord."""

    length: Ints
    box: Ints
    """(n, 4): left, top, right, bottom, all inclusive."""

    labels: Ints
    """(n, 4): how many of its pixels have each label."""

    cost: Ints
    """For the gaps that it crosses, the lines that it cuts short, and a ring's want of roundness."""

    pieces: Flags
    """[stroke, piece]."""


def find_strokes(graph: Graph) -> Strokes:
    """The strokes that a graph may hold, the plainest first."""
    ways: list[list[_Way]] = [[] for _ in graph.nodes]
    for number, piece in enumerate(graph.pieces):
        a, b = graph.nodes[piece.start], graph.nodes[piece.stop]
        angle, length_q2 = atan2_degrees(b[1] - a[1], a[0] - b[0]), distance_q2(a, b)
        inked = piece.kind is Kind.INK
        ways[piece.start].append(_Way(number, piece.stop, angle, length_q2, inked))
        ways[piece.stop].append(_Way(number, piece.start, (angle + 180) % 360, length_q2, inked))
    runs = _rings(graph, ways) + sorted(_runs(graph, ways), key=lambda run: run.cost + 2 * run.bow_q2)
    del runs[MOST_STROKES:]
    cost, head, tail, slope, bow_q2 = np.array([run[:5] for run in runs], np.int32).reshape(-1, 5).T
    pieces = np.zeros((len(runs), len(graph.pieces)), np.bool_)
    pieces[[row for row, run in enumerate(runs) for _ in run.pieces], [p for r in runs for p in r.pieces]] = (
        True
    )
    counts = np.array([[piece.labels.count(k) for k in range(4)] for piece in graph.pieces], np.int32)
    nodes = np.array(graph.nodes, np.int32)
    corners = nodes[np.array([piece[:2] for piece in graph.pieces], np.int32)]
    low = np.where(pieces[:, None], corners.min(axis=1).T, 99).min(axis=2)
    high = np.where(pieces[:, None], corners.max(axis=1).T, 0).max(axis=2)
    length = np.array([LENGTHS_Q2[y][x] + 2 >> 2 for x, y in (high - low).tolist()], np.int32)
    return Strokes(head, tail, slope, bow_q2, length, np.hstack([low, high]), pieces @ counts, cost, pieces)


def _turn(before: int, after: int) -> int:
    """Degrees, -180 to 179, counter-clockwise."""
    return (after - before + 180) % 360 - 180


def _runs(graph: Graph, ways: list[list[_Way]]) -> list[_Run]:
    nodes = graph.nodes
    runs = []
    # The nodes and pieces so far, the last way taken, the length walked and the tolls paid.
    pending: list[tuple[tuple[int, ...], tuple[int, ...], _Way, int, int]] = [
        ((head, way.to), (way.piece,), way, way.length_q2, 0)
        for head, out in enumerate(ways)
        for way in out
        if way.inked and (way.angle < 235 or way.angle > 345)
    ]
    for _ in range(_MOST_STEPS):
        if not pending:
            break
        visited, pieces, last, walked_q2, cost = pending.pop()
        (x0, y0), (x1, y1) = nodes[visited[0]], nodes[last.to]
        dx, dy = x1 - x0, y1 - y0
        chord_q2 = LENGTHS_Q2[abs(dy)][abs(dx)]
        if not chord_q2 or 4 * walked_q2 > 5 * chord_q2 + 16:
            continue
        strays = [abs((nodes[node][0] - x0) * dy - (nodes[node][1] - y0) * dx) for node in visited]
        bow_q2 = 16 * max(strays) // chord_q2
        if bow_q2 > 6 + chord_q2 // 5:
            continue
        slope = atan2_degrees(dy, -dx)
        if last.inked and 5 <= slope <= 215:
            cuts = _cut_cost(ways[last.to], slope) + _cut_cost(ways[visited[0]], slope + 180)
            runs.append(_Run(cost + cuts, visited[0], last.to, slope, bow_q2, pieces))
        for way in ways[last.to]:
            sharp = _TURN if min(way.length_q2, last.length_q2) > _SHORT_Q2 else 95
            if way.to not in visited and abs(_turn(last.angle, way.angle)) <= sharp:
                toll = cost + graph.pieces[way.piece].cost
                pending.append(
                    ((*visited, way.to), (*pieces, way.piece), way, walked_q2 + way.length_q2, toll)
                )
    return runs


def _cut_cost(ways: list[_Way], angle: int) -> int:
    """The cost of ending a stroke where its ink leads straight on and nothing else meets it."""
    inked = [way for way in ways if way.inked]
    straight = any(way.length_q2 > _SHORT_Q2 and abs(_turn(angle, way.angle)) < 20 for way in inked)
    return _CUT_COST if straight and len(inked) == 2 else 0


def _rings(graph: Graph, ways: list[list[_Way]]) -> list[_Run]:
    """The faces of the graph that are about round, found by always taking the sharpest turn to the left."""
    rings: list[_Run] = []
    walked: set[_Way] = set()
    for way in [way for out in ways for way in out]:
        face: list[_Way] = []
        while way not in walked:
            walked.add(way)
            face.append(way)
            turns = [-999 if out.piece == way.piece else _turn(way.angle, out.angle) for out in ways[way.to]]
            way = ways[way.to][turns.index(max(turns))]
        sides = [step.piece for step in face]
        rim = [step for step in face if sides.count(step.piece) == 1]
        if 3 <= len(rim) <= 16:
            cost = _unroundness(graph, rim) + sum(graph.pieces[step.piece].cost for step in rim)
            ring = _Run(cost, rim[0].to, rim[0].to, 0, 0, tuple(sorted(step.piece for step in rim)))
            if cost < 160 and all(ring.pieces != other.pieces for other in rings):
                rings.append(ring)
    return rings


def _unroundness(graph: Graph, rim: list[_Way]) -> int:
    """The cost of calling a loop a ring, from how far it reaches into each corner of its box.

    In hundredths of the half-sides a circle reaches 141, a square 200 and a diamond 100.
    """
    pixels = [pixel for step in rim for pixel in graph.pieces[step.piece].pixels]
    trim = len(pixels) // _TRIM  # a stroke that touches the loop pulls a few pixels outward
    (left, right), (top, bottom) = (
        (axis[trim], axis[~trim]) for axis in map(sorted, zip(*pixels, strict=True))
    )
    width, height, across, down = right - left, bottom - top, right + left, bottom + top
    if min(width, height) < 3:
        return 999
    falling = [(2 * x - across) * height + (2 * y - down) * width for x, y in pixels]
    rising = [(2 * x - across) * height - (2 * y - down) * width for x, y in pixels]
    reaches = [
        100 * far // (width * height) for far in (max(falling), -min(falling), max(rising), -min(rising))
    ]
    return _ROUND_COST * sum(max(reach - _ROUND[-1], _ROUND[0] - reach, 0) for reach in reaches) >> 2
