"""Score tables on real office pages, and paragraphs on rendered prose; time both.

The true cells are those that pdfplumber finds from the lines of each page's PDF. The rendered prose is
justified and broken at any syllable. Takes about a minute.
"""

from __future__ import annotations

import argparse
import cmath
import json
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from host_tools.bench.common import FAMILIES, AbsentError, CpuTimer, add_data_argument, data_path
from host_tools.bench.score import fold, levenshtein
from host_tools.flags import positive
from host_tools.results import Box, Cell, Char, Line, Page
from host_tools.terminal import print_table, report

if TYPE_CHECKING:
    from host_tools.bench.typeset import Sheet
    from host_tools.images import Scan

EXAMPLE = "hanboard bench structure --case tables"

_OVERLAP, _SIMILARITY = 0.7, 0.8
_SKEW = 2.0
_GRID = 100  # rows, and columns

Rows = Iterator[tuple[str, str]]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--case", nargs="+", action="extend", choices=list(_CASES), default=[], help="default: all of them"
    )
    parser.add_argument(
        "--family",
        choices=FAMILIES,
        default="un",
        help="the typefaces of the prose; any but the default, %(default)s, gives development figures",
    )
    parser.add_argument("--pages", type=positive, default=16, metavar="N", help="of prose; default: 16")
    add_data_argument(parser)


def run(args: argparse.Namespace) -> int:
    rows = []
    for name in args.case or _CASES:
        try:
            rows += [(name, *row) for row in _CASES[name](args)]
        except AbsentError as error:
            report(f"{name} is skipped: {error}")
    print_table(("case", "measure", "result"), rows)
    return 0


def score_cells(tables: Sequence[dict[str, Any]], page: Page, skew: float = 0) -> Counter[str]:
    """Count the true cells with text, and the pairs of them side by side; and how many the page has."""
    counts: Counter[str] = Counter()
    ours = [(number, cell) for number, table in enumerate(page.tables) for cell in table.cells]
    for table in tables:
        cells = [Cell(**cell) for cell in table["cells"] if cell["text"].strip()]
        found = {}
        for number, cell in enumerate(cells):
            box = _turned(Box(*cell.box), page, skew)
            best = max(ours, key=lambda each: _overlap(each[1].box, box), default=None)
            if best and _overlap(best[1].box, box) >= _OVERLAP:
                found[number] = best
                texts = ("".join(fold(each.text).split()) for each in (cell, best[1]))
                counts["read"] += levenshtein().normalized_similarity(*texts) >= _SIMILARITY
        pairs = [
            (a, b) for a, one in enumerate(cells) for b, other in enumerate(cells) if _beside(one, other)
        ]
        counts.update(cells=len(cells), placed=len(found), pairs=len(pairs))
        counts["neighbours"] += sum(
            a in found and b in found and found[a][0] == found[b][0] and _beside(found[a][1], found[b][1])
            for a, b in pairs
        )
    return counts


def score_breaks(text: str, lines: Sequence[str], page: Page) -> Counter[str]:
    """Count what became of the ends of the printed `lines`, in a `text` with one paragraph a line."""
    true, true_gaps = _gaps(text)
    read, read_gaps = _gaps("\n".join(paragraph.text for paragraph in page.paragraphs))
    printed, printed_gaps = _gaps("\n".join(lines))
    in_text, in_read = _places(printed, true), _places(printed, read)
    counts: Counter[str] = Counter()
    for place in (place for place, gap in enumerate(printed_gaps) if place and gap == "\n"):
        should, gap = true_gaps[in_text[place]], read_gaps[in_read[place]]
        kind = "ends" if should == "\n" else "breaks"
        counts.update({kind: 1, f"right {kind}": int(gap == should), "our ends": int(gap == "\n")})
    return counts


def _tables(args: argparse.Namespace, worn: bool = False) -> Rows:
    from host_tools.bench.typeset import WORN, Sheet, wear
    from host_tools.images import Scan, load_page

    counts: Counter[str] = Counter()
    reading = _Reading()
    for seed, path in enumerate(sorted(data_path(args, "office").glob("*.tables.json"))):
        scan, skew = load_page(path.with_name(path.name.replace(".tables.json", ".png"))), 0.0
        if worn:
            skew = _SKEW * (-1) ** seed
            scan = Scan(wear(Sheet(scan.grey, (), 300, 0), replace(WORN, skew=skew), seed).grey, 300)
        counts += score_cells(json.loads(path.read_bytes())["tables"], reading(scan), skew)
    yield "cells in place", _share(counts["placed"], counts["cells"])
    yield "and with their text", _share(counts["read"], counts["cells"])
    yield "neighbours in a row", _share(counts["neighbours"], counts["pairs"])
    yield reading.time_added()


def prose(args: argparse.Namespace) -> Iterator[tuple[str, Sheet]]:
    """Worn pages of one and two columns or tiers, each with the text that it was set from."""
    from host_tools.bench.common import installed_faces
    from host_tools.bench.texts import load_text
    from host_tools.bench.typeset import WORN, Layout, typeset, wear

    faces, final = installed_faces(FAMILIES[args.family]), args.family == "un"
    texts = [load_text(args, kind, final) for kind in ("novels", "law" if final else "novels", "novels")]
    for number in range(args.pages):
        text = texts[number % len(texts)]
        passage = (text * 3)[int(number * 0.618034 % 1 * len(text)) :][:20_000].partition(" ")[2]
        layout = Layout(justify=True, columns=1 + number % 2, vertical=number % 8 > 5)
        sheet = typeset(passage, faces[number // 2 % len(faces)], layout)
        yield passage[: sheet.used], wear(sheet, WORN, number)


def _prose(args: argparse.Namespace) -> Rows:
    from host_tools.images import Scan

    counts: Counter[str] = Counter()
    reading = _Reading()
    for text, sheet in prose(args):
        page = reading(Scan(sheet.grey, sheet.dpi))
        counts += score_breaks(text, sheet.lines, page) + Counter(tables=len(page.tables))
    yield "paragraphs that end where they should", _share(counts["right ends"], counts["ends"])
    yield "of our ends, true ones", _share(counts["right ends"], counts["our ends"])
    yield "breaks rightly joined or spaced", _share(counts["right breaks"], counts["breaks"])
    yield "tables found", str(counts["tables"])
    yield reading.time_added()


def _grid(_: argparse.Namespace) -> Rows:
    import numpy as np

    from host_tools.images import Scan
    from host_tools.structure import arrange

    grey = np.full((40 * _GRID + 42, 60 * _GRID + 42), 255, np.uint8)
    grey[20::40, 20:-21] = grey[20:-21, 20::60] = 0
    boxes = [Box(40 + 60 * x, 30 + 40 * y, 60 + 60 * x, 50 + 40 * y) for y, x in np.ndindex(_GRID, _GRID)]
    lines = tuple(Line((Char("가", box, 1000),), box) for box in boxes)
    with CpuTimer() as timer:
        page = arrange(Page("grid", 0, grey.shape[1], grey.shape[0], lines), Scan(grey), None)
    cells = sum(bool(cell.text) for table in page.tables for cell in table.cells)
    yield f"drawn cells found, of {_GRID**2:,}", f"{cells:,}"
    yield "CPU seconds, without reading", f"{timer.seconds:.1f}"


_CASES = {"tables": _tables, "worn": lambda args: _tables(args, worn=True), "prose": _prose, "grid": _grid}


class _Reading:
    """Reads scans, and keeps the time of the last step apart from that of the others."""

    def __init__(self) -> None:
        self._whole, self._structure = CpuTimer(), CpuTimer()

    def __call__(self, scan: Scan) -> Page:
        from unittest import mock

        from host_tools.reading.reader import Reader
        from host_tools.structure import arrange

        def timed(*arguments: Any) -> Page:
            with self._structure:
                return arrange(*arguments)

        with Reader() as reader, mock.patch(f"{Reader.__module__}.arrange", timed), self._whole:
            return reader.read(scan)

    def time_added(self) -> tuple[str, str]:
        added = self._structure.seconds
        return "CPU time added to reading", f"{added / (self._whole.seconds - added):.1%}"


def _share(count: int, total: int) -> str:
    return f"{count / max(total, 1):.1%} of {total:,}"


def _beside(left: Cell, right: Cell) -> bool:
    level = left.row < right.row + right.row_span and right.row < left.row + left.row_span
    return level and left.column + left.column_span == right.column


def _overlap(one: Box, other: Box) -> float:
    """The area in both, over the area in either."""

    def area(left: int, top: int, right: int, bottom: int) -> int:
        return max(right - left, 0) * max(bottom - top, 0)

    both = area(*map(max, one[:2], other[:2]), *map(min, one[2:], other[2:]))
    return both / max(area(*one) + area(*other) - both, 1)


def _turned(box: Box, page: Page, degrees: float) -> Box:
    """The box round a box that has turned with its page."""
    centre, turn = complex(page.width, page.height) / 2, cmath.rect(1, -math.radians(degrees))
    corners = [centre + (complex(x, y) - centre) * turn for x in box[::2] for y in box[1::2]]
    return Box.around(Box(*(round(each.real), round(each.imag)) * 2) for each in corners)


def _gaps(text: str) -> tuple[str, list[str]]:
    """The letters and digits, and the white before each and at the end: a line end, a space or none."""
    chars, gaps = [], [""]
    for char in fold(text):
        if char.isalnum():
            chars.append(char)
            gaps.append("")
        elif char == "\n" or (char == " " and not gaps[-1]):
            gaps[-1] = char
    return "".join(chars), gaps


def _places(chars: str, other: str) -> list[int]:
    """For each character, its place in a text that is nearly the same."""
    places = []
    for _, start, end, other_start, other_end in levenshtein().opcodes(chars, other):
        places += [min(other_start + number, other_end) for number in range(end - start)]
    return places
