"""One small value of each format. tests/data/v1.* hold them as version 1 wrote them."""

import numpy as np

from firmware.bitmap import Glyphs
from firmware.features import extract
from firmware.job import Job, Result
from host_tools.formats import Dictionary


def _bitmap(*rows):
    return np.array([[cell == "#" for cell in row] for row in rows])


BITMAPS = [_bitmap("#########", "........#", "........#"), _bitmap("#.", "#.", "##")]
JOB = Job(Glyphs.pack(BITMAPS), passes=3, places=np.array([[0, 0, 10, 20], [1, 2, 70_000, -4]], np.int32))
RESULT = Result(
    extract(np.array([[0x00F00F00] * 32, [1 << row for row in range(32)]], np.uint32)),
    passes=2,
    cycles=np.array([500, 70_000], np.uint32),
    notes=("메모",),
)
DICTIONARY = Dictionary(
    "sample",
    ("가", "A", "𠀀", "fi"),
    {"means": np.arange(-6, 6, dtype=np.int16).reshape(4, 3) * 1000, "shift": np.array(7, np.uint8)},
    {"source": "견본"},
)
