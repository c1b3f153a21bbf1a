"""Cut one connected component into near-convex parts, by the paper's five steps.

The paper leaves its geometric conditions to an earlier one. Ours scale with the pen's width, and are the
constants below. A cut is tried, and dropped if it leaves the ink or crosses an earlier one.

Formats: `pen` and lengths are Q4 pixels, angles whole degrees. Pairing is quadratic in the dominant points,
of which there are `MAX_DOMINANT` at most; the last step makes at most `MAX_PARTS` cuts.
"""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from typing import Literal, NamedTuple

from firmware.components import Component
from firmware.shape.contours import Concavity, Dominant, concavities, dominant_points, enclosed_area
from firmware.shape.geometry import ONE, Point, cross, crosses, dot, gap_squared, length_q4, step, turn
from firmware.shape.sheet import Link, Sheet

MAX_PARTS = 96
"""The most parts of a glyph; the busiest syllables have about half as many."""

MAX_DOMINANT = 512
"""The most dominant points of a component."""

_SHARP = 50  # a concave point that turns this much asks for a joint; a fainter one may only answer
_ACUTE = 120  # a bend this sharp has its outer corner further off
_SPLAY = 55  # the most by which the two sides of a stroke may part from parallel at a T-joint
_GLANCE = 25  # the least angle between a T-joint and the stroke that it cuts off
_AIM = 40  # the most by which a B-joint may miss the bisector of its bend

CutKind = Literal["T", "B"]


class ShapeError(ValueError):
    """A bitmap that is not a character made of strokes. The message says why."""


class Joint(NamedTuple):
    """A straight cut between two parts."""

    kind: CutKind
    start: Point
    end: Point
    parts: tuple[int, int]
    """At a T-joint, the stroke that ends there comes first, and the one that it meets second."""


class Piece(NamedTuple):
    """A part's pixels, by their top left corners, and whether it passed the convexity test."""

    pixels: list[Point]
    convex: bool


@dataclass(frozen=True)
class Decomposition:
    """One component, cut up."""

    contours: list[list[Point]]
    dominant: list[Dominant]
    pieces: list[Piece]
    joints: list[Joint]


class _Cut(NamedTuple):
    kind: CutKind
    start: Point
    end: Point
    links: list[Link]


def tolerance(pen: int) -> int:
    """How deep a concavity of a near-convex part may be: 1.25 pixels and a quarter of the pen. Q4."""
    return ONE + ((pen + ONE) >> 2)


def decompose(component: Component, pen: int) -> Decomposition:
    """The parts and joints of a component written with a pen `pen` wide (Q4)."""
    cutter = _Cutter(Sheet(component.bitmap, (component.top, component.left)), pen)
    contours = cutter.contours(cutter.sheet.places)
    dominant = [point for contour in contours for point in dominant_points(contour, cutter.reach)]
    if len(dominant) > MAX_DOMINANT:
        raise ShapeError(f"too ragged for one character: more than {MAX_DOMINANT} corners")
    cutter.cut_bends(cutter.cut_tees([point for point in dominant if point.turn < 0]), dominant)
    pieces, joints = cutter.gather(cutter.cut_concavities())
    return Decomposition(contours, dominant, pieces, joints)


class _Cutter:
    def __init__(self, sheet: Sheet, pen: int) -> None:
        self.sheet = sheet
        self.pen = pen
        self.reach = max(5, (pen + 5 * ONE // 2) >> 4)
        self.cuts: list[_Cut] = []

    def contours(self, piece: list[int]) -> list[list[Point]]:
        """The outline, and the holes other than pinholes: those under a third of the pen across."""
        outline, *holes = self.sheet.contours(piece)
        return [outline, *(hole for hole in holes if -9 * ONE * ONE * enclosed_area(hole) > self.pen**2)]

    def within(self, a: Point, b: Point, quarter_pens: int) -> bool:
        """Whether two points are no further apart than so many quarters of the pen, and a pixel."""
        return gap_squared(a, b) << 8 <= ((self.pen * quarter_pens >> 2) + ONE) ** 2

    def cut(self, kind: CutKind, start: Point, end: Point) -> bool:
        links = self.sheet.path(start, end)
        if not links or any(crosses(start, end, cut.start, cut.end) for cut in self.cuts):
            return False
        self.sheet.sever(links)
        self.cuts.append(_Cut(kind, start, end, links))
        return True

    def cut_tees(self, concave: list[Dominant]) -> list[Dominant]:
        """Step 2: cut off each stroke whose two sides end in concave points. Gives the points left over.

        A point has two edges, so it may serve two joints, as each corner of a cross does.
        """
        pairs = [
            (gap_squared(a.point, b.point), a, b)
            for a in concave
            for b in concave
            if min(a.turn, b.turn) <= -_SHARP and self.within(a.point, b.point, 7) and self._flank(a, b)
        ]
        starts: set[Dominant] = set()
        ends: set[Dominant] = set()
        for _, a, b in sorted(pairs):
            if a not in starts and b not in ends and self.cut("T", a.point, b.point):
                starts.add(a)
                ends.add(b)
        return [point for point in concave if point not in starts and point not in ends]

    def _flank(self, a: Dominant, b: Dominant) -> bool:
        """Whether the edge that leaves `a` and the edge that arrives at `b` are the sides of one stroke."""
        chord = step(a.point, b.point)
        return (
            abs(turn(a.ahead, b.behind)) <= _SPLAY
            and all(_GLANCE <= turn(side, chord) <= 180 - _GLANCE for side in (a.ahead, b.behind))
            and any(
                cross(side, chord) << 8 <= (7 * self.pen >> 2) * length_q4(side)
                for side in (a.ahead, b.behind)
            )
        )

    def cut_bends(self, concave: list[Dominant], dominant: list[Dominant]) -> None:
        """Step 3: cut from the inside of each sharp bend to the convex point that faces it."""
        for inner in concave:
            if inner.turn > -_SHARP:
                continue
            span = 10 if inner.turn > -_ACUTE else 16
            choices = []
            for outer in dominant:
                if outer.turn > 0 and self.within(inner.point, outer.point, span):
                    bearing = turn(inner.ahead, step(inner.point, outer.point)) % 360
                    choices.append((abs(bearing - (180 - inner.turn >> 1)), outer.point))
            for miss, point in sorted(choices):
                if miss > _AIM or self.cut("B", inner.point, point):
                    break

    def cut_concavities(self) -> list[tuple[list[int], bool]]:
        """Steps 4 and 5: test each part, and cut those that fail. Gives the parts, and which passed."""
        done = []
        waiting = self.sheet.pieces(self.sheet.places)
        while waiting:
            piece = waiting.pop()
            outline, *holes = self.contours(piece)
            bays = concavities(outline)
            convex = not holes and not (bays and bays[0].depth > tolerance(self.pen))
            if not convex and len(self.cuts) < MAX_PARTS and self._split(outline, holes, bays):
                waiting += self.sheet.pieces(piece)
            else:
                done.append((piece, convex))
        return sorted(done)

    def _split(self, outline: list[Point], holes: list[list[Point]], bays: list[Concavity]) -> bool:
        if holes:  # a smooth ring, which is opened at its top
            crown = [point for point in holes[0] if point[0] == min(holes[0])[0]]
            rim = outline + [point for hole in holes[1:] for point in hole]
            return self._cut_across(sorted(crown)[len(crown) >> 1], (-1, 0), rim)
        for bay in bays:
            if bay.depth <= tolerance(self.pen):
                break
            for other in bays:
                if (
                    other is not bay
                    and other.depth > tolerance(self.pen)
                    and self.within(bay.point, other.point, 6)
                    and self.cut("T", bay.point, other.point)
                ):
                    return True
            if self._cut_across(bay.point, bay.inward, outline):
                return True
        return False

    def _cut_across(self, start: Point, inward: Point, rim: list[Point]) -> bool:
        """Make a B-joint to the rim: short, and near the direction `inward`."""
        choices = []
        for point in rim:
            chord = step(start, point)
            if dot(chord, inward) > 0:
                miss = abs(turn(inward, chord))
                if miss <= 60:
                    choices.append((gap_squared(start, point) * (16 + (miss * miss >> 6)), point))
        return any(self.cut("B", start, point) for _, point in sorted(choices)[: 4 * self.reach])

    def _absorb_slivers(self, pieces: list[list[int]], owner: dict[int, int]) -> None:
        """Give the crumbs that lie between two cuts, and bridges with no true ink, to a neighbour."""
        seams = [(link[0], self.sheet.beyond(link)) for cut in self.cuts for link in cut.links]
        seams += [(there, here) for here, there in seams]
        crumb = max(2, self.pen**2 // (3 * ONE * ONE))
        for index, piece in enumerate(pieces):
            area = sum(self.sheet.inked[place] for place in piece)
            if area <= crumb:
                around = Counter(owner[b] for a, b in seams if owner[a] == index != owner[b])
                if around and (len(around) <= 2 or not area):
                    heir = around.most_common(1)[0][0]
                    pieces[heir] += piece
                    owner.update(dict.fromkeys(piece, heir))

    def gather(self, found: list[tuple[list[int], bool]]) -> tuple[list[Piece], list[Joint]]:
        """Number the parts, and find those on each side of each cut."""
        owner = {place: index for index, (piece, _) in enumerate(found) for place in piece}
        self._absorb_slivers([piece for piece, _ in found], owner)
        numbers = {index: number for number, index in enumerate(sorted(set(owner.values())))}
        pieces = []
        for index in numbers:
            piece, convex = found[index]
            pixels = [self.sheet.corner(place) for place in sorted(piece) if self.sheet.inked[place]]
            pieces.append(Piece(pixels, convex))
        return pieces, self._joints({place: numbers[index] for place, index in owner.items()})

    def _joints(self, owner: dict[int, int]) -> list[Joint]:
        """A joint for the two parts that share most of each cut; for others, only to keep the graph whole."""
        found = []
        for cut in self.cuts:
            chord = step(cut.start, cut.end)
            sides: Counter[tuple[int, int]] = Counter()
            for place, side in cut.links:
                here, there = owner[place], owner[self.sheet.beyond((place, side))]
                if here != there:  # the stroke that a T-joint cuts off lies to its left
                    on_left = cross(chord, (0, 1) if side else (1, 0)) < 0
                    sides[(here, there) if on_left else (there, here)] += 1
            for rank, (parts, _) in enumerate(sides.most_common()):
                found.append((rank, Joint(cut.kind, cut.start, cut.end, parts)))
        group = {part: part for part in owner.values()}
        joints = []
        for rank, joint in sorted(found):
            a, b = (group[part] for part in joint.parts)
            if a != b or not rank:
                joints.append(joint)
                group = {part: a if old == b else old for part, old in group.items()}
        return joints
