"""Step 4: where the slots of each layout lie, and which layout the blocks of a glyph predict.

Formats: edges are per cent of the glyph's box, costs tenths of a pixel of unexplained ink; all i32.
"""

from __future__ import annotations

from itertools import combinations
from typing import NamedTuple

import numpy as np

from firmware.hangul import Layout, Slot
from firmware.strokes.geometry import NEVER, Ints, excess
from firmware.strokes.graph import Graph

_EDGE_COST = 4
_PREDICTION_LIMIT = 20

# The range of each edge of what fills a slot. For a vowel that is its bar or its first stem.
_SLOTS = (
    # layout            slot          left      top       right      bottom
    (Layout.RIGHT,       Slot.INITIAL, (0, 8),   (0, 22),  (40, 78),  (62, 92)),
    (Layout.RIGHT,       Slot.UPRIGHT, (62, 99), (0, 10),  (62, 100), (88, 100)),
    (Layout.BELOW,       Slot.INITIAL, (2, 24),  (0, 10),  (72, 96),  (33, 90)),
    (Layout.BELOW,       Slot.LEVEL,   (0, 4),   (48, 100), (95, 100), (50, 100)),
    (Layout.BOTH,        Slot.INITIAL, (0, 18),  (0, 18),  (48, 78),  (30, 66)),
    (Layout.BOTH,        Slot.LEVEL,   (0, 5),   (42, 85), (52, 95),  (46, 88)),
    (Layout.BOTH,        Slot.UPRIGHT, (62, 99), (0, 10),  (64, 100), (88, 100)),
    (Layout.RIGHT_FINAL, Slot.INITIAL, (0, 10),  (0, 15),  (40, 78),  (38, 65)),
    (Layout.RIGHT_FINAL, Slot.UPRIGHT, (62, 99), (0, 8),   (62, 100), (46, 80)),
    (Layout.RIGHT_FINAL, Slot.FINAL,   (6, 42),  (56, 75), (78, 100), (92, 100)),
    (Layout.BELOW_FINAL, Slot.INITIAL, (2, 26),  (0, 8),   (72, 96),  (24, 50)),
    (Layout.BELOW_FINAL, Slot.LEVEL,   (0, 4),   (38, 64), (95, 100), (40, 66)),
    (Layout.BELOW_FINAL, Slot.FINAL,   (4, 30),  (56, 78), (73, 96),  (92, 100)),
    (Layout.BOTH_FINAL,  Slot.INITIAL, (0, 20),  (0, 12),  (48, 78),  (20, 48)),
    (Layout.BOTH_FINAL,  Slot.LEVEL,   (0, 5),   (32, 60), (52, 95),  (36, 64)),
    (Layout.BOTH_FINAL,  Slot.UPRIGHT, (62, 99), (0, 8),   (64, 100), (52, 82)),
    (Layout.BOTH_FINAL,  Slot.FINAL,   (8, 43),  (60, 80), (78, 100), (92, 100)),
)  # fmt: skip

_RANGES = np.array([row[2:] for row in _SLOTS], np.int32)
_ROWS = tuple(tuple(k for k, row in enumerate(_SLOTS) if row[1] is slot) for slot in Slot)


class Prediction(NamedTuple):
    """What the places of the blocks say, before any jamo is matched."""

    costs: list[int]
    """For each layout, how badly the blocks suit it."""

    slots: list[list[tuple[Slot, ...]]]
    """For each layout and block, the slots that the block would fill."""


def in_percent(graph: Graph, boxes: Ints) -> Ints:
    """Boxes of pixels as per cent of the glyph's."""
    return 100 * boxes // np.array([max(graph.width - 1, 1), max(graph.height - 1, 1)] * 2, np.int32)


def slot_costs(slot: Slot, boxes: Ints) -> Ints:
    """[layout, box]: the cost of each box, in per cent, filling a slot; `NEVER` in a layout without it."""
    costs = np.full((len(Layout), len(boxes)), NEVER, np.int32)
    ranges = _RANGES[list(_ROWS[slot]), :, :, None]
    beyond = excess(boxes.T, ranges[:, :, 0], ranges[:, :, 1]).sum(axis=1, dtype=np.int32)
    costs[[_SLOTS[row][0] - 1 for row in _ROWS[slot]]] = _EDGE_COST * beyond
    return costs


def _groups(layout: Layout) -> list[tuple[tuple[Slot, ...], Ints]]:
    """Each set of slots that one block may fill, since jamo touch, with the ranges of its edges."""
    ranges = {slot: _RANGES[k].copy() for k, (owner, slot, *_) in enumerate(_SLOTS) if owner is layout}
    for slot, edges in ranges.items():  # a block has its ticks, and may be half of a double consonant
        if slot is Slot.LEVEL:
            edges[1, 0], edges[3, 1] = edges[1, 0] - 25, edges[3, 1] + 45
        else:
            edges[0, 0] -= 25 * (slot is Slot.UPRIGHT)
            edges[0, 1], edges[2, 0] = max(edges[0, 1], edges[2, 1] - 35), min(edges[2, 0], edges[0, 0] + 35)
    groups = []
    for count in range(1, len(ranges) + 1):
        for slots in combinations(ranges, count):
            stack = np.array([ranges[slot] for slot in slots], np.int32)
            groups.append((slots, np.vstack([stack[:, :2].min(axis=0), stack[:, 2:].max(axis=0)])))
    return groups


_GROUPS = tuple(
    (tuple(slots for slots, _ in groups), np.array([edges for _, edges in groups], np.int32))
    for groups in map(_groups, Layout)
)


def block_boxes(graph: Graph) -> Ints:
    """(blocks, 4): left, top, right, bottom."""
    nodes, blocks = np.array(graph.nodes, np.int32), np.array(graph.blocks, np.int32)
    groups = [nodes[blocks == block] for block in range(max(graph.blocks) + 1)]
    return np.array([[*group.min(axis=0), *group.max(axis=0)] for group in groups], np.int32)


def predict(graph: Graph) -> Prediction:
    """Give each block the slots that it fits best in each layout, and add up how ill they fit."""
    boxes = in_percent(graph, block_boxes(graph))[:, None, :]
    prediction = Prediction([], [])
    for slots, ranges in _GROUPS:
        misfits = excess(boxes, ranges[..., 0], ranges[..., 1]).sum(axis=2, dtype=np.int32)
        prediction.costs.append(
            sum(min(misfit, _PREDICTION_LIMIT) for misfit in misfits.min(axis=1).tolist())
        )
        prediction.slots.append([slots[best] for best in misfits.argmin(axis=1).tolist()])
    least = min(prediction.costs)
    return prediction._replace(costs=[cost - least for cost in prediction.costs])
