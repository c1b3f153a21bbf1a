from itertools import pairwise
from types import SimpleNamespace

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from host_tools.reading.cutting import EDGE, Cuts
from host_tools.reading.growing import first_guess
from host_tools.reading.paths import Paths
from host_tools.reading.ribbon import Ribbon
from host_tools.reading.seams import find_seams

inks = arrays(bool, st.tuples(st.integers(1, 20), st.integers(1, 90))).filter(np.any)


def cuts_of(*inks, size, seams=False):
    cuts = Cuts(Ribbon([SimpleNamespace(ink=ink, size=size, vertical=False, scale=1) for ink in inks]))
    if seams:
        find_seams(cuts, ~cuts.seamed)
    return cuts


def painted(cuts, spans, line=0):
    """How many of the spans' glyphs hold each pixel of a line."""
    edges = np.zeros(len(spans), EDGE)
    edges["start"], edges["end"] = np.transpose(spans)
    edges["line"] = cuts.ribbon.line_at[edges["start"]]
    edges, glyphs = cuts.cut_out(edges)
    counts = np.zeros((cuts.ribbon.height[line], cuts.ribbon.length[line]), int)
    for edge, (left, top, right, bottom), glyph in zip(edges, cuts.ribbon.boxes(edges), glyphs, strict=True):
        if edge["line"] == line:
            counts[top:bottom, left:right] += glyph.bitmap()
    return counts


@given(st.lists(inks, min_size=1, max_size=3), st.integers(19, 30))
def test_the_first_guess_holds_each_pixel_of_each_line_once(inks, size):
    cuts = cuts_of(*inks, size=size)
    spans = first_guess(cuts)
    for line, ink in enumerate(inks):
        assert np.array_equal(painted(cuts, np.transpose(spans), line), ink)


@given(inks, st.integers(19, 30))
def test_a_seam_gives_each_pixel_to_one_side(ink, size):
    cuts = cuts_of(ink, size=size, seams=True)
    _, start, *inner, end, _ = cuts.places
    for cut in inner:
        assert np.array_equal(painted(cuts, [*pairwise((start, cut, end))]), ink)


def firsts(ink, size):
    cuts = cuts_of(ink, size=size, seams=True)
    _, start, *inner, _, _ = cuts.places
    return [painted(cuts, [(start, cut)]) for cut in inner]


def test_a_seam_winds_between_strokes_that_overlap_without_touching():
    rows, columns = np.mgrid[:24, :30]
    first, second = (abs(columns + rows // 2 - at) <= 1 for at in (13, 21))
    assert any(np.array_equal(found, first) for found in firsts(first | second, 24))


def test_a_stroke_between_two_stems_is_offered_whole_to_each():
    left, tick, right = np.zeros((3, 40, 40), bool)
    left[:, 16:19], left[5:8, :12], left[5:35, 9:12] = True, True, True
    left[33:35, 9:19] = True
    tick[18:21, 19:25] = True
    right[8:32, 25:28], right[29:32, 25:] = True, True
    found = firsts(left | tick | right, 40)
    assert any(np.array_equal(first, left | tick) for first in found)
    assert any(np.array_equal(first, left) for first in found)


def test_a_speck_above_a_full_height_glyph_is_left_out():
    ink = np.zeros((52, 40), bool)
    ink[12:, :], ink[0, 5] = True, True
    cuts = cuts_of(ink, size=40)
    assert painted(cuts, [cuts.places[1:3]]).sum() == ink.sum() - 1


@given(st.lists(st.tuples(st.integers(0, 4), st.integers(1, 3), st.integers(-9, 9)), max_size=8))
def test_the_cheapest_path_and_each_links_slack_are_those_of_a_full_search(extra):
    links = [(at, at + 1, 3) for at in range(5)] + [(at, min(at + far, 5), cost) for at, far, cost in extra]

    def ways(node):
        onward = [
            [n, *rest] for n, (start, end, _) in enumerate(links) if start == node for rest in ways(end)
        ]
        return onward or [[]]

    costs = {tuple(way): sum(links[n][2] for n in way) for way in ways(0)}
    paths, least = Paths(6, *np.transpose(links)), min(costs.values())
    assert costs[tuple(paths.best())] == least
    through = [min(cost for way, cost in costs.items() if n in way) for n in range(len(links))]
    assert (paths.slack() + least).tolist() == through
