"""Choosing among tracks that cover the same writing, and joining the parts of a line."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from host_tools.page import network
from host_tools.page.boxes import Mask, connect, grow, members, overlapping, quantile
from host_tools.page.tracks import Track

Direction: TypeAlias = Literal["auto", "horizontal", "vertical"]

_DOUBTFUL = 0.42
_CROWDED = 4  # a track with so many surer, smaller characters to each of its own is only their texture
_PAIRS = 1 << 16  # of tracks that are compared at a time
_JOINED = 0.6  # syllables: the widest gap in a line that the finder may leave


class Choice(NamedTuple):
    best: list[Track]
    """They hardly overlap; but a line that is partly light and partly dark is also there whole."""

    rivals: list[Track]
    """Other accounts of the same writing: of another size, direction or polarity."""


def choose(tracks: Sequence[Track], upright: bool | None = None) -> Choice:
    """The likeliest track for each stretch of writing. `upright` is the direction to prefer, if any."""

    def rank(track: Track) -> float:
        seen = abs(math.log(track.size / track.factor / (1.1 * network.USUAL_SIZE)))
        ease = 1 - 0.5 * max(seen - 0.35, 0) - 0.05 * seen
        return track.score * ease * (1 + 0.04 * math.log(track.length)) + (track.upright == upright)

    ranked = sorted(
        (track for track in _in_context(tracks) if track.score > _DOUBTFUL), key=rank, reverse=True
    )
    betters = defaultdict(list)
    for better, worse in _neighbours(ranked, 0):
        betters[worse].append(better)
    kept: list[list[Track]] = []
    rivals = []
    for number, track in enumerate(ranked):
        same, other = np.zeros((2, len(track.along)), np.bool_)
        held = 0.0
        for winner in (part for better in betters[number] for part in kept[better]):
            covered, alike = _covers(winner, track), _alike(track, winner)
            same |= covered & alike
            other |= covered & (not alike or track.light != winner.light)
            if 2 * winner.size < track.size and winner.score > track.score + 0.15:
                held += _covers(track, winner).mean() * winner.length
        if 2 * np.count_nonzero(other) > len(other) or held > _CROWDED * track.length:
            kept.append([])
            rivals.append(track)
        else:
            kept.append(list(_beyond(track, same)))
    best = _joined([part for each in kept for part in each], mixing=False)
    parts = set(best)
    mixed = [track for track in _joined(best, mixing=True) if track not in parts]
    best += [replace(track, light=light) for track in mixed for light in (False, True)]
    return Choice(_leaning(best), rivals)


def skew_of(tracks: Sequence[Track]) -> float:
    """Degrees counter-clockwise by which most of the writing leans."""
    long = [track for track in tracks if track.length > 4]
    if not long:
        return 0.0
    slopes = np.array([track.slope if track.upright else -track.slope for track in long])
    return round(math.degrees(math.atan(quantile(slopes, 0.5, np.array([t.length for t in long])))), 2) + 0.0


def _in_context(tracks: Sequence[Track]) -> Iterator[Track]:
    """Two or three characters across the page's direction are likelier the ends of as many lines."""
    upright = sum(track.length * track.score * (1 if track.upright else -1) for track in tracks) > 0
    for track in tracks:
        across = track.upright != upright and 1.5 < track.length < 4
        yield replace(track, score=0.85 * track.score) if across else track


def _neighbours(tracks: Sequence[Track], reach: float) -> Iterator[tuple[int, int]]:
    """The pairs whose boxes meet, once grown by so many syllables; the earlier first."""
    if tracks:
        sizes = np.array([track.size for track in tracks])
        boxes = grow(np.array([track.box for track in tracks]), reach * sizes, reach * sizes)
        first, second = overlapping(boxes, 2 * quantile(sizes, 0.5))
        yield from zip(np.minimum(first, second).tolist(), np.maximum(first, second).tolist(), strict=True)


def _alike(first: Track, second: Track) -> bool:
    return 1 / 1.4 < first.size / second.size < 1.4 and first.upright == second.upright


def _covers(winner: Track, track: Track) -> Mask:
    """Which of a track's places lie in a winner's writing."""
    along, across = (track.along, track.across)[:: 1 if track.upright == winner.upright else -1]
    near = np.abs(across - np.interp(along, winner.along, winner.across)) < 0.55 * winner.size
    covered: Mask = near & (along > winner.start) & (along < winner.end)
    return covered


def _beyond(track: Track, covered: Mask) -> Iterator[Track]:
    """The stretches of a track that add to those that it repeats."""
    if not covered.any():
        yield track
    elif not covered.all():
        edges = np.flatnonzero(np.diff(covered, prepend=True, append=True)).reshape(-1, 2)
        for first, last in edges.tolist():
            if track.along[last - 1] - track.along[first] > 0.4 * track.size:
                yield track.part(first, last)


def _joined(tracks: Sequence[Track], mixing: bool) -> list[Track]:
    """Tracks that run on from one another, as one; with `mixing`, whatever their polarity."""
    pairs = [
        (first, second)
        for first, second in _neighbours(tracks, _JOINED / 2)
        if (mixing or tracks[first].light == tracks[second].light) and _run_on(tracks[first], tracks[second])
    ]
    joined = []
    for group in members(connect(len(tracks), *np.array(pairs, np.intp).reshape(-1, 2).T)):
        parts = sorted((tracks[number] for number in group), key=lambda track: track.start)
        if len(parts) > 1:
            along, across = (
                np.concatenate(each) for each in zip(*((p.along, p.across) for p in parts), strict=True)
            )
            order, weights = np.argsort(along), [part.length for part in parts]
            size, score = np.average([(part.size, part.score) for part in parts], 0, weights).tolist()
            longest = parts[int(np.argmax(weights))]
            parts = [replace(longest, along=along[order], across=across[order], size=size, score=score)]
        joined += parts
    return joined


def _run_on(first: Track, second: Track) -> bool:
    if first.start > second.start:
        first, second = second, first
    gap, size = second.along[0] - first.along[-1], min(first.size, second.size)
    if not _alike(first, second) or not -size < second.start - first.end < _JOINED * size:
        return False
    slope = max(first, second, key=lambda track: track.length).slope
    return bool(abs(second.across[0] - first.across[-1] - slope * gap) < 0.3 * size)


def _leaning(tracks: list[Track]) -> list[Track]:
    """Give each track the slope of the long ones that are nearest to it."""
    long = [track for track in tracks if track.length > 8] or [t for t in tracks if t.length > 4]
    if not long:
        return tracks
    slopes = np.array([-track.slope if track.upright else track.slope for track in long])
    boxes = np.array([track.box for track in long])
    own, count, leans = np.array([track.box for track in tracks]), min(len(long), 3), []
    for part in np.array_split(own, 1 + len(own) * len(long) // _PAIRS):
        nearest = np.abs(part[:, None] - boxes).sum(axis=2).argpartition(count - 1, axis=1)[:, :count]
        leans += np.sort(slopes[nearest], axis=1)[:, count // 2].tolist()
    return [replace(t, lean=-lean if t.upright else lean) for t, lean in zip(tracks, leans, strict=True)]
