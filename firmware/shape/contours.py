"""What a contour tells: its chain code, its dominant points and its concavities.

Formats: angles are whole degrees, depths Q4 pixels. Work is a contour's length times `reach` at most.
"""

from __future__ import annotations

from typing import NamedTuple

from firmware.shape.geometry import Point, convex_hull, cross, length_q4, step, turn

FAINT_TURN = 30
"""The least turn of a dominant point, in degrees. The stairs of a straight edge turn by less."""

_FREEMAN = {(0, 1): "0", (-1, 0): "1", (0, -1): "2", (1, 0): "3"}


class Dominant(NamedTuple):
    """A point where a contour turns more than anywhere near."""

    point: Point
    turn: int
    """Degrees; positive is convex, negative concave."""

    behind: Point
    """The step back along the contour."""

    ahead: Point


class Concavity(NamedTuple):
    """The deepest point of a bay between a part and its convex hull."""

    depth: int
    """Q4 pixels."""

    point: Point
    inward: Point
    """The direction, from the point, of the ink."""


def chain_code(contour: list[Point]) -> str:
    """A digit for each step round the contour: 0 right, 1 up, 2 left, 3 down."""
    return "".join(_FREEMAN[step(a, b)] for a, b in zip(contour, contour[1:] + contour[:1], strict=True))


def enclosed_area(contour: list[Point]) -> int:
    """Pixels inside an outline, or minus those of a hole."""
    return sum(b[1] * (b[0] - a[0]) for a, b in zip(contour, contour[1:] + contour[:1], strict=True))


def dominant_points(contour: list[Point], reach: int) -> list[Dominant]:
    """The peaks of the angle between chords that span `reach` steps before and after a point."""
    count = len(contour)
    reach = max(1, min(reach, count >> 2))
    peaks = []
    for index, point in enumerate(contour):
        bend = cross(step(contour[index - 1], point), step(point, contour[index + 1 - count]))
        if bend:
            ahead = step(point, contour[index + reach - count])
            angle = turn(step(contour[index - reach], point), ahead)
            if angle * bend >= FAINT_TURN:
                peaks.append((index, Dominant(point, angle, step(point, contour[index - reach]), ahead)))
    near = max(1, 5 * reach // 6)
    taken: set[tuple[int, bool]] = set()
    kept = []
    for index, peak in sorted(peaks, key=lambda found: _prominence(found[1]), reverse=True):
        if (index, peak.turn > 0) not in taken:
            kept.append((index, peak))
        taken.update(((index + offset) % count, peak.turn > 0) for offset in range(-near, near + 1))
    return [peak for _, peak in sorted(kept)]


def _prominence(peak: Dominant) -> tuple[int, int]:
    """The triangle under the two chords finds a corner best, but it vanishes at a hairpin."""
    return abs(peak.turn) if abs(peak.turn) >= 100 else 0, abs(cross(peak.ahead, peak.behind))


def concavities(outline: list[Point]) -> list[Concavity]:
    """One for each side of the convex hull that the outline leaves, deepest first."""
    corners = set(convex_hull(outline))
    marks = [index for index, point in enumerate(outline) if point in corners]
    twice = outline + outline
    found = []
    for first, last in zip(marks, [*marks[1:], marks[0] + len(outline)], strict=True):
        start, lid = twice[first], step(twice[first], twice[last])
        if lid == (0, 0):  # a ring whose only cut starts at a corner of the hull
            lid = step(start, twice[first + 1])
        heights = [cross(lid, step(start, point)) for point in twice[first:last]]
        deepest = max(heights)
        if deepest > 0:
            floor = [first + offset for offset, height in enumerate(heights) if height == deepest]
            point = twice[floor[len(floor) >> 1]]
            found.append(Concavity((deepest << 8) // length_q4(lid), point, (lid[1], -lid[0])))
    return sorted(found, reverse=True)
