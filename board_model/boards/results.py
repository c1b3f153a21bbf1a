"""What a run leaves in the result memory, for the fast model.

Glyphs cost far less in batches, so a run is only worked out when someone looks at its words, together
with every other run that is waiting. What the bus shows is the same.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from firmware.board.layout import WORD_MASK
from firmware.board.seal import trailer
from firmware.features import GRID, MASKS, extract_nodes

_MAX_WAITING = 512
_SIDE4 = (1, 2, 2, 1)


class Results(Sequence[int]):
    """The first `count` words of one run's results."""

    __slots__ = ("_batch", "_count", "_index")

    def __init__(self, batch: Batch, index: int, count: int) -> None:
        self._batch, self._index, self._count = batch, index, count

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[np.uint16]:
        words: NDArray[np.uint16] = self._batch.words()[self._index, : self._count]
        return words.copy() if copy else words

    def __len__(self) -> int:
        return self._count

    def __getitem__(self, index: Any) -> Any:
        return self.__array__()[index].tolist()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and self[:] == other[:]

    def __repr__(self) -> str:
        return repr(self[:])


class Batch:
    """Runs with one number of passes. It takes more until it is full or has been looked at."""

    def __init__(self, passes: int) -> None:
        self.passes = passes
        self.bitmaps: list[bytes] = []
        self.room = _MAX_WAITING
        self._words: NDArray[np.uint16] | None = None

    def words(self) -> NDArray[np.uint16]:
        """NODES, SEAL, GEN0 and GEN1 of each run."""
        if self._words is None:
            self.room = 0
            bitmaps = np.frombuffer(b"".join(self.bitmaps), np.uint16).reshape(-1, 64)
            nodes = extract_nodes(bitmaps.astype(">u2").view(">u4").astype(np.uint32), self.passes)
            grid = nodes.T.copy().reshape(GRID, GRID, -1)
            down = grid[:-2:2] + grid[1:-1:2] + grid[2::2]
            gen1 = (down[:, :-2:2] + down[:, 1:-1:2] + down[:, 2::2]).reshape(36, -1).T
            parts = nodes, trailer(bitmaps, self.passes, nodes), gen1
            self._words = np.concatenate(parts, axis=1, dtype=np.uint16, casting="unsafe")
            self._words.flags.writeable = False
        return self._words


def node_results(window: Sequence[int]) -> list[int]:
    """SUMS, FITS and GUARD for the three words of a window."""
    pixels = window[0] << 24 | window[1] << 12 | window[2]
    sums, fits, table = [0, 0, 0, 0], 0, _fitting()
    for row in range(4):
        for column in range(4):
            direction, weight = table[pixels >> (21 - 6 * row - column) & 0x71C7]
            sums[direction] += weight * _SIDE4[row] * _SIDE4[column]
            fits = fits << 1 | (weight > 0)
    return [*sums, fits, WORD_MASK - sum(sums), WORD_MASK - fits]


@cache
def _fitting() -> dict[int, tuple[int, int]]:
    """(direction, weight) for each 3x3 neighbourhood, its rows six bits apart."""
    table = {}
    for code in range(512):
        key = (code >> 6) << 12 | (code >> 3 & 7) << 6 | code & 7
        table[key] = (0, 0)
        for mask in MASKS:
            if all((code >> (8 - 3 * row - column) & 1) == ink for row, column, ink in mask.cells()):
                table[key] = (mask.direction, mask.weight)
    return table
