"""From tone to ink.

Half the ink's strength is where a broad stroke's edge lies, so bold text keeps its weight. Blur brings a
hairline below that level and a narrow gap above it, so a ridge is ink and a valley is paper, within limits.
"""

from __future__ import annotations

import numpy as np

from firmware.bitmap import Bitmap
from host_tools.images.scan import Grey

_EDGE = 128
_BASE = 82  # the threshold is this and half the mean of four neighbours, which undoes some of the blur
_RIDGE = 24  # how far a hairline must stand above both its sides
_FAINTEST = 50  # the least mean of its tone and that rise: a faint line must be sharp
_VALLEY = 24  # how far a gap must lie below both its sides
_SADDLE = 60  # a ridge this far below the strokes at its two ends is only where they come closest
_HAIRLINE = 105  # a line one pixel thick that resampling has shared between two
_REACH = 1.6  # scanned pixels from a ridge or a valley to its sides
_STRIP_PIXELS = 1 << 17


def threshold(tone: Grey, scale: float, bilevel: bool) -> Bitmap:
    """The ink of a tone that is `scale` times as large as it was scanned.

    The only blur in a `bilevel` scan comes from resampling it, so its edges stay where they were.
    """
    reach = max(2, round(_REACH * scale))
    height, width = tone.shape
    ink = np.zeros(tone.size, np.bool_)
    flat, margin = tone.reshape(-1), reach * width
    ink[:margin], ink[-margin:] = flat[:margin] > _EDGE, flat[-margin:] > _EDGE
    rows = np.flatnonzero(tone[reach:-reach].max(axis=1) > _FAINTEST)
    first, last = (margin + rows[0] * width, margin + (rows[-1] + 1) * width) if len(rows) else (0, 0)
    for start in range(first, last, _STRIP_PIXELS):
        end = min(start + _STRIP_PIXELS, last)
        here = flat[start:end]
        up, down, left, right = (flat[start + step : end + step] for step in (-margin, margin, -reach, reach))
        rise = here - np.minimum(here, np.minimum(np.maximum(up, down), np.maximum(left, right)))
        dip = np.maximum(here, np.maximum(np.minimum(up, down), np.minimum(left, right))) - here
        if bilevel:
            ink[start:end] = (here > _EDGE) | ((rise > _HAIRLINE) & (dip == 0))
        else:
            half_mean = (up >> 3) + (down >> 3) + (left >> 3) + (right >> 3)
            ridge = (rise > _RIDGE) & ((here >> 1) + (rise >> 1) > _FAINTEST) & (dip <= _SADDLE)
            ink[start:end] = ridge | ((here > half_mean + _BASE) & (dip <= _VALLEY))
    return ink.reshape(height, width)
