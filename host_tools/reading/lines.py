"""From the ink of lines to their text."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from firmware.bitmap import Bitmap
from firmware.hangul import is_syllable
from host_tools.matching.confidence import DOUBT
from host_tools.matching.matcher import FAR, Matcher
from host_tools.page import TextLine
from host_tools.reading.adapting import adapt, doubt_narrow, doubt_specks
from host_tools.reading.confidence import confidences
from host_tools.reading.context import Context
from host_tools.reading.conventions import follow_conventions
from host_tools.reading.cutting import Edges
from host_tools.reading.decoding import Reading, Trellis
from host_tools.reading.growing import grow, guess
from host_tools.reading.habits import Habits
from host_tools.reading.lattice import Lattice
from host_tools.reading.looks import look_again
from host_tools.reading.merit import Promise, promise
from host_tools.reading.recognising import Extractor, Recogniser
from host_tools.reading.ribbon import Ribbon, Writing
from host_tools.reading.spacing import find_spaces
from host_tools.results import Box, Candidate, Char, Line

_SHOWN = 6
"""Candidates that a result keeps for a character."""
_MOST_CELLS = 6000
"""Lines with room for about so many characters are read together, which bounds the memory."""


class Answer(NamedTuple):
    line: Line
    promise: float
    """What a glance would have made of it."""


@dataclass
class LineReader:
    """Reads the lines of one page, with one dictionary and one source of features."""

    extract: Extractor
    matcher: Matcher
    context: Context
    adapting: bool = True
    keep_glyphs: bool = False
    strokes: bool = False
    _recogniser: Recogniser = field(init=False, repr=False)

    _habits: Habits = field(init=False, repr=False, default_factory=Habits)

    def __post_init__(self) -> None:
        self._recogniser = Recogniser(self.extract, self.matcher)

    def read(self, lines: Sequence[TextLine], *, once: bool = False) -> list[Answer | None]:
        """One answer for each line: None where nothing could be read.

        With `once` the lines are decoded once, from their own ink, and teach nothing to later calls.
        """
        answers: list[Answer | None] = [None] * len(lines)
        for group in _groups(lines) if self.matcher.chars else ():
            for number, answer in self._read([lines[index] for index in group], once):
                answers[group[number]] = answer
        return answers

    def glance(self, lines: Sequence[TextLine]) -> list[Promise]:
        """What each line promises, by its likeliest cut and by shape alone."""
        promises = [Promise()] * len(lines)
        for group in _groups(lines) if self.matcher.chars else ():
            self._recogniser.make_room()
            lattice = Lattice(Ribbon([lines[index] for index in group]), self._recogniser, self._habits)
            lattice.hanja = self._habits.has_hanja()
            guess(lattice)
            for index, each in zip(group, promise(lattice.guessed, self.matcher, len(group)), strict=True):
                promises[index] = each
        return promises

    def decode(self, lines: Sequence[Writing], *, once: bool = False) -> tuple[Reading, Lattice]:
        """The best path through some lines, which must have ink, and the lattice that it is in."""
        self._recogniser.make_room()
        lattice = Lattice(Ribbon(lines), self._recogniser, replace(self._habits) if once else self._habits)
        grow(lattice)
        if once:
            return Trellis(lattice, self.context).by_pairs(), lattice
        look_again(lattice)
        trellis = Trellis(lattice, self.context)
        reading = trellis.by_pairs()
        for costs in (adapt, doubt_specks, doubt_narrow) if self.adapting else ():
            trellis.adjust(reading, costs(reading, lattice))
        return trellis.by_words(), lattice

    def _read(self, lines: list[TextLine], once: bool) -> Iterator[tuple[int, Answer]]:
        reading, lattice = self.decode(lines, once=once)
        boxes = _on_scan(lines, lattice.ribbon, reading.edges)
        spaces, sures = find_spaces(reading, lattice, self.context), confidences(reading, lattice).tolist()
        chars = list(
            map(self._char, *self._names(reading), boxes, sures, spaces, reading.edges["glyph"].tolist())
        )
        promises = promise(lattice.guessed, self.matcher, len(lines))
        for number, own in _by_line(reading.edges):
            lefts, tops, rights, bottoms = zip(*boxes[own], strict=True)
            around, line = Box(min(lefts), min(tops), max(rights), max(bottoms)), lines[number]
            read = Line(follow_conventions(chars[own]), around, line.vertical, line.block)
            yield number, Answer(read, promises[number].whole)

    def _names(self, reading: Reading) -> tuple[list[str], list[tuple[Candidate, ...]]]:
        """Each character, and its nearest candidates, of which the last makes way for it if need be."""
        names, classes, distances = (
            self.matcher.chars,
            *(reading.edges[name][:, :_SHOWN].copy() for name in ("classes", "distances")),
        )
        absent = (classes != reading.numbers[:, None]).all(axis=1)
        classes[absent, -1], distances[absent, -1] = reading.numbers[absent], reading.distances[absent]
        distinct, slots = np.unique(classes.astype(np.int64) << 16 | distances, return_inverse=True)
        made = [Candidate(names[key >> 16], key & 0xFFFF) for key in distinct.tolist()]
        counts = np.count_nonzero(distances < FAR, axis=1)
        rows = zip(map(np.ndarray.tolist, slots.reshape(classes.shape)), counts.tolist(), strict=True)
        candidates = [tuple([made[slot] for slot in row[:count]]) for row, count in rows]
        return [names[number] for number in reading.numbers.tolist()], candidates

    def _char(
        self, text: str, candidates: tuple[Candidate, ...], box: Box, sure: int, space: bool, glyph: int
    ) -> Char:
        bitmap = self._recogniser.glyphs[glyph].bitmap
        if self.strokes and sure < DOUBT and is_syllable(text):
            text = self._ask_strokes(bitmap()) or text
        return Char(text, box, sure, candidates, space, bitmap() if self.keep_glyphs else None)

    def _ask_strokes(self, glyph: Bitmap) -> str | None:
        from host_tools.reading.strokes import second_opinion  # its tables take a moment to build

        syllable = second_opinion(glyph)
        return syllable if syllable in self.matcher.chars else None


def _groups(lines: Sequence[TextLine]) -> Iterator[list[int]]:
    """The indices of the lines that have ink, as many at a time as are read together."""
    group: list[int] = []
    cells = 0
    for index, line in enumerate(lines):
        if line.ink.any():
            group.append(index)
            cells += 1 + max(line.ink.shape) // max(int(line.size), 4)
        if group and (cells >= _MOST_CELLS or index == len(lines) - 1):
            yield group
            group, cells = [], 0


def _by_line(edges: Edges) -> Iterator[tuple[int, slice]]:
    """Each line's number, and its share of edges that are in order."""
    for first, last in pairwise(np.flatnonzero(np.diff(edges["line"], prepend=-1, append=-1)).tolist()):
        yield int(edges["line"][first]), slice(first, last)


def _on_scan(lines: Sequence[TextLine], ribbon: Ribbon, edges: Edges) -> list[Box]:
    boxes = ribbon.boxes(edges)
    return [
        Box._make(box)
        for number, own in _by_line(edges)
        for box in lines[number].to_scan(boxes[own]).tolist()
    ]
