"""Filters for the coarse maps that stand in for a page: a cell for every few pixels."""

from __future__ import annotations

from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

_Cells = TypeVar("_Cells", bound=NDArray[Any])


def pool(values: _Cells, side: int, combine: np.ufunc) -> _Cells:
    """Combine each square of `side` elements into one; those at the edges may be smaller."""
    rows = values[::side].copy()
    for offset in range(1, side):
        part = values[offset::side]
        combine(rows[: len(part)], part, out=rows[: len(part)])
    cells: _Cells = rows[:, ::side].copy()  # type: ignore[assignment]
    for offset in range(1, side):
        part = np.ascontiguousarray(rows[:, offset::side])
        combine(cells[:, : part.shape[1]], part, out=cells[:, : part.shape[1]])
    return cells


def spread(values: _Cells, across: int, down: int, combine: np.ufunc) -> _Cells:
    """Combine each cell with those within `across` columns and `down` rows of it."""
    wide = values.copy()
    for step in range(1, across + 1):
        combine(wide[:, step:], values[:, :-step], out=wide[:, step:])
        combine(wide[:, :-step], values[:, step:], out=wide[:, :-step])
    tall = wide.copy()
    for step in range(1, down + 1):
        combine(tall[step:], wide[:-step], out=tall[step:])
        combine(tall[:-step], wide[step:], out=tall[:-step])
    return tall


def close(values: _Cells, across: int, down: int) -> _Cells:
    """Fill the hollows that are narrower than the window, and leave slopes and steps as they are."""
    if across and not down:  # rows are far quicker to shift than columns
        return close(values.T.copy(), 0, across).T
    padded = np.pad(values, ((down, down), (across, across)), "edge")
    closed = spread(spread(padded, across, down, np.maximum), across, down, np.minimum)
    return closed[down : down + values.shape[0], across : across + values.shape[1]]  # type: ignore[return-value]
