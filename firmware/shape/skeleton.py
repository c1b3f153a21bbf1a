"""The skeleton of a decomposed component: a straight segment for each part that is not a junction.

A segment lies on its part's long axis and reaches the contour, so a stroke keeps its length. An end at a
bend moves to the middle of the B-joint, an end beside a junction part to that part's centre, and an end at
a T runs on to the other segment.

Formats: places are Q4 pixels until the last step rounds them; directions are Q8 unit vectors. Second
moments are of whole pixels about the centre, shifted so that their sums fit i32.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from itertools import combinations
from typing import Literal, NamedTuple

from firmware.fixed import isqrt, round_div
from firmware.shape.decompose import Decomposition, Joint
from firmware.shape.geometry import ONE, Point, cross, dot, gap_squared, step

JointKind = Literal["B", "T", "J"]
EndKind = Literal["O", "B", "T", "J"]


class Stroke(NamedTuple):
    """A part's segment, in whole pixels."""

    part: int
    points: tuple[Point, Point]
    ends: tuple[EndKind, EndKind]


class Meeting(NamedTuple):
    """Two parts whose segments meet, and where."""

    kind: JointKind
    parts: tuple[int, int]
    point: Point


@dataclass(frozen=True)
class Skeleton:
    """One component's segments."""

    junctions: set[int]
    strokes: list[Stroke]
    meetings: list[Meeting]


class _Anchor(NamedTuple):
    """A joint at which a part may end."""

    kind: JointKind
    middle: Point
    other: int


@dataclass
class _Line:
    points: list[Point]
    anchors: list[_Anchor | None] = field(default_factory=lambda: [None, None])


def skeletonise(found: Decomposition, pen: int) -> Skeleton:
    """The skeleton of a component written with a pen `pen` wide (Q4)."""
    centres = [_centre(piece.pixels) for piece in found.pieces]
    junctions = _junctions(found, centres, pen)
    anchors: list[list[_Anchor]] = [[] for _ in centres]
    for joint in found.joints:
        first, second = joint.parts
        for part, other in ((first, second), (second, first)):
            if other in junctions or joint.kind == "B" or part == first:
                anchors[part].append(
                    _Anchor("J" if other in junctions else joint.kind, _middle(joint), other)
                )
    lines = {
        part: _fit(piece.pixels, centres[part], anchors[part], pen)
        for part, piece in enumerate(found.pieces)
        if part not in junctions
    }
    for line in lines.values():
        for end, anchor in enumerate(line.anchors):
            if anchor and anchor.kind != "T":
                line.points[end] = centres[anchor.other] if anchor.kind == "J" else anchor.middle
    for line in lines.values():
        for end, anchor in enumerate(line.anchors):
            if anchor and anchor.kind == "T":
                line.points[end] = _extend(line.points[1 - end], line.points[end], lines[anchor.other], pen)
    strokes = []
    for part, line in lines.items():
        kinds: list[EndKind] = [anchor.kind if anchor else "O" for anchor in line.anchors]
        strokes.append(Stroke(part, (_whole(line.points[0]), _whole(line.points[1])), (kinds[0], kinds[1])))
    return Skeleton(junctions, strokes, _meetings(found.joints, junctions, centres))


def _centre(pixels: list[Point]) -> Point:
    rows, columns = (round_div(ONE * sum(axis), len(pixels)) + ONE // 2 for axis in zip(*pixels, strict=True))
    return rows, columns


def _middle(joint: Joint) -> Point:
    return (joint.start[0] + joint.end[0]) * ONE // 2, (joint.start[1] + joint.end[1]) * ONE // 2


def _whole(point: Point) -> Point:
    """Halves, where the axis of a stroke of odd width lies, go down with room to spare, so none wavers."""
    return (point[0] + 5) >> 4, (point[1] + 5) >> 4


def _junctions(found: Decomposition, centres: list[Point], pen: int) -> set[int]:
    """The small parts whose joints share an end or lie close. Of two that touch, the busier one is kept."""
    joints: list[list[Joint]] = [[] for _ in centres]
    for joint in found.joints:
        for part in joint.parts:
            joints[part].append(joint)
    chosen: set[int] = set()
    for part in sorted(range(len(centres)), key=lambda part: -len(joints[part])):
        own = joints[part]
        neighbours = {other for joint in own for other in joint.parts} - {part}
        if len(neighbours) < 2 or neighbours & chosen or [joint.kind for joint in own] == ["B", "B"]:
            continue
        close = sum(
            min(gap_squared(p, q) for p in (a.start, a.end) for q in (b.start, b.end)) << 8 <= pen * pen >> 1
            for a, b in combinations(own, 2)
        )
        radius = pen + (pen >> 2)
        if close and all(
            gap_squared((ONE * row + ONE // 2, ONE * column + ONE // 2), centres[part]) <= radius * radius
            for row, column in found.pieces[part].pixels
        ):
            chosen.add(part)
    return chosen


def _unit(vector: Point) -> Point:
    excess = max(0, (abs(vector[0]) | abs(vector[1])).bit_length() - 10)
    rows, columns = vector[0] >> excess, vector[1] >> excess
    length = isqrt(rows * rows + columns * columns << 8)
    return (round_div(rows << 12, length), round_div(columns << 12, length)) if length else (0, 256)


def _long_axis(offsets: list[Point]) -> tuple[Point, bool]:
    """The principal axis of Q4 offsets, and whether they are over 1.7 times as long as wide."""
    shift = len(offsets).bit_length()
    down = sum(row * row >> shift for row, _ in offsets)
    across = sum(column * column >> shift for _, column in offsets)
    both = sum(row * column >> shift for row, column in offsets)
    excess = max(0, (down + across).bit_length() - 14)
    down, across, both = down >> excess, across >> excess, both >> excess
    spread = isqrt((down - across) ** 2 + 4 * both * both)
    axis = (down - across + spread, 2 * both) if down > across else (2 * both, across - down + spread)
    return _unit(axis), 2 * spread > down + across


def _fit(pixels: list[Point], centre: Point, anchors: list[_Anchor], pen: int) -> _Line:
    """A part's axis from contour to contour, with the joint, if any, at each end."""
    offsets = [step(centre, (ONE * row + ONE // 2, ONE * column + ONE // 2)) for row, column in pixels]
    axis, slender = _long_axis(offsets)
    if (
        anchors and not slender
    ):  # a stub has no axis of its own: it runs from joint to joint, or away from one
        places = [anchor.middle for anchor in anchors] + [centre]
        axis = _unit(step(*max(combinations(places, 2), key=lambda pair: gap_squared(*pair))))
    along = [dot(axis, offset) >> 8 for offset in offsets]
    reaches = (min(along) - ONE // 2, max(along) + ONE // 2)
    line = _Line([(centre[0] + (axis[0] * far >> 8), centre[1] + (axis[1] * far >> 8)) for far in reaches])
    nearest = [pen + (pen >> 1)] * 2
    for anchor in anchors:
        place = dot(axis, step(centre, anchor.middle)) >> 8
        end = int(2 * place > sum(reaches))
        short = abs(reaches[end] - place)
        if short < nearest[end]:
            nearest[end], line.anchors[end] = short, anchor
    return line


def _extend(tail: Point, head: Point, other: _Line, pen: int) -> Point:
    """Where the line from `tail` through `head` meets `other`; failing that, the nearest point of `other`."""
    start, stop = other.points
    heading, bar = _unit(step(tail, head)), _unit(step(start, stop))
    along = dot(bar, step(start, head)) >> 8
    sine = cross(bar, heading)
    if abs(sine) >= 1 << 14:  # 15 degrees or more
        slide = round_div(cross(step(start, head), heading) << 8, sine) - along
        along += max(-2 * pen, min(2 * pen, slide))
    along = max(0, min(dot(bar, step(start, stop)) >> 8, along))
    return start[0] + (bar[0] * along >> 8), start[1] + (bar[1] * along >> 8)


def _meetings(joints: list[Joint], junctions: set[int], centres: list[Point]) -> list[Meeting]:
    meetings = []
    around: dict[int, set[int]] = {part: set() for part in sorted(junctions)}
    for joint in joints:
        hubs = junctions.intersection(joint.parts)
        for hub in hubs:
            around[hub].update(set(joint.parts) - hubs)
        if not hubs:
            meetings.append(Meeting(joint.kind, joint.parts, _whole(_middle(joint))))
    for hub, parts in around.items():
        meetings += [Meeting("J", pair, _whole(centres[hub])) for pair in combinations(sorted(parts), 2)]
    return meetings
