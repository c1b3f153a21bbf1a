"""Step 6: match the models, by walking from a first stroke along the joins.

All models walk together, a stroke at a time, so that each step is a few operations on tables. A walk that
has run out of its block is incomplete; with merging on it may take its next stroke from a block close by.

Formats: costs are tenths of a pixel of unexplained ink; i16 in the tables of pairs, i32 elsewhere.
Each model keeps at most `_BEAM` walks, and none has more than seven strokes.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from firmware.strokes.geometry import LENGTHS_Q2, NEVER, Flags, Ints, cheapest, excess, total, where
from firmware.strokes.graph import Graph, Kind, Remedies
from firmware.strokes.models import CONSONANTS, MODELS
from firmware.strokes.notation import JOINS, PLACES, RELATIONS, ModelStroke
from firmware.strokes.skeleton import LABELS
from firmware.strokes.strokes import Strokes

_BEAM = 60
_LIMIT, _WALK_LIMIT, _MATCH_LIMIT = 90, 170, 200  # for one stroke or neighbour, a walk, and a whole jamo
_JOIN_REACH_Q2 = 34  # a join costs 1 for each quarter pixel that it is open, up to this

_STROKE_COST, _RING_COST = 3, 24  # for being there at all
_LABEL_COST, _LABEL_SLACK = 5, 2  # for each pixel with a wrong label, after the first two
# For each pixel by which a range is missed:
_SLOPE_COST, _SPAN_COST, _LENGTH_COST, _PLACE_COST = 8, 15, 10, 10

_DEPTH = max(len(model.strokes) for model in MODELS)
_MOST_NEIGHBOURS = max(len(stroke.neighbours) for model in MODELS for stroke in model.strokes)
_LOOKS = tuple(dict.fromkeys((s.labels, s.slope) for model in MODELS for s in model.strokes))
_USED = tuple(
    relation
    for relation in RELATIONS
    if relation in JOINS
    or any(n.relation == relation for model in MODELS for s in model.strokes for n in s.neighbours)
)


def _row(stroke: ModelStroke) -> list[int]:
    """Look, least and most length, and then relation, other stroke, low and high for each neighbour."""
    row = [_LOOKS.index((stroke.labels, stroke.slope)), *stroke.length]
    for neighbour in stroke.neighbours:
        row += [_USED.index(neighbour.relation), neighbour.stroke, *neighbour.span]
    return row + [-1, 0, 0, 0] * (_MOST_NEIGHBOURS - len(stroke.neighbours))


# [stroke, field, model]; a short model repeats its last stroke.
_TABLE = (
    np.array(
        [[_row(model.strokes[min(k, len(model.strokes) - 1)]) for model in MODELS] for k in range(_DEPTH)],
        np.int32,
    )
    .transpose(0, 2, 1)
    .copy()
)
_SIZES = np.array([len(model.strokes) for model in MODELS], np.int32)
_RARITY = np.array([model.rarity for model in MODELS], np.int32)
_BROKEN = np.array([model.broken for model in MODELS], np.bool_)
_DISTANCE_Q2 = np.array(LENGTHS_Q2, np.int16)
# A level stroke is written rightward, which the table of strokes calls 180 degrees.
_SLOPES = np.array([[a + 180 * (low < 0) for a in (low, high)] for _, (low, high) in _LOOKS], np.int32)
_FOREIGN = np.array(
    [
        [
            min((min((k - j) % 4, (j - k) % 4) for j in range(4) if LABELS[j] in own), default=0)
            for k in range(4)
        ]
        for own, _ in _LOOKS
    ],
    np.int32,
)
_RING = np.array([own == "O" for own, _ in _LOOKS], np.bool_)
_CURVED = np.array([len(own) > 1 for own, _ in _LOOKS], np.bool_)


class Walks(NamedTuple):
    """Matches of the first strokes of models, one row each."""

    model: Ints
    strokes: Ints
    cost: Ints


@dataclass(frozen=True, eq=False)
class Matches:
    """Whole jamo found in a glyph, one row each."""

    model: Ints
    strokes: Ints
    """A short model repeats its last stroke."""

    cost: Ints
    box: Ints
    pieces: Flags
    steps: list[Walks]
    """The walks after each step, finished or not."""


def match_models(graph: Graph, strokes: Strokes, remedies: Remedies) -> Matches:
    """Every place where a model fits well enough to be worth a thought."""
    looks = _look_costs(strokes)
    plausible = looks < _LIMIT
    costs, spans = _relations(graph, strokes, remedies)
    related = costs < _LIMIT
    apart = ~overlaps(strokes.pieces, strokes.pieces)
    gains = total(strokes.pieces, graph.weights)
    size = max(graph.width, graph.height)
    count = len(gains)

    # A vowel's stem or bar that is far too short need not be walked from.
    least = np.where(np.arange(len(MODELS), dtype=np.int32) < len(CONSONANTS), 3, _TABLE[0, 1] * size // 160)
    usable = ~_BROKEN | remedies.merge
    starts = plausible[_TABLE[0, 0]] & (strokes.length >= least[:, None]) & usable[:, None]
    model, first = np.divmod(where(starts), count)
    walks = Walks(model, first[:, None], looks[_TABLE[0, 0, model], first] + _RARITY[model])
    steps = [walks]
    for depth in range(1, _DEPTH):
        table = _TABLE[depth]
        model, chosen, cost = (column[_SIZES[walks.model] > depth] for column in walks)
        anchor = chosen[np.arange(len(model), dtype=np.int32), table[4, model]]
        options = related[table[3, model], anchor] & plausible[table[0, model]]
        for earlier in chosen.T:
            options &= apart[earlier]
        row, new = np.divmod(where(options), count)
        model = model[row]
        cost = cost[row] + looks[table[0, model], new]
        for field in range(3, len(table), 4):
            some = where((table[field, model] >= 0) & (cost < _WALK_LIMIT))
            relation, other, low, high = table[field : field + 4, model[some]]
            this, that = new[some], chosen[row[some], other]
            whole = np.where(
                relation < 2, strokes.length[that], np.where(relation < 4, strokes.length[this], size)
            )
            beyond = excess(spans[relation, that, this].astype(np.int32), low, high)
            cost[some] += costs[relation, that, this] + beyond * whole * _SPAN_COST // 100
        alive = where(cost < _WALK_LIMIT)
        chosen = np.hstack([chosen[row[alive]], new[alive, None]])
        best = cheapest(cost[alive] - gains[chosen].sum(axis=1, dtype=np.int32) // 4, model[alive], _BEAM)
        walks = Walks(model[alive[best]], chosen[best], cost[alive[best]])
        steps.append(walks)
    return _finish(graph, strokes, steps)


def overlaps(some: Flags, others: Flags) -> Flags:
    """[i, j]: whether some[i] and others[j] share a piece."""
    shared = np.zeros((len(some), len(others)), np.uint8)
    for a, b in zip(np.packbits(some, axis=1).T, np.packbits(others, axis=1).T.copy(), strict=True):
        shared |= a[:, None] & b
    return shared > 0


def _look_costs(strokes: Strokes) -> Ints:
    """[look, stroke]: the cost of a stroke's labels, slope and bow against each kind of model stroke."""
    foreign = np.maximum(_FOREIGN @ strokes.labels.T - _LABEL_SLACK, 0)
    # Degrees times length, over 57, is how far the stroke's end lies from where it should, in pixels.
    astray = excess(strokes.slope, _SLOPES[:, :1], _SLOPES[:, 1:]) * np.maximum(strokes.length, 6)
    bow = np.maximum(strokes.bow_q2 - 5 - _CURVED[:, None] * (strokes.length >> 1), 0)
    costs = _LABEL_COST * foreign + _SLOPE_COST * np.maximum(astray - 40, 0) // 57 + bow
    costs[_RING] = _RING_COST
    costs[_RING[:, None] != (strokes.head == strokes.tail)] = NEVER
    whole: Ints = costs + strokes.cost + _STROKE_COST
    return whole


def _relations(
    graph: Graph, strokes: Strokes, remedies: Remedies
) -> tuple[NDArray[np.int16], NDArray[np.int16]]:
    """[relation, earlier stroke, new stroke]: its cost, and the per cent that the model's range is for."""
    joins, apart_q2, along = _joins(graph, strokes, remedies)
    # Only the nearer end of a stroke can be the one that meets another.
    nearer = apart_q2[strokes.head] - apart_q2[strokes.tail]
    heads = np.where(nearer < 0, joins[strokes.head], np.int16(NEVER))
    tails = np.where(nearer > 0, joins[strokes.tail], np.int16(NEVER))
    costs = [heads.T, tails.T, heads, tails]
    spans = [along[strokes.head].T, along[strokes.tail].T, along[strokes.head], along[strokes.tail]]
    box = strokes.box.T.astype(np.int16)
    centres, extents = box[:2] + box[2:], box[2:] - box[:2]
    offsets = centres[:, None, :] - centres[:, :, None]  # in half pixels
    askew = np.maximum(np.abs(offsets) - 2 - np.maximum(extents[:, None, :], extents[:, :, None]) // 3, 0)
    for name, *signs in PLACES:
        if name in _USED:
            ahead = [sign * offset for sign, offset in zip(signs, offsets, strict=True) if sign]
            cost = sum(askew[axis] for axis in (0, 1) if not signs[axis]) * (_PLACE_COST >> 1)
            costs.append(np.where(np.minimum(ahead[0], ahead[-1]) > 2, cost, np.int16(NEVER)))
            spans.append(np.maximum(ahead[0], ahead[-1]) * 50 // max(graph.width, graph.height))
    return np.array(costs, np.int16), np.array(spans, np.int16)


def _joins(graph: Graph, strokes: Strokes, remedies: Remedies) -> tuple[NDArray[np.int16], ...]:
    """[node, stroke]: the cost of saying that the node lies on the stroke, how far off, and how far along."""
    nodes = np.array(graph.nodes, np.int32)
    pixels = np.array([pixel for piece in graph.pieces for pixel in piece.pixels], np.int32)
    sizes = np.array([len(piece.pixels) for piece in graph.pieces], np.int32)
    to_pixels = _DISTANCE_Q2[np.abs(nodes[:, 1:] - pixels[:, 1]), np.abs(nodes[:, :1] - pixels[:, 0])]
    apart_q2 = np.minimum.reduceat(to_pixels, np.cumsum(sizes, dtype=np.int32) - sizes, axis=1)

    blocks = np.array(graph.blocks, np.int32)
    tips = np.array([piece[:2] for piece in graph.pieces], np.int32)
    allowed = np.where(blocks[:, None] == blocks[tips[:, 0]], remedies.lost_joins, remedies.merge)
    costs = np.where(allowed, apart_q2, np.int16(NEVER))
    # The toll of the one piece of ink or bridge, if any, that leads from node to node.
    tolls = np.full((len(nodes), len(nodes)), NEVER, np.int16)
    for piece in graph.pieces:
        if piece.kind in (Kind.INK, Kind.BRIDGE):
            tolls[piece.start, piece.stop] = tolls[piece.stop, piece.start] = piece.cost
    costs = np.minimum(costs, tolls[:, tips].min(axis=2) + apart_q2)
    costs[apart_q2 > _JOIN_REACH_Q2] = NEVER
    costs[tips, np.arange(len(tips), dtype=np.int32)[:, None]] = 0

    stroke, piece_of = np.divmod(where(strokes.pieces), len(tips))
    firsts = where(np.diff(stroke, prepend=np.int32(-1)) > 0)
    joins, apart_q2 = (np.minimum.reduceat(table[:, piece_of], firsts, axis=1) for table in (costs, apart_q2))
    chords = nodes[strokes.tail] - nodes[strokes.head]
    reached = nodes @ chords.T - (nodes[strokes.head] * chords).sum(axis=1, dtype=np.int32)
    along = 100 * reached // np.maximum((chords * chords).sum(axis=1, dtype=np.int32), 1)
    return joins, apart_q2, np.clip(along, 0, 100).astype(np.int16)


def _finish(graph: Graph, strokes: Strokes, steps: list[Walks]) -> Matches:
    """Gather the finished walks, and now that their boxes are known, weigh their strokes' lengths."""
    done = [Walks(*(column[_SIZES[w.model] == depth] for column in w)) for depth, w in enumerate(steps, 1)]
    model, cost = np.concatenate([w.model for w in done]), np.concatenate([w.cost for w in done])
    places = np.arange(_DEPTH, dtype=np.int32)
    chosen = np.vstack([w.strokes[:, np.minimum(places, depth)] for depth, w in enumerate(done)]).T
    boxes = strokes.box[chosen]
    box = np.hstack([boxes[..., :2].min(axis=0), boxes[..., 2:].max(axis=0)])
    glyph = np.array([graph.width, graph.height], np.int32)
    frame = np.where(model[:, None] < len(CONSONANTS), np.maximum(box[:, 2:] - box[:, :2], 1), glyph)
    extents = boxes[..., 2:] - boxes[..., :2]
    shares = np.minimum(50 * extents // frame, 63)
    percent = _DISTANCE_Q2[shares[..., 1], shares[..., 0]].astype(np.int32) >> 1
    whole = np.where(shares[..., 0] > shares[..., 1], frame[:, 0], frame[:, 1])
    beyond = excess(percent, _TABLE[:, 1, model], _TABLE[:, 2, model]) * np.maximum(whole, 16)
    cost += (beyond * (places[:, None] < _SIZES[model])).sum(axis=0, dtype=np.int32) * _LENGTH_COST // 100
    good = where(cost < _MATCH_LIMIT)
    pieces = np.logical_or.reduce(strokes.pieces[chosen[:, good]], axis=0)
    return Matches(model[good], chosen.T[good], cost[good], box[good], pieces, steps)
