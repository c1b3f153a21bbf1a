"""Rendered pages with known text: set type on a sheet, then wear it as printing and scanning do.

sheet = typeset(text, FACES["NanumMyeongjo"], Layout(columns=2, justify=True))
sheet = wear(sheet, WORN, seed=1)
sheet.grey, sheet.lines, text[sheet.used :]
"""

from __future__ import annotations

import functools
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageFilter

from firmware.bitmap import Bitmap, crop
from host_tools.errors import HanboardError
from host_tools.training.fonts import FACES, Face, draw, open_font

_FINE = 3  # glyphs are drawn this many times too large, so that they can stand between pixels
_MIDDLE = 0.36  # ems from the baseline up to the middle of a syllable
_INCH = 25.4
_THRESHOLD = 150  # a scanner's errs toward ink
_SPECIMENS_A_ROW = 25

# A line never ends inside one of these: a Latin word, a number or a character, with the marks around it.
_UNIT = re.compile(r"\s|[(\[「『《〈‘“]*(?:[A-Za-z0-9]+(?:[.,][0-9]+)*|\S)[.,!?:;)\]」』》〉’”\"'%…、。]*")
_WORD = re.compile(r"\s|\S{1,16}")
_VERTICAL_MARKS = str.maketrans(",.“”‘’", "、。『』「」")
_TURNED = "()[]{}<>〈〉《》「」『』【】〔〕-―~…:;="


@dataclass(frozen=True)
class Layout:
    """The sheet and how type is set on it. Lengths are millimetres, unless they are said to be ems."""

    dpi: int = 300
    points: float = 10.5
    size: tuple[float, float] = (210, 297)
    """Width and height."""

    margin: float = 22
    columns: int = 1
    """Side by side; in vertical writing, tiers one above the other."""

    gutter: float = 9
    justify: bool = False
    """Justified lines end between any two syllables; ragged ones end between words."""

    tracking: float = 0.0
    """Ems added between characters."""

    leading: float = 1.7
    """Ems from one line to the next."""

    indent: float = 1.0
    """Ems before a paragraph."""

    vertical: bool = False
    heading: str = ""
    """A first line across all the columns, centred, half as large again."""


@dataclass(frozen=True)
class Wear:
    """What printing and scanning do to a page. The defaults do nothing."""

    spread: float = 0.0
    """Ink gain: 0.2 makes strokes about half a pixel thicker, and -0.2 as much thinner."""

    ragged: float = 0.0
    """How much that gain varies along an edge."""

    speckle: float = 0.0
    """Specks of dirt to the square centimetre."""

    skew: float = 0.0
    """Degrees counter-clockwise."""

    blur: float = 0.0
    """The scanner's Gaussian blur, in pixels."""

    contrast: float = 1.0
    """The share of the grey scale that lies between ink and paper."""

    shade: float = 0.0
    """The share of the light that is lost at the darkest edge."""

    noise: float = 0.0
    """Standard deviation in grey levels."""

    jpeg: int = 0
    """JPEG quality; 0 for none."""

    bilevel: bool = False


LIGHT = Wear(ragged=0.05, speckle=0.02, skew=0.3, blur=0.5, contrast=0.9)
WORN = Wear(ragged=0.1, speckle=0.2, skew=0.5, blur=0.7, contrast=0.85, shade=0.15, noise=6, jpeg=75)


@dataclass(frozen=True, eq=False)
class Sheet:
    """A page and its truth."""

    grey: NDArray[np.uint8]
    """255 is paper."""

    lines: tuple[str, ...]
    """What is printed, in reading order."""

    dpi: int
    used: int
    """How many characters of the text went into this page."""

    @property
    def text(self) -> str:
        return "".join(line + "\n" for line in self.lines)

    def save(self, path: Path) -> None:
        """Write the picture, and its lines beside it as a .txt file."""
        Image.fromarray(self.grey).save(path, dpi=(self.dpi, self.dpi), compress_level=3, quality=85)
        path.with_suffix(".txt").write_text(self.text, encoding="utf-8")


class _Sort(NamedTuple):
    """One piece of type, in fine pixels. The offsets are from the pen, on the line's middle."""

    ink: NDArray[np.uint8]
    left: int
    top: int
    advance: float


class _Line(NamedTuple):
    text: str
    indented: bool
    full: bool
    end: int


def typeset(text: str, face: Face, layout: Layout | None = None) -> Sheet:
    """Set as much of `text` as fits on one clean page. A line end in it starts a paragraph.

    A character that the face lacks comes from another face of its family, and is left out of both page
    and truth if none has it. Vertical writing takes its own commas, stops and quotation marks.
    """
    layout = layout or Layout()
    width, height, margin, gutter = (
        length * layout.dpi * _FINE / _INCH for length in (*layout.size, layout.margin, layout.gutter)
    )
    along, across = (height, width) if layout.vertical else (width, height)
    measure = (along - 2 * margin - (layout.columns - 1) * gutter) / layout.columns
    ink = np.zeros((round(height / _FINE), round(width / _FINE)), np.uint8)
    body, first, lines = _Case(face, layout), margin, []
    if layout.heading:
        large = _Case(face, replace(layout, points=1.5 * layout.points))
        lines.append(large.printable(layout.heading))
        large.set(ink, lines[0], (along - large.length(lines[0])) / 2, first + large.em / 2)
        first += 2.2 * large.em
    middles = np.arange(first + body.em / 2, across - margin - body.em / 2, layout.leading * body.em).tolist()
    if not middles or measure < 2 * body.em:
        raise HanboardError("the page has no room for a line of type of this size")

    places = [(margin + n * (measure + gutter), middle) for n in range(layout.columns) for middle in middles]
    used = 0
    for (start, middle), line in zip(places, body.break_lines(text, measure), strict=False):
        indent = line.indented * layout.indent * body.em
        slack = measure - indent - body.length(line.text) if line.full and layout.justify else 0
        body.set(ink, line.text, start + indent, middle, slack)
        lines.append(line.text)
        used = line.end
    return Sheet(255 - ink, tuple(lines), layout.dpi, used if text[used:].strip() else len(text))


def specimens(face: Face, chars: str, pixels: int, how: Wear, seed: int = 0) -> dict[str, Bitmap]:
    """Each character that the face has, at `pixels` to the em: worn (no skew or dirt), bilevel, cropped."""
    side, count = pixels * 3 // 2, len(chars)
    ink = np.zeros((-(-count // _SPECIMENS_A_ROW) * side, _SPECIMENS_A_ROW * side), np.uint8)
    corners = [
        (side * row, side * column) for row, column in (divmod(n, _SPECIMENS_A_ROW) for n in range(count))
    ]
    phases = np.random.default_rng(seed).integers(_FINE, size=(count, 2)).tolist()
    cells = {}
    for char, (top, left), (dy, dx) in zip(chars, corners, phases, strict=True):
        if drawn := draw(face, char, pixels * _FINE):
            _stamp(ink, drawn[0], (left + pixels // 5) * _FINE + dx, (top + pixels // 5) * _FINE + dy)
            cells[char] = np.s_[top : top + side, left : left + side]
    grey = wear(Sheet(255 - ink, (), 300, 0), replace(how, skew=0, speckle=0, shade=0), seed).grey
    return {char: crop(grey[cell] < _THRESHOLD) for char, cell in cells.items()}


class _Case:
    """One face at one size."""

    def __init__(self, face: Face, layout: Layout) -> None:
        self.face, self.layout = face, layout
        self.em = round(layout.points * layout.dpi * _FINE / 72)
        self.space = (
            self.em / 2 if layout.vertical else max(open_font(face, self.em).getlength(" "), self.em / 4)
        )

    def sort(self, char: str) -> _Sort | None:
        return _sort(self.face, char, self.em, self.layout.vertical)

    def printable(self, text: str) -> str:
        return "".join(char for char in text if char == " " or self.sort(char))

    def advance(self, char: str) -> float:
        sort = None if char == " " else self.sort(char)
        return (sort.advance if sort else self.space) + self.layout.tracking * self.em

    def length(self, text: str) -> float:
        return sum(map(self.advance, text))

    def break_lines(self, text: str, measure: float) -> Iterator[_Line]:
        if self.layout.vertical:
            text = _vertical_marks(text)
        line, indented, length = "", True, self.layout.indent * self.em
        for match in (_UNIT if self.layout.justify else _WORD).finditer(text + "\n"):
            unit = " " if match[0].isspace() else self.printable(match[0])
            paragraph_ends = match[0] == "\n"
            if paragraph_ends or (unit != " " and length + self.length(unit) > measure):
                if line:
                    yield _Line(line.rstrip(), indented, not paragraph_ends, match.start())
                line, indented, length = "", paragraph_ends, paragraph_ends * self.layout.indent * self.em
            if unit != " " or line[-1:].strip():
                line += unit
                length += self.length(unit)

    def set(self, ink: NDArray[np.uint8], line: str, pen: float, middle: float, slack: float = 0) -> None:
        """Print a line. A word space takes six times as much of the slack as a gap inside a word."""
        share = slack / max(len(line) - 1 + 5 * line.count(" "), 1)
        for char in line:
            if char != " " and (sort := self.sort(char)):
                x, y = (ink.shape[1] * _FINE - middle, pen) if self.layout.vertical else (pen, middle)
                _stamp(ink, sort.ink, round(x) + sort.left, round(y) + sort.top)
            pen += self.advance(char) + share * (6 if char == " " else 1)


def _vertical_marks(text: str) -> str:
    """The marks of vertical writing, one for one; a number keeps its point and commas."""
    text = re.sub(r"'([^'\n]*)'", r"「\1」", re.sub(r'"([^"\n]*)"', r"『\1』", text))
    return re.sub(r"\d[.,](?=\d)|(\D)", lambda m: m[0].translate(_VERTICAL_MARKS) if m[1] else m[0], text)


@functools.lru_cache(maxsize=4096)
def _sort(face: Face, char: str, em: int, vertical: bool) -> _Sort | None:
    kin = [other for other in FACES.values() if other.family == face.family and other.installed()]
    for source in (face, *sorted(kin, key=lambda other: other.style != face.style)):
        if drawn := draw(source, char, em):
            break
    else:
        return None
    ink, left, top = drawn
    top += round(_MIDDLE * em)
    advance = open_font(source, em).getlength(char)
    if not vertical:
        return _Sort(ink, left, top, advance)
    if char in _TURNED:
        return _Sort(np.rot90(ink, -1), -top - ink.shape[0], left, advance)
    if char in "、。,.":  # in the upper right corner of half a cell
        rows, columns = np.flatnonzero(ink.any(axis=1)), np.flatnonzero(ink.any(axis=0))
        return _Sort(ink, round(0.42 * em) - int(columns[-1]), round(0.08 * em) - int(rows[0]), 0.6 * em)
    return _Sort(ink, left - round(advance / 2), top + em // 2, em)


def _stamp(page: NDArray[np.uint8], fine: NDArray[np.uint8], left: int, top: int) -> None:
    """Shrink a fine glyph onto the page, at a place given in fine pixels."""
    (x, dx), (y, dy) = divmod(left, _FINE), divmod(top, _FINE)
    height, width = fine.shape
    padded = np.zeros((-(-(height + dy) // _FINE) * _FINE, -(-(width + dx) // _FINE) * _FINE), np.uint8)
    padded[dy : dy + height, dx : dx + width] = fine
    small = np.asarray(Image.fromarray(padded).reduce(_FINE))[max(-y, 0) :, max(-x, 0) :]
    x, y = max(x, 0), max(y, 0)
    window = page[y : y + small.shape[0], x : x + small.shape[1]]
    np.maximum(window, small[: window.shape[0], : window.shape[1]], out=window)


def wear(sheet: Sheet, how: Wear, seed: int = 0) -> Sheet:
    """The sheet as it comes out of a press and a scanner; the same seed gives the same pixels."""
    random = np.random.default_rng(seed)
    ink = 255 - sheet.grey
    if how.spread or how.ragged:
        ink = _press(ink, how, random)
    _soil(ink, round(how.speckle * ink.size * (2.54 / sheet.dpi) ** 2), sheet.dpi, random)
    image = Image.fromarray(ink)
    if how.skew:
        image = image.rotate(how.skew, Image.Resampling.BILINEAR)
    if how.blur:
        image = image.filter(ImageFilter.GaussianBlur(how.blur))
    grey = _light(np.asarray(image), how, random)
    if how.jpeg:
        packed = io.BytesIO()
        Image.fromarray(grey).save(packed, "JPEG", quality=how.jpeg)
        grey = np.asarray(Image.open(packed))
    if how.bilevel:
        grey = (grey >= _THRESHOLD).astype(np.uint8) * np.uint8(255)
    return replace(sheet, grey=grey)


def _press(ink: NDArray[np.uint8], how: Wear, random: np.random.Generator) -> NDArray[np.uint8]:
    """Move each edge in or out, by an amount that follows the paper's grain."""
    soft = np.asarray(Image.fromarray(ink).filter(ImageFilter.GaussianBlur(0.6)))
    rows, columns = np.nonzero(soft)
    side = 509
    grain = random.standard_normal((side, side))
    for axis in (0, 1):
        grain += np.roll(grain, 1, axis) + np.roll(grain, -1, axis)
    gain = how.spread + how.ragged / 3 * grain[rows % side, columns % side]
    cover = soft[rows, columns] / 255
    pressed = np.zeros_like(ink)
    pressed[rows, columns] = 255 * np.clip(np.minimum(0.5 + 1.6 * (cover - 0.5 + gain), 6 * cover), 0, 1)
    return pressed


def _soil(ink: NDArray[np.uint8], specks: int, dpi: int, random: np.random.Generator) -> None:
    """Scatter specks 0.1 to 0.3 millimetres across."""
    for _ in range(specks):
        radius = random.uniform(0.05, 0.15) * dpi * _FINE / _INCH
        offsets = np.arange(-int(radius), int(radius) + 1)
        speck = (np.hypot(offsets[:, None], offsets) <= radius) * random.integers(128, 256)
        top, left = random.integers(np.multiply(ink.shape, _FINE)).tolist()
        _stamp(ink, speck.astype(np.uint8), left, top)


def _light(ink: NDArray[np.uint8], how: Wear, random: np.random.Generator) -> NDArray[np.uint8]:
    """Ink to grey: the paper's tone, light that fails toward one side and one end, and the sensor's noise."""
    grey = ink * np.float32(-how.contrast)
    grey += 255 - 255 * (1 - how.contrast) / 3
    if how.shade:
        down, across = (np.linspace(0, 1, n, dtype=np.float32)[:: random.choice((1, -1))] for n in ink.shape)
        grey *= 1 - 0.7 * how.shade * across**3
        grey *= 1 - 0.3 * how.shade * down[:, None]
    if how.noise:
        grey += how.noise * random.standard_normal(ink.shape, np.float32)
    grey += 0.5
    return grey.clip(0, 255, out=grey).astype(np.uint8)
