"""What wrong cuts of a line look like, so that the recogniser learns to say "no character"."""

from __future__ import annotations

import functools

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from host_tools.training.wear import CANVAS, EM, Drawing, paste

_WIDEST = 1.4 * EM


def miscut(first: Drawing, second: Drawing, rng: np.random.Generator, vertical: bool) -> Drawing | None:
    """Part of `first`, or `first` run together with `second`, either whole or in part.

    None where the choices made give something too wide to be tried as a character.
    """
    left, right = _strip(first, vertical), _strip(second, vertical)
    kind = rng.random()
    if kind < 0.4:
        strip = _part(left, rng, keep_start=rng.random() < 0.5)
        if strip is not None and rng.random() < 0.15:
            strip = _part(strip, rng, keep_start=rng.random() < 0.5)
    else:
        tail = _part(left, rng, keep_start=False) if rng.random() < _share(left) else left
        head = _part(right, rng, keep_start=True) if rng.random() < _share(right) else right
        strip = None if tail is None or head is None else _join(tail, head, rng.uniform(-0.02, 0.22))
    return None if strip is None or strip.shape[1] > _WIDEST else _centre(strip, vertical)


def run_together(drawings: list[Drawing], rng: np.random.Generator) -> Drawing | None:
    """Whole characters side by side; None as for `miscut`."""
    gap = rng.uniform(0, 0.12)
    strip = functools.reduce(
        lambda left, right: _join(left, right, gap), (_strip(d, False) for d in drawings)
    )
    return None if strip.shape[1] > _WIDEST else _centre(strip, False)


def rough_cut(drawing: Drawing, neighbour: Drawing, rng: np.random.Generator) -> Drawing:
    """A character still, but cut from a touching neighbour: a sliver lost, or a sliver gained."""
    strip, other = _strip(drawing, False), _strip(neighbour, False)
    sliver = int(rng.integers(1, 5))
    if strip.shape[1] < EM // 2:
        return drawing
    lost, gained = (
        (strip[:, sliver:], strip[:, :-sliver]),
        ((other[:, -sliver:], strip), (strip, other[:, :sliver])),
    )
    side = int(rng.integers(2))
    return _centre(lost[side] if rng.random() < 0.4 else _join(*gained[side], 0), False)


def dirt(rng: np.random.Generator) -> Drawing:
    """A few specks anywhere in the line, or a scrap of a picture."""
    if rng.random() < 0.6:
        drawing = np.zeros((CANVAS, CANVAS), np.uint8)
        for _ in range(rng.integers(1, 4)):
            (top, left), (height, width) = rng.integers(14, CANVAS - 18, 2), rng.integers(2, 7, 2)
            drawing[top : top + height, left : left + width] = 255
        return drawing
    height, width = rng.integers(EM // 3, EM * 5 // 4, 2).tolist()
    grain = Image.fromarray(rng.integers(0, 256, rng.integers(3, 20, 2), np.uint8))
    scrap = np.asarray(grain.resize((width, height), Image.Resampling.BICUBIC)) > rng.integers(90, 190)
    return paste(scrap * np.uint8(255), (CANVAS - height) // 2, (CANVAS - width) // 2)


def _share(strip: NDArray[np.uint8]) -> float:
    """How often a character joins its neighbour in part: a narrow one is seldom cut."""
    return 0.7 if strip.shape[1] > 0.6 * EM else 0.15


def _strip(drawing: Drawing, vertical: bool) -> NDArray[np.uint8]:
    """The drawing with the line running along axis 1, cropped that way."""
    strip = drawing.T if vertical else drawing
    inked = np.flatnonzero(strip.max(axis=0) > 64)
    return strip[:, inked[0] : inked[-1] + 1] if inked.size else strip


def _centre(strip: NDArray[np.uint8], vertical: bool) -> Drawing:
    drawing = paste(strip, 0, (CANVAS - strip.shape[1]) // 2)
    return np.ascontiguousarray(drawing.T) if vertical else drawing


def _part(strip: NDArray[np.uint8], rng: np.random.Generator, keep_start: bool) -> NDArray[np.uint8] | None:
    """One side of a cut, which falls most often where there is little ink."""
    width = strip.shape[1]
    if width < 0.3 * EM:
        return None
    if not keep_start:
        strip = strip[:, ::-1]
    profile = strip.sum(axis=0, dtype=np.int32) / 255
    places = np.arange(round(0.1 * EM), width - max(round(0.13 * EM), width // 5))
    odds = np.cumsum(1 / (profile[places] + 1.5) ** 2)
    part = strip[:, : places[np.searchsorted(odds, rng.random() * odds[-1])]]
    return _strip(part if keep_start else part[:, ::-1], False)


def _join(left: NDArray[np.uint8], right: NDArray[np.uint8], gap_in_ems: float) -> NDArray[np.uint8]:
    start = max(left.shape[1] + round(gap_in_ems * EM), 0)
    joined = np.zeros((CANVAS, max(start + right.shape[1], left.shape[1])), np.uint8)
    joined[:, : left.shape[1]] = left
    joined[:, start : start + right.shape[1]] |= right
    return joined
