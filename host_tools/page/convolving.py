"""Convolutions on numpy's matrix product, arranged so that little is copied and the work stays in the cache.

Planes are [row, column, channel], inside a `FRAME` of zeros, so that no layer has to pad its input.
"""

from __future__ import annotations

from typing import TypeAlias

import numpy as np
from numpy.lib.stride_tricks import as_strided
from numpy.typing import NDArray

Planes: TypeAlias = NDArray[np.float32]

FRAME = 2
_MANY_PLACES = 400  # for fewer, the plain way is quicker
_CHUNK_VALUES = 1 << 17  # that are worked on at a time

# Winograd's F(4, 3) multiplies two polynomials by their values at these points and at infinity.
_POINTS = np.array([0, 1, -1, 2, -2])


def _values(terms: int) -> NDArray[np.float64]:
    return np.vstack([np.vander(_POINTS, terms, increasing=True), np.eye(terms)[-1]])


_FROM_KERNEL = _values(3)
_FROM_INPUTS, _TO_OUTPUTS = (
    matrix.T.astype(np.float32) for matrix in (np.linalg.inv(_values(6)), _values(4))
)


def framed(rows: int, columns: int, depth: int) -> Planes:
    """Planes whose inside is not yet set."""
    planes = np.empty((rows + 2 * FRAME, columns + 2 * FRAME, depth), np.float32)
    planes[:FRAME] = planes[-FRAME:] = planes[:, :FRAME] = planes[:, -FRAME:] = 0
    return planes


def inside(planes: Planes) -> Planes:
    return planes[FRAME:-FRAME, FRAME:-FRAME]


class Convolution:
    """`kernel` is [row, column, input, output]. What is `rectified` has no negative values."""

    def __init__(self, kernel: Planes, bias: Planes, stride: int, dilation: int, rectified: bool) -> None:
        side, _, depth, outputs = kernel.shape
        self._stride, self._dilation, self._bias = stride, dilation, bias
        self._floor = np.float32(0 if rectified else -np.inf)
        self._together = 4 if depth < 8 else 1
        """Neighbours along a row that share a window, as a narrow product is slow. It divides the columns."""
        self._window = side, side + stride * (self._together - 1), depth
        band = np.zeros((*self._window, self._together, outputs), np.float32)
        for place in range(self._together):
            band[:, stride * place : stride * place + side, :, place] = kernel
        self._kernel = band.reshape(-1, self._together * outputs)
        self._at_points = None
        if (side, stride, dilation) == (3, 1, 1):
            self._at_points = (_FROM_KERNEL @ kernel.reshape(3, -1)).astype(np.float32)

    def __call__(self, planes: Planes) -> Planes:
        rows, columns = (side // self._stride for side in inside(planes).shape[:2])
        result, done = framed(rows, columns, len(self._bias)), 0
        if self._at_points is not None and rows >= 4 and rows * columns >= _MANY_PLACES:
            done = rows - rows % 4
            self._by_fours(planes, self._at_points, inside(result)[:done])
        if done < rows:
            self._unfolded(planes[done:], inside(result)[done:])
        return result

    def _unfolded(self, planes: Planes, result: Planes) -> None:
        """Lay out the windows of a few rows at a time, and multiply."""
        (rows, columns, _), stride, dilation = result.shape, self._stride, self._dilation
        corner, (down, across, deep) = FRAME - (self._window[0] - 1) // 2 * dilation, planes.strides
        places, (length, outputs) = columns // self._together, self._kernel.shape
        steps = stride * down, self._together * stride * across, dilation * down, dilation * across, deep
        windows = as_strided(planes[corner:, corner:], (rows, places, *self._window), steps)
        count = max(_CHUNK_VALUES // (places * max(length, outputs)), 1)
        bias, flat = np.tile(self._bias, columns), result.reshape(rows, -1)
        floor = self._floor - bias
        for top in range(0, rows, count):
            sums = (windows[top : top + count].reshape(-1, length) @ self._kernel).reshape(-1, len(bias))
            np.add(np.maximum(sums, floor, out=sums), bias, out=flat[top : top + count])

    def _by_fours(self, planes: Planes, kernels: Planes, result: Planes) -> None:
        """Four rows from six mixtures of rows, with half the products.

        Nothing is unfolded: along a row every third window follows on from the last, so each third of the
        windows is a matrix where it lies.
        """
        (rows, columns, outputs), depth = result.shape, planes.shape[2]
        source = planes[FRAME - 1 :, FRAME - 1 : 1 - FRAME].reshape(-1, width := (columns + 2) * depth)
        sixes = as_strided(source, (rows // 4, 6, width), (4 * source.strides[0], *source.strides))
        fours, kernels = result.reshape(-1, 4, columns * outputs), kernels.reshape(6, 1, -1, outputs)
        third = (columns + 4) // 3
        count = min(max(_CHUNK_VALUES // (6 * width), 1), len(fours))
        mixed = np.zeros((6, count + 1, 3 * third * depth), np.float32)
        sums = np.empty((6, count, 3 * third * outputs), np.float32)
        steps = mixed.strides[0], depth * mixed.itemsize, 3 * depth * mixed.itemsize, mixed.itemsize
        windows = as_strided(mixed, (6, 3, count * third, 3 * depth), steps)
        by_third = sums.reshape(6, -1, 3, outputs).swapaxes(1, 2)
        bias, floor = np.tile(self._bias, columns), np.full(columns * outputs, self._floor)
        for top in range(0, len(fours), count):
            part = fours[top : top + count]
            places, kept = len(part) * third, sums[:, : len(part), : len(bias)]
            np.matmul(
                _FROM_INPUTS, sixes[top : top + count], out=mixed[:, : len(part), :width].swapaxes(0, 1)
            )
            np.matmul(windows[:, :, :places], kernels, out=by_third[:, :, :places])
            kept[1] += bias  # what belongs to the point 1 goes into every output once
            np.maximum(np.matmul(_TO_OUTPUTS, kept.swapaxes(0, 1), out=part), floor, out=part)
