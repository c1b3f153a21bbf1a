"""The attributed stroke graph of a component (ASG) and the hierarchical graph of a glyph (AHG).

Formats: coordinates are i16 pixel corners; thickness is Q8 pixels and significance Q8 (256 is the glyph's
longest segment). An edge of the stroke graph is a u16 and one of the hierarchical graph a u8.
"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import combinations
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from firmware.shape.geometry import Point, dot, gap_squared, length_q4, step
from firmware.shape.skeleton import EndKind, Meeting, Skeleton, Stroke

EDGE_BITS = "BTJ┐└┘┌┬┴├┤─│"
"""What each bit of a stroke graph's edge means, from bit 12 down to bit 0."""

LEFT_RIGHT, TOP_BOTTOM = 2, 1
"""The two bits of a hierarchical graph's edge."""

Direction = Literal["H", "RD", "V", "LD"]

_TAN_22_5_Q12 = 1697


class Segment(NamedTuple):
    """A node of the stroke graph: the paper's 9-tuple. It runs downward, or rightward if it is H."""

    row1: int
    col1: int
    row2: int
    col2: int
    end1: EndKind
    end2: EndKind
    direction: Direction
    thickness: int
    significance: int


@dataclass(frozen=True, eq=False)
class StrokeGraph:
    """One connected component, which is also a node of the hierarchical graph."""

    segments: tuple[Segment, ...]
    parts: tuple[int, ...]
    """The part that each segment stands for."""

    matrix: NDArray[np.uint16]
    """Symmetric, with 0 on the diagonal and between segments that do not meet; see `EDGE_BITS`."""

    box: tuple[int, int, int, int]
    """Top, left, bottom, right."""

    hull: tuple[Point, ...]


def edge_name(word: int) -> str:
    """An edge's joint and shape, such as `T┬`; empty for no edge."""
    return "".join(name for bit, name in enumerate(EDGE_BITS) if word >> (12 - bit) & 1)


def stroke_length(stroke: Stroke) -> int:
    """Q4 pixels, and at least one pixel."""
    return max(16, length_q4(step(*stroke.points)))


def segment(stroke: Stroke, area: int, longest: int) -> Segment:
    """The node for a stroke of `area` pixels, in a glyph whose longest is `longest` (Q4)."""
    rows, columns = step(*stroke.points)
    direction: Direction = "RD" if rows * columns < 0 else "LD"
    if abs(rows) << 12 <= abs(columns) * _TAN_22_5_Q12:
        direction = "H"
    elif abs(columns) << 12 <= abs(rows) * _TAN_22_5_Q12:
        direction = "V"
    first = int((columns if direction == "H" else rows) < 0)
    length = stroke_length(stroke)
    return Segment(
        *stroke.points[first],
        *stroke.points[1 - first],
        stroke.ends[first],
        stroke.ends[1 - first],
        direction,
        (area << 12) // length,
        (length << 8) // longest,
    )


def stroke_matrix(skeleton: Skeleton) -> NDArray[np.uint16]:
    """The shape matrix. Two segments that meet twice keep the first meeting."""
    nodes = {stroke.part: node for node, stroke in enumerate(skeleton.strokes)}
    matrix = np.zeros((len(nodes), len(nodes)), np.uint16)
    for meeting in reversed(skeleton.meetings):
        a, b = (nodes[part] for part in meeting.parts)
        shape = _contact(meeting, skeleton.strokes[a], skeleton.strokes[b])
        matrix[a, b] = matrix[b, a] = sum(1 << (12 - EDGE_BITS.index(name)) for name in (meeting.kind, shape))
    return matrix


def _arm(stroke: Stroke, point: Point) -> Point:
    """The stroke as seen from its end nearer to `point`."""
    return step(*sorted(stroke.points, key=lambda end: gap_squared(end, point)))


def _contact(meeting: Meeting, first: Stroke, second: Stroke) -> str:
    """The box-drawing character most like two strokes where they meet."""
    a, b = _arm(first, meeting.point), _arm(second, meeting.point)
    a_flatter = abs(a[0] * b[1]) < abs(b[0] * a[1])
    opposed = dot(a, b) < 0 and 4 * dot(a, b) ** 2 > 3 * dot(a, a) * dot(b, b)  # over 150 degrees; 64 bits
    if opposed:
        return "─" if abs(a[1] - b[1]) >= abs(a[0] - b[0]) else "│"
    if meeting.kind == "T":
        return "┤├"[a[1] > 0] if a_flatter else "┴┬"[a[0] > 0]
    flat, steep = (a, b) if a_flatter else (b, a)
    return ("┘└", "┐┌")[steep[0] > 0][flat[1] > 0]


def relations(graphs: list[StrokeGraph]) -> NDArray[np.uint8]:
    """The hierarchical graph's matrix.

    Two components are side by side, or one above the other, where the centre of each one's box lies
    outside the other's on that axis; both bits make a diagonal. Boxes that overlap on both axes take the
    one on which their centres are further apart for their size.
    """
    matrix = np.zeros((len(graphs), len(graphs)), np.uint8)
    for (i, a), (j, b) in combinations(enumerate(graphs), 2):
        down, across = (_apart(a.box[axis::2], b.box[axis::2]) for axis in (0, 1))
        least = min(257, max(down, across, 1))
        matrix[i, j] = matrix[j, i] = TOP_BOTTOM * (down >= least) | LEFT_RIGHT * (across >= least)
    return matrix


def _apart(a: tuple[int, ...], b: tuple[int, ...]) -> int:
    """The distance between the centres of two spans, in Q8 halves of the longer."""
    return (abs(sum(a) - sum(b)) << 8) // max(a[1] - a[0], b[1] - b[0])
