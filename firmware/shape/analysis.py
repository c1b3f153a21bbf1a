"""From a glyph's bitmap to its parts, skeleton and graphs.

Formats: the pen's width is Q4 pixels, and a pixel's part an i16. Whatever is too large, solid or busy to be
a character is refused before any contour is traced, which bounds the work: an outline has under 22,000 steps.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from firmware.bitmap import MAX_GLYPH_SIDE, Bitmap, crop
from firmware.components import components, label
from firmware.shape.contours import Dominant
from firmware.shape.decompose import MAX_PARTS, Joint, ShapeError, decompose
from firmware.shape.geometry import ONE, Point, convex_hull, length_q4
from firmware.shape.graphs import Segment, StrokeGraph, relations, segment, stroke_length, stroke_matrix
from firmware.shape.skeleton import skeletonise

MAX_COMPONENTS = 48
MAX_HOLES = 48
_MAX_OUTLINE = 30  # in lengths of the glyph's longer side; the busiest syllables reach about 20


class Part(NamedTuple):
    """A piece of a component."""

    component: int
    area: int
    convex: bool
    """Whether it passed the test against its convex hull."""

    junction: bool


@dataclass(frozen=True, eq=False)
class Shape:
    """A glyph's structure. Points are (row, column) corners of the pixels of the bitmap as it was given."""

    pen: int
    """The strokes' mean width, Q4."""

    contours: tuple[list[Point], ...]
    dominant: tuple[Dominant, ...]
    labels: NDArray[np.int16]
    """Each pixel's place in `parts`, and -1 for paper."""

    parts: tuple[Part, ...]
    joints: tuple[Joint, ...]
    components: tuple[StrokeGraph, ...]
    """The nodes of the hierarchical graph, each with its stroke graph."""

    relations: NDArray[np.uint8]
    """The edges of the hierarchical graph: symmetric, of `LEFT_RIGHT` and `TOP_BOTTOM`."""

    @property
    def segments(self) -> list[Segment]:
        """The whole skeleton."""
        return [node for graph in self.components for node in graph.segments]


def analyse(bitmap: Bitmap) -> Shape:
    """Decompose a glyph of up to 512x512 pixels, not counting its margin. Raises `ShapeError`."""
    bitmap = np.asarray(bitmap, np.bool_)
    if bitmap.ndim != 2:
        raise ShapeError(f"a glyph has two dimensions, not {bitmap.ndim}")
    ink = crop(bitmap)
    pen = _screen(ink)
    blobs = components(bitmap)
    cut = [decompose(blob, pen) for blob in blobs]
    count = sum(len(found.pieces) for found in cut)
    if count > MAX_PARTS:
        raise ShapeError(f"too intricate for one character: more than {MAX_PARTS} parts")
    skeletons = [skeletonise(found, pen) for found in cut]
    longest = max(stroke_length(stroke) for skeleton in skeletons for stroke in skeleton.strokes)
    if 6 * longest < ONE * max(ink.shape) or _grainy(ink, count):
        raise ShapeError("specks or noise, with no strokes")
    labels = np.full(bitmap.shape, -1, np.int16)
    parts: list[Part] = []
    joints: list[Joint] = []
    graphs: list[StrokeGraph] = []
    for blob, found, skeleton in zip(blobs, cut, skeletons, strict=True):
        base = len(parts)
        for index, piece in enumerate(found.pieces):
            labels[tuple(zip(*piece.pixels, strict=True))] = base + index
            parts.append(Part(len(graphs), len(piece.pixels), piece.convex, index in skeleton.junctions))
        joints += [j._replace(parts=(base + j.parts[0], base + j.parts[1])) for j in found.joints]
        graphs.append(
            StrokeGraph(
                tuple(segment(s, parts[base + s.part].area, longest) for s in skeleton.strokes),
                tuple(base + stroke.part for stroke in skeleton.strokes),
                stroke_matrix(skeleton),
                (blob.top, blob.left, blob.bottom, blob.right),
                _hull(blob.bitmap, blob.top, blob.left),
            )
        )
    contours = tuple(contour for found in cut for contour in found.contours)
    dominant = tuple(point for found in cut for point in found.dominant)
    return Shape(
        pen, contours, dominant, labels, tuple(parts), tuple(joints), tuple(graphs), relations(graphs)
    )


def _screen(ink: Bitmap) -> int:
    """The pen's width, as twice the area over the outline's length, if the ink may be a character."""
    if not ink.size:
        raise ShapeError("there is no ink")
    side = max(ink.shape)
    if side > MAX_GLYPH_SIDE:
        raise ShapeError(f"too large for one character: more than {MAX_GLYPH_SIDE} pixels high or wide")
    padded = np.zeros((ink.shape[0] + 2, ink.shape[1] + 2), np.bool_)
    padded[1:-1, 1:-1] = ink
    edges = padded[1:] ^ padded[:-1]
    steps = int(np.count_nonzero(edges)) + int(np.count_nonzero(padded[:, 1:] ^ padded[:, :-1]))
    corners = int(np.count_nonzero(edges[:, 1:] ^ edges[:, :-1]))
    outline = ONE * steps - (75 * corners >> 4)  # a stair's two steps and two corners span the root of 2
    area = int(np.count_nonzero(ink))
    pen = max(ONE, (area << 9) // outline)
    stubby = 9 * pen > 2 * length_q4((ink.shape[0], ink.shape[1]))
    if stubby or (5 * area > 4 * ink.size and 2 * min(ink.shape) > side):
        raise ShapeError("a solid blot, with no strokes")
    if (
        outline > _MAX_OUTLINE * ONE * side
        or label(ink)[1] > MAX_COMPONENTS
        or label(~padded, diagonal=False)[1] > MAX_HOLES + 1
    ):
        raise ShapeError("too intricate for one character: noise, or a page of text")
    return pen


def _grainy(ink: Bitmap, parts: int) -> bool:
    """Whether the parts are crumbs, and many pixels differ from three or four of their neighbours."""
    area = int(np.count_nonzero(ink))
    if area >= 10 * parts:
        return False
    padded = np.pad(ink, 1).astype(np.int8)
    around = padded[:-2, 1:-1] + padded[2:, 1:-1] + padded[1:-1, :-2] + padded[1:-1, 2:]
    return 9 * int(np.count_nonzero(np.abs(4 * padded[1:-1, 1:-1] - around) >= 3)) > 4 * area


def _hull(ink: Bitmap, top: int, left: int) -> tuple[Point, ...]:
    firsts = (left + ink.argmax(axis=1)).tolist()
    lasts = (left + ink.shape[1] - ink[:, ::-1].argmax(axis=1)).tolist()
    ends = enumerate(zip(firsts, lasts, strict=True), top)
    return tuple(convex_hull((row + low, column) for row, pair in ends for column in pair for low in (0, 1)))
