"""A file that holds one character, as a bitmap."""

from __future__ import annotations

import os

import numpy as np
from numpy.typing import NDArray

from firmware.bitmap import MAX_GLYPH_SIDE, SIDE, Bitmap
from host_tools.errors import InputError
from host_tools.images.loading import load_page
from host_tools.images.scan import Grey

_LEAST_CONTRAST = 24  # grey levels; less is the grain of blank paper
_INK_SHARE = 0.44  # of the way from paper to ink: a little under half, for hairlines


def load_glyph(path: str | os.PathLike[str], raw: bool = False, data: bytes | None = None) -> Bitmap:
    """The ink of a glyph image, dark on light or light on dark, uncropped and at most 512 pixels a side.

    With `raw` the image must be 32x32, and black is ink. With `data`, `path` only names those bytes.
    """
    grey = load_page(path, 0, data).grey
    if not raw:
        return glyph_ink(grey)
    if grey.shape != (SIDE, SIDE):
        raise InputError(
            path, f"a raw glyph must be {SIDE}x{SIDE} pixels, not {grey.shape[1]}x{grey.shape[0]}"
        )
    return grey < 128


def glyph_ink(grey: Grey) -> Bitmap:
    """Binarise the picture of one glyph."""
    step = max(1, max(grey.shape) // 1024)
    sample = grey[::step, ::step]
    split = otsu(np.bincount(sample.reshape(-1), minlength=256))
    dark = sample <= split
    if dark.all() or not dark.any():  # a dot or a bar cropped to its ink, or blank paper
        return _shrink(grey < 128)
    low, high = np.percentile(sample[dark], 25), np.percentile(sample[~dark], 75)
    if high - low < _LEAST_CONTRAST:
        return _shrink(np.full(grey.shape, high < 128))
    if _is_reversed(dark):
        return _shrink(grey > int(low + _INK_SHARE * (high - low)))
    return _shrink(grey <= int(high - _INK_SHARE * (high - low)))


def otsu(histogram: NDArray[np.intp]) -> int:
    """The last level of the lower class, in the split that best separates two (Otsu, 1979)."""
    below = np.cumsum(histogram, dtype=np.float64)
    moment = np.cumsum(histogram * np.arange(len(histogram)), dtype=np.float64)
    between = (moment[-1] * below - moment * below[-1]) ** 2 / np.maximum(below * (below[-1] - below), 1)
    best = np.flatnonzero(between == between.max())
    return int(best[0] + best[-1]) // 2


def _is_reversed(dark: Bitmap) -> bool:
    """Whether the dark is the ground. A ㅁ cropped to its ink has a dark rim too, but a thin one."""
    rim = np.concatenate([dark[0], dark[-1], dark[:, 0], dark[:, -1]])
    if rim.mean() < 0.97:
        return bool(dark.mean() > 0.68 and rim.mean() > 0.55 and min(dark.shape) > 0.5 * max(dark.shape))
    rows, columns = np.flatnonzero(~dark.all(axis=1)), np.flatnonzero(~dark.all(axis=0))
    inside = dark[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]
    return bool(inside.mean() > 0.3 or dark.mean() > 0.75)


def _shrink(ink: Bitmap) -> Bitmap:
    """Reduce by a whole factor; a cell with a stroke's worth of ink is ink, so that no stroke is lost."""
    factor = -(-max(ink.shape) // MAX_GLYPH_SIDE)
    if factor == 1:
        return ink
    rows = np.add.reduceat(ink, np.arange(0, ink.shape[0], factor), axis=0, dtype=np.uint8)
    cells: NDArray[np.uint16] = np.add.reduceat(
        rows, np.arange(0, ink.shape[1], factor), axis=1, dtype=np.uint16
    )
    shrunk: Bitmap = cells >= min(factor, *ink.shape)
    return shrunk
