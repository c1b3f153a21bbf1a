"""The way of a page: prepare, lay out, cut, run the board, match, decode."""

from __future__ import annotations

import functools
from collections.abc import Callable, Sequence
from typing import Self

import numpy as np
from numpy.typing import NDArray

from board_model import Machine
from firmware.bitmap import Bitmap, Glyphs
from firmware.job import MAX_JOB_GLYPHS, Job
from host_tools.errors import InputError
from host_tools.files import StrPath
from host_tools.formats import build_job, build_result, parse_job, parse_result
from host_tools.images import Scan
from host_tools.matching import geometry
from host_tools.matching.confidence import REJECT, confidence
from host_tools.matching.matcher import FAR, Matcher, load_matcher
from host_tools.page import Direction, Layout, Sheet, TextLine, lay_out, prepare, sample_glyphs
from host_tools.reading.adapting import adapt
from host_tools.reading.decoding import Choice, Context, Trellis
from host_tools.reading.language import Language
from host_tools.reading.lattice import Extractor, Lattice, grow
from host_tools.reading.spacing import find_spaces
from host_tools.results import Box, Candidate, Char, Line, Page

__all__ = ["Reader"]

Progress = Callable[[int, int], object]

_LARGEST_SIZE = 160
"""A line of larger characters is reduced before it is cut."""
_JOB_GLYPHS = 8192
_PROBES = 24
_PLAINLY_UPRIGHT = 45
"""A mean distance that no turned page comes down to."""
_READABLE, _READABLE_MARKS = 350, 600
"""A line whose mean confidence is under this is not text; dirt passes for marks more easily."""


class Reader:
    """Reads scans on one machine. Use it in `with`.

    `dictionary` is a file made by `hanboard train`. `turn` (degrees counter-clockwise) and `direction` are
    found for each page unless they are given. `language` and `adapt` switch the language model and the
    adapting to the page's typeface; `keep_glyphs` keeps each character's bitmap in the result.
    """

    def __init__(
        self,
        board: str = "fast",
        *,
        core: str = "row",
        dictionary: StrPath | None = None,
        direction: Direction = "auto",
        turn: int | None = None,
        language: bool = True,
        adapt: bool = True,
        keep_glyphs: bool = False,
    ) -> None:
        if direction not in ("auto", "horizontal", "vertical"):
            raise ValueError(f"direction must be auto, horizontal or vertical, not {direction!r}")
        if turn not in (None, 0, 90, 180, 270):
            raise ValueError(f"turn must be 0, 90, 180 or 270, not {turn!r}")
        self._direction, self._turn, self._adapt, self._keep_glyphs = direction, turn, adapt, keep_glyphs
        self._matcher = load_matcher(dictionary)
        self._context = _context(self._matcher, language)
        self._machine = Machine(board, core)

    @property
    def passes(self) -> int:
        """The peeling passes that the dictionary was made with."""
        return self._matcher.passes

    def read(self, scan: Scan, progress: Progress | None = None) -> Page:
        """One page. `progress` is called with the glyphs done and the glyphs sent so far."""
        runs = _Runs(self._machine, self.passes, scan.source, progress)
        sheet = prepare(scan)
        turn = self._find_turn(sheet, runs)
        layout = lay_out(sheet, turn, self._direction)
        del sheet
        lines = self._read_lines(layout, runs)
        notes = [*layout.notes, *runs.notes, *([] if lines else ["no readable text"])]
        height, width = scan.grey.shape
        dpi = round(scan.dpi) if scan.dpi else None
        return Page(scan.source, scan.index, width, height, lines, dpi, turn, layout.skew, tuple(notes))

    def job(self, scan: Scan) -> Job:
        """The page's first job: its likeliest cut into characters, in reading order."""
        sheet = prepare(scan)
        turn = self._find_turn(sheet, _Runs(self._machine, self.passes, scan.source, None))
        glyphs, places = [], []
        for number, line in enumerate(lay_out(sheet, turn, self._direction).lines):
            edges = _lattice(line).first_edges
            glyphs += [edge.glyph for edge in edges]
            boxes = _boxes(line, [edge.cutout[1:] for edge in edges])
            places += [(scan.index, number, box.left, box.top) for box in boxes]
        return Job(Glyphs.pack(glyphs), self.passes, places=np.array(places, np.int32).reshape(-1, 4))

    def close(self) -> None:
        """Switch the machine off."""
        self._machine.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _find_turn(self, sheet: Sheet, extract: Extractor) -> int:
        """The turn in which a sample of the page's glyphs lies nearest to the dictionary."""
        if self._turn is not None:
            return self._turn
        glyphs = sample_glyphs(sheet, _PROBES)
        if not glyphs:
            return 0

        def mean_distance(quarters: int) -> int:
            turned = [np.rot90(glyph, quarters) for glyph in glyphs]
            described = geometry.describe(*np.array([glyph.shape for glyph in turned]).T)
            points, _ = self._matcher.project(extract(turned), described)
            distances = self._matcher.rank(points, 1, thorough=np.zeros(len(points), np.bool_)).distances
            return int(np.minimum(distances, REJECT).sum()) // len(glyphs)

        upright = mean_distance(0)
        if upright < _PLAINLY_UPRIGHT:
            return 0
        # Most pages are upright: it takes evidence to turn one.
        return 90 * int(np.argmin([upright - 3 - 30 // len(glyphs), *map(mean_distance, (1, 2, 3))]))

    def _read_lines(self, layout: Layout, extract: Extractor) -> tuple[Line, ...]:
        found = [line for line in layout.lines if line.ink.any()]
        lattices = [_lattice(line) for line in found]
        grow(lattices, extract, self._matcher)
        trellis = Trellis(lattices, self._context)
        paths = trellis.decode()
        if self._adapt and (choices := [choice for path in paths for choice in path]):
            trellis.adjust(choices, adapt(choices))
            paths = trellis.decode()
        spaces = find_spaces(lattices, paths, self._matcher, self._context)
        lines = [self._line(*parts) for parts in zip(found, paths, spaces, strict=True) if parts[1]]
        lines = [line for line in lines if _is_text(line)]
        return tuple(lines) if any(map(_has_letters, lines)) else ()

    def _line(self, line: TextLine, path: list[Choice], spaces: list[bool]) -> Line:
        names, chars = self._matcher.chars, []
        boxes = _boxes(line, [choice.edge.cutout[1:] for choice in path])
        for choice, box, space in zip(path, boxes, spaces, strict=True):
            edge = choice.edge
            sure = confidence(choice.share, edge.distances[choice.rank], edge.doubt)
            ranked = zip(edge.classes, edge.distances, strict=True)
            candidates = tuple([Candidate(names[number], far) for number, far in ranked if far < FAR])
            glyph = edge.glyph.copy() if self._keep_glyphs else None
            chars.append(Char(names[choice.number], box, sure, candidates, space, glyph))
        lefts, tops, rights, bottoms = zip(*boxes, strict=True)
        return Line(
            tuple(chars), Box(min(lefts), min(tops), max(rights), max(bottoms)), line.vertical, line.block
        )


class _Runs:
    """The jobs of one page, each packed, run on the machine and parsed."""

    def __init__(self, machine: Machine, passes: int, source: str, progress: Progress | None) -> None:
        self._machine, self._passes, self._source, self._progress = machine, passes, source, progress
        self._done = self._sent = 0
        self.notes: dict[str, None] = {}

    def __call__(self, glyphs: Sequence[Bitmap]) -> NDArray[np.uint16]:
        self._sent += len(glyphs)
        if self._sent > MAX_JOB_GLYPHS:
            raise InputError(self._source, f"the page is past the limit of {MAX_JOB_GLYPHS:,} glyphs")
        nodes = []
        for start in range(0, len(glyphs), _JOB_GLYPHS):
            job = parse_job(build_job(Job(Glyphs.pack(glyphs[start : start + _JOB_GLYPHS]), self._passes)))
            result = parse_result(
                build_result(self._machine.run(job, self._report if self._progress else None))
            )
            self._done += len(job.glyphs)
            self.notes.update(dict.fromkeys(result.notes))
            nodes.append(result.features.nodes)
        return np.concatenate(nodes)

    def _report(self, done: int, _total: int) -> None:
        if self._progress:
            self._progress(self._done + done, self._sent)


@functools.lru_cache(maxsize=2)
def _context(matcher: Matcher, language: bool) -> Context:
    return Context(matcher.chars, Language.load() if language else None)


def _reduction(line: TextLine) -> int:
    return 1 + int(line.size) // _LARGEST_SIZE


def _lattice(line: TextLine) -> Lattice:
    ink, step = line.ink, _reduction(line)
    if step > 1:
        for axis in (0, 1):
            ink = np.logical_or.reduceat(ink, np.arange(0, ink.shape[axis], step), axis=axis)
    return Lattice(ink, max(round(line.size / step), 4), line.vertical)


def _boxes(line: TextLine, in_strip: list[tuple[int, int, int, int]]) -> list[Box]:
    boxes = np.array(in_strip).reshape(-1, 4) * _reduction(line)
    return [Box(*box) for box in line.to_scan(boxes[:, [1, 0, 3, 2]] if line.vertical else boxes).tolist()]


def _is_text(line: Line) -> bool:
    least = _READABLE if _has_letters(line) else _READABLE_MARKS
    return sum(char.confidence for char in line.chars) >= least * len(line.chars)


def _has_letters(line: Line) -> bool:
    return any(char.text.isalnum() for char in line.chars)
