"""Inexact matching of a glyph's graph against prototypes.

Two writers seldom give the same nodes: a curve is three segments in one hand and five in another, and
strokes touch or do not. So nodes are not paired one to one. Each graph is split into `PIECES` pieces of
equal length, which inherit their node's direction and, near its ends, its edges. Every piece of each graph
is then substituted by the cheapest piece of the other, as in the Hausdorff bound of graph edit distance.

1. A histogram of directions by zone picks a shortlist.
2. Twice, the glyph is bent toward each prototype: a piece follows the pull on those around it.
3. The distance is the cost of the substitutions, and of the bending.

Formats: attributes are i16 in half cells of the sketch's grid, and a substitution's cost, the sum of their
squared differences, is an i16 under 20,000. Sums are i32. Work is `PIECES` squared for each prototype of
the shortlist, three times.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from firmware.fixed import isqrt
from firmware.shape.sketch import DOWN, GRID, LEFT, RIGHT, UP, Sketch

PIECES = 48

# The weights of the attributes, in half cells, beside position's 1.
_DIRECTION = 4
_OPEN_END = 6
_CONTACT = 3
_SURROUNDINGS_Q2 = 5
_END_REACH_Q2 = 48  # how far along a segment its end is felt

_WORST = 4  # so many of the dearest substitutions count twice: one short stroke tells 어 from 이
_CROWDING = 8  # the price of several pieces choosing the same one
_ZONES = np.array([10, 19, 28, 36, 45, 54], np.int16)
_BATCH = 512


def _bell(width: int) -> NDArray[np.int16]:
    """A Q6 weight for each squared distance, which falls to about a third at `width`."""
    room = np.maximum(256 - np.arange(8 * GRID * GRID, dtype=np.int32) * 64 // (width * width), 0)
    return np.array((room * room >> 8) ** 2 >> 10, np.int16)


_NEAR, _STIFFNESS = _bell(12), (_bell(24), _bell(16))
_ROOTS_Q2 = np.array([isqrt(value << 4) for value in range(2048)], np.int32)
_LEANS = np.array(
    [(bool(arms & DOWN) - bool(arms & UP), bool(arms & RIGHT) - bool(arms & LEFT)) for arms in range(16)],
    np.int32,
)


class Match(NamedTuple):
    """How far a glyph is from one prototype."""

    distance: int
    prototype: int
    substitution: int
    bending: int
    """The two parts of `distance`."""


class Matcher:
    """Prototype sketches, laid end to end: `counts` has the number of segments of each, at least one."""

    def __init__(self, segments: Sketch, counts: NDArray[np.uint8]) -> None:
        batches = np.cumsum(counts, dtype=np.int32)[_BATCH - 1 : -1 : _BATCH]
        self._pieces = np.concatenate(
            [
                _split(batch, counts[number * _BATCH : (number + 1) * _BATCH])
                for number, batch in enumerate(np.split(segments, batches))
            ]
        )
        self._signatures = np.concatenate(
            [_signatures(self._pieces[start : start + _BATCH]) for start in range(0, len(counts), _BATCH)]
        )
        self._norms = np.einsum("pk,pk->p", self._signatures, self._signatures)

    def match(self, glyph: Sketch, shortlist: int) -> list[Match]:
        """The `shortlist` likeliest prototypes, nearest first."""
        pieces = _split(glyph, np.array([len(glyph)], np.uint8))
        rough = self._norms - 2 * np.einsum("pk,k->p", self._signatures, _signatures(pieces)[0])
        chosen = np.argsort(rough, kind="stable")[:shortlist].astype(np.int32)
        substitution, bending = _compare(_in_context(pieces)[0], _in_context(self._pieces[chosen]))
        columns = (substitution + bending, chosen, substitution, bending)
        return sorted(Match(*row) for row in np.stack(columns, axis=1).tolist())


def _split(segments: Sketch, counts: NDArray[np.uint8]) -> NDArray[np.int8]:
    """[graph, attribute, piece]; the attributes are pairs: place, direction, open end, contact."""
    nodes = segments.astype(np.int32).T
    steps = nodes[2:4] - nodes[:2]
    lengths = np.maximum(2 * _ROOTS_Q2[steps[0] ** 2 + steps[1] ** 2], 1)  # Q2 half cells
    reached = np.cumsum(lengths, dtype=np.int32)
    stops = reached[np.cumsum(counts, dtype=np.int32) - 1][:, None]
    starts = np.concatenate([np.zeros((1, 1), np.int32), stops[:-1]])
    along = starts + (2 * np.arange(PIECES, dtype=np.int32) + 1) * (stops - starts) // (2 * PIECES)
    node = np.searchsorted(reached, along, "right").astype(np.int32)
    length, left, step = lengths[node], reached[node] - along, steps[:, node]
    place = 2 * nodes[:2, node] + 1 + (4 * step * (length - left) + length) // (2 * length)
    unit = (step << 9) // length  # Q6
    doubled = np.stack([unit[1] ** 2 - unit[0] ** 2, 2 * unit[0] * unit[1]])  # a segment has no head or tail
    first, second = nodes[4:, node]
    at_first, at_second = np.maximum(_END_REACH_Q2 - (length - left), 0), np.maximum(_END_REACH_Q2 - left, 0)
    outward = unit * (at_second * (second == 0) - at_first * (first == 0))
    contact = _LEANS.T[:, first] * at_first + _LEANS.T[:, second] * at_second
    attributes = (
        place,
        _scaled(doubled * _DIRECTION, 1 << 12),
        _scaled(outward * _OPEN_END, _END_REACH_Q2 << 6),
        _scaled(contact * _CONTACT, _END_REACH_Q2),
    )
    return np.concatenate(attributes).transpose(1, 0, 2).astype(np.int8, order="C")


def _scaled(values: NDArray[np.int32], divisor: int | NDArray[np.int32]) -> NDArray[np.int32]:
    return (2 * values + divisor) // (2 * divisor)


def _signatures(pieces: NDArray[np.int8]) -> NDArray[np.int32]:
    """The root of the length in each of 4 directions and 6x6 overlapping zones."""
    places = np.clip(pieces[:, :2, None].astype(np.int16), _ZONES[0], _ZONES[-1])
    shares = np.maximum(9 - np.abs(places - _ZONES[:, None]), 0)
    directions = np.maximum(np.concatenate([pieces[:, 2:4], -pieces[:, 2:4]], axis=1) + _DIRECTION // 2, 0)
    by_rows = (directions[:, :, None] * shares[:, :1]).reshape(len(pieces), -1, PIECES)
    sums = np.einsum("gan,gbn->gab", by_rows, shares[:, 1])  # at most 48 * 6 * 81
    roots: NDArray[np.int32] = _ROOTS_Q2[np.minimum(sums >> 1, len(_ROOTS_Q2) - 1)]
    return roots.reshape(len(pieces), -1)


def _gaps(ours: NDArray[np.int16], theirs: NDArray[np.int16]) -> NDArray[np.int16]:
    """Squared differences of [..., attribute, piece], summed: [..., our piece, their piece]."""
    total = np.zeros((*theirs.shape[:-2], PIECES, PIECES), np.int16)
    for attribute in range(theirs.shape[-2]):
        difference = ours[..., attribute, :, None] - theirs[..., attribute, None, :]
        difference *= difference
        total += difference
    return total


def _in_context(pieces: NDArray[np.int8]) -> NDArray[np.int16]:
    """Add a pair of attributes: the way to the middle of the skeleton nearby, joined or not."""
    places = pieces[:, :2].astype(np.int16)
    weights = _NEAR.take(_gaps(places, places)).astype(np.int32)
    total = weights.sum(axis=2, dtype=np.int32)[:, None]
    offsets = np.einsum("gab,gxb->gxa", weights, places.astype(np.int32)) - total * places
    return np.concatenate([pieces, _scaled(offsets * _SURROUNDINGS_Q2, 4 * total).astype(np.int16)], axis=1)


def _compare(
    glyph: NDArray[np.int16], others: NDArray[np.int16]
) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
    """The costs of substitution and of bending against each prototype, in Q3 for one piece."""
    home, targets = glyph[:2], others[:, :2]
    unlike, apart = _gaps(glyph[2:], others[:, 2:]), _gaps(home, home)
    each = np.arange(len(others), dtype=np.int32)[:, None, None]
    axes = np.arange(2, dtype=np.int32)[:, None]
    places = np.broadcast_to(home, targets.shape)
    for round_, bell in enumerate(_STIFFNESS):
        costs = unlike + _gaps(places, targets)
        ours, theirs = (costs.argmin(axis=axis).astype(np.int32)[:, None] for axis in (2, 1))
        pull = (targets[each, axes, ours] - places).astype(np.int32)
        np.add.at(pull, (each, axes, theirs), (targets - places[each, axes, theirs]).astype(np.int32))
        weights = bell[apart].astype(np.int32)
        total = np.einsum("gb,ab->ga", _votes(theirs[:, 0]) + 1, weights)[:, None]
        # The second round overshoots by half, which stands in for a third.
        move = _scaled(np.einsum("gxb,ab->gxa", pull, weights) * (2 + round_), 2 * total)
        places = np.clip(places + move, 0, 2 * GRID).astype(np.int16)
    costs = unlike + _gaps(places, targets)
    substitution = np.zeros(len(others), np.int32)
    for axis in (1, 2):
        cheapest = np.sort(costs.min(axis=axis).astype(np.int32))
        crowding = (_votes(costs.argmin(axis=axis).astype(np.int32)) ** 2).sum(
            axis=1, dtype=np.int32
        ) - PIECES
        substitution += cheapest.sum(axis=1, dtype=np.int32) + cheapest[:, -_WORST:].sum(
            axis=1, dtype=np.int32
        )
        substitution += _CROWDING * crowding
    bending = ((places - home) ** 2).sum(axis=(1, 2), dtype=np.int32) >> 2
    return 8 * substitution // PIECES, 8 * bending // PIECES


def _votes(choices: NDArray[np.int32]) -> NDArray[np.int32]:
    """How often each piece is chosen, for [graph, chooser]."""
    slots = choices + PIECES * np.arange(len(choices), dtype=np.int32)[:, None]
    return np.bincount(slots.reshape(-1), minlength=slots.size).astype(np.int32).reshape(slots.shape)
