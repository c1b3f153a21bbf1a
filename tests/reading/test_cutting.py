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
