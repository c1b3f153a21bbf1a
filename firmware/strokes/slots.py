"""The matches that may fill each slot of a syllable, and the cost of each two standing together.

Formats: costs are i32 tenths of a pixel. Each jamo keeps at most `_EACH` matches for a slot.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from firmware import hangul
from firmware.hangul import Layout, Slot
from firmware.strokes.geometry import NEVER, Flags, Ints, cheapest, excess, total, where
from firmware.strokes.graph import Graph
from firmware.strokes.layouts import in_percent, slot_costs
from firmware.strokes.matching import Matches, overlaps
from firmware.strokes.models import MODELS
from firmware.strokes.strokes import Strokes

JAMO = tuple(map(chr, range(ord("ㄱ"), ord("ㅣ") + 1)))
SLOT_JAMO = (hangul.INITIALS, hangul.LEVEL_VOWELS, hangul.UPRIGHT_VOWELS, hangul.FINALS)

_EACH = 16
_GREED = 3  # ink counts a third here, or matches that steal a neighbour's stroke would oust the true one
_HALVES = 8  # of each consonant, for each half of a double one
_MISPLACED = 130  # the most that a filler's place may cost
_ORDER_COST = 10  # for each pixel by which two slots overrun each other
_PAIR_COST = 12  # for each pixel by which the halves of a double consonant are uneven

_JAMO_OF = np.array([JAMO.index(model.jamo) for model in MODELS], np.int32)
_FITS = np.array([[jamo in members for jamo in JAMO] for members in SLOT_JAMO], np.bool_)
_WHOLES = {pair: JAMO.index(jamo) for jamo, pair in hangul.PAIRS.items()}
_JOINED = np.array([[_WHOLES.get(a + b, -1) for b in JAMO] for a in JAMO], np.int32)


class Fillers(NamedTuple):
    """Jamo at certain places of the glyph, one row each."""

    jamo: Ints
    """Places in `JAMO`."""

    matches: Ints
    """(n, 2): the matches of its left and right halves; the same one twice if it is single."""

    cost: Ints
    gain: Ints
    """The weight of the ink that it explains."""

    box: Ints
    core: Ints
    """The box without a vowel's ticks."""

    pieces: Flags

    def take(self, rows: Ints) -> Fillers:
        return Fillers._make(column[rows] for column in self)


def fill_slots(graph: Graph, strokes: Strokes, matches: Matches) -> list[tuple[Fillers, Ints]]:
    """For each slot, its fillers and the cost of their places in each layout, [layout, filler]."""
    rows = np.arange(len(matches.model), dtype=np.int32)
    jamo = _JAMO_OF[matches.model]
    ticked = _FITS[[Slot.UPRIGHT, Slot.LEVEL] * 2][:, jamo].T
    core = np.where(ticked, strokes.box[matches.strokes[:, 0]], matches.box)
    gain = total(matches.pieces, graph.weights)
    both = np.stack([rows, rows], axis=1)
    singles = Fillers(jamo, both, matches.cost, gain, matches.box, core, matches.pieces)
    filled = []
    for slot in Slot:
        fillers = singles.take(where(_FITS[slot, singles.jamo]))
        if slot in (Slot.INITIAL, Slot.FINAL):
            fillers = Fillers._make(
                map(np.concatenate, zip(fillers, _doubles(graph, fillers, slot), strict=True))
            )
        places = slot_costs(slot, in_percent(graph, fillers.core))
        misplaced = places.min(axis=0)
        near = where(misplaced < _MISPLACED)
        # What suits a layout with a final must not be crowded out by its larger rivals, which leave no room.
        closed = places[Layout.BOTH :, near].min(axis=0) == misplaced[near]
        best = near[_best_of_each(fillers.take(near), misplaced[near], closed, _EACH)]
        filled.append((fillers.take(best), places[:, best]))
    return filled


def _best_of_each(fillers: Fillers, misplaced: Ints, kinds: Flags | bool, most: int) -> Ints:
    """The rows of each jamo's best fillers, no two of which have nearly the same box."""
    worth = fillers.cost + misplaced - fillers.gain // _GREED
    cell = (fillers.box >> 1) @ np.array([1 << 15, 1 << 10, 1 << 5, 1], np.int32)
    distinct = cheapest(worth, fillers.jamo << 20 | cell, 1)
    return distinct[cheapest(worth[distinct], (2 * fillers.jamo + kinds)[distinct], most)]


def _doubles(graph: Graph, singles: Fillers, slot: Slot) -> Fillers:
    """The double consonants that two single ones make side by side: the paper's C11 C12 and C21 C22."""
    left, top, right, bottom = in_percent(graph, singles.box).T
    if slot is Slot.INITIAL:
        astray = excess(top, 0, 22) + excess(bottom, 20, 92)
        sides = excess(left, 0, 20) + excess(right, 15, 55), excess(left, 15, 58) + excess(right, 42, 98)
    else:
        astray = excess(top, 52, 80) + excess(bottom, 90, 100)
        sides = excess(left, 4, 32) + excess(right, 38, 65), excess(left, 42, 70) + excess(right, 76, 100)
    halves = []
    for side in sides:
        near = where(astray + side < 20)
        halves.append(
            singles.take(near[_best_of_each(singles.take(near), 4 * (astray + side)[near], False, _HALVES)])
        )
    jamo = _JOINED[halves[0].jamo[:, None], halves[1].jamo]
    possible = (jamo >= 0) & _FITS[slot, jamo] & ~overlaps(halves[0].pieces, halves[1].pieces)
    first, second = np.divmod(where(possible), max(jamo.shape[1], 1))
    a, b = halves[0].take(first), halves[1].take(second)
    uneven = excess(b.box[:, 0] - a.box[:, 2], -3, 9)
    uneven += excess(b.box[:, 1] - a.box[:, 1], -3, 3) + excess(b.box[:, 3] - a.box[:, 3], -3, 4)
    uneven += excess(b.box[:, 2] - b.box[:, 0] - a.box[:, 2] + a.box[:, 0], -5, 7)
    box = np.hstack([np.minimum(a.box, b.box)[:, :2], np.maximum(a.box, b.box)[:, 2:]])
    return Fillers(
        jamo[first, second],
        np.stack([a.matches[:, 0], b.matches[:, 0]], axis=1),
        a.cost + b.cost + _PAIR_COST * uneven,
        a.gain + b.gain,
        box,
        box,
        a.pieces | b.pieces,
    )


def clash_costs(slots: tuple[Slot, Slot], earlier: Fillers, later: Fillers) -> Ints:
    """[earlier, later]: the cost of two fillers being out of order; `NEVER` if they cannot both be."""
    _, _, right, bottom = earlier.box.T[:, :, None]
    _, top, far_right, far_bottom = later.core.T
    if slots[1] is Slot.UPRIGHT:
        overrun = right - far_right + (2 if slots[0] is Slot.INITIAL else -1)
    elif slots[1] is Slot.LEVEL:
        overrun = bottom - far_bottom + 1
    elif slots[0] is Slot.UPRIGHT:  # a final ㄴ rises beside the stem
        overrun = bottom - top - np.where(later.jamo == JAMO.index("ㄴ"), np.int32(9), np.int32(3))
    elif slots[0] is Slot.LEVEL:
        overrun = np.maximum(earlier.core[:, 3:] + 2, bottom - 3) - top
    else:
        overrun = bottom - top
    costs: Ints = _ORDER_COST * np.maximum(overrun, 0)
    costs[overlaps(earlier.pieces, later.pieces)] = NEVER
    if slots == (Slot.LEVEL, Slot.UPRIGHT):
        costs[_JOINED[earlier.jamo[:, None], later.jamo] < 0] = NEVER
    return costs
