"""The seven steps in order, from a bitmap to syllables.

Formats: scaling sums Q6 shares in i32, at most (512 * 64 / 46) squared. What could not be a syllable is
turned away before matching, so the work is bounded by the working grid and the limits below.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from firmware.bitmap import MAX_GLYPH_SIDE, Bitmap, crop
from firmware.strokes.geometry import Ints
from firmware.strokes.graph import Graph, Remedies, build_graph
from firmware.strokes.layouts import Prediction, predict
from firmware.strokes.matching import Matches, match_models
from firmware.strokes.search import Outcome, Syllables, search
from firmware.strokes.skeleton import trace
from firmware.strokes.slots import Fillers, fill_slots
from firmware.strokes.strokes import Strokes, find_strokes

_ALL_REMEDIES = Remedies()
_REJECT = 450
_SIDE, _SIDES = 46, range(41, 53)
_LEAST_SIDE = 12
_THICKEST_Q2 = 44
_MOST_CHAINS, _MOST_PIECES = 80, 160


class Working(NamedTuple):
    """What each step made of a glyph."""

    graph: Graph
    prediction: Prediction
    strokes: Strokes
    matches: Matches
    fillers: list[Fillers]
    outcome: Outcome


@dataclass(frozen=True, eq=False)
class Reading:
    """What the strokes of a glyph spell."""

    candidates: tuple[tuple[str, int], ...]
    """Syllables and their costs, cheapest first; empty for a reject."""

    refusal: str = ""
    """The cause of a reject."""

    working: Working | None = field(default=None, repr=False)
    """For explaining and drawing, if the glyph got as far as matching. Its form may change."""


def read_strokes(
    glyph: Bitmap, top: int = 1, *, remedies: Remedies = _ALL_REMEDIES, among: Syllables | None = None
) -> Reading:
    """The `top` best of the 11,172 syllables for a glyph of up to 512x512 pixels, with any margin."""
    if np.ndim(glyph) != 2 or top < 1:
        raise ValueError("read_strokes takes a two-dimensional bitmap, and a top of 1 or more")
    ink = crop(np.asarray(glyph, np.bool_))
    if not _LEAST_SIDE <= max(ink.shape) <= MAX_GLYPH_SIDE:
        return Reading((), f"the ink of a syllable is {_LEAST_SIDE} to {MAX_GLYPH_SIDE} pixels across")
    if max(ink.shape) > 3 * min(ink.shape):
        return Reading((), "too long and narrow for a syllable")
    skeleton = trace(to_grid(ink))
    if skeleton.pen_q2 > _THICKEST_Q2:
        return Reading((), "a blot, not strokes")
    if len(skeleton.chains) > _MOST_CHAINS:
        return Reading((), "too many strokes for a syllable")
    graph = build_graph(skeleton, remedies)
    if not any(graph.weights) or len(graph.pieces) > _MOST_PIECES:
        return Reading((), "too few or too many strokes for a syllable")
    prediction = predict(graph)
    strokes = find_strokes(graph)
    matches = match_models(graph, strokes, remedies)
    filled = fill_slots(graph, strokes, matches)
    unexplained = sum(graph.weights)
    # Whoever limits the syllables knows that the glyph is one of them, however ill it fits.
    limit = min(_REJECT, unexplained >> 2) if among is None else unexplained
    outcome = search(filled, [unexplained + cost for cost in prediction.costs], limit, top, among)
    return Reading(
        tuple((char, entry.cost) for char, entry in outcome.found.items()),
        "" if outcome.found else "no syllable accounts for the strokes",
        Working(graph, prediction, strokes, matches, [fillers for fillers, _ in filled], outcome),
    )


def to_grid(ink: Bitmap) -> Bitmap:
    """Scale cropped ink, keeping its proportions, unless it is about the working size already."""
    side = max(ink.shape)
    if side in _SIDES:
        return ink
    height, width = (max((length * _SIDE + (side >> 1)) // side, 1) for length in ink.shape)
    down, across = _windows(ink.shape[0], height), _windows(ink.shape[1], width)
    inked = down @ ink.astype(np.int32) @ across.T
    return crop(2 * inked >= np.outer(down.sum(axis=1, dtype=np.int32), across.sum(axis=1, dtype=np.int32)))


def _windows(old: int, new: int) -> Ints:
    """[new, old]: the Q6 share of each old pixel in a new one's window, which is a pixel wide or more."""
    centres = (2 * np.arange(new, dtype=np.int32)[:, None] + 1) * old * 32 // new
    half = max(32 * old // new, 32)
    edges = 64 * np.arange(old, dtype=np.int32)
    shares: Ints = np.minimum(centres + half, edges + 64) - np.maximum(centres - half, edges)
    return shares.clip(min=0)
