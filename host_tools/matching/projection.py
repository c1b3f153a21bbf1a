"""From the board's features to a point on a sphere, where one character of any typeface lies together.

The inputs are the square roots of the 196 distinct node values, and the glyph's geometry, all bytes.
Each layer multiplies by signed bytes, adds a bias, shifts right and clamps to a byte. The last is not
clamped: it gives the point, and one more number, the log-odds that the bitmap is no character at all.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from firmware.features import GRID
from host_tools.matching import geometry
from host_tools.matching.exact import Multiplier, to_length

INPUTS = 4 * GRID * GRID + geometry.WIDTH
RADIUS = 512
"""The length of every point."""

_ROOTS = np.array([min(math.isqrt(196 * value), 255) for value in range(333)], np.uint8)


def roots(nodes: NDArray[np.uint16]) -> NDArray[np.uint8]:
    """Square roots, as bytes. They even out the counts' spread, which grows with their size."""
    return _ROOTS.take(nodes, mode="clip")


def inputs(nodes: NDArray[np.uint16], described: NDArray[np.uint8]) -> NDArray[np.uint8]:
    """(n, INPUTS) bytes."""
    return np.hstack([roots(nodes), described])


class Projection:
    """The layers in a dictionary's tables `weights.N`, `bias.N` and `shift.N`."""

    def __init__(self, tables: Mapping[str, NDArray[Any]]) -> None:
        self._layers: list[tuple[Multiplier, NDArray[np.int32], NDArray[np.int32]]] = []
        width = INPUTS
        for layer in range(max(1, sum(name.startswith("weights.") for name in tables))):
            weights, bias, shift = (tables[f"{name}.{layer}"] for name in ("weights", "bias", "shift"))
            if bias.ndim != 1 or weights.shape != (len(bias), width) or shift.shape != bias.shape:
                raise ValueError(f"layer {layer} of its projection has the wrong shape")
            self._layers.append((Multiplier(weights, 255), bias.astype(np.int32), shift.astype(np.int32)))
            width = len(bias)
        self.dimensions = width - 1

    def __call__(self, values: NDArray[Any]) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
        """The points, and each glyph's log-odds of being no character, in 1/16 nat."""
        for layer, (multiply, bias, shift) in enumerate(self._layers):
            if layer:
                np.clip(values, 0, 255, out=values)
            values = multiply(values)
            values += bias
            values >>= shift
        return to_length(values[:, :-1], RADIUS), values[:, -1]
