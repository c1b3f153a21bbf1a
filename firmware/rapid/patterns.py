"""A part of a skeleton as a 16x16 pattern, and the numbers by which patterns are compared.

The transform cannot tell ㅏ from ㅓ, ㅗ from ㅜ or ㄱ from ㄴ, so six cues go with it: the pattern's centre
of mass and the part's box in the syllable.

A pattern is smoothed by [1 2 1] each way and scaled to a fixed amount of ink, so that a stroke one cell out
of place costs little and the first coefficient, the ink, does not swamp the others.

Formats: a coefficient is a Q2 byte, at most 160. Cues are bytes, scaled to weigh about as much as a strong
coefficient. Variances are Q4 u32.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from firmware.rapid.splitting import Parts, Skeleton, smooth
from firmware.rapid.transform import rapid2d

SIDE = 16
COEFFICIENTS = SIDE * SIDE
CUES = 6
BOX = slice(2, CUES)
BOX_SCALE = 112
"""The height or width of the whole syllable, in a cue."""

MOST_PATTERNS = 1 << 16
"""Of one call to `variances`: their squares then sum to a u32."""

_INK = 160  # Q2: 40 pixels, as a jamo has
_REACH = 10  # cells from a pattern's first row to its last: the margin keeps opposite edges apart
_CELL_SCALE = 30  # one cell of the centre of mass, in a cue


def draw(skeleton: Skeleton, parts: Parts) -> tuple[NDArray[np.bool_], NDArray[np.int32]]:
    """Each part stretched over a pattern, and its box (top, left, bottom, right) as cues.

    A part under a quarter of the glyph is not stretched fully, so that ㅡ and ㅣ stay lines.
    """
    part, pixel = np.nonzero(skeleton.pixels(parts))
    points = skeleton.points[:, pixel]
    firsts = np.searchsorted(part, np.arange(len(parts), dtype=np.int32))
    low, high = (extreme.reduceat(points, firsts, axis=1) for extreme in (np.minimum, np.maximum))
    size = skeleton.points.max(axis=1, keepdims=True) + 4
    extent = np.maximum(high - low, size.max() + 3 >> 2)
    offset = (_REACH + 1) * extent - _REACH * (low + high)
    rows, columns = (2 * _REACH * points + offset[:, part]) // (2 * extent[:, part])
    patterns = np.zeros((len(parts), SIDE, SIDE), np.bool_)
    patterns[part, rows, columns] = True
    return patterns, np.concatenate([BOX_SCALE * low // size, BOX_SCALE * (high + 4) // size]).T


def describe(skeleton: Skeleton, parts: Parts) -> NDArray[np.uint8]:
    """(parts, CUES + COEFFICIENTS): the cues, and then the transform row by row."""
    patterns, boxes = draw(skeleton, parts)
    pixels = patterns.sum(axis=(1, 2), dtype=np.int32)[:, None]
    places = _CELL_SCALE * np.arange(SIDE, dtype=np.int32)
    moments = np.stack([patterns.sum(axis=axis, dtype=np.int32) @ places for axis in (2, 1)], axis=1)
    centres = np.clip(moments // pixels + 128 - _CELL_SCALE * _REACH // 2, 0, 255)
    soft = smooth(patterns.astype(np.uint8))
    coefficients = (_INK * rapid2d(soft).reshape(len(parts), COEFFICIENTS) + 8 * pixels) // (16 * pixels)
    return np.concatenate((centres, boxes, coefficients), axis=1, dtype=np.uint8, casting="unsafe")


def variances(coefficients: NDArray[np.uint8]) -> NDArray[np.uint32]:
    """Of each column, over the standard patterns."""
    count = len(coefficients)
    if not 0 < count <= MOST_PATTERNS:
        raise ValueError(f"a variance is taken over 1 to {MOST_PATTERNS:,} patterns, not {count:,}")
    values = coefficients.astype(np.int32)
    mean = (values.sum(axis=0, dtype=np.int32) + (count >> 1)) // count
    spread: NDArray[np.uint32] = ((values - mean) ** 2).sum(axis=0, dtype=np.uint32) // count
    return spread


def by_variance(spread: NDArray[np.uint32]) -> NDArray[np.int32]:
    """The coefficients, from the one that varies most."""
    return np.argsort(~spread, kind="stable").astype(np.int32)


def telling(spread: NDArray[np.uint32]) -> int:
    """How many coefficients have a tenth of the greatest variance or more."""
    return int(np.count_nonzero(spread >= (int(spread.max()) + 9) // 10))
