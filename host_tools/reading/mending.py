"""Faint print, whose strokes have worn so thin that they break, reads better one pixel thicker."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from host_tools.images import Scan
from host_tools.page import TextLine
from host_tools.results import Line

_HAIRLINES = 5
"""In faint print, more than this percentage of the ink is in no solid square of four pixels."""
_POOR, _HOPELESS = 985, 500
"""The mean confidences between which a second reading is worth its time."""


def is_faint(inks: Sequence[TextLine], read: Sequence[Line]) -> bool:
    """Whether a page was read poorly, and has hairlines to account for it."""
    if not _HOPELESS < mean_confidence(read) < _POOR:
        return False
    solid = total = 0
    for line in inks:
        pairs = line.ink[1:] & line.ink[:-1]
        squares = np.pad(pairs[:, 1:] & pairs[:, :-1], 1)
        solid += int(
            np.count_nonzero(squares[1:, 1:] | squares[1:, :-1] | squares[:-1, 1:] | squares[:-1, :-1])
        )
        total += int(np.count_nonzero(line.ink))
    return 100 * (total - solid) > _HAIRLINES * total


def thickened(scan: Scan) -> Scan:
    """The scan with every dark stroke one pixel thicker, which closes the gaps of one pixel."""
    grey = scan.grey.copy()
    np.minimum(grey[1:], scan.grey[:-1], out=grey[1:])
    grey[:, 1:] = np.minimum(grey[:, 1:], grey[:, :-1])
    return replace(scan, grey=grey)


def mean_confidence(lines: Sequence[Line]) -> int:
    sure = [char.confidence for line in lines for char in line.chars]
    return sum(sure) // max(len(sure), 1)
