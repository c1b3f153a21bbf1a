"""What was read on a page and what was not, gathered view by view."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from host_tools.images import Scan
from host_tools.page import Track, View, skew_of
from host_tools.page.boxes import covered
from host_tools.reading.attempts import Attempt
from host_tools.results import Box, Line, Page

_WRITING, _WORD = 0.75, 1.5
"""A track with such a score and so many syllables looks like writing."""


class Tally:
    """With `everything`, what looks like writing is kept however badly it reads."""

    def __init__(self, everything: bool) -> None:
        self._everything = everything
        self._lines: list[Line] = []
        self._unread: list[Box] = []
        self._tracks: list[Track] = []

    def add(self, view: View, attempts: Sequence[Attempt], tiny: Sequence[Box]) -> None:
        lines, unread = [], list(tiny)
        for each in attempts:
            writing = each.track.score > _WRITING
            if each.line and (each.is_text or (self._everything and writing)):
                lines.append(each.line)
            elif writing and each.track.length > _WORD:
                unread.append(view.clip(*each.track.box))
        bare = (
            covered(*(np.array(boxes).reshape(-1, 4) for boxes in (unread, [line.box for line in lines])))
            < 0.4
        )
        self._unread += [box for box, free in zip(unread, bare, strict=True) if free and _is_own(box, view)]
        self._lines += [own for line in lines if (own := _own_part(line, view))]
        self._tracks = max(self._tracks, [each.track for each in attempts if each.is_text], key=len)

    def page(self, scan: Scan, turn: int, notes: Iterable[str]) -> Page:
        """The page, with its lines in no order."""
        said = [*scan.notes, *notes]
        if not self._lines:
            said.append("no readable text")
        if count := len(self._unread):
            said.append(
                f"{count} {'place looks' if count == 1 else 'places look'} like writing and could not be read"
            )
        height, width = scan.grey.shape
        dpi, unread = (
            round(scan.dpi) if scan.dpi else None,
            sorted(self._unread, key=lambda box: (box.top, box.left)),
        )
        lines, skew = tuple(self._lines), skew_of(self._tracks)
        return Page(
            scan.source, scan.index, width, height, lines, dpi, turn, skew, tuple(said), tuple(unread)
        )


def _is_own(box: Box, view: View) -> bool:
    return (box.top + box.bottom) // 2 in view.own


def _own_part(line: Line, view: View) -> Line | None:
    """A line across the picture belongs to one band; one that runs down it is shared out."""
    if line.box.bottom - line.box.top <= line.box.right - line.box.left:
        return line if _is_own(line.box, view) else None
    chars = tuple(char for char in line.chars if _is_own(char.box, view))
    return replace(line, chars=chars, box=Box.around(char.box for char in chars)) if chars else None
