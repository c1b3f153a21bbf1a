"""From a scan's grey to tone: 0 on paper and 255 in full ink, however the page was lit and printed.

The paper's brightness and the ink's strength are estimated in cells of 8x8 pixels. The page itself is
touched only in strips, with 8- and 16-bit arithmetic.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from host_tools.images.scan import Grey
from host_tools.page.boxes import Floats, quantile
from host_tools.page.grids import close, pool, spread

_CELL = 8
_STRIP_CELLS = 8
_PATCH = 4  # cells each way over which the ink's strength is taken
_WIDEST_STROKE = 6  # cells either side: anything dark and wider is paper in shade
_SHORTEST_SHADOW = 24  # cells either side: and so is anything dim and longer
_DARKEST_PAPER = 0.28  # of the page's white
_FAINTEST_INK = 0.1  # of the paper's brightness
_FADING = 0.7  # ink may fade to this share of the page's strength; fainter marks are the other side's
_CLEAR = 5  # in deep shade, ink is never taken as weaker than this many times the grain
_ROUGH = 0.045  # grain, as a share of the ink's strength, that is worth smoothing away


def is_bilevel(grey: Grey) -> bool:
    """Whether the scanner has thresholded the page already, whatever it was saved as afterwards."""
    sample = grey[:: max(1, len(grey) // 150)]
    low, high = int(sample.min()), int(sample.max())
    quarter = (high - low) // 4
    dark = np.count_nonzero(sample <= low + quarter)
    return bool(np.count_nonzero(sample < high - quarter) - dark < 0.03 * dark)


def is_reversed(grey: Grey) -> bool:
    """Whether the writing is light on dark: where there is contrast, the ground is the commoner shade."""
    step = max(1, min(grey.shape) // 300)
    sample = np.ascontiguousarray(grey[::step, ::step])
    side = 16 if step > 1 else 48
    low, high = (pool(sample, side, pick).astype(np.float32) for pick in (np.minimum, np.maximum))
    lean = np.asarray(Image.fromarray(sample).reduce(side)) - (low + high) / 2
    busy = high - low > 0.5 * (high - low).max()
    middle = (low[busy].sum() + high[busy].sum()) / max(2 * int(busy.sum()), 1)
    return bool(
        (lean[busy] < 0).sum() > 1.5 * (lean[busy] > 0).sum() and quantile(sample[::3, ::3], 0.5) < middle
    )


def flatten(grey: Grey) -> Grey:
    """The tone of a page of dark writing."""
    means = np.asarray(Image.fromarray(grey).reduce(_CELL // 2))
    paper = _paper(pool(means, 2, np.maximum))
    darkest, brightest = pool(grey, _CELL, np.minimum), pool(grey, _CELL, np.maximum)
    grain = _grain(grey, brightest - darkest)
    strength = _strength(darkest, brightest, paper, grain)
    if strength is None:
        return np.zeros_like(grey)
    contrast = strength * paper
    rough = grain > _ROUGH * contrast
    if rough.mean() > 0.01:
        rough = spread(rough, 2, 2, np.maximum).repeat(_CELL, axis=1).repeat(_CELL, axis=0)
        grey = np.where(rough[: len(grey), : grey.shape[1]], smooth(grey), grey)
    gain = (255 * 16 / np.maximum(contrast, max(_CLEAR * grain, 16))).astype(np.uint16)  # Q4
    paper = paper - np.minimum(paper, round(0.6 * grain))  # the brightest of several means is too bright

    height, width = grey.shape
    tone = np.empty((len(paper), _CELL, width), np.uint8)
    flat = tone.reshape(-1, width)
    flat[:height], flat[height:] = grey, 255
    solid = np.full(width, 255, np.uint16)
    paper, gain = (np.repeat(cells, _CELL, axis=1)[:, None, :width] for cells in (paper, gain))
    for top in range(0, len(tone), _STRIP_CELLS):
        rows = slice(top, top + _STRIP_CELLS)
        depth = (paper[rows] - np.minimum(tone[rows], paper[rows])).astype(np.uint16)
        depth *= gain[rows]
        depth >>= 4
        tone[rows] = np.minimum(depth, solid, out=depth)
    return flat[:height]


def smooth(grey: Grey) -> Grey:
    """Blur by 1, 2, 1 each way."""
    padded, smoothed = np.pad(grey, 1, "edge"), np.empty_like(grey)
    for top in range(0, len(grey), 64):
        strip = padded[top : top + 66].astype(np.uint16)
        strip = strip[1:] + strip[:-1]
        strip = strip[1:] + strip[:-1]
        strip = strip[:, 1:] + strip[:, :-1]
        smoothed[top : top + 64] = (strip[:, 1:] + strip[:, :-1] + 8) >> 4
    return smoothed


def _paper(brightest: Grey) -> Grey:
    """Close the writing over. A narrow shadow, such as a gutter's, is known by its length."""
    paper = close(brightest, _WIDEST_STROKE, _WIDEST_STROKE)
    dimmest = paper // 5 * 2
    for axis, reach in enumerate(((0, _SHORTEST_SHADOW), (_SHORTEST_SHADOW, 0))):
        if brightest.shape[axis] > 2 * _SHORTEST_SHADOW:
            shade = close(brightest, *reach)
            paper = np.where(shade > dimmest, np.minimum(paper, shade), paper)
    white = quantile(paper[::4, ::4], 0.95)
    return np.where(paper < _DARKEST_PAPER * white, np.uint8(white), paper)


def _grain(grey: Grey, ranges: Grey) -> float:
    """The standard deviation of the paper's noise, from the range of the quieter cells.

    Where dots or dense writing leave no cell quiet, the differences between neighbouring pixels bound it.
    """
    rows = grey[:: max(1, len(grey) // 24)].astype(np.int16)
    steps = np.abs(rows - np.roll(rows, 2, axis=1))
    return min(quantile(ranges[::3, ::3], 0.25) / 4.2, 3 * quantile(steps, 0.25) + 1.5)


def _strength(darkest: Grey, brightest: Grey, paper: Grey, grain: float) -> Floats | None:
    """How much of the paper's brightness the ink near each cell takes away; None for a blank page."""
    depth = np.minimum(brightest, paper).astype(np.float32) - darkest - np.float32(1.5 * grain)
    depth *= depth > 3.5 * grain
    depth /= np.maximum(paper, 1)
    peaks: NDArray[Any] = pool(depth, _PATCH, np.maximum)
    inked = peaks > _FAINTEST_INK
    if not inked.any():
        return None
    # The edges of a black border say nothing of the writing's strength.
    near_solid = spread(pool(brightest < paper // 2, _PATCH, np.maximum), 1, 1, np.maximum)
    writing = peaks[inked & ~near_solid] if (inked & ~near_solid).sum() > 8 else peaks[inked]
    usual = max(quantile(writing, 0.7), 0.75 * quantile(writing, 0.98))
    # The darkest spots are where strokes meet, so the strength is a mean over the cells that hold a stroke.
    weight = (depth > 0.3 * usual) * depth
    total, weights = (pool(values, _PATCH, np.add) for values in (weight * depth, weight))
    printed = peaks > 0.6 * usual
    usual = float(total[printed].sum() / weights[printed].sum())
    total, weights = (spread(values, 2, 2, np.add) for values in (total, weights))
    local = np.maximum((total + usual**2) / (weights + usual), _FADING * usual)
    strength: Floats = local.repeat(_PATCH, axis=0).repeat(_PATCH, axis=1)[: len(paper), : paper.shape[1]]
    return strength
