"""Marks that stand apart from the writing: a bullet, the dash of an empty cell, a silence in a dialogue.

On their own they look like dirt. Their shape, and that they are level with others, show them to be print.
"""

from __future__ import annotations

import numpy as np

from host_tools.page.boxes import (
    BOTTOM,
    LEFT,
    RIGHT,
    Boxes,
    Ints,
    Mask,
    X,
    Y,
    centres,
    cheapest,
    connect,
    enclose,
    flags,
    grow,
    longer_sides,
    meeting,
    members,
    overlapping,
    sides,
)
from host_tools.page.components import Components
from host_tools.page.phrases import Phrases

# Lengths are in character sizes.
_LEVEL = 0.2  # how far from the middle of the line
_BULLET_REACH = 1.6
_CELL_REACH = 12
_CLEARANCE = 0.4  # from any other mark of this kind, or they are a broken rule
_MOST = 2  # for each line; more are dirt


def add_silences(phrases: Phrases, boxes: Boxes, free: Mask, size: float) -> Phrases:
    """The phrases, and one more for each “…….” among the `free` pieces, which has no letter to hold it."""
    extent = longer_sides(boxes)
    marks = np.flatnonzero(free & (extent > 0.05 * size) & (extent < 0.4 * size))
    group = connect(len(marks), *overlapping(grow(boxes[marks], 0.3 * size, 0.25 * size), size))
    count = np.bincount(group)[group]
    likely = (count >= 7) & (count <= 20)
    of = phrases.of.copy()
    outlines: list[Boxes] = []
    for chosen in (marks[likely][these] for these in members(group[likely])):
        if _is_silence(boxes[chosen], size):
            of[chosen] = len(phrases.boxes) + len(outlines)
            outlines.append(enclose(boxes[chosen], np.zeros(len(chosen), np.intp)))
    known = phrases.boxes, phrases.heads, phrases.tails
    return Phrases(of, *(np.concatenate([these, *outlines]) for these in known))


def _is_silence(boxes: Boxes, size: float) -> bool:
    """A level row of dots, with two raised marks at each end and at most a stop besides."""
    boxes = boxes[boxes[:, LEFT].argsort()]
    level = centres(boxes[2:-2], Y)
    row = np.median(level)
    dots = np.count_nonzero(np.abs(level - row) < 0.05 * size)
    quotes = boxes[[0, 1, -2, -1]]
    raised = (quotes[:, BOTTOM] < row).all() and np.ptp(centres(quotes, Y)) < 0.15 * size
    return bool(raised and dots >= max(3, len(level) - 1))


def adopt_loners(
    pieces: Components, boxes: Boxes, free: Mask, phrases: Phrases, line: Ints, size: float
) -> tuple[Ints, Ints]:
    """Those of the `free` pieces that belong to a line, and their lines. `line` is each phrase's, or -1."""
    width, height = sides(boxes, X), sides(boxes, Y)
    dash = (width > 0.2 * size) & (width < 1.2 * size) & (width > 2.2 * height)
    dash &= pieces.area > 0.55 * width * height
    bullet = (np.minimum(width, height) > np.maximum(0.15 * size, 0.78 * np.maximum(width, height))) & (
        height < 1.2 * size
    )
    marks, written = np.flatnonzero(free & (dash | bullet)), np.flatnonzero(line >= 0)
    crowded = overlapping(grow(boxes[marks], _CLEARANCE / 2 * size, _CLEARANCE / 2 * size), size)
    marks = marks[~flags(len(marks), np.concatenate(crowded))]
    if not 0 < len(marks) <= _MOST * len(written):
        return marks[:0], marks[:0]

    ends, owner = np.concatenate([phrases.heads[written], phrases.tails[written]]), np.tile(written, 2)
    reach = np.where(dash[marks], _CELL_REACH, _BULLET_REACH) * size
    mark, end = meeting(grow(boxes[marks], reach, 0), ends, 2 * size)
    mark, phrase = marks[mark], owner[end]
    before = phrases.boxes[phrase, LEFT] - boxes[mark, RIGHT]
    after = boxes[mark, LEFT] - phrases.boxes[phrase, RIGHT]
    # A cell's dash is in a column: in the margin it is a scratch.
    left, _, right, _ = enclose(phrases.boxes[written], np.zeros(len(written), np.intp))[0]
    in_table = dash[mark] & (boxes[mark, LEFT] > left) & (boxes[mark, RIGHT] < right + size / 2)
    fits = (in_table & (np.maximum(before, after) > 0)) | ((before > 0) & (before < _BULLET_REACH * size))
    fits &= np.abs(centres(boxes[mark], Y) - centres(ends[end], Y)) < _LEVEL * size
    mark, phrase = mark[fits], phrase[fits]
    best = cheapest(np.maximum(before, after)[fits], mark)
    return mark[best], line[phrase[best]]
