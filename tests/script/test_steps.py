from itertools import groupby

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays

from firmware.bitmap import crop
from firmware.script import PAPER, decide
from firmware.script.rules import STEPS, fired
from firmware.script.runs import SHORTEST, run_tables
from tests.script.glyphs import strokes

boxes = arrays(bool, array_shapes(min_dims=2, max_dims=2, max_side=24)).filter(np.any).map(crop)


def naive_runs(box):
    """(line, start, length) along each row."""
    return [
        (line, places[0], len(places))
        for line, row in enumerate(box.tolist())
        for ink, group in groupby(range(len(row)), row.__getitem__)
        if ink and (places := list(group))
    ]


def listed(runs, glyph):
    mine = runs.take(runs.glyph == glyph)
    return list(zip(mine.line.tolist(), mine.start.tolist(), mine.length.tolist(), strict=True))


@given(st.lists(boxes, min_size=1, max_size=4))
def test_run_tables_agree_with_a_naive_scan(glyphs):
    tables = run_tables(glyphs)
    for number, glyph in enumerate(glyphs):
        for table, box in ((tables.across, glyph), (tables.down, glyph.T)):
            runs = naive_runs(box)
            assert listed(table.runs, number) == [r for r in runs if 100 * r[2] >= SHORTEST * box.shape[1]]
            assert listed(table.longest, number) == [max(reversed(runs), key=lambda run: run[2])]
            assert table.number[number] == len(runs)
            assert table.split[number] == (not box.any(axis=1).all())
            assert table.first_ink[number] == runs[0][1] + runs[0][2] // 2


@given(st.lists(boxes, min_size=2, max_size=4))
def test_a_glyph_does_not_depend_on_its_batch(glyphs):
    alone = [fired(run_tables([glyph]), PAPER)[0] for glyph in glyphs]
    assert np.array_equal(fired(run_tables(glyphs), PAPER), alone)


def test_a_cross_is_measured_beyond_the_stroke_and_a_tee_is_none():
    cross = run_tables([strokes((30, 0, 34, 100), (0, 50, 100, 54))])
    assert (cross.down.runs.crossing.max(), cross.across.runs.crossing.max()) == (30, 46)
    tee = run_tables([strokes((30, 0, 34, 100), (0, 0, 100, 4))])
    assert not tee.down.runs.crossing.any()
    assert not tee.across.runs.crossing.any()


STEM, LOW_MARK = (96, 0, 100, 100), (0, 60, 20, 64)
FIRST_TO_FIRE = {
    1: [(10, 20, 14, 100), STEM, LOW_MARK],
    2: [(96, 0, 100, 50), (0, 96, 40, 100)],
    3: [(0, 20, 90, 24), STEM],
    4: [(48, 0, 52, 10), (10, 20, 85, 24), (96, 10, 100, 100), LOW_MARK],
    5: [(0, 0, 20, 4), STEM],
    6: [(30, 40, 34, 100), (0, 36, 100, 40), (90, 0, 94, 10)],
    7: [(70, 0, 74, 100), (96, 30, 100, 70), LOW_MARK],
    8: [(76, 0, 80, 100), (50, 50, 100, 54), LOW_MARK],
    9: [(0, 60, 85, 64), (30, 40, 34, 85), STEM],
    10: [(80, 0, 100, 4), (0, 96, 85, 100), (40, 30, 44, 60)],
}


@pytest.mark.parametrize("step", FIRST_TO_FIRE)
def test_each_step_of_the_paper_finds_its_trait(step):
    [answer] = decide([strokes(*FIRST_TO_FIRE[step])], PAPER)
    assert (answer.script, answer.step, answer.reason) == ("hanja", step, STEPS[step - 1].finding)


@pytest.mark.parametrize("vowel", [[STEM, LOW_MARK], [(0, 96, 100, 100), (70, 0, 90, 4)]])
def test_a_vowel_and_no_trait_is_hangul(vowel):
    assert decide([strokes(*vowel)], PAPER) == [("hangul", 10, None)]


@pytest.mark.parametrize(("length", "fires"), [(75, False), (76, True)])
def test_step_one_needs_more_than_three_quarters(length, fires):
    assert fired(run_tables([strokes((0, 100 - length, 4, 100), STEM)]), PAPER)[0, 0] == fires


@pytest.mark.parametrize(("length", "fires"), [(88, False), (89, True)])
def test_step_three_needs_89_percent(length, fires):
    assert fired(run_tables([strokes((0, 20, length, 24), STEM)]), PAPER)[0, 2] == fires


def test_a_bowed_bar_is_a_vowel_only_when_asked_for():
    bowed = [strokes((0, 98, 50, 100), (50, 96, 100, 98), (70, 0, 90, 4))]
    assert decide(bowed, PAPER)[0].script == "hanja"
    assert decide(bowed, PAPER._replace(vowel_bowed=100))[0].script == "hangul"


def test_the_busiest_glyph_does_not_overflow():
    board = np.indices((512, 512)).sum(axis=0) % 2 == 0
    board[:, -1] = True
    tables = run_tables([board])
    assert listed(tables.down.longest, 0) == [(511, 0, 512)]
    assert not fired(tables, PAPER)[0, 9]
    assert fired(tables, PAPER._replace(vowel_runs=100))[0, 9]
