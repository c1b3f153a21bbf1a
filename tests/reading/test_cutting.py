from itertools import pairwise

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from host_tools.reading.cutting import Strip, find_seams

inks = arrays(bool, st.tuples(st.integers(1, 20), st.integers(1, 90))).filter(np.any)


def painted(strip, spans):
    counts = np.zeros(strip.ink.shape, int)
    for cutout in filter(None, map(strip.cut_out, spans)):
        counts[cutout.top : cutout.bottom, cutout.left : cutout.right] += cutout.ink
    return counts


@given(inks, st.integers(4, 30))
def test_the_first_guess_holds_each_pixel_once(ink, size):
    strip = Strip(ink, size)
    assert np.array_equal(painted(strip, strip.first_guess()), ink)


@given(inks, st.integers(4, 30))
def test_a_seam_gives_each_pixel_to_one_side(ink, size):
    strip = Strip(ink, size)
    start, end = strip.cuts[0], strip.cuts[-1]
    find_seams([(strip, piece) for piece in strip.pieces_within((start, end))])
    for cut in strip.cuts[1:-1]:
        assert np.array_equal(painted(strip, pairwise((start, cut, end))), ink)


def test_a_seam_winds_between_strokes_that_overlap_without_touching():
    rows, columns = np.mgrid[:24, :30]
    first, second = (abs(columns + rows // 2 - at) <= 1 for at in (13, 21))
    strip = Strip(first | second, 24)
    start, end = strip.cuts
    find_seams([(strip, (start, end))])
    assert any(np.array_equal(painted(strip, [(start, cut)]), first) for cut in strip.cuts[1:-1])


def test_a_stroke_between_two_stems_is_offered_whole_to_each():
    left, tick, right = np.zeros((3, 40, 40), bool)
    left[:, 16:19], left[5:8, :12], left[5:35, 9:12] = True, True, True
    left[33:35, 9:19] = True
    tick[18:21, 19:25] = True
    right[8:32, 25:28], right[29:32, 25:] = True, True
    strip = Strip(left | tick | right, 40)
    start, end = strip.cuts
    find_seams([(strip, (start, end))])
    firsts = [painted(strip, [(start, cut)]) for cut in strip.cuts[1:-1]]
    assert any(np.array_equal(first, left | tick) for first in firsts)
    assert any(np.array_equal(first, left) for first in firsts)
