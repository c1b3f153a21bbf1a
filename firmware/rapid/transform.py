"""The Rapid transform of Reitboeck and Brody: a Walsh-Hadamard transform whose differences lose their sign.

It is unchanged by a cyclic shift or a reflection of its input, it scales with it, and it is not additive.

Formats: u16 in and i32 out. No coefficient passes the first, which is the sum of the inputs; so up to
32,768 inputs cannot overflow, and 256 bytes give coefficients that fit a u16.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike, NDArray

MOST_VALUES = 1 << 15


def rapid(values: ArrayLike) -> NDArray[np.int32]:
    """Transform the last axis, whose length is a power of two."""
    return _transform(values, 1)


def rapid2d(values: ArrayLike) -> NDArray[np.int32]:
    """Transform the last two axes: the rows, and then the columns."""
    return _transform(values, 2)


def _transform(values: ArrayLike, axes: int) -> NDArray[np.int32]:
    given = np.asarray(values)
    sides = given.shape[-axes:]
    if len(sides) < axes or any(side.bit_count() != 1 for side in sides):
        raise ValueError(
            f"the transform needs {axes} axes whose lengths are powers of two, not {given.shape}"
        )
    if sides[0] * sides[-1] ** (axes - 1) > MOST_VALUES:
        raise ValueError(f"one transform takes at most {MOST_VALUES:,} values")
    if given.dtype.kind not in "biu" or (given.size and (given.min() < 0 or given.max() > 0xFFFF)):
        raise ValueError("the transform takes whole numbers from 0 to 65,535")
    result = given.astype(np.int32)
    for axis in range(-1, -1 - axes, -1):
        result = np.moveaxis(_butterflies(np.moveaxis(result, axis, 0).copy()), 0, axis)
    return result


def _butterflies(x: NDArray[np.int32]) -> NDArray[np.int32]:
    """Along the first axis, overwriting `x`."""
    half, y = len(x) >> 1, np.empty_like(x)
    for _ in range(half.bit_length()):
        np.add(x[:half], x[half:], out=y[::2])
        np.abs(x[:half] - x[half:], out=y[1::2])
        x, y = y, x
    return x
