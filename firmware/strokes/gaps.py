"""Step 3: find the gaps that noise has left in strokes.

A skeleton pixel scores 5 and an end 7. Each end adds 5 to the pixels ahead of it, as far as `reach` pixels
of paper, and then joins the best of them, if that is a stroke or the path of another end. The path is three
pixels wide and spreads as it goes, because the two sides of a break seldom thin to the same line.

Formats: scores are u8. Work is the number of ends times the square of the reach.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from firmware.bitmap import MAX_GLYPH_SIDE, Bitmap, crop
from firmware.components import label
from firmware.fixed import round_div
from firmware.strokes.geometry import Point, cheapest, where
from firmware.strokes.skeleton import End, Skeleton, is_ink, line, step_along, trace

_STROKE, _END, _PATH = 5, 7, 5
_WIDE, _NARROW = 3, 2  # a free end sees 3 aside for 1 ahead, and a corner 1 aside for 2 ahead
_FURTHEST = 130  # squared pixels
_CORNER_REACH = 3
_PIXELS_A_REACH = 23
_MOST_FRAGMENTS = 64  # more is noise, and is left as it is


class Gap(NamedTuple):
    """A free end, and the skeleton pixel that it should meet."""

    start: Point
    stop: Point
    paper: int
    """The pixels of paper between them."""


def find_gaps(skeleton: Skeleton, reach: int) -> list[Gap]:
    """The join that each end would make with the paper's m set to `reach`; each pair of ends once."""
    scores = {pixel: _STROKE for chain in skeleton.chains for pixel in chain}
    scores.update((end.at, _END) for end in skeleton.ends)
    paths = [_path(skeleton, end, reach) for end in skeleton.ends]
    comers: dict[Point, list[End]] = {}
    for end, path in zip(skeleton.ends, paths, strict=True):
        for pixel in path:
            comers.setdefault(pixel, []).append(end)
    gaps: dict[frozenset[Point], Gap] = {}
    for end, path in zip(skeleton.ends, paths, strict=True):
        best, target = 0, end.at
        for pixel in path:
            score, meets = scores.get(pixel, 0), pixel
            if not score:
                for other in comers[pixel]:
                    if other.heading[0] * end.heading[0] + other.heading[1] * end.heading[1] <= 0:
                        score, meets = _PATH, other.at
            if score > best:
                best, target = score, meets
        if target != end.at:
            gaps.setdefault(frozenset((end.at, target)), _gap(skeleton, end.at, target))
    return list(gaps.values())


def bridge_gaps(glyph: Bitmap) -> Bitmap:
    """A copy of a glyph of up to 512x512 pixels, with ink drawn over the gaps between two ends."""
    if np.ndim(glyph) != 2 or max(glyph.shape) > MAX_GLYPH_SIDE:
        raise ValueError(f"a glyph must be a bitmap at most {MAX_GLYPH_SIDE} pixels high and wide")
    mended = np.array(glyph, np.bool_)
    if label(mended)[1] > _MOST_FRAGMENTS:
        return mended
    skeleton = trace(mended)
    ends = {end.at for end in skeleton.ends}
    if len(ends) > 2 * _MOST_FRAGMENTS:
        return mended
    pen = max(skeleton.pen_q2 + 2 >> 2, 1)
    for start, stop, _ in find_gaps(skeleton, max(round_div(max(crop(mended).shape), _PIXELS_A_REACH), 1)):
        if stop in ends:
            for x, y in line(start, stop):
                left, top = x - (pen >> 1), y - (pen >> 1)
                mended[max(top, 0) : top + pen, max(left, 0) : left + pen] = True
    return mended


def find_far_gaps(skeleton: Skeleton, tips: list[End], reach: int) -> list[Gap]:
    """The join that the tip of each straight piece would make with another tip, over `reach` pixels of paper.

    A break beside a corner or a crossing leaves no free end, only two corners that face each other.
    A free end looks about more widely than a corner, and is the more attractive.
    """
    places, headings = np.array(tips, np.int32).transpose(1, 2, 0)
    ends = {end.at for end in skeleton.ends}
    free = np.array([tip.at in ends for tip in tips], np.bool_)
    dx, dy = places[:, None, :] - places[:, :, None]
    hx, hy = headings[:, :, None]
    ahead, aside = dx * hx + dy * hy, np.abs(dx * hy - dy * hx)
    apart = dx * dx + dy * dy
    in_sight = np.where(free[:, None], aside < _WIDE * ahead, _NARROW * aside < ahead) & (apart <= _FURTHEST)
    scores = apart * (ahead + aside) // np.maximum(ahead, 1) // np.where(free, np.int32(4), np.int32(1))
    tip, other = np.divmod(where(in_sight), len(tips))
    best = cheapest(scores[tip, other], tip, 1)
    pairs = dict.fromkeys(
        tuple(sorted((tips[a].at, tips[b].at))) for a, b in zip(tip[best], other[best], strict=True)
    )
    gaps = [_gap(skeleton, start, stop) for start, stop in pairs]
    return [gap for gap in gaps if gap.paper <= (reach if ends.intersection(gap[:2]) else _CORNER_REACH)]


def _gap(skeleton: Skeleton, start: Point, stop: Point) -> Gap:
    return Gap(start, stop, sum(not is_ink(skeleton.ink, pixel) for pixel in line(start, stop)))


def _path(skeleton: Skeleton, end: End, reach: int) -> list[Point]:
    """The pixels ahead of an end, nearest and straightest first. Ink on the way does not use up the reach."""
    level = abs(end.heading[0]) >= abs(end.heading[1])
    path = []
    paper = 0
    for steps in range(1, reach + 2 + (skeleton.pen_q2 >> 3)):
        x, y = step_along(end.at, end.heading, steps)
        paper += not is_ink(skeleton.ink, (x, y))
        if paper > reach:
            break
        aside = (0, -1, 1, -2, 2)[: 3 if steps < 3 else 5]
        path += [(x, y + by) for by in aside] if level else [(x + by, y) for by in aside]
    return path
