"""The ten steps: nine traits of Hanja, and the search for a Hangul vowel.

Sim, Lee and NamKung, "A Study on Classification into Hangeul and Hanja in Text Area of Printed Document",
1993. V is a glyph's longest vertical run and B its longest horizontal one. Where the paper gives a word
("central", "shorter") or speaks of V and B alone, there is a threshold here too, whose default is the
paper's reading. Step 6 follows the paper's prose, in which B lies high; its flag table says low.

Formats: thresholds are whole percents, 0 to 101, and ratios are cross-multiplied: no product passes
10 * 2**27, so all fit i32. A place is the middle of its pixel.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from firmware.script.runs import Column, Flags, Runs, Table, Tables

NEVER = 101
"""Switches a threshold off: a length that no run has."""


class Thresholds(NamedTuple):
    """Percents of the ink box, unless said otherwise. The first word of each name is its step's."""

    tall_length: int = 75
    tall_left: int = 50
    split_right: int = 50
    split_length: int = 57
    wide_length: int = 89
    wide_top: int = 27
    cap_centre: int = 10
    """How far from the middle the top row's first ink may be."""
    cap_length: int = 70
    cap_top: int = 30
    corner_top: int = 30
    corner_left: int = 30
    frame_left: int = 50
    frame_stem: int = 55
    frame_bar: int = 80
    frame_top: int = 50
    follower_length: int = 25
    follower_gap: int = 10
    follower_bar: int = 95
    stem_share: int = 100
    """Percent of V from which a vertical run counts as V does."""
    stem_length: int = 0
    stem_arm: int = 0
    bar_share: int = 100
    """Percent of B from which a horizontal run counts as B does."""
    bar_length: int = 0
    bar_arm: int = 0
    vowel_share: int = 100
    """Percent of V."""
    vowel_right: int = 50
    vowel_stem: int = 60
    vowel_start: int = 100
    """How far down the stem may start."""
    vowel_low: int = 40
    vowel_bar: int = 90
    vowel_bowed: int = NEVER
    """The length of a bar that is followed as it bows, as in Myeongjo."""
    vowel_runs: int = NEVER
    """The runs in ten columns and ten rows, on average, from which a glyph is too busy to be a syllable."""


PAPER = Thresholds()


def _long(runs: Runs, percent: int) -> Flags:
    return 100 * runs.length >= percent * runs.span


def _before(runs: Runs, percent: int) -> Flags:
    """Left of a place, for vertical runs, or above it, for horizontal ones."""
    return 100 * runs.line + 50 < percent * runs.lines


def _rivals(table: Table, percent: int) -> Flags:
    return 100 * table.runs.length >= percent * table.longest.length[table.runs.glyph]


def _some(table: Table, chosen: Flags) -> Flags:
    """For each glyph, whether any of its runs is chosen."""
    found = np.zeros(len(table.split), np.bool_)
    found[table.runs.glyph[chosen]] = True
    return found


def _first_ink(table: Table) -> Column:
    """In hundredths of a pixel."""
    return 100 * table.first_ink + 50


def _crossed(table: Table, share: int, length: int, arm: int) -> Flags:
    runs = table.runs
    return _some(
        table, _rivals(table, share) & _long(runs, length) & (100 * runs.crossing > arm * runs.lines)
    )


def _tall(tables: Tables, t: Thresholds) -> Flags:
    runs = tables.down.runs
    return _some(tables.down, (100 * runs.length > t.tall_length * runs.span) & _before(runs, t.tall_left))


def _split(tables: Tables, t: Thresholds) -> Flags:
    v = tables.down.longest
    return tables.down.split & ~_before(v, t.split_right) & ~_long(v, t.split_length)


def _high_bar(tables: Tables, length: int, top: int) -> Flags:
    return _some(tables.across, _long(tables.across.runs, length) & _before(tables.across.runs, top))


def _wide(tables: Tables, t: Thresholds) -> Flags:
    return _high_bar(tables, t.wide_length, t.wide_top)


def _cap(tables: Tables, t: Thresholds) -> Flags:
    width = tables.across.longest.span
    central: Flags = abs(_first_ink(tables.across) - 50 * width) <= t.cap_centre * width
    return central & _high_bar(tables, t.cap_length, t.cap_top)


def _corner(tables: Tables, t: Thresholds) -> Flags:
    down, across = tables.down, tables.across
    high = _first_ink(down) < t.corner_top * down.longest.span
    return high & (_first_ink(across) < t.corner_left * across.longest.span)


def _frame(tables: Tables, t: Thresholds) -> Flags:
    v, b = tables.down.longest, tables.across.longest
    return _before(v, t.frame_left) & _long(v, t.frame_stem) & _long(b, t.frame_bar) & _before(b, t.frame_top)


def _follower(tables: Tables, t: Thresholds) -> Flags:
    runs = tables.down.runs
    beyond = 100 * (runs.line - tables.down.longest.line[runs.glyph]) >= t.follower_gap * runs.lines
    followed = _some(tables.down, beyond & _long(runs, t.follower_length))
    return followed & ~_long(tables.across.longest, t.follower_bar)


def _stem(tables: Tables, t: Thresholds) -> Flags:
    return _crossed(tables.down, t.stem_share, t.stem_length, t.stem_arm)


def _bar(tables: Tables, t: Thresholds) -> Flags:
    return _crossed(tables.across, t.bar_share, t.bar_length, t.bar_arm)


def _vowel(tables: Tables, t: Thresholds) -> Flags:
    runs = tables.down.runs
    stems = _rivals(tables.down, t.vowel_share) & _long(runs, t.vowel_stem) & ~_before(runs, t.vowel_right)
    found = _some(tables.down, stems & (100 * runs.start <= t.vowel_start * runs.span))
    for bar, length in ((tables.across.longest, t.vowel_bar), (tables.bowed, t.vowel_bowed)):
        found |= _long(bar, length) & ~_before(bar, t.vowel_low)
    if t.vowel_runs < NEVER:
        height, width = tables.down.longest.span, tables.across.longest.span
        found &= (
            10 * (tables.down.number * height + tables.across.number * width) < t.vowel_runs * height * width
        )
    return ~found


class Step(NamedTuple):
    """A test that answers Hanja where it fires."""

    name: str
    finding: str
    fires: Callable[[Tables, Thresholds], Flags]


STEPS = (
    Step("tall", "a tall stroke on the left", _tall),
    Step("split", "a blank column, and no long stem", _split),
    Step("wide", "a wide stroke at the top", _wide),
    Step("cap", "a central top over a wide stroke", _cap),
    Step("corner", "the first ink in the top left corner", _corner),
    Step("frame", "a long stem off the right, with a high bar", _frame),
    Step("follower", "a shorter stem right of the longest", _follower),
    Step("stem", "a stroke across the stem", _stem),
    Step("bar", "a stroke across the bar", _bar),
    Step("vowel", "no vowel, or too many strokes", _vowel),
)
"""Steps 1 to 10."""


def fired(tables: Tables, thresholds: Thresholds) -> Flags:
    """Which steps fire, indexed [glyph, step less one]."""
    return np.stack([step.fires(tables, thresholds) for step in STEPS], axis=1)
