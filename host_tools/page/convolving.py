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
_CHUNK_VALUES = 1 << 17  # that are worked on at a time

# Winograd's minimal filtering, F(4, 3): four rows from six products, where the plain way takes twelve.
_POINTS = np.array([0, 1, -1, 2, -2])
_TO_OUTPUTS, _FROM_KERNEL, _VALUES = (
    np.vstack([np.vander(_POINTS, terms, increasing=True), np.eye(terms)[-1]]) for terms in (4, 3, 6)
)
_FROM_INPUTS, _TO_OUTPUTS = np.linalg.inv(_VALUES).T.astype(np.float32), _TO_OUTPUTS.T.astype(np.float32)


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
        self._side, self._stride, self._dilation, self._bias = side, stride, dilation, bias
        self._floor = np.float32(0 if rectified else -np.inf)
        self._together = 4 if depth < 8 else 1
        """Neighbours along a row that share a window, since a narrow product is slow."""
        band = np.zeros(
            (side, side + stride * (self._together - 1), depth, self._together, outputs), np.float32
        )
        for place in range(self._together):
            band[:, stride * place : stride * place + side, :, place] = kernel
        self._kernel = band.reshape(-1, self._together * outputs)
        self._minimal = None
        if (side, stride, dilation) == (3, 1, 1):
            self._minimal = (
                (_FROM_KERNEL @ kernel.reshape(3, -1)).astype(np.float32).reshape(6, 1, -1, outputs)
            )

    def __call__(self, planes: Planes) -> Planes:
        rows, columns = (side // self._stride for side in inside(planes).shape[:2])
        result = framed(rows, columns, len(self._bias))
        done = 0 if self._minimal is None else self._by_fours(planes, self._minimal, result)
        if done < rows:
            self._unfolded(planes[done:], inside(result)[done:])
        return result

    def _unfolded(self, planes: Planes, result: Planes) -> None:
        """Lay out the windows of a few rows at a time, and multiply."""
        (rows, columns, _), side, stride, dilation = result.shape, self._side, self._stride, self._dilation
        corner, (down, across, deep) = FRAME - (side - 1) // 2 * dilation, planes.strides
        places, (length, outputs) = columns // self._together, self._kernel.shape
        windows = as_strided(
            planes[corner:, corner:],
            (rows, places, side, side + stride * (self._together - 1), planes.shape[2]),
            (stride * down, self._together * stride * across, dilation * down, dilation * across, deep),
        )
        count = max(_CHUNK_VALUES // (places * max(length, outputs)), 1)
        bias, flat = np.tile(self._bias, columns), result.reshape(rows, -1)
        floor = self._floor - bias
        for top in range(0, rows, count):
            sums = (windows[top : top + count].reshape(-1, length) @ self._kernel).reshape(-1, len(bias))
            np.add(np.maximum(sums, floor, out=sums), bias, out=flat[top : top + count])

    def _by_fours(self, planes: Planes, kernels: Planes, result: Planes) -> int:
        """Four rows at a time; gives how many that makes. Every third window along a row follows on from
        the last, so three products take them all where they lie."""
        (rows, columns, outputs), depth = inside(result).shape, planes.shape[2]
        source = planes[FRAME - 1 :, FRAME - 1 : 1 - FRAME].reshape(-1, (columns + 2) * depth)
        sixes = as_strided(source, (rows // 4, 6, source.shape[1]), (4 * source.strides[0], *source.strides))
        fours = inside(result)[: 4 * len(sixes)].reshape(len(sixes), 4, columns * outputs)
        pitch = columns + 2 + (1 - columns) % 3
        count = max(_CHUNK_VALUES // (6 * pitch * depth), 1)
        mixed = np.zeros((6, count + 1, pitch * depth), np.float32)
        sums = np.empty((6, count, pitch * outputs), np.float32)
        windows = as_strided(
            mixed, (6, 3, count * pitch // 3, 3 * depth), (mixed.strides[0], 4 * depth, 12 * depth, 4)
        )
        by_third = sums.reshape(6, -1, 3, outputs).swapaxes(1, 2)
        bias, floor = np.tile(self._bias, columns), np.full(columns * outputs, self._floor)
        for top in range(0, len(sixes), count):
            part = fours[top : top + count]
            places, kept = len(part) * pitch // 3, sums[:, : len(part), : len(bias)]
            np.matmul(
                _FROM_INPUTS,
                sixes[top : top + count],
                out=mixed[:, : len(part), : source.shape[1]].swapaxes(0, 1),
            )
            np.matmul(windows[:, :, :places], kernels, out=by_third[:, :, :places])
            kept[1] += bias  # what belongs to the point 1 goes into every output once
            np.maximum(np.matmul(_TO_OUTPUTS, kept.swapaxes(0, 1), out=part), floor, out=part)
        return 4 * len(sixes)
