"""A track's own piece of the picture: straight, running along x, and at the working size."""

from __future__ import annotations

import math
from itertools import pairwise

import numpy as np
from PIL import Image

from host_tools.page.boxes import Floats, quantile
from host_tools.page.tracks import Track
from host_tools.page.views import Pixels, View

HALF, MARGIN = 0.9, 1.0
"""Syllables that a strip reaches either side of its middle, and past its ends."""

_SMALL, _ENLARGED, _REDUCED = 33, 42, 36  # character sizes: enlarge below the first, reduce to over the last
_TINY = 20  # smaller characters gain from enlarging even if they have only two shades
_DRIFT = 0.07  # of the size: a line that strays less from end to end is level
_SLIGHT = 0.02  # up to this slope, columns of pixels are only moved


class Strip:
    """Small characters lose shape when thresholded at their own scale, and large ones waste time.

    Condensed ones may be widened by a `stretch` along the line.
    """

    def __init__(self, view: View, track: Track, stretch: float = 1) -> None:
        self.view, self.track, self.stretch = view, track, stretch
        self._factor = max(int(track.size // _REDUCED), 1)
        self.bilevel = self._factor == 1 and track.size >= _TINY and view.bilevel
        """Whether it has only two shades, so that its edges are to stay where they are."""

        self._zoom = min(_ENLARGED / track.size, 6) if track.size < _SMALL and not self.bilevel else 1
        self.scale = self._zoom / self._factor
        """Its pixels to one of the scan."""

        self.size = track.size * self.scale
        self.height = 2 * round(HALF * self.size)
        margin = MARGIN * track.size / stretch
        first, last = math.floor(track.start - margin), math.floor(track.end + margin)
        knots = 2 if track.bend is None else int(track.length / 2) + 2
        along = np.arange(knots) * (last - first) // (knots - 1) + float(first)
        self._points = np.array([along, track.middle(along)])
        steps = self._points[:, 1:] - self._points[:, :-1]
        self._level = float(np.abs(steps[1] / steps[0]).max()) < _SLIGHT
        if self._level:
            self._knots, self._normals = (
                np.rint((along - first) * self.scale * stretch),
                np.array([[0.0], [1 / self.scale]]).repeat(knots, 1),
            )
        else:
            self._knots = np.rint(np.append(0, np.hypot(*steps).cumsum()) * self.scale * stretch)
            run, rise = np.gradient(self._points, axis=1)
            self._normals = np.array([-rise, run]) / np.hypot(run, rise) / self.scale
        self.length = int(self._knots[-1])
        reach = np.abs(self._normals) * (self.height / 2 + 1)
        self._low = [math.floor(side) for side in (self._points - reach).min(axis=1).tolist()]
        self._high = [math.ceil(side) for side in (self._points + reach).max(axis=1).tolist()]

    def on_scan(self, x: Floats, y: Floats) -> Floats:
        """The scan's x and y of points of the strip."""
        return self._on_track(x, y)[:: -1 if self.track.upright else 1]

    def source(self, colour: bool) -> Pixels:
        """The box round the strip, running along x, and reduced but not yet enlarged or straightened."""
        (first, low), (last, high) = self._low, self._high
        upright, factor = self.track.upright, self._factor
        box = self.view.clip(*((low, first, high, last) if upright else (first, low, last, high)))
        pixels, (left, top, _, _) = self.view.pixels(box, factor, colour), box
        if upright:
            pixels, left, top = pixels.swapaxes(0, 1), top, left
        shape = -((low - high) // factor), -((first - last) // factor)
        if pixels.shape[:2] == shape:
            return np.ascontiguousarray(pixels)
        whole = np.empty((*shape, *pixels.shape[2:]), np.uint8)  # past the picture's edge there is ground
        for plane, seen in zip(
            *(np.atleast_3d(each).transpose(2, 0, 1) for each in (whole, pixels)), strict=True
        ):
            plane[...] = quantile(seen[::2, ::2], 0.25 if self.track.light else 0.75)
        part = whole[max(top - low, 0) // factor :, max(left - first, 0) // factor :][
            : len(pixels), : pixels.shape[1]
        ]
        part[...] = pixels[: len(part), : part.shape[1]]
        return whole

    def straighten(self, plane: Pixels) -> Pixels:
        """One plane of the shape of `source`, as the strip."""
        if not self._level:
            corner, image = np.array(self._low)[:, None], Image.fromarray(plane)
            upper, lower = (
                (self._on_track(self._knots, np.full_like(self._knots, y)) - corner).T / self._factor
                for y in (0, self.height)
            )
            mesh = [
                ((left, 0, right, self.height), (*upper[k], *lower[k], *lower[k + 1], *upper[k + 1]))
                for k, (left, right) in enumerate(pairwise(self._knots.astype(int).tolist()))
            ]
            size = self.length, self.height
            return np.asarray(image.transform(size, Image.Transform.MESH, mesh, Image.Resampling.BICUBIC))
        if self._zoom > 1 or self.stretch != 1:
            plane = np.asarray(
                Image.fromarray(plane).resize(
                    (self.length, round(len(plane) * self._zoom)), Image.Resampling.BICUBIC
                )
            )
        tops = (self._points[1] - self._low[1]) * self.scale - self.height / 2
        room = len(plane) - self.height
        if np.ptp(tops) < _DRIFT * self.size:
            return plane[min(round(tops[0]), room) :][: self.height, : self.length]
        rows = np.rint(np.interp(np.arange(self.length), self._knots, tops)).astype(np.intp).clip(0, room)
        edges = [0, *(np.flatnonzero(np.diff(rows)) + 1).tolist(), self.length]
        return np.concatenate(
            [plane[rows[a] : rows[a] + self.height, a:b] for a, b in pairwise(edges)], axis=1
        )

    def _on_track(self, x: Floats, y: Floats) -> Floats:
        points = np.array([np.interp(x, self._knots, each) for each in (*self._points, *self._normals)])
        moved: Floats = points[:2] + (y - self.height / 2) * points[2:]
        return moved
