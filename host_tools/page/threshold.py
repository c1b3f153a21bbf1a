"""From tone to ink.

Half the ink's strength is where a broad stroke's edge lies, so bold text keeps its weight. Blur brings a
hairline below that level and a narrow gap above it, so a ridge is ink and a valley is paper, within limits.
"""

from __future__ import annotations

import numpy as np

from firmware.bitmap import Bitmap
from host_tools.images.scan import Grey
from host_tools.page.boxes import Mask, flags, grow, meeting, most
from host_tools.page.components import Components

_EDGE = 124
_RIDGE = 24  # how far a hairline must stand above both its sides
_FAINTEST = 56  # and the least tone that it may have
_VALLEY = 24  # how far a gap must lie below both its sides
_REACH = 1.6  # scanned pixels from a ridge or a valley to its sides
_CORE = 150  # print has some tone above this in every character; what shows through the paper has none
_STRIP_PIXELS = 1 << 17


def threshold(tone: Grey, scale: float = 1) -> Bitmap:
    """The ink of a tone that is `scale` times as large as it was scanned."""
    reach = max(2, round(_REACH * scale))
    height, width = tone.shape
    ink = np.zeros(tone.size, np.bool_)
    flat, margin = tone.reshape(-1), reach * width
    ink[:margin], ink[-margin:] = flat[:margin] > _EDGE, flat[-margin:] > _EDGE
    ridge, valley = np.full(_STRIP_PIXELS, _RIDGE, np.uint8), np.full(_STRIP_PIXELS, _VALLEY, np.uint8)
    for start in range(margin, tone.size - margin, _STRIP_PIXELS):
        end = min(start + _STRIP_PIXELS, tone.size - margin)
        here = flat[start:end]
        if here.max() <= _FAINTEST:
            continue
        up, down, left, right = (
            flat[start + step : end + step] for step in (-margin, margin, -reach, reach)
        )
        shoulders = np.minimum(np.maximum(up, down), np.maximum(left, right))
        banks = np.maximum(np.minimum(up, down), np.minimum(left, right))
        on_ridge = (here - np.minimum(here, shoulders) > ridge[: len(here)]) & (here > _FAINTEST)
        off_valley = banks - np.minimum(here, banks) <= valley[: len(here)]
        ink[start:end] = on_ridge | ((here > _EDGE) & off_valley)
    return ink.reshape(height, width)


def printed(pieces: Components, tone: Grey, size: float) -> Mask:
    """Which components are this side's print: those with a dark core, and faint ones right beside them."""
    middles = tone.reshape(-1).take(pieces.row * tone.shape[1] + pieces.start + (pieces.length >> 1))
    dark: Mask = most(middles, pieces.label, len(pieces)) >= _CORE
    faint = np.flatnonzero(~dark)
    beside, _ = meeting(grow(pieces.boxes[faint], 0.25 * size, 0.25 * size), pieces.boxes[dark], size)
    return dark | flags(len(pieces), faint[beside])
