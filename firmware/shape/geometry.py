"""Points on the lattice of pixel corners: pixel (r, c) is the square from (r, c) to (r + 1, c + 1).

Formats: coordinates are i16, at most 512, or 8,192 in Q4; products of two are i32.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import TypeAlias

from firmware.fixed import atan2_degrees, isqrt

Point: TypeAlias = tuple[int, int]
"""(row, column), or a step between two such."""

ONE = 16
"""One pixel in Q4."""


def step(start: Point, end: Point) -> Point:
    """The vector from `start` to `end`."""
    return end[0] - start[0], end[1] - start[1]


def cross(a: Point, b: Point) -> int:
    """Positive where `b` lies clockwise of `a` on the screen."""
    return a[1] * b[0] - a[0] * b[1]


def dot(a: Point, b: Point) -> int:
    """Positive where `a` and `b` point the same way."""
    return a[0] * b[0] + a[1] * b[1]


def gap_squared(a: Point, b: Point) -> int:
    """The square of the distance between two points."""
    return (a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2


def length_q4(vector: Point) -> int:
    """The length, in Q4, of a vector in whole pixels."""
    return isqrt(dot(vector, vector) << 8)


def turn(a: Point, b: Point) -> int:
    """Whole degrees from `a` to `b`, -179 to 180, clockwise on the screen."""
    sine, cosine = cross(a, b), dot(a, b)
    excess = max(0, (abs(sine) | abs(cosine)).bit_length() - 14)
    angle = atan2_degrees(sine >> excess, cosine >> excess)
    return angle - 360 if angle > 180 else angle


def crosses(a: Point, b: Point, c: Point, d: Point) -> bool:
    """Whether the lines a-b and c-d cross between their ends; each product of two crosses takes 64 bits."""
    ab, cd = step(a, b), step(c, d)
    return (
        cross(ab, step(a, c)) * cross(ab, step(a, d)) < 0
        and cross(cd, step(c, a)) * cross(cd, step(c, b)) < 0
    )


def convex_hull(points: Iterable[Point]) -> list[Point]:
    """The hull's corners, clockwise from the top left, by Andrew's monotone chain."""
    ordered = sorted(set(points))
    hull: list[Point] = []
    for sweep in (ordered, ordered[::-1]):
        chain: list[Point] = []
        for row, column in sweep:
            while len(chain) > 1:
                (row0, column0), (row1, column1) = chain[-2:]
                if (column1 - column0) * (row - row0) > (row1 - row0) * (column - column0):
                    break
                chain.pop()
            chain.append((row, column))
        hull += chain[:-1]
    return hull
