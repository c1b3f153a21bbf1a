"""What normalising throws away: a glyph's aspect, its size and its place in the line.

Without these `.`, `-`, `ㅣ` and `■` are one shape. Each is a byte, and 0 stands for unknown.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike, NDArray

WIDTH = 8
"""Bytes a glyph."""

SIZE = slice(2, 5)
PLACE = slice(5, 8)


def describe(
    height: ArrayLike, width: ArrayLike, size: ArrayLike | None = None, top: ArrayLike | None = None
) -> NDArray[np.uint8]:
    """The (n, WIDTH) geometry of glyphs whose ink is `height` by `width` pixels.

    `size` is the height of a syllable in the glyph's line, and `top` the glyph's top edge counted down
    from the middle of the line. A lone glyph has neither, and one in vertical writing no `top`.
    """
    high, wide = np.maximum(height, 1).astype(np.int64), np.maximum(width, 1).astype(np.int64)
    values = np.zeros((len(high), WIDTH), np.int64)
    longer = np.maximum(high, wide)
    values[:, 0], values[:, 1] = 255 * high // longer, 255 * wide // longer
    if size is not None:
        unit = np.maximum(size, 1)
        values[:, SIZE] = np.stack([np.full_like(high, 128), 170 * high // unit, 170 * wide // unit], axis=1)
        if top is not None:
            upper, lower = (128 + 150 * (np.asarray(top) + down) // unit for down in (0, high))
            values[:, PLACE] = np.stack([np.full_like(high, 128), upper, lower], axis=1)
    return values.clip(0, 255).astype(np.uint8)
