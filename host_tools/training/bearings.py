"""The blank that typefaces leave before and after each character, for finding word spaces."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from host_tools.training.fonts import Face, draw, open_font
from host_tools.training.wear import EM, Draughtsman

# Marks that typefaces often set in a full-width cell, whatever ours do.
_LOOSE = "·~…―、。「」『』《》〈〉【】〔〕‘’“”"


def measure_bearings(faces: Sequence[Face], chars: Sequence[str]) -> NDArray[np.int8]:
    """(n, 3): the mean blank before and after, and its deviation, in 128ths of a syllable's height.

    A deviation of 0 marks a character that none of the faces has.
    """
    sizes = [Draughtsman(face).size for face in faces]
    table = np.zeros((len(chars), 3))
    for row, char in zip(table, chars, strict=True):
        found = []
        for face, size in zip(faces, sizes, strict=True):
            if (drawn := draw(face, char, EM)) is not None:
                inked = np.flatnonzero(drawn[0].max(axis=0) >= drawn[0].max() // 2) + drawn[1]
                found.append(
                    np.array([inked[0], open_font(face, EM).getlength(char) - inked[-1] - 1]) * 128 / size
                )
        if found:
            row[:2] = np.mean(found, axis=0)
            row[2] = max(np.std(found, axis=0).max(), 14 if char in _LOOSE else 2)
    return np.rint(table).clip(-127, 127).astype(np.int8)
