"""Which way up a page lies, found by a glance at some of it each way, and by reading that if need be."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from host_tools.page import Cutting, Direction, Strip, TextLine, Track, View, cut
from host_tools.reading.lines import LineReader
from host_tools.reading.merit import quality

_SAMPLES, _SYLLABLES = 5, 7
_PLAINLY = 0.3
"""What no turned page promises in Hangul and Hanja, for each syllable's length."""
_AHEAD = 1.6
"""A turn is out of the running if another promises so many times more."""
_HEAD_START = 0.08
"""Most pages are upright: another turn must read this much better, and more if there is little to read."""


def find_turn(view: View, tracks: Sequence[Track], direction: Direction, reader: LineReader) -> int:
    """Degrees counter-clockwise that make the page upright."""
    strips = [Strip(view, track) for track in _sample(tracks)]
    amount = sum(strip.track.length for strip in strips)
    lines: dict[int, list[TextLine]] = {turn: [] for turn in (0, 90, 180, 270)}
    promises = dict.fromkeys(lines, 0.0)
    for turns in ((0,), (90, 180, 270)):
        cuttings = [Cutting(strip, turn) for turn in turns for strip in strips]
        fitting = {
            line: cutting.turn
            for cutting, line in zip(cuttings, cut(cuttings), strict=True)
            if line and (direction == "auto" or line.vertical == (direction == "vertical"))
        }
        glances = reader.glance(list(fitting))
        if turns == (0,) and sum(each.square for each in glances) > _PLAINLY * amount + 1:
            return 0
        for (line, turn), promise in zip(fitting.items(), glances, strict=True):
            lines[turn].append(line)
            promises[turn] += promise.whole
    running = [turn for turn in promises if _AHEAD * promises[turn] > max(promises.values())]
    if running == [0] or (len(running) == 1 and amount > 2 * _SYLLABLES):
        return running[0]
    qualities = {}
    for turn in sorted({0, *running}):
        read = [answer.line for answer in reader.read(lines[turn], once=True) if answer]
        qualities[turn] = quality(read) * len(read) / len(strips)
    qualities[0] += _HEAD_START + 0.5 / (1 + amount)
    return max(qualities, key=qualities.__getitem__)


def _sample(tracks: Sequence[Track]) -> list[Track]:
    """The beginnings of some long, sure tracks."""
    likely = sorted(
        tracks, key=lambda track: -(track.score**4) * min(track.length, _SYLLABLES + track.length / 9)
    )
    likely = likely[: max(_SAMPLES, len(likely) // 3)]
    return [
        track.part(0, int(np.searchsorted(track.along, track.start + _SYLLABLES * track.size)) + 1)
        for track in likely[:: max(len(likely) // _SAMPLES, 1)][:_SAMPLES]
    ]
