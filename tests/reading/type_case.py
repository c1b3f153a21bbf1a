"""Pages set from the sample page's own glyphs, so that no font is needed."""

import functools
from itertools import pairwise

import numpy as np

from host_tools import Reader, Scan, load_pages
from host_tools.cli.commands.demo import SAMPLE

TRUTH = SAMPLE.with_suffix(".txt").read_text(encoding="utf-8")


@functools.cache
def sorts():
    """A bitmap of each character of the sample's body, labelled by its true text."""
    with Reader("none", keep_glyphs=True) as reader:
        page = reader.read(next(load_pages(SAMPLE)))
    found = {}
    for line, truth in list(zip(page.lines, TRUTH.splitlines(), strict=True))[1:]:
        found.update(zip(truth.replace(" ", ""), (char.glyph for char in line.chars), strict=True))
    return found


def set_line(text, gap=5, space=20, vertical=False):
    """Glyphs `gap` pixels apart, centred across the line; they overlap where it is negative."""
    glyphs = [
        np.zeros((1, space), bool) if c == " " else sorts()[c].T if vertical else sorts()[c] for c in text
    ]
    starts = np.cumsum([0] + [glyph.shape[1] + gap for glyph in glyphs])
    ink = np.zeros((76, starts[-1] + 20), bool)
    for glyph, (start, _) in zip(glyphs, pairwise(starts), strict=True):
        top = 38 - len(glyph) // 2
        ink[top : top + len(glyph), start : start + glyph.shape[1]] |= glyph
    return ink


def set_page(lines, vertical=False, **spacing):
    inks = [set_line(line, vertical=vertical, **spacing) for line in lines]
    width = max(ink.shape[1] for ink in inks)
    ink = np.pad(np.vstack([np.pad(ink, ((0, 0), (0, width - ink.shape[1]))) for ink in inks]), 60)
    if vertical:
        ink = np.hstack(np.split(ink[60:-60].T, len(lines), axis=1)[::-1])
        ink = np.pad(ink, ((0, 0), (60, 60)))
    return Scan(np.where(ink, 0, 255).astype(np.uint8), 300, "set")
