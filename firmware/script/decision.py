"""From bitmaps to answers: the box, the ten steps, and then the referee."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import Literal, NamedTuple

import numpy as np

from firmware.bitmap import MAX_GLYPH_SIDE, Bitmap, crop
from firmware.hangul import Layout
from firmware.script.referee import HANJA, Referee, evidence
from firmware.script.rules import STEPS, Thresholds, fired
from firmware.script.runs import run_tables

BOX_STEP, VOWEL_STEP, REFEREE_STEP = 0, len(STEPS), len(STEPS) + 1

_SMALLEST = 8  # pixels along the longer side: fewer cannot hold a syllable
_NARROWEST = 55  # percent of the longer side: syllables and nearly all Hanja are squarer
_BATCH_PIXELS = 1 << 19


class Script(NamedTuple):
    """What a glyph is written in, and what decided it."""

    script: Literal["hangul", "hanja", "other"]
    step: int
    """1 to 10 are the paper's steps; 0 is the ink box alone; 11 is the features, against the steps."""

    layout: Layout | None = None
    """Of a syllable. The referee finds it, and the steps alone do not."""

    @property
    def reason(self) -> str:
        """The deciding step, in words."""
        if self.step == BOX_STEP:
            return "blank, solid, tiny or far from square"
        if self.step == REFEREE_STEP:
            return "the features outweigh the steps"
        return "a vowel, and no trait of Hanja" if self.script == "hangul" else STEPS[self.step - 1].finding


_NEITHER = Script("other", BOX_STEP)


def decide(glyphs: Iterable[Bitmap], thresholds: Thresholds, referee: Referee | None = None) -> list[Script]:
    """The script of each glyph, whose ink is at most 512 pixels a side; with no referee, by the steps alone.

    Glyphs are worked together, so one call for many is several times faster than a call for each.
    """
    answers = []
    for boxes in _batches(glyphs):
        legible = [max(box.shape) >= _SMALLEST and not box.all() for box in boxes]
        chosen = [box for box, kept in zip(boxes, legible, strict=True) if kept]
        found = iter(_decide(chosen, thresholds, referee) if chosen else ())
        answers += [next(found) if kept else _NEITHER for kept in legible]
    return answers


def _batches(glyphs: Iterable[Bitmap]) -> Iterator[list[Bitmap]]:
    boxes: list[Bitmap] = []
    pixels = 0
    for glyph in glyphs:
        if glyph.ndim != 2 or glyph.dtype != np.bool_:
            raise ValueError("a glyph must be a two-dimensional array of bool, with True for ink")
        boxes.append(crop(glyph))
        if max(boxes[-1].shape) > MAX_GLYPH_SIDE:
            raise ValueError(f"a glyph's ink must be at most {MAX_GLYPH_SIDE} pixels high and wide")
        pixels += max(boxes[-1].size, 1024)
        if pixels >= _BATCH_PIXELS:
            yield boxes
            boxes, pixels = [], 0
    yield boxes


def _decide(boxes: Sequence[Bitmap], thresholds: Thresholds, referee: Referee | None) -> list[Script]:
    steps = fired(run_tables(boxes), thresholds)
    answers = [_by_steps(box, row) for box, row in zip(boxes, steps.tolist(), strict=True)]
    if referee is None:
        return answers
    classes = referee.scores(evidence(boxes, steps)).argmax(axis=1).tolist()
    return [_settle(answer, best) for answer, best in zip(answers, classes, strict=True)]


def _by_steps(box: Bitmap, steps: list[bool]) -> Script:
    if 100 * min(box.shape) < _NARROWEST * max(box.shape):
        return _NEITHER
    return Script("hanja", steps.index(True) + 1) if any(steps) else Script("hangul", VOWEL_STEP)


def _settle(answer: Script, best: int) -> Script:
    """The referee's best class, credited to the steps if they said the same."""
    if best < HANJA:
        settled = Script("hangul", REFEREE_STEP, Layout(best + 1))
    else:
        settled = Script("hanja" if best == HANJA else "other", REFEREE_STEP)
    return settled._replace(step=answer.step) if settled.script == answer.script else settled
