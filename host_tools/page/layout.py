"""From a prepared sheet to its lines in reading order."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Literal, TypeAlias, get_args

import numpy as np

from host_tools.errors import InputError
from host_tools.page import measure, warp
from host_tools.page.boxes import Boxes, Floats, Mask, X, Y, centres, enclose, longer_sides, most, sides
from host_tools.page.columns import Columns
from host_tools.page.components import Components
from host_tools.page.lines import Frame, TextLine, draw_lines
from host_tools.page.phrases import Phrases, chain, find_phrases
from host_tools.page.sheet import Sheet
from host_tools.page.touching import cut_bridges

Direction: TypeAlias = Literal["auto", "horizontal", "vertical"]

MAX_PHRASES = 20_000
"""Separate words or groups of words on a page."""

_PRIOR = 1.3  # how much stronger the evidence for vertical writing must be


@dataclass(frozen=True)
class Layout:
    lines: tuple[TextLine, ...]
    """In reading order."""

    skew: float
    """Degrees counter-clockwise by which the scan was askew."""

    notes: tuple[str, ...]
    """What was unusual about the page, in words for the user."""


def lay_out(sheet: Sheet, turn: int = 0, direction: Direction = "auto") -> Layout:
    """Find the lines of a sheet that is upright once turned `turn` degrees counter-clockwise."""
    if turn % 90:
        raise ValueError(f"a page is turned by a multiple of 90 degrees, not {turn}")
    if direction not in get_args(Direction):
        raise ValueError(f"the direction is auto, horizontal or vertical, not {direction!r}")
    if not len(sheet.pieces):
        return Layout((), sheet.skew, sheet.notes)
    quarters = turn // 90
    vertical = direction == "vertical"
    if direction == "auto":
        evidence = measure.flow(enclose(sheet.pieces.boxes, sheet.blobs), sheet.size)
        vertical = evidence[1 - quarters % 2] > _PRIOR * evidence[quarters % 2] + 0.5
    lines = _lines(sheet, sheet.pieces, quarters + vertical, vertical)
    return Layout(tuple(lines), sheet.skew, sheet.notes)


def _lines(sheet: Sheet, pieces: Components, quarters: int, vertical: bool) -> list[TextLine]:
    size = sheet.size
    to_sheet = warp.quarter_turns(pieces.shape, quarters)
    pieces = pieces.turned(quarters)
    rules = _level(_moved(sheet.rules, np.linalg.inv(to_sheet)), sheet.lean)
    chains = chain(pieces, _level(pieces.boxes, sheet.lean), rules, size)
    if (parted := cut_bridges(pieces, chains, size)) is not None:
        pieces, chains = parted, chain(parted, _level(parted.boxes, sheet.lean), rules, size)
    phrases = find_phrases(pieces, _level(pieces.boxes, sheet.lean), chains, size)
    phrases = phrases.only(
        _written(phrases, pieces, sheet.pictures.near(_moved(pieces.boxes, to_sheet)), size)
    )
    if len(phrases.boxes) > MAX_PHRASES:
        raise InputError(
            sheet.scan.source, f"page {sheet.scan.index + 1} is past the limit of {MAX_PHRASES:,} words"
        )

    axis = Y if vertical else X
    length, breadth = pieces.shape[1 - axis], pieces.shape[axis]
    fold = (axis, length / 2) if 1.1 * breadth < length < 2.2 * breadth else None
    line = np.full(len(phrases.boxes) + 1, -1)
    blocks: list[int] = []
    for block, rows in enumerate(Columns(phrases, rules, size, fold).blocks()):
        for row in rows:
            line[row] = len(blocks)
            blocks.append(block)
    frame = Frame(pieces, vertical, sheet.back @ to_sheet, sheet.scan.grey.shape)
    return draw_lines(frame, line[phrases.of], blocks, size)


def _written(phrases: Phrases, pieces: Components, pictured: Mask, size: float) -> Mask:
    """Which phrases are writing, and not stray blots, scratches or scraps of a picture."""
    count, inside = len(phrases.boxes), phrases.of >= 0
    of, area = phrases.of[inside], pieces.area[inside]
    width, height = sides(phrases.boxes, X), sides(phrases.boxes, Y)
    drawn = measure.stroke_like(pieces)[inside]
    total = np.bincount(of, area, count)
    penned = np.bincount(of, area * drawn, count) > 0.4 * total
    scratch = (height > 1.6 * size) & (width < 0.25 * height)
    # Beside a picture only an evenly written phrase of some length is believed.
    beside = np.bincount(of, area * pictured[inside], count) > 0.5 * total
    tallest = most(sides(pieces.boxes[inside], Y), of, count)
    even = (width > 2.5 * height) & (height < 1.5 * tallest) & (height > 0.55 * size)
    even &= np.bincount(of, area * drawn, count) > 0.8 * total
    written: Mask = penned & ~scratch & (~beside | even) & (longer_sides(phrases.boxes) > 0.35 * size)
    return written


def _moved(boxes: Boxes, matrix: Floats) -> Boxes:
    """Boxes after quarter turns."""
    corners = np.round(boxes.reshape(-1, 2, 2) @ matrix[:2, :2].T + matrix[:2, 2]).astype(np.intp)
    return np.concatenate(
        [np.minimum(corners[:, 0], corners[:, 1]), np.maximum(corners[:, 0], corners[:, 1])], axis=1
    )


def _level(boxes: Boxes, lean: float) -> Boxes:
    """Boxes moved to where they would be without the page's slight skew."""
    slope = math.tan(math.radians(lean))
    shift = np.stack([-slope * centres(boxes, Y), slope * centres(boxes, X)], axis=1)
    level: Boxes = boxes + np.tile(np.round(shift).astype(np.intp), 2)
    return level
