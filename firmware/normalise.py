"""Crop a glyph to its ink and scale it linearly to 32x32, one axis and then the other.

Each new pixel gets the share of ink under it, from running sums. Its window is never narrower than one
old pixel, so enlarging interpolates. Half a window of ink makes ink, with two exceptions for shrinking:
a ridge stays ink however faint, so no thin stroke is dropped, and a valley stays paper however dark, so
no two strokes are welded.

Formats: places are Q6 old pixels, shares are Q6 (64 is solid) after the first axis and Q12 after the
second. Running sums are i32, at most 512 * 64 * 64; a window's sum times its Q12 reciprocal is under 2**25.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from firmware.bitmap import SIDE, Bitmap, Glyphs, Rows, pack_rows

__all__ = ["normalise"]

_ONE = 64
_SOLID = _ONE * _ONE
_BATCH_PIXELS = 1 << 18  # glyphs of a like size are worked together, up to this many pixels


def normalise(bitmap: Bitmap) -> Rows:
    """One bitmap of up to 512x512 pixels as 32 words; a blank one stays blank."""
    rows: Rows = normalise_all(Glyphs.pack([np.asarray(bitmap, np.bool_)]))[0]
    return rows


def normalise_all(glyphs: Glyphs) -> Rows:
    """Every glyph of a job, shape (n, 32)."""
    rows = np.zeros((len(glyphs), SIDE), np.uint32)
    heights, strides, offsets = glyphs.sizes[:, 0].astype(np.int32), glyphs.strides(), glyphs.offsets()
    shapes = np.where(heights * strides > 0, ((heights + 15) >> 4 << 8) + strides, 0)
    for shape in sorted(set(shapes.tolist()) - {0}):
        alike = np.flatnonzero(shapes == shape).astype(np.int32)
        height, stride = int(heights[alike].max()), shape & 255
        step = max(1, _BATCH_PIXELS // (max(height, SIDE) * max(8 * stride, SIDE)))
        for start in range(0, len(alike), step):
            batch = alike[start : start + step]
            rows[batch] = _normalise(_stack(glyphs, batch, offsets[batch], height, stride))
    return rows


def _stack(
    glyphs: Glyphs, batch: NDArray[np.int32], offsets: NDArray[np.int32], height: int, stride: int
) -> NDArray[np.uint8]:
    """Packed rows as [row, glyph, byte], with paper below and beside each glyph's own size."""
    row = np.arange(height, dtype=np.int32)[:, None, None]
    byte = np.arange(stride, dtype=np.int32)
    heights, widths = glyphs.sizes[batch].astype(np.int32).T[:, :, None]
    inside = (0xFF00 >> np.clip(widths - 8 * byte, 0, 8)).astype(np.uint8)
    octets: NDArray[np.uint8] = glyphs.bits.take(offsets[:, None] + row * stride + byte, mode="clip")
    octets &= inside * (row < heights)
    return octets


def _normalise(octets: NDArray[np.uint8]) -> Rows:
    """[row, glyph, byte] to (n, 32) words."""
    top, height = _extent((octets.max(axis=2) > 0).T)
    left, width = _extent(np.unpackbits(np.bitwise_or.reduce(octets, axis=0), axis=1).view(np.bool_))
    pixels = np.unpackbits(octets.reshape(-1)).reshape(*octets.shape[:2], -1)
    by_rows = _scale(pixels, top, height).astype(np.uint8).transpose(2, 1, 0)
    shares = _scale(np.ascontiguousarray(by_rows), left, width).astype(np.int16)  # [column, glyph, row]
    ink = shares >= _SOLID // 2
    across, down = (_ridges(shares, width), _ridges(np.ascontiguousarray(shares.T), height))
    ink &= ~(across[1] | down[1].T)
    ink |= across[0] | down[0].T
    return pack_rows(np.ascontiguousarray(ink.transpose(1, 2, 0)))


def _extent(inked: NDArray[np.bool_]) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
    """Start and length of the ink in each row of [glyph, place]; the whole row where there is none."""
    start = inked.argmax(axis=1).astype(np.int32)
    return start, inked.shape[1] - inked[:, ::-1].argmax(axis=1).astype(np.int32) - start


def _scale(
    values: NDArray[np.uint8], start: NDArray[np.int32], length: NDArray[np.int32]
) -> NDArray[np.int32]:
    """Average axis 0 of [place, glyph, other] into 32 windows, with six more bits of fraction."""
    places, count, others = values.shape
    running = np.zeros((places + 2, count, others), np.int32)
    running[1:-1] = values
    for place in range(1, places + 1):  # several times faster than cumsum along an outer axis
        running[place + 1] += running[place]
    table = running.reshape(-1, others)
    glyph = np.arange(count, dtype=np.int32)

    def up_to(edge: NDArray[np.int32]) -> NDArray[np.int32]:
        index = (start + (edge >> 6)) * count + glyph
        before = table.take(index, axis=0)
        total: NDArray[np.int32] = table.take(index + count, axis=0)
        total -= before
        total *= (edge & 63)[:, :, None]
        before <<= 6
        total += before
        return total

    centre = (2 * np.arange(SIDE, dtype=np.int32)[:, None] + 1) * length
    reach = np.maximum(length, _ONE // 2)
    low, high = np.maximum(centre - reach, 0), np.minimum(centre + reach, _ONE * length)
    sums = up_to(high)
    sums -= up_to(low)
    sums *= (((_ONE << 12) + high - low - 1) // (high - low))[:, :, None]
    sums >>= 12
    return sums


def _ridges(shares: NDArray[np.int16], length: NDArray[np.int32]) -> tuple[Bitmap, Bitmap]:
    """The thin strokes and thin gaps across axis 0 of [place, glyph, other] that a threshold would lose.

    One counts if, with the neighbour that shares it, it stands out by three quarters of an old pixel.
    """
    least = np.where(length > SIDE, 3 * SIDE * _SOLID // (4 * length), 2 * _SOLID).astype(np.int16)[:, None]
    padded = np.zeros((SIDE + 2, *shares.shape[1:]), np.int16)
    padded[1:-1] = shares
    before, after = padded[:-2], padded[2:]
    lower, higher = np.minimum(before, after), np.maximum(before, after)
    # On the lighter side of a stroke there must be paper, and on the darker side of a gap ink.
    ridge = (shares > before) & (shares >= after) & (shares + higher - 2 * lower >= least)
    valley = (shares < before) & (shares <= after) & (2 * higher - shares - lower >= least)
    return ridge & (shares < _SOLID // 2), valley & (lower >= _SOLID // 2)
