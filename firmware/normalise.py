"""Crop a glyph to its ink and scale it linearly to 32x32, one axis and then the other.

Each new pixel gets the share of ink under it, from running sums. Its window is never narrower than one
old pixel, so enlarging interpolates. Half a window of ink makes ink, with two exceptions for shrinking:
a ridge stays ink however faint, so no thin stroke is dropped, and a valley stays paper however dark, so
no two strokes are welded.

Formats: places are Q6 old pixels. A share is u8, and solid ink is 60 after the first axis and 120 after
the second. Running sums wrap in u16 by design: only their differences are used, and the widest window,
16 old pixels, sums to 16 * 64 * 60 = 61,440.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from firmware.bitmap import SIDE, Bitmap, Glyphs, Rows, pack_rows

__all__ = ["normalise"]

_PIXEL = 64
_SOLID_BETWEEN = 60
_SOLID = 120
_BAND_BYTES = 16  # a wide glyph is scaled a band at a time, so that it fits a 640 KB machine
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
    bands = (octets[:, :, at : at + _BAND_BYTES] for at in range(0, octets.shape[2], _BAND_BYTES))
    pixels = (np.unpackbits(band.reshape(-1)).reshape(*band.shape[:2], -1) for band in bands)
    by_rows = np.concatenate([_scale(band, top, height, 1, _SOLID_BETWEEN) for band in pixels], axis=2)
    shares = _scale(by_rows.T, left, width, _SOLID_BETWEEN, _SOLID)  # [column, glyph, row]
    ink = shares >= _SOLID // 2
    ridges, valleys = _extremes(shares, width)
    level_ridges, level_valleys = _extremes(shares.T, height)
    ink &= ~valleys
    ink = (ink.T & ~level_valleys) | ridges.T | level_ridges  # [row, glyph, column]
    return pack_rows(np.ascontiguousarray(ink.transpose(1, 0, 2)))


def _extent(inked: NDArray[np.bool_]) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
    """Start and length of the ink in each row of [glyph, place]; the whole row where there is none."""
    start = inked.argmax(axis=1).astype(np.int32)
    return start, inked.shape[1] - inked[:, ::-1].argmax(axis=1).astype(np.int32) - start


def _scale(
    values: NDArray[np.uint8], start: NDArray[np.int32], length: NDArray[np.int32], solid: int, new_solid: int
) -> NDArray[np.uint8]:
    """Average axis 0 of [place, glyph, other] into 32 windows, in which `solid` becomes `new_solid`."""
    places, count, others = values.shape
    running = np.zeros((places + 2, count, others), np.uint16)
    running[1:-1] = values
    for place in range(1, places + 1):  # several times faster than cumsum along an outer axis
        running[place + 1] += running[place]
    table = running.reshape(-1, others)

    centre = (2 * np.arange(SIDE, dtype=np.int32)[:, None] + 1) * length
    reach = np.maximum(length, _PIXEL // 2)
    edges = np.stack([np.maximum(centre - reach, 0), np.minimum(centre + reach, _PIXEL * length)])
    index = (start + edges // _PIXEL) * count + np.arange(count, dtype=np.int32)
    whole, up_to = table.take(index, axis=0), table.take(index + count, axis=0)
    up_to -= whole
    up_to *= (edges % _PIXEL).astype(np.uint16)[..., None]
    whole *= _PIXEL
    up_to += whole

    full = (edges[1] - edges[0]) * solid
    sums = (up_to[1] - up_to[0]).astype(np.uint32)
    sums *= (((new_solid << 16) + full - 1) // full).astype(np.uint32)[..., None]
    sums >>= 16
    shares: NDArray[np.uint8] = sums.astype(np.uint8)
    return shares


def _extremes(shares: NDArray[np.uint8], length: NDArray[np.int32]) -> tuple[Bitmap, Bitmap]:
    """The thin strokes and thin gaps across axis 0 of [place, glyph, other] that a threshold would lose.

    One counts if it stands out by a quarter of an old pixel from what lies within two places on both sides.
    """
    padded = np.zeros((SIDE + 4, *shares.shape[1:]), np.uint8)
    padded[2:-2] = shares
    before, here, after = padded[1:-3], padded[2:-2], padded[3:-1]
    least = np.where(length > SIDE, SIDE * _SOLID // (4 * length), _SOLID).astype(np.uint8)
    least = least.repeat(SIDE).reshape(-1, SIDE)
    lighter, darker = np.minimum(padded[:-1], padded[1:]), np.maximum(padded[:-1], padded[1:])
    floor, ceiling = np.maximum(lighter[:-3], lighter[3:]), np.minimum(darker[:-3], darker[3:])
    ridge = (here > before) & (here >= after) & (here >= floor + least) & (here < _SOLID // 2)
    valley = (here < before) & (here <= after) & (here + least <= ceiling)
    # A dip along a faint stroke is no gap: there must be solid ink on one side.
    return ridge, valley & (after >= _SOLID // 2) & (np.maximum(before, after) >= _SOLID * 7 // 8)
