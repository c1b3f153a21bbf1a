"""Prepare a scan: everything that can be done before it is known which way is up."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from firmware.bitmap import Bitmap
from host_tools.errors import InputError
from host_tools.images.scan import Grey, Scan
from host_tools.page import measure, tone, warp
from host_tools.page.boxes import NO_BOXES, Boxes, Floats, Ints, enclose, flags, longer_sides, shorter_sides
from host_tools.page.components import Components, find_edges, from_edges
from host_tools.page.pictures import Pictures, lift_reversed
from host_tools.page.rules import lift_rules
from host_tools.page.threshold import printed, threshold

MAX_COMPONENTS = 200_000
"""Pieces of ink on a page, once its pictures and noise are gone. A newspaper page has about 50,000."""

_SURVEY_PIXELS = 24_000_000  # a larger page is first looked at reduced
_WORKING_PIXELS = 40_000_000  # and no page is enlarged past this
_MOST_RUNS = 1_500_000  # more than any page of text has: a screen, a dither or noise
_SMALL, _ENLARGED, _REDUCED = 33, 42, 36  # character sizes: enlarge below the first, reduce to over the last
_TINY = 24  # a bilevel scan is enlarged only to straighten characters smaller than this
_SLIGHT_SKEW = 0.6  # degrees; up to here whole pieces are moved, and no pixel is resampled


@dataclass(frozen=True, eq=False)
class Sheet:
    """A scan's writing, straightened and at a working scale, but still lying as it lay on the scanner."""

    scan: Scan
    pieces: Components
    size: float
    """The commonest full-width character's side in the sheet's pixels; 0 if there is no writing."""

    rules: Boxes
    pictures: Pictures
    skew: float
    """Degrees counter-clockwise by which the scan was askew."""

    lean: float
    """The part of `skew` that is still in `pieces`."""

    back: Floats
    """The matrix that takes (x, y, 1) on the sheet to the scan."""

    notes: tuple[str, ...]

    @cached_property
    def blobs(self) -> Ints:
        """For each piece, the character-sized blob that it is in."""
        return measure.gather_characters(self.pieces.boxes, self.size)


def prepare(scan: Scan) -> Sheet:
    """Binarise, scale and straighten a scan, and clear it of rules and pictures."""
    notes = list(scan.notes)
    reverse = tone.is_reversed(scan.grey)
    if reverse:
        notes.append("light writing on a dark ground")
    page = _Page(scan.grey, reverse, 1 / math.ceil(math.sqrt(scan.grey.size / _SURVEY_PIXELS)))
    size = measure.character_size(page.pieces)
    if size is None or (page.dithered and measure.is_noise(page.pieces, size)):
        nothing = page.pieces.only(np.zeros(len(page.pieces), np.bool_))
        return Sheet(scan, nothing, 0, NO_BOXES, Pictures((1, 1), 1), 0, 0, page.back, tuple(notes))
    skew = measure.skew_angle(page.pieces, size)
    lean = skew if abs(skew) <= _SLIGHT_SKEW else 0
    size /= page.scale
    page.rework(
        _working_scale(scan.grey.size, size, not page.bilevel or (skew != lean and size < _TINY)), skew - lean
    )
    size *= page.scale

    pictures = Pictures(page.pieces.shape, size)
    pieces, light = lift_reversed(page.this_side(size), page.tone, size)
    back = page.back
    pictures.find_greys(scan.grey, back, reverse)
    del page
    pieces, rules = lift_rules(pictures.lift_screens(pieces), size)
    pieces = pictures.lift_shapes(pieces).plus(light)
    if len(pieces) > MAX_COMPONENTS:
        raise InputError(
            scan.source, f"page {scan.index + 1} is past the limit of {MAX_COMPONENTS:,} pieces of ink"
        )
    if pictures:
        notes.append("pictures or borders were skipped")
    return Sheet(scan, pieces, size, rules, pictures, skew, lean, back, tuple(notes))


def sample_glyphs(sheet: Sheet, count: int) -> list[Bitmap]:
    """Up to `count` whole, roughly square characters from all over the page, as they lie on the scan."""
    boxes = enclose(sheet.pieces.boxes, sheet.blobs)
    shorter, longer = shorter_sides(boxes), longer_sides(boxes)
    fair = (shorter > 0.5 * sheet.size) & (longer < 1.25 * sheet.size) & ~sheet.pictures.cover(boxes)
    square = fair & (shorter > 0.78 * sheet.size)
    found = np.flatnonzero(square if square.sum() >= count else fair)
    chosen = found[np.linspace(0, len(found) - 1, min(count, len(found))).astype(np.intp)]
    sampled = flags(len(boxes), chosen)[sheet.blobs]
    pieces, blobs = sheet.pieces.only(sampled), sheet.blobs[sampled]
    return [pieces.only(blobs == blob).paint(boxes[blob]) for blob in chosen]


def _working_scale(pixels: int, size: float, may_enlarge: bool) -> float:
    """Small grey characters lose shape when thresholded at their own scale; large ones waste time."""
    most = math.sqrt(_WORKING_PIXELS / pixels)
    if most < 1 or size >= 2 * _REDUCED:
        return 1 / max(size // _REDUCED, math.ceil(1 / most))
    if size >= _SMALL or most < 1.25 or not may_enlarge:
        return 1
    return min(_ENLARGED / size, most, 4)


class _Page:
    """The tone and components of a scan at some scale."""

    tone: Grey
    scale: float
    back: Floats
    pieces: Components
    _descreened: bool

    def __init__(self, grey: Grey, reverse: bool, scale: float) -> None:
        self._grey, self._reverse, self.bilevel = grey, reverse, tone.is_bilevel(grey)
        self._flatten(scale)
        self._label()
        self.dithered = self.bilevel and measure.is_dithered(self.pieces)
        if self.dithered:
            del self.pieces
            self._grey, self.bilevel = tone.smooth(tone.smooth(grey)), False
            self._flatten(scale)
            self._label()

    def rework(self, scale: float, skew: float) -> None:
        if self._descreened:
            scale = min(scale, self.scale)
        if scale == self.scale and not skew:
            return
        del self.pieces
        if scale > 1 and self.scale == 1:
            self._move(*warp.resize(self.tone, scale))
            self.scale = scale
        elif scale != self.scale:
            self._flatten(scale)
        if skew:
            self._move(*warp.straighten(self.tone, skew))
        self._label()

    def this_side(self, size: float) -> Components:
        """The components without what shows through from the other side."""
        kept, ghost = printed(self.pieces, self.tone, size)
        if ghost and not self.bilevel:
            self._label(ghost)
            kept, _ = printed(self.pieces, self.tone, size)
        return self.pieces.only(kept)

    def _flatten(self, scale: float) -> None:
        grey, self.back = warp.resize(self._grey, scale)
        self.tone, self.scale, self._descreened = tone.flatten(~grey if self._reverse else grey), scale, False

    def _move(self, moved: Grey, back: Floats) -> None:
        self.tone, self.back = moved, self.back @ back

    def _label(self, ghost: int = 0) -> None:
        while (
            len(edges := find_edges(threshold(self.tone, self.scale, self.bilevel, ghost))) > 2 * _MOST_RUNS
        ):
            del edges
            self._move(*warp.resize(tone.smooth(self.tone), 1 / 2))
            self.scale, self._descreened = self.scale / 2, True
        self.pieces = from_edges(edges, (self.tone.shape[0], self.tone.shape[1]))
