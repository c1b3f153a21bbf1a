"""Take short underlines, and the side lines of vertical writing, off a straightened line."""

from __future__ import annotations

import numpy as np

from firmware.bitmap import Bitmap
from host_tools.page.components import find_edges


def strip_underlines(ink: Bitmap, size: float, vertical: bool) -> tuple[Bitmap, int, int]:
    """The line without them, cropped again, and the left and top of what is left.

    An underline is a run of a character's length or more that lies outside the band of the characters,
    or one of nearly two characters' length at the band's very edge.
    """
    height, width = ink.shape
    bridged = ink.copy()  # a thin line wavers between two rows
    bridged[1:] |= ink[:-1]
    bridged[:, 1:-1] |= bridged[:, :-2] | bridged[:, 2:]  # and has nicks
    edges = find_edges(bridged)
    row, start = np.divmod(edges[::2], width + 1)
    length = edges[1::2] - edges[::2] - 2
    band = min(round(size), height)
    crossings = np.convolve(np.bincount(row, minlength=height), np.ones(band), "valid")
    top = int(crossings.argmax())
    beyond = np.maximum(row - (top + band), top - row if vertical else -height) / size
    ruled = (beyond > 0.06) & (length > 0.85 * size)
    if not vertical:  # there, the stems of welded syllables look the same
        ruled |= ((beyond > -0.07) | (row == height - 1)) & (length > 1.7 * size)
    if height < 4 or not ruled.any():
        return ink, 0, 0
    clean = ink.copy()
    for y, left, run in zip(row[ruled].tolist(), start[ruled].tolist(), length[ruled].tolist(), strict=True):
        columns = slice(max(left - 2, 0), left + run + 4)
        below = y > top + band // 2
        for _ in range(
            round(0.1 * size) if below and not vertical else 0
        ):  # a thick one reaches into the band
            y -= bool(y > 2 and ink[y - 1, left : left + run].mean() > 0.9)
        outward = clean[y - 2 :, columns] if below else clean[y + 1 :: -1, columns]
        outward[2:] = False
        outward[1] &= outward[0]  # its ragged edge goes too, but where a character stands on it
    rows_left, columns_left = np.flatnonzero(clean.any(axis=1)), np.flatnonzero(clean.any(axis=0))
    if not len(rows_left):
        return ink, 0, 0
    left, top = int(columns_left[0]), int(rows_left[0])
    return clean[top : rows_left[-1] + 1, left : columns_left[-1] + 1], left, top
