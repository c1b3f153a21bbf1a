"""Scale and straighten a page's tone, and keep the way back to the scan's pixels."""

from __future__ import annotations

import itertools
import math

import numpy as np
from PIL import Image

from host_tools.images.scan import Grey
from host_tools.page.boxes import Floats

# Each function that moves pixels also gives a 3x3 matrix that takes a new (x, y, 1) to the old one.


def resize(image: Grey, scale: float) -> tuple[Grey, Floats]:
    """Enlarge smoothly, or reduce by averaging; a reduction must be by a whole factor."""
    if scale == 1:
        return image, np.eye(3)
    if scale < 1:
        factor = round(1 / scale)
        return np.asarray(Image.fromarray(image).reduce(factor)), np.diag([factor, factor, 1.0])
    height, width = image.shape
    size = round(width * scale), round(height * scale)
    enlarged = np.asarray(Image.fromarray(image).resize(size, Image.Resampling.BICUBIC))
    return enlarged, np.diag([width / size[0], height / size[1], 1])


def straighten(tone: Grey, skew: float) -> tuple[Grey, Floats]:
    """Undo a turn of `skew` degrees counter-clockwise by two shears, several times quicker than a rotation.

    They leave the page's axes square, and change its proportions by under 1% at 5 degrees.
    """
    angle = math.radians(skew)
    along, down = -math.tan(angle), math.sin(angle) * math.cos(angle)
    upright, left = _shear(tone, along)
    level, top = _shear(upright.T, down)
    back = np.array([[1, -along, -left], [0, 1, 0], [0, 0, 1]]) @ np.array(
        [[1, 0, 0], [-down, 1, -top], [0, 0, 1]]
    )
    return level.T, back


def quarter_turns(shape: tuple[int, int], quarters: int) -> Floats:
    """The way back from `np.rot90` of a page of this height and width."""
    back, (height, width) = np.eye(3), shape
    for _ in range(quarters % 4):
        back = back @ np.array([[0, -1, width], [1, 0, 0], [0, 0, 1]])
        height, width = width, height
    return back


def _shear(tone: Grey, slope: float) -> tuple[Grey, float]:
    """Move row y right by `slope * y` and a constant, which is returned. The memory order is kept."""
    height, width = tone.shape
    constant = max(0.0, -slope * height)
    shifts = np.round(((np.arange(height) + 0.5) * slope + constant) * 16).astype(np.intp)
    whole, part = shifts >> 4, (shifts & 15).astype(np.uint16)[:, None]
    sheared = np.zeros_like(tone, shape=(height, width + int(whole.max()) + 1))
    breaks = [0, *(np.flatnonzero(np.diff(whole)) + 1).tolist(), height]
    for top, bottom in itertools.pairwise(breaks):
        rows = np.zeros_like(tone, np.uint16, shape=(bottom - top, width + 2))
        rows[:, 1:-1] = tone[top:bottom]
        mixed = rows[:, 1:] * (16 - part[top:bottom])
        rows *= part[top:bottom]
        mixed += rows[:, :-1]
        mixed >>= 4
        sheared[top:bottom, whole[top] : whole[top] + width + 1] = mixed
    return sheared, constant
