"""Cutting a line out of its strip: its own ink, with the characters upright."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from firmware.bitmap import Bitmap
from host_tools.page.boxes import Boxes, Floats
from host_tools.page.cleaning import Clean, Raw, clean
from host_tools.page.grids import spread
from host_tools.page.strips import Strip
from host_tools.page.threshold import threshold
from host_tools.page.tone import Look, plain, thickened
from host_tools.page.views import Pixels

_CORNERS = np.array([(0, 1), (0, 3), (2, 1), (2, 3)])
_FRINGE = 3  # pixels of tone that are kept round the ink


@dataclass(frozen=True, eq=False)
class TextLine:
    """One line of writing, or one column of vertical writing."""

    ink: Bitmap
    """The line alone, straight and cropped, with its characters upright."""

    vertical: bool
    size: float
    """The height of a typical full-width character, in the pixels of `ink`."""

    tone: Pixels | None = field(default=None, repr=False)
    """What `ink` was thresholded from: 0 on paper and 255 in a full stroke."""

    scale: float = 1.0
    """Pixels of `ink` to one of the scan."""

    block: int = 0
    _home: tuple[Strip, Floats] | None = field(default=None, repr=False)
    """Its strip, and the matrix that takes (x, y, 1) in `ink` to there."""

    def to_scan(self, boxes: ArrayLike) -> Boxes:
        """Map (n, 4) boxes of left, top, right and bottom in `ink` to the boxes round them on the scan."""
        sides = np.asarray(boxes).reshape(-1, 4)
        if self._home is None:
            return sides
        strip, back = self._home
        x, y = (sides[:, _CORNERS] @ back[:2, :2].T + back[:2, 2]).T
        corners = strip.on_scan(x, y)
        found = np.concatenate([corners.min(axis=1), corners.max(axis=1)]).T
        view = strip.view.box
        mapped: Boxes = np.minimum(np.maximum(np.rint(found), view[:2] * 2), view[2:] * 2).astype(np.intp)
        return mapped


class Cutting(NamedTuple):
    """How to cut a line out of a strip."""

    strip: Strip
    turn: int = 0
    """Degrees counter-clockwise that make its characters upright."""

    look: Look = plain


def cut(cuttings: Sequence[Cutting], again: bool = True) -> list[TextLine | None]:
    """The line of each. Where the ink shows that the finder misjudged the size, it is cut `again`."""
    raws = {}
    for number, (strip, turn, look) in enumerate(cuttings):
        if (tone := look(strip)) is not None:
            ink = threshold(tone, max(strip.scale, 1), strip.bilevel and look in (plain, thickened))
            raws[number] = Raw(ink, tone, strip.size, strip.track.upright != (turn % 180 == 90))
    lines: list[TextLine | None] = [None] * len(cuttings)
    misjudged = {}
    for (number, raw), own in zip(raws.items(), clean(list(raws.values()), _FRINGE), strict=True):
        strip, turn, look = cuttings[number]
        if own and again and not 0.86 < own.size / strip.size < 1.16:
            resized = Strip(strip.view, strip.track.resized(own.size / strip.size), strip.stretch)
            misjudged[number] = Cutting(resized, turn, look)
        elif own:
            lines[number] = _upright(strip, raw, own, turn)
    if misjudged:
        for number, line in zip(misjudged, cut(list(misjudged.values()), again=False), strict=True):
            lines[number] = line
    return lines


def _upright(strip: Strip, raw: Raw, own: Clean, turn: int) -> TextLine:
    left, top, right, bottom = own.box
    box = np.s_[top:bottom, left:right]
    ink, found, tone = own.ink[box], raw.ink[box], raw.tone[box]
    if own.ink is not raw.ink:
        tone = tone * (ink | ~spread(found > ink, 2, 2, np.maximum))
    back = np.array([[1.0, 0, left], [0, 1, top], [0, 0, 1]])
    if strip.track.upright:
        ink, tone, back = ink.T, tone.T, back[:, [1, 0, 2]]
    for _ in range(turn // 90 % 4):
        back = back @ np.array([[0, -1, ink.shape[1]], [1, 0, 0], [0, 0, 1]])
        ink, tone = np.rot90(ink), np.rot90(tone)
    return TextLine(ink, raw.vertical, own.size, tone, strip.scale, 0, (strip, back))
