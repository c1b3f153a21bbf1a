"""From a prepared sheet to its lines in reading order."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Literal, TypeAlias, get_args

import numpy as np

from host_tools.errors import InputError
from host_tools.page import measure, warp
from host_tools.page.boxes import (
    BOTTOM,
    LEFT,
    RIGHT,
    TOP,
    Boxes,
    Floats,
    Mask,
    X,
    Y,
    centres,
    enclose,
    most,
    sides,
)
from host_tools.page.columns import Columns
from host_tools.page.components import Components
from host_tools.page.direction import Flow
from host_tools.page.lines import Frame, TextLine, draw_lines
from host_tools.page.loners import add_silences, adopt_loners
from host_tools.page.phrases import Phrases, chain, find_phrases
from host_tools.page.sheet import Sheet
from host_tools.page.touching import cut_bridges, keep_off

Direction: TypeAlias = Literal["auto", "horizontal", "vertical"]

MAX_PHRASES = 20_000
"""Separate words or groups of words on a page."""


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
    quarters, vertical = turn // 90, direction == "vertical"
    crossing = np.zeros(len(sheet.pieces), np.bool_)
    if direction == "auto":
        flow = Flow(enclose(sheet.pieces.boxes, sheet.blobs), sheet.size, sheet.lean)
        vertical = flow.is_vertical(quarters % 2)
        crossing = flow.across((quarters + vertical) % 2, vertical)[sheet.blobs]
    lines = _lines(sheet, sheet.pieces.only(~crossing), quarters + vertical, vertical)
    if crossing.any():
        others = _lines(sheet, sheet.pieces.only(crossing), quarters + (not vertical), not vertical)
        lines = _merged(lines, others, quarters)
    return Layout(tuple(lines), sheet.skew, sheet.notes)


def _merged(lines: list[TextLine], others: list[TextLine], quarters: int) -> list[TextLine]:
    """Lines of the other direction come first if they start in the upper half of the writing, else last.

    But an upright label beside level lines, as in a form, comes just before the first of them.
    """
    both = lines + others
    if not lines or not others:
        return both
    boxes = np.concatenate([line.to_scan([0, 0, *line.ink.shape[::-1]]) for line in both])
    boxes = _moved(boxes, np.linalg.inv(warp.quarter_turns((0, 0), quarters)))
    main, middle = boxes[: len(lines)], (boxes[:, TOP].min() + boxes[:, BOTTOM].max()) / 2
    places = [float(place) for place in range(len(lines))]
    for line, (left, top, right, bottom) in zip(others, boxes[len(lines) :], strict=True):
        beside = (main[:, BOTTOM] > top) & (main[:, TOP] < bottom) & (main[:, RIGHT] > right)
        label = line.vertical and beside.any() and left >= main[:, LEFT].min() - (right - left)
        places.append((beside.argmax() if label else 0 if top < middle else len(lines)) - 0.5)
    order = sorted(range(len(both)), key=places.__getitem__)
    stretches = groupby(order, lambda index: (index < len(lines), both[index].block))
    return [replace(both[index], block=block) for block, (_, run) in enumerate(stretches) for index in run]


def _lines(sheet: Sheet, pieces: Components, quarters: int, vertical: bool) -> list[TextLine]:
    size = sheet.size
    to_sheet = warp.quarter_turns(pieces.shape, quarters)
    pieces = pieces.turned(quarters)
    rules = _level(_moved(sheet.rules, np.linalg.inv(to_sheet)), sheet.lean)
    boxes = _level(pieces.boxes, sheet.lean)
    chains = chain(pieces, boxes, rules, size)
    pieces, seams = cut_bridges(pieces, chains, size)
    if len(seams):
        boxes = _level(keep_off(pieces.boxes, seams, size), sheet.lean)
        chains = chain(pieces, boxes, rules, size)
    phrases = find_phrases(pieces, boxes, chains, size)
    pictured = sheet.pictures.cover(_moved(pieces.boxes, to_sheet))
    phrases = phrases.only(_written(phrases, pieces, pictured, size))
    phrases = add_silences(phrases, boxes, (phrases.of < 0) & ~pictured, size)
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
            if sides(phrases.boxes[row], Y).max() < 0.25 * size:
                continue  # a scrap of a rule
            line[row] = len(blocks)
            blocks.append(block)
    line_of = line[phrases.of]
    loners, homes = adopt_loners(pieces, boxes, (line_of < 0) & ~pictured, phrases, line[:-1], size)
    line_of[loners] = homes
    frame = Frame(pieces, vertical, sheet.back @ to_sheet, sheet.scan.grey.shape, sheet.lean)
    return draw_lines(frame, line_of, blocks, size)


def _written(phrases: Phrases, pieces: Components, pictured: Mask, size: float) -> Mask:
    """Which phrases are writing, and not stray blots, scratches or scraps of a picture."""
    count, inside = len(phrases.boxes), phrases.of >= 0
    if not count:
        return np.zeros(0, np.bool_)
    of = phrases.of[inside]
    area = np.where(pieces.extent > 0.25 * size, pieces.area, 0.01)[inside]  # marks have no say

    def share(chosen: Mask) -> Floats:
        return np.bincount(of, area * chosen[inside], count) / np.bincount(of, area, count)

    width, height = sides(phrases.boxes, X), sides(phrases.boxes, Y)
    drawn = measure.stroke_like(pieces)
    scratch = (height > 1.3 * size) & (width < 0.2 * height)
    written: Mask = (share(drawn | (pieces.path > 2 * size)) > 0.3) & ~scratch
    written &= np.bincount(of, minlength=count) < 30 * np.maximum(
        width / sides(phrases.heads, Y), 1
    )  # a texture
    if pictured.any():  # there, only a phrase of some length in the page's own kind of stroke is believed
        pen = measure.pen_width(pieces.only(~pictured), size)
        tallest = most(sides(pieces.boxes[inside], Y), of, count)
        weight = pieces.stroke / (pen * np.maximum(tallest / size, 1)[phrases.of])
        even = (width > 2.5 * height) & (sides(phrases.heads, Y) < 1.5 * tallest) & (tallest > 0.6 * size)
        even &= (tallest < 3 * size) & (np.bincount(of, minlength=count) < 6 * width / tallest)
        even &= share(drawn & (weight > 0.6) & (weight < 1.8) & (pieces.extent > 0.35 * size)) > 0.75
        written &= even | (share(pictured) < 0.6)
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
