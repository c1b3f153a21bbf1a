"""Pages: where the scan goes, and where each character goes over it.

Viewers find lines, words and spaces from geometry alone. So the scan is placed upright and straight, the
characters of a word touch, and the gap between words is never too narrow for a space or so wide that it
looks like a column's edge.
"""

from __future__ import annotations

import itertools
import math
import statistics
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from host_tools.outputs.pdf.font import DESCENT, EM, Font
from host_tools.outputs.pdf.objects import Objects
from host_tools.outputs.pdf.picture import add_picture
from host_tools.results import Box, Line, Page

_POINTS = 72  # to the inch
_USUAL_DPI = 300
_LARGEST_SIDE = 14_400  # points: the limit of PDF viewers
_LEAST_SKEW = 0.5  # degrees; under this a line keeps to a level baseline, and the scan is left as it is
_NARROWEST, _LEAST_GAP, _WIDEST_GAP = 0.2, 0.25, 0.6  # ems
_LONE_GAP = 0.45  # between words of one character, Poppler takes less than 0.4 for mere letter-spacing


def pdf(pages: Iterable[Page], originals: Mapping[str, bytes]) -> Iterator[bytes]:
    """The file, a piece for each page."""
    objects = Objects()
    tree, font, kids = objects.reserve(), Font(objects), []
    for page in pages:
        sheet = _Sheet(page)
        picture = add_picture(objects, page, originals.get(page.source))
        content = f"q {sheet.picture_matrix()} cm /Scan Do Q\n{''.join(_text(page, sheet, font))}"
        kids.append(
            objects.add(
                f"/Type /Page /Parent {tree} 0 R /MediaBox [0 0 {_numbers(sheet.width, sheet.height)}] "
                f"/Resources << /XObject << /Scan {picture} 0 R >> /Font << /Text {font.number} 0 R >> >> "
                f"/Contents {objects.add_deflated(content.encode())} 0 R"
            )
        )
        yield objects.take()
    font.finish()
    objects.add(f"/Type /Pages /Count {len(kids)} /Kids [{' '.join(f'{k} 0 R' for k in kids)}]", number=tree)
    objects.finish(
        objects.add(f"/Type /Catalog /Pages {tree} 0 R /Lang (ko)"), objects.add("/Producer (hanboard)")
    )
    yield objects.take()


class _Extent(NamedTuple):
    """A character on the sheet: along its line, and across it from foot to head."""

    start: float
    end: float
    foot: float
    head: float


class _Sheet:
    """The PDF page, in points with y upward, just large enough for the turned scan."""

    def __init__(self, page: Page) -> None:
        self._page = page
        self._scale = min(
            _POINTS / (page.dpi or _USUAL_DPI), _LARGEST_SIDE / math.hypot(page.width, page.height)
        )
        angle = math.radians(page.turn - (page.skew if abs(page.skew) > _LEAST_SKEW else 0))
        self._cos, self._sin = self._scale * math.cos(angle), self._scale * math.sin(angle)
        self.width = page.width * abs(self._cos) + page.height * abs(self._sin)
        self.height = page.width * abs(self._sin) + page.height * abs(self._cos)

    def place(self, x: float, y: float) -> tuple[float, float]:
        """Where a pixel of the scan falls."""
        x, y = x - self._page.width / 2, self._page.height / 2 - y
        return self.width / 2 + x * self._cos - y * self._sin, self.height / 2 + x * self._sin + y * self._cos

    def picture_matrix(self) -> str:
        width, height = self._page.width, self._page.height
        across, up = (width * self._cos, width * self._sin), (-height * self._sin, height * self._cos)
        return _numbers(*across, *up, *self.place(0, height))

    def extent(self, box: Box, vertical: bool) -> _Extent:
        """A column of vertical writing is taken as a line turned clockwise."""
        x, y = self.place((box.left + box.right) / 2, (box.top + box.bottom) / 2)
        along, across = (box.right - box.left) * self._scale / 2, (box.bottom - box.top) * self._scale / 2
        if vertical != (self._page.turn in (90, 270)):
            along, across = across, along
        if vertical:
            x, y = -y, x
        return _Extent(x - along, x + along, y - across, y + across)


def _text(page: Page, sheet: _Sheet, font: Font) -> Iterator[str]:
    for _, group in itertools.groupby((line for line in page.lines if line.chars), lambda line: line.block):
        lines = [(line, [sheet.extent(char.box, line.vertical) for char in line.chars]) for line in group]
        sizes = [max(1.0, *(extent.head - extent.foot for extent in extents)) for _, extents in lines]
        usual = statistics.median(sizes)
        for (line, extents), size in zip(lines, sizes, strict=True):
            # Lines of one size are kept in one paragraph.
            yield from _line(line, extents, usual if 0.7 < size / usual < 1.3 else size, font)


def _line(line: Line, extents: list[_Extent], size: float, font: Font) -> Iterator[str]:
    middle = (min(extent.foot for extent in extents) + max(extent.head for extent in extents)) / 2
    base, pen = middle - size / 2 - size * DESCENT / EM, extents[0].start
    matrix = (0, -1, 1, 0, base, -pen) if line.vertical else (1, 0, 0, 1, pen, base)
    yield f"BT 3 Tr /Text {size:.3f} Tf {_numbers(*matrix)} Tm\n"
    least_gap = _LONE_GAP if all(char.space_before for char in line.chars[1:]) else _LEAST_GAP
    for index, (char, extent) in enumerate(zip(line.chars, extents, strict=True)):
        end, gap = extent.end, 0.0
        if index + 1 < len(extents):
            following = extents[index + 1].start
            if line.chars[index + 1].space_before:
                gap = min(max(following - end, least_gap * size), _WIDEST_GAP * size)
                end = following - gap
            else:
                end = max((end + following) / 2, following - _NARROWEST * size)
        width = max(end - pen, _NARROWEST * size)
        yield f"{100 * width / size:.1f} Tz {font.encode(char.text)} Tj\n"
        if gap:
            yield f"{100 * gap / size:.1f} Tz {font.encode(' ')} Tj\n"
        pen += width + gap
    yield "ET\n"


def _numbers(*values: float) -> str:
    return " ".join(f"{value:z.3f}".rstrip("0").rstrip(".") for value in values)
