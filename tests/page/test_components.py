import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays

from host_tools.page import warp
from host_tools.page.boxes import overlapping
from host_tools.page.components import from_bitmap

bitmaps = arrays(np.bool_, array_shapes(min_dims=2, max_dims=2, max_side=18), fill=st.nothing())


def flood(ink):
    """Each component as a set of (x, y)."""
    left, found = {(x, y) for y, x in np.argwhere(ink).tolist()}, set()
    while left:
        piece = [left.pop()]
        for x, y in piece:
            near = left & set(itertools.product((x - 1, x, x + 1), (y - 1, y, y + 1)))
            left -= near
            piece += near
        found.add(frozenset(piece))
    return found


def pixel_sets(pieces):
    singles = (pieces.only(np.arange(len(pieces)) == number).pixels() for number in range(len(pieces)))
    return [frozenset(zip(x.tolist(), y.tolist(), strict=True)) for x, y in singles]


@given(bitmaps)
def test_components_are_those_of_a_flood_fill(ink):
    pieces = from_bitmap(ink)
    found = pixel_sets(pieces)
    assert set(found) == flood(ink)
    for pixels, box, area, path in zip(found, pieces.boxes.tolist(), pieces.area, pieces.path, strict=True):
        xs, ys = zip(*pixels, strict=True)
        assert box == [min(xs), min(ys), max(xs) + 1, max(ys) + 1]
        assert area == len(pixels)
        assert path == sum(((x - 1, y) not in pixels) + ((x, y - 1) not in pixels) for x, y in pixels)


@given(bitmaps, st.integers(0, 3))
def test_components_turn_as_the_bitmap_does(ink, quarters):
    assert set(pixel_sets(from_bitmap(ink).turned(quarters))) == flood(np.rot90(ink, quarters))


@given(
    arrays(np.intp, st.tuples(st.integers(0, 20), st.just(4)), elements=st.integers(-20, 20)),
    st.integers(1, 30),
)
def test_overlapping_finds_each_pair_once(corners, band):
    boxes = np.sort(corners.reshape(-1, 2, 2), axis=1).reshape(-1, 4)
    expected = [
        [one, other]
        for one, other in itertools.combinations(range(len(boxes)), 2)
        if (boxes[one, :2] <= boxes[other, 2:]).all() and (boxes[other, :2] <= boxes[one, 2:]).all()
    ]
    assert sorted(map(sorted, np.transpose(overlapping(boxes, band)).tolist())) == expected


@pytest.mark.parametrize("skew", [-5, -0.7, 3])
def test_straightening_knows_the_way_back(skew):
    tone = np.zeros((300, 400), np.uint8)
    tone[200:204, 310:314] = 255
    level, back = warp.straighten(tone, skew)
    y, x = np.indices(level.shape) + 0.5
    middle = [np.average(x, weights=level), np.average(y, weights=level), 1]
    assert back @ middle == pytest.approx([312, 202, 1], abs=0.15)
