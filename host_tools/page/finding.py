"""Running the finder over a pyramid of a picture, in which every line is somewhere of a size that it knows.

It starts on a picture of half a megapixel and goes on to ever smaller ones. It looks more closely only where
it says that there is finer writing.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from PIL import Image

from host_tools.page import network
from host_tools.page.boxes import Boxes, Floats, Mask, connect, enclose, grow, overlapping, quantile
from host_tools.page.components import from_bitmap
from host_tools.page.network import CELL, GRAIN, Planes
from host_tools.page.tiers import find_borders
from host_tools.page.tracks import Track, follow
from host_tools.page.views import Pixels, View
from host_tools.results import Box

_FIRST_PIXELS = 600_000
_TILE, _CONTEXT = 896, 32  # pixels each way that the network takes at once, and that it needs round them
_RIM = 8  # of plain ground, put round a picture
_CLEAR, _APART = 24, 32  # plain pixels that are kept round writing; and more, that part two tiles
_BLOCK = 4  # cells each way that are looked at more closely together
_STEEP = 21  # degrees
_CRAMPED = math.log(7.5 / network.USUAL_SIZE)  # a line under this size is found better in a larger picture


class Found(NamedTuple):
    tracks: list[Track]
    """Most lines have several, from pictures of different sizes."""

    tiny: list[Box]
    """Where there seems to be writing that is too small even on the scan."""

    borders: list[Floats]
    """The two ends of each border between tiers."""

    def add(self, maps: Planes, box: Box, factor: int) -> None:
        """What the maps of a box show, once it is reduced by `factor`."""
        self.tracks.extend(follow(maps, box.left, box.top, factor))
        self.borders.extend(find_borders(maps[network.UPRIGHT]) * CELL * factor + box[:2])


def find(view: View) -> Found:
    """Every candidate for a line. Writing that leans far is found better on a picture that is set level."""
    found = _find(view)
    if not (skew := _steep_skew(found.tracks)):
        return found
    level, back = view.levelled(skew)
    return Found([track.moved(back) for track in _find(level).tracks], found.tiny, [])


def _steep_skew(tracks: list[Track]) -> int:
    """The angle at which the tracks' points fall best into rows or columns, if it is plainly steep; or 0."""
    tracks = [track for track in tracks if track.score > 0.5]
    length = sum(track.length for track in tracks)
    level = sum(track.length for track in tracks if track.length > 8 and abs(track.slope) < 0.1)
    if length < 8 or level > length / 2:
        return 0
    x, y = np.hstack([np.stack([t.along, t.across][:: -1 if t.upright else 1])[:, ::2] for t in tracks])
    weights = np.concatenate([np.full(len(t.along[::2]), t.factor / t.size) for t in tracks])
    size = quantile(np.array([t.size for t in tracks]), 0.5, np.array([t.length for t in tracks]))
    angles, sharpness = np.arange(-45, 135, 3), []
    for angle in np.radians(angles):
        rows = (x * np.sin(angle) + y * np.cos(angle)) * 2 / size
        sharpness.append(
            np.square(np.diff(np.bincount((rows - rows.min() + 1).astype(np.intp), weights))).sum()
        )
    skews = (angles + 45) % 90 - 45
    plainly = np.array(sharpness) * np.where(np.abs(skews) < _STEEP, 1.5, 1)
    skew = int(skews[plainly.argmax()])
    return skew if abs(skew) >= _STEEP else 0


def _find(view: View) -> Found:
    left, top, right, bottom = view.box
    width, factor = right - left, 1
    while width * min(bottom - top, 1.5 * width) > _FIRST_PIXELS * factor**2:
        factor *= 2
    found, pixels = Found([], [], []), view.pixels(view.box, factor)
    _look(view, view.box, factor, pixels, found)
    while min(pixels.shape[:2]) >= 2 * network.USUAL_SIZE:
        pixels, factor = np.asarray(Image.fromarray(pixels).reduce(2)), 2 * factor
        found.add(_maps(pixels), view.box, factor)
    return found


def _look(view: View, box: Box, factor: int, pixels: Pixels, found: Found) -> None:
    """Add the tracks of a box, and of the finer writing in it."""
    maps = _maps(pixels)
    found.add(maps, box, factor)
    if factor == 1:
        small = _blocks(maps[network.FINER] > 2) & ~_blocks(maps[:2].max(axis=0) > 0)
        found.tiny.extend(_areas(small, 0, 12, view, box, factor))
        return
    fine = (maps[network.FINER] > -0.5) | ((maps[:2].max(axis=0) > 0) & (maps[network.SIZE] < _CRAMPED))
    del maps
    for part in _areas(_blocks(fine), 2, 1, view, box, factor):
        _look(view, part, factor // 2, view.pixels(part, factor // 2), found)


def _blocks(cells: Mask) -> Mask:
    """The blocks in which a fair part of the cells are set."""
    blocks: Mask = np.asarray(Image.fromarray(cells * np.uint8(255)).reduce(_BLOCK)) > 40
    return blocks


def _areas(blocks: Mask, margin: int, least: int, view: View, box: Box, factor: int) -> Iterator[Box]:
    """Boxes that do not overlap round the patches of at least so many blocks, with a margin of blocks."""
    patches = from_bitmap(blocks)
    boxes: Boxes = grow(patches.boxes[patches.area >= least], margin, margin)
    while len((pairs := overlapping(boxes, 8))[0]):
        boxes = enclose(boxes, connect(len(boxes), *pairs))
    for sides in boxes * (_BLOCK * CELL * factor) + box[:2] * 2:
        yield view.clip(*sides)


def _maps(pixels: Pixels) -> Planes:
    """The network's maps of a picture of any size, tile by tile. Plain tiles cost nothing."""
    height, width = pixels.shape[:2]
    rim = np.concatenate([pixels[0], pixels[-1], pixels[:, 0], pixels[:, -1]])
    shape = [-(-(side + 2 * _RIM) // GRAIN) * GRAIN for side in (height, width)]
    padded = np.empty((*shape, *pixels.shape[2:]), np.uint8)
    padded[...] = np.sort(rim, axis=0)[len(rim) // 2]
    padded[_RIM : _RIM + height, _RIM : _RIM + width] = pixels
    maps = np.full((network.MAPS, shape[0] // CELL, shape[1] // CELL), -9, np.float32)
    for rows, tall in _stretches(padded, 0):
        for columns, wide in _stretches(padded[tall], 1):
            tile = network.maps_of(padded[tall, wide])
            maps[:, _cells(rows), _cells(columns)] = tile[:, _cells(rows, tall), _cells(columns, wide)]
    return maps[:, _RIM // CELL :, _RIM // CELL :][:, : -(-height // CELL), : -(-width // CELL)]


def _cells(pixels: slice, within: slice = slice(0, None)) -> slice:
    return slice((pixels.start - within.start) // CELL, (pixels.stop - within.start) // CELL)


def _stretches(pixels: Pixels, axis: int) -> Iterator[tuple[slice, slice]]:
    """The rows or columns that are not plain, with a rim, in stretches no longer than a tile; and each with
    its context, where it goes on."""
    rows = pixels.reshape(len(pixels), -1)
    if axis:
        spread = (rows.max(axis=0) - rows.min(axis=0)).reshape(pixels.shape[1], -1).max(axis=1)
    else:
        depth = rows.shape[1] // pixels.shape[1]
        spread = np.maximum.reduce([np.ptp(rows[:, channel::depth], axis=1) for channel in range(depth)])
    near = np.convolve(spread > 8, np.ones(2 * _CLEAR + 1))[_CLEAR:-_CLEAR]
    busy = np.flatnonzero(near.reshape(-1, GRAIN).any(axis=1))
    for run in np.split(busy, np.flatnonzero(np.diff(busy) > _APART // GRAIN) + 1) if len(busy) else ():
        first, last = int(run[0]), int(run[-1]) + 1
        tiles = math.ceil((last - first) * GRAIN / _TILE)
        edges = (np.linspace(first, last, tiles + 1).round().astype(np.intp) * GRAIN).tolist()
        for start, end in pairwise(edges):
            yield slice(start, end), slice(max(start - _CONTEXT, edges[0]), min(end + _CONTEXT, edges[-1]))
