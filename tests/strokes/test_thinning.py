import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from firmware.components import components, label
from firmware.thinning import neighbour_counts, thin

bitmaps = st.builds(
    lambda seed, height, width, share: np.random.default_rng(seed).random((height, width)) < share,
    st.integers(0, 9999),
    st.integers(0, 14),
    st.integers(0, 14),
    st.sampled_from([0.2, 0.5, 0.7, 0.9]),
) | arrays(np.bool_, (6, 7))


def flood(bitmap, diagonal=True):
    """The components as sets of pixels, by a flood fill that shares nothing with the product."""
    left = {tuple(place) for place in np.argwhere(bitmap).tolist()}
    groups = []
    while left:
        group = [min(left)]
        left.remove(group[0])
        for y, x in group:
            near = {(y + a, x + b) for a in (-1, 0, 1) for b in (-1, 0, 1) if diagonal or not a * b} & left
            left -= near
            group.extend(near)
        groups.append(set(group))
    return groups


def topology(bitmap):
    return len(flood(bitmap)), len(flood(~np.pad(bitmap, 1), diagonal=False))


@given(bitmaps, st.booleans())
def test_labels_agree_with_a_flood_fill(bitmap, diagonal):
    labels, count = label(bitmap, diagonal=diagonal)
    found = [set(map(tuple, np.argwhere(labels == n + 1).tolist())) for n in range(count)]
    assert found == flood(bitmap, diagonal)


@given(bitmaps)
def test_components_rebuild_the_glyph_from_tight_boxes(bitmap):
    total = np.zeros(bitmap.shape, int)
    for part in components(bitmap):
        total[part.top : part.bottom, part.left : part.right] += part.bitmap
        assert part.area == part.bitmap.sum()
        assert all(edge.any() for edge in (*part.bitmap[[0, -1]], *part.bitmap.T[[0, -1]]))
    assert np.array_equal(total, bitmap)


@given(bitmaps)
def test_thinning_keeps_components_and_holes_and_adds_no_ink(bitmap):
    skeleton = thin(bitmap)
    assert not (skeleton & ~bitmap).any()
    assert topology(skeleton) == topology(bitmap)


@given(bitmaps)
def test_only_the_ends_of_a_skeleton_can_go_without_changing_it(bitmap):
    skeleton = thin(bitmap)
    before = topology(skeleton)
    for y, x in np.argwhere(neighbour_counts(skeleton) > 1):
        less = skeleton.copy()
        less[y, x] = False
        assert topology(less) != before


def test_a_bar_thins_to_its_middle_line():
    bar = np.pad(np.ones((5, 30), bool), 2)
    for turn in (np.asarray, np.transpose):
        rows, columns = np.nonzero(turn(thin(turn(bar))))
        assert set(rows) == {4}
        assert 24 <= len(columns) <= 28


def test_a_diagonal_two_pixels_thick_keeps_its_length():
    assert thin(np.eye(20, dtype=bool) | np.eye(20, k=1, dtype=bool)).sum() >= 18
