import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays

from firmware.bitmap import Glyphs, pack_rows, unpack_rows
from firmware.normalise import normalise, normalise_all

bitmaps = arrays(bool, array_shapes(min_dims=2, max_dims=2, min_side=0, max_side=70))


def runs(line):
    return int(np.count_nonzero(np.diff(line.astype(int), prepend=0) == 1))


def test_the_leftmost_pixel_is_the_top_bit():
    pixels = np.zeros((32, 32), bool)
    pixels[1, 0] = True
    assert pack_rows(pixels)[:2].tolist() == [0, 0x80000000]
    assert np.array_equal(unpack_rows(pack_rows(pixels)), pixels)


@given(st.lists(bitmaps, max_size=5))
def test_packing_loses_nothing(glyphs):
    assert [g.tolist() for g in Glyphs.pack(glyphs).unpack()] == [g.tolist() for g in glyphs]


@given(arrays(bool, (32, 32)))
def test_a_full_size_glyph_is_unchanged(pixels):
    pixels[0, 0] = pixels[-1, -1] = True
    assert np.array_equal(unpack_rows(normalise(pixels)), pixels)


@given(bitmaps, st.tuples(*[st.tuples(st.integers(0, 20), st.integers(0, 20))] * 2))
def test_margins_change_nothing(pixels, margins):
    assert np.array_equal(normalise(np.pad(pixels, margins)), normalise(pixels))


@given(st.lists(bitmaps, max_size=6))
def test_a_glyph_does_not_depend_on_its_neighbours_in_the_job(glyphs):
    assert normalise_all(Glyphs.pack(glyphs)).tolist() == [normalise(g).tolist() for g in glyphs]


def test_the_padding_bits_of_a_row_are_not_ink():
    dirty = Glyphs(np.array([[2, 2]], np.uint16), np.array([0b10111111, 0b01111111], np.uint8))
    assert np.array_equal(normalise_all(dirty)[0], normalise(np.eye(2, dtype=bool)))


@pytest.mark.parametrize("shape", [(1, 1), (3, 500), (512, 512), (33, 31)])
def test_solid_stays_solid_and_blank_stays_blank(shape):
    assert unpack_rows(normalise(np.ones(shape, bool))).all()
    assert not normalise(np.zeros(shape, bool)).any()


@pytest.mark.parametrize("side", [40, 50, 64, 97, 200, 512])
@pytest.mark.parametrize("turned", [False, True])
def test_shrinking_drops_no_thin_stroke_and_welds_no_neighbours(side, turned):
    for place in range(side // 4, side // 4 + 17):
        strokes = np.zeros((side, side), bool)
        strokes[[0, place, -1]] = True
        gap = np.ones((side, side), bool)
        gap[place] = False
        for pixels, expected in ((strokes, 3), (gap, 2)):
            scaled = unpack_rows(normalise(pixels.T)).T if turned else unpack_rows(normalise(pixels))
            assert {runs(column) for column in scaled.T} == {expected}


def test_a_glyph_past_the_limit_is_refused():
    with pytest.raises(ValueError, match="512"):
        normalise(np.ones((513, 4), bool))
