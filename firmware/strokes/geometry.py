"""Points, lengths and ranges on the working grid, whose side is under 64 pixels."""

from __future__ import annotations

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from firmware.fixed import isqrt

Point: TypeAlias = tuple[int, int]
"""(x, y), with y growing downward."""

Ints: TypeAlias = NDArray[np.int32]
Flags: TypeAlias = NDArray[np.bool_]

NEVER = 8000
"""The cost of what cannot be. Four of them still fit an i16."""

LENGTHS_Q2 = tuple(tuple(isqrt(16 * (x * x + y * y)) for x in range(64)) for y in range(64))
"""The length of a step (x, y), in quarter pixels."""


def distance_q2(a: Point, b: Point) -> int:
    """The distance between two points of the grid, in quarter pixels."""
    return LENGTHS_Q2[abs(a[1] - b[1])][abs(a[0] - b[0])]


def excess(value: Ints, low: Ints | int, high: Ints | int) -> Ints:
    """How far each value lies outside its range; 0 inside."""
    beyond: Ints = np.maximum(np.maximum(low - value, value - high), 0)
    return beyond


def total(members: Flags, values: list[int]) -> Ints:
    """For each row of flags, the sum of the values that it marks."""
    sums: Ints = members.astype(np.int32) @ np.array(values, np.int32)
    return sums


def where(flags: Flags) -> Ints:
    """The flat places of the flags that are set."""
    return np.flatnonzero(flags).astype(np.int32)


def cheapest(costs: Ints, groups: Ints, most: int) -> Ints:
    """The places of the `most` least costs of each group, by group and then by cost."""
    order = np.lexsort((costs, groups)).astype(np.int32)
    sorted_groups = groups[order]
    keep = np.ones(len(order), np.bool_)
    keep[most:] = sorted_groups[most:] != sorted_groups[:-most]
    return order[keep]
