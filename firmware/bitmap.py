"""Bitmaps as the firmware holds them.

Rows run top to bottom, the leftmost pixel is the top bit, and 1 is ink.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

__all__ = ["Glyphs", "pack_rows", "unpack_rows"]

SIDE = 32
"""Width and height of a normalised glyph."""

MAX_GLYPH_SIDE = 512
"""The largest glyph of a job, which bounds the work and memory of normalising one."""

Bitmap: TypeAlias = NDArray[np.bool_]
"""One element a pixel, indexed [row, column]."""

Rows: TypeAlias = NDArray[np.uint32]
"""A normalised glyph as 32 words, shape (32,), or a batch of them, shape (n, 32)."""


def pack_rows(pixels: Bitmap) -> Rows:
    """Pack (..., 32, 32) pixels into (..., 32) words."""
    if pixels.shape[-2:] != (SIDE, SIDE):
        raise ValueError(f"a normalised glyph is {SIDE}x{SIDE} pixels, not {pixels.shape}")
    return np.packbits(pixels.reshape(-1)).view(">u4").astype(np.uint32).reshape(pixels.shape[:-1])


def unpack_rows(rows: Rows) -> Bitmap:
    """Unpack (..., 32) words into (..., 32, 32) pixels."""
    octets = np.ascontiguousarray(rows, dtype=">u4").view(np.uint8)
    return np.unpackbits(octets.reshape(-1)).view(np.bool_).reshape(*rows.shape, SIDE)


def crop(bitmap: Bitmap) -> Bitmap:
    """A view of the smallest box that holds all the ink; 0x0 for a blank bitmap."""
    rows = np.flatnonzero(bitmap.any(axis=1))
    if not rows.size:
        return bitmap[:0, :0]
    columns = np.flatnonzero(bitmap.any(axis=0))
    return bitmap[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]


@dataclass(frozen=True, eq=False)
class Glyphs:
    """Bitmaps of any size, packed end to end, each row padded to a whole byte."""

    sizes: NDArray[np.uint16]
    """(n, 2): height and width, each 0 to `MAX_GLYPH_SIDE`."""

    bits: NDArray[np.uint8]

    def __post_init__(self) -> None:
        if self.sizes.ndim != 2 or self.sizes.shape[1] != 2:
            raise ValueError("sizes must hold a height and a width for each glyph")
        if self.sizes.size and int(self.sizes.max()) > MAX_GLYPH_SIDE:
            raise ValueError(f"a glyph is more than {MAX_GLYPH_SIDE} pixels high or wide")
        needed = int(self._lengths().sum())
        if needed != self.bits.size:
            raise ValueError(f"the glyphs' sizes need {needed} bytes, but there are {self.bits.size}")

    @classmethod
    def pack(cls, bitmaps: Sequence[Bitmap]) -> Glyphs:
        """Pack two-dimensional bitmaps."""
        if any(bitmap.ndim != 2 or max(bitmap.shape) > MAX_GLYPH_SIDE for bitmap in bitmaps):
            raise ValueError(f"a glyph must be a bitmap at most {MAX_GLYPH_SIDE} pixels high and wide")
        sizes = np.array([bitmap.shape for bitmap in bitmaps], np.uint16).reshape(-1, 2)
        packed = b"".join([np.packbits(bitmap, axis=1).tobytes() for bitmap in bitmaps])
        return cls(sizes, np.frombuffer(packed, np.uint8))

    def __len__(self) -> int:
        return len(self.sizes)

    def strides(self) -> NDArray[np.int32]:
        """Bytes in a row of each glyph."""
        return (self.sizes[:, 1].astype(np.int32) + 7) >> 3

    def offsets(self) -> NDArray[np.int32]:
        """Where each glyph starts in `bits`."""
        lengths = self._lengths()
        return np.cumsum(lengths, dtype=np.int32) - lengths

    def unpack(self) -> list[Bitmap]:
        """The bitmaps, as they were packed."""
        bitmaps = []
        for (height, width), start, stride in zip(
            self.sizes.tolist(), self.offsets().tolist(), self.strides().tolist(), strict=True
        ):
            octets = self.bits[start : start + height * stride].reshape(height, stride)
            bitmaps.append(np.unpackbits(octets, axis=1)[:, :width].view(np.bool_))
        return bitmaps

    def _lengths(self) -> NDArray[np.int32]:
        return self.strides() * self.sizes[:, 0].astype(np.int32)
