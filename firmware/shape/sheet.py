"""One component's ink as a sheet that can be cut.

Each pixel has four links, to its neighbours. Paper and cuts both break links, and contours and parts are
found from links alone. A cut therefore removes no ink, and the parts cover the component exactly.

Formats: a pixel's links are a u8, its place an i32. Filling and tracing visit each pixel's side once.
"""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from firmware.bitmap import Bitmap
from firmware.shape.geometry import Point

NORTH, EAST, SOUTH, WEST = range(4)

Link = tuple[int, int]
"""A pixel's place and one of its sides."""


class Sheet:
    """The links of one component, whose box starts at `origin` in the glyph."""

    def __init__(self, bitmap: Bitmap, origin: Point) -> None:
        ink = np.zeros((bitmap.shape[0] + 2, bitmap.shape[1] + 2), np.bool_)
        ink[1:-1, 1:-1] = bitmap
        self.inked = ink.tobytes()
        """The true ink, without the bridges."""

        # Pixels that meet only at a corner are bridged by a third, so that four links are enough.
        a, b, c, d = ink[:-1, :-1], ink[:-1, 1:], ink[1:, :-1], ink[1:, 1:]
        falling, rising = a & d & ~b & ~c, b & c & ~a & ~d
        b |= falling
        a |= rising
        self.stride = ink.shape[1]
        self._origin = (origin[0] - 1, origin[1] - 1)
        self._steps = (-self.stride, 1, self.stride, -1)
        flat = ink.reshape(-1).view(np.uint8)
        places = np.flatnonzero(flat).astype(np.int32)
        links = np.zeros_like(flat)
        for side, offset in enumerate(self._steps):
            links[places] |= flat[places + offset] << side
        self.places: list[int] = places.tolist()
        self._solid = flat.tobytes()
        self._links = bytearray(links)

    def corner(self, place: int) -> Point:
        """A pixel's top left corner, in the glyph."""
        row, column = divmod(place, self.stride)
        return row + self._origin[0], column + self._origin[1]

    def beyond(self, link: Link) -> int:
        """The pixel at a link's other end."""
        return link[0] + self._steps[link[1]]

    def pieces(self, places: Iterable[int]) -> list[list[int]]:
        """Group pixels into the pieces that hang together, each in raster order."""
        links, sides = self._links, tuple(enumerate(self._steps))
        seen: set[int] = set()
        found = []
        for seed in places:
            if seed in seen:
                continue
            seen.add(seed)
            piece = [seed]
            for place in piece:
                for side, offset in sides:
                    if links[place] >> side & 1 and place + offset not in seen:
                        seen.add(place + offset)
                        piece.append(place + offset)
            found.append(sorted(piece))
        return found

    def contours(self, piece: list[int]) -> list[list[Point]]:
        """A piece's outline and then its holes, corner by corner, with the ink on the right hand."""
        links, steps = self._links, self._steps
        starts = (0, 1, self.stride + 1, self.stride)  # where each side begins, going clockwise
        seen: set[int] = set()
        found = []
        for first in piece:
            if links[first] & 1 or first in seen:
                continue
            place, side = first, NORTH
            contour = []
            while side != NORTH or place not in seen:
                if side == NORTH:
                    seen.add(place)
                contour.append(self.corner(place + starts[side]))
                side = (side + 1) & 3
                while links[place] >> side & 1:
                    place += steps[side]
                    side = (side - 1) & 3
            found.append(contour)
        return found

    def path(self, start: Point, end: Point) -> list[Link]:
        """The links that a straight cut would break; none unless it runs mostly inside the ink."""
        rows, columns = abs(end[0] - start[0]), abs(end[1] - start[1])
        down, right = end[0] > start[0], end[1] > start[1]
        place = (start[0] - self._origin[0]) * self.stride + start[1] - self._origin[1]
        error = columns - rows
        broken = []
        for _ in range(rows + columns):
            if error > 0:
                link = (place if right else place - 1, NORTH)
                place += 1 if right else -1
                error -= 2 * rows
            else:
                link = (place if down else place - self.stride, WEST)
                place += self.stride if down else -self.stride
                error += 2 * columns
            if self._links[link[0]] >> link[1] & 1:
                broken.append(link)
            elif not (self._solid[link[0]] or self._solid[self.beyond(link)]):
                return []
        return broken if 2 * len(broken) >= rows + columns else []

    def sever(self, links: Iterable[Link]) -> None:
        """Break the links of a `path`."""
        for link in links:
            self._links[link[0]] ^= 1 << link[1]
            self._links[self.beyond(link)] ^= 1 << (link[1] ^ 2)
