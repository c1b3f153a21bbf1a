"""A glyph's graphs in the form that is matched and stored: upright, centred and of one size.

A sketch has a row for each segment: (row1, col1, row2, col2, arms1, arms2). Coordinates lie on a 32x32
grid. `arms` is what the shape matrix says of that end: a bit for each of up, down, left and right in which
its contacts have an arm, so ┐ is left and down. An open end has none.

Formats: a sketch is u8. On the way, places are Q2 of a 64-pixel frame, so weighted squares fit i32.
"""

from __future__ import annotations

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from firmware.fixed import idiv, isqrt
from firmware.shape.analysis import Shape
from firmware.shape.geometry import gap_squared
from firmware.shape.graphs import StrokeGraph, edge_name

GRID = 32
UP, DOWN, LEFT, RIGHT = 8, 4, 2, 1

Sketch: TypeAlias = NDArray[np.uint8]

_ARMS = {
    "┐": LEFT | DOWN, "└": UP | RIGHT, "┘": UP | LEFT, "┌": RIGHT | DOWN,
    "┬": LEFT | RIGHT | DOWN, "┴": LEFT | RIGHT | UP, "├": UP | DOWN | RIGHT, "┤": UP | DOWN | LEFT,
    "─": LEFT | RIGHT, "│": UP | DOWN,
}  # fmt: skip

_SPREAD = 13  # half cells of the grid to one standard deviation of the skeleton
_UNSLANT_Q8 = 128  # the share of the measured slant that is undone: slanted strokes exaggerate it


def sketch(shape: Shape) -> Sketch:
    """The sketch of a glyph, its segments in the order of `shape.segments`."""
    ends = np.array([node[:4] for node in shape.segments], np.int32).reshape(-1, 2, 2)
    ends -= ends.min(axis=(0, 1))
    ends = (ends << 8) // max(1, int(ends.max()))
    steps = ends[:, 1] - ends[:, 0]
    weights = np.array(
        [isqrt(rows * rows + columns * columns) + 1 for rows, columns in steps.tolist()], np.int32
    )
    rise, lean = _slant(steps, weights, 2, 3), _slant(steps[:, ::-1], weights, 1, 2)
    ends -= ends[..., ::-1] * np.array([rise, lean], np.int32) >> 8

    total = int(weights.sum())
    steps, middles = ends[:, 1] - ends[:, 0], ends[:, 0] + ends[:, 1] >> 1
    centre = weights @ middles // total
    variances = weights @ ((middles - centre) ** 2 + steps**2 // 12 >> 2) // total << 2
    spreads = np.array([isqrt(variance) + 1 for variance in variances.tolist()], np.int32)
    spreads = np.maximum(spreads, spreads.max() >> 1)  # a narrow glyph is widened twofold at most
    cells = np.clip((ends - centre) * _SPREAD // (2 * spreads) + GRID // 2, 0, GRID - 1)
    arms = [pair for graph in shape.components for pair in _arms(graph)]
    return np.hstack([cells.reshape(-1, 4).astype(np.uint8), np.array(arms, np.uint8)])


def _slant(steps: NDArray[np.int32], weights: NDArray[np.int32], rise: int, run: int) -> int:
    """The Q8 shear that levels the steps with a slope under rise:run; the long ones count most."""
    level = np.abs(steps[:, 0]) * run < np.abs(steps[:, 1]) * rise
    up, along = steps[level].T
    prior = int(weights.sum()) ** 2 // 200 + 1  # a glyph with hardly any such steps is left alone
    climb = int(up * np.sign(along) @ weights[level])
    return idiv(climb * _UNSLANT_Q8, int(np.abs(along) @ weights[level]) + prior)


def _arms(graph: StrokeGraph) -> list[list[int]]:
    found = []
    for node, words in zip(graph.segments, graph.matrix.tolist(), strict=True):
        ends = (((node.row1, node.col1), node.end1), ((node.row2, node.col2), node.end2))
        arms = [0, 0]
        for other, word in zip(graph.segments, words, strict=True):
            if word:
                joint, contact = tuple(edge_name(word))
                gaps = [
                    (min(gap_squared(point, other[0:2]), gap_squared(point, other[2:4])), end)
                    for end, (point, kind) in enumerate(ends)
                    if kind == joint
                ]
                if gaps:
                    arms[min(gaps)[1]] |= _ARMS[contact]
        found.append(arms)
    return found
