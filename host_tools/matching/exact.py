"""Integer arithmetic for matching that gives the same bits on every computer."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

NAT = 16
"""Costs and distances are negative natural logarithms, in units of 1/NAT."""

CERTAIN = 1 << 16
"""A probability of one, in Q16."""

_EXACT = 1 << 24


def _powers() -> NDArray[np.int32]:
    step, values = 4_034_748_382, [CERTAIN << 16]  # exp(-1/16) in Q32
    while values[-1] >> 16:
        values.append(values[-1] * step >> 32)
    return np.array([value >> 16 for value in values], np.int32)


_CHANCES = _powers()


def chance(cost: NDArray[np.integer]) -> NDArray[np.int32]:
    """exp(-cost), in Q16, for costs from 0 up."""
    return _CHANCES.take(cost, mode="clip")


def cost_of(chances: NDArray[np.integer]) -> NDArray[np.int32]:
    """-log(chance), for chances in Q16; about 11 nats for none."""
    return np.asarray(np.searchsorted(-_CHANCES, -chances), np.int32)


def shares(costs: NDArray[np.integer]) -> NDArray[np.int32]:
    """Each cost's chance among those of its row, in Q16."""
    chances = chance(costs - costs.min(axis=-1, keepdims=True)).astype(np.int64)
    return np.asarray(chances * CERTAIN // chances.sum(axis=-1, keepdims=True), np.int32)


def pooled(costs: NDArray[np.integer]) -> NDArray[np.int32]:
    """The cost that one or another of a row's alternatives holds: -log(sum(exp(-cost)))."""
    return np.asarray(costs.min(axis=-1) - cost_of(shares(costs).max(axis=-1)), np.int32)


def to_length(vectors: NDArray[np.integer], length: int) -> NDArray[np.int32]:
    """Each row scaled to this Euclidean length and rounded; a row of zeros stays so."""
    wide = vectors.astype(np.int64)
    squares = np.einsum("ij,ij->i", wide, wide).tolist()
    norms = np.array([math.isqrt(square << 8) or 1 for square in squares], np.int64)[:, None]
    return np.asarray((wide * ((length << 28) // norms) + (1 << 23)) >> 24, np.int32)


class Multiplier:
    """Multiplies rows of integers by a fixed integer matrix, exactly.

    numpy has no fast integer product, so the sums run on the floating-point multiplier, much as a 386
    would borrow its 80387. A float32 holds every integer up to 2**24, and a matrix that could pass that in
    any partial sum is refused: nothing is ever rounded, in whatever order the sums are taken.
    """

    def __init__(self, matrix: NDArray[np.integer], largest_input: int) -> None:
        """`matrix` has a row for each output."""
        self._matrix = matrix.T.astype(np.float32, order="C")
        if np.abs(self._matrix).sum(axis=0, dtype=np.float64).max(initial=0) * largest_input >= _EXACT:
            raise ValueError("its weights are too large for exact sums")

    def __call__(self, rows: NDArray[np.integer]) -> NDArray[np.int32]:
        return self.sums(rows).astype(np.int32)

    def sums(self, rows: NDArray[np.integer]) -> NDArray[np.float32]:
        """The same whole numbers, left as the multiplier gives them."""
        return np.asarray(rows.astype(np.float32) @ self._matrix)
