"""From tracks to text. Each is read in its likeliest way, poor ones in others too, and the surest wins.

Most other ways give rubbish, which costs ten times as much to read as writing does. So they get a glance,
and only those that promise more than the reading so far are read.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

import numpy as np

from host_tools.page import Cutting, Strip, TextLine, Track, View, cut, tone
from host_tools.page.boxes import meeting, shared
from host_tools.reading.attempts import Attempt, settled
from host_tools.reading.lines import LineReader
from host_tools.reading.merit import merit, quality


class _Way(NamedTuple):
    """How a track is cut."""

    look: tone.Look = tone.plain
    stretch: float = 1
    swell: float = 1
    """The size to take, over the finder's."""

    turn: int = 0
    """A further one, for lines that run down the page."""

    reveals: bool = False
    """Whether it can show ink that the first look missed, so that a bare stretch calls for it too."""

    overrules: bool = False
    """Whether it leaves ink out on purpose, so that a good reading wins even over a longer one."""


_SECOND_LOOKS = {
    _Way(tone.unsealed, overrules=True): 1,
    _Way(tone.faintest, reveals=True): 0.96,
    _Way(tone.patched, reveals=True): 0.96,
    _Way(tone.thickened): 0.97,
    _Way(tone.nearest, reveals=True): 0.85,
    _Way(tone.hollow): 0.8,
    _Way(tone.firm): 0.75,
    _Way(tone.softened): 0.75,
    _Way(tone.boldest, reveals=True): 0.7,
    _Way(stretch=1.5): 0.7,
    _Way(swell=1.35): 0.4,
    _Way(tone.opposite): 0.4,
    _Way(turn=90): 0.4,
    _Way(turn=270): 0.4,
}
"""Each is tried on lines of a lower quality than this."""

_FIRST_LOOK = _Way()

_LIKELY = 0.55  # the finder's score under which most tracks are texture
_BATCH = 12
"""Unlikely tracks, and further looks, are tried on so many lines, and on more for as long as it helps."""
_MOST_LOOKS = 2
"""Of a track's other ways, no more than so many are read at a time."""
_CERTAIN = 0.97  # the quality of a line in which no character is in doubt
_RUBBISH = 0.17
"""What scraps of ink promise for each syllable's length."""
_TOGETHER = 3000  # syllables that are cut and read at a time


class _Trial(NamedTuple):
    attempt: Attempt
    way: _Way
    line: TextLine


class Judge:
    """Reads the tracks of one view."""

    def __init__(self, view: View, turn: int, reader: LineReader) -> None:
        self._view, self._turn, self._reader = view, turn, reader

    def read(self, best: Sequence[Track], rivals: Sequence[Track]) -> list[Attempt]:
        """An attempt for each of the best tracks, and for the rivals that did better. None overlap."""
        attempts = [Attempt(track) for track in sorted(best, key=lambda track: -track.score)]
        likely = [each for each in attempts if each.track.score > _LIKELY]
        self._try_while_it_helps(attempts, _FIRST_LOOK, len(likely))
        self._look_again(likely)
        ghosts = self._ghosts([each for each in likely if each.quality < 0.8])
        attempts = [each for each in attempts if each not in ghosts]
        others = [
            Attempt(track) for track in _over(rivals, [each.track for each in attempts if each.quality < 0.6])
        ]
        self._try(others, _FIRST_LOOK)
        return settled(attempts + [each for each in others if each.is_text])

    def _look_again(self, attempts: Sequence[Attempt]) -> None:
        """Try all other ways together, each on a growing batch of the lines that it is for."""
        attempts = sorted(
            attempts, key=lambda each: -each.track.score * min(each.track.length, 4) * (1.2 - each.quality)
        )
        queues = {way: self._suited(attempts, way) for way in _SECOND_LOOKS}
        count = _BATCH
        while queues:
            ways: dict[Attempt, list[_Way]] = defaultdict(list)
            for way, queue in queues.items():
                for each in islice(queue, count):
                    ways[each].append(way)
            trials = [trial for group in self._cut(ways) for trial in self._promising(group)]
            helped = Counter(trial.way for trial in self._read(trials))
            queues = {way: queue for way, queue in queues.items() if helped[way] > count / _BATCH / 2}
            count *= 2

    def _suited(self, attempts: Sequence[Attempt], way: _Way) -> Iterator[Attempt]:
        """Those that are still poor enough for it, when their turn comes."""
        for each in attempts:
            poor = (each.sureness if way.reveals else each.quality) < _SECOND_LOOKS[way]
            poor |= way.stretch > 1 and each.quality < _CERTAIN and each.is_condensed
            if poor and not each.final and (not way.turn or self._is_vertical(each)):
                yield each

    def _promising(self, trials: Sequence[_Trial]) -> Iterator[_Trial]:
        """For each attempt, the few that promise more than its reading so far."""
        promises = [each.whole for each in self._reader.glance([trial.line for trial in trials])]
        taken: Counter[Attempt] = Counter()
        for promise, trial in sorted(zip(promises, trials, strict=True), key=lambda pair: -pair[0]):
            each = trial.attempt
            least = max(each.promise, _RUBBISH * each.track.length)
            if trial.way.overrules or (promise > least and taken[each] < _MOST_LOOKS):
                taken[each] += 1
                yield trial

    def _ghosts(self, poor: Sequence[Attempt]) -> set[Attempt]:
        """Those that show through from the other side: they read far better in a mirror."""
        images = [Attempt(each.track) for each in poor]
        self._try_while_it_helps(images, _Way(tone.mirrored))
        pairs = zip(poor, images, strict=True)
        return {each for each, image in pairs if image.quality > max(each.quality + 0.15, 0.6)}

    def _try_while_it_helps(self, attempts: Sequence[Attempt], way: _Way, certain: int = 0) -> None:
        """The first so many are tried in any case."""
        start, end, count, doubtful = 0, certain + _BATCH, _BATCH, set(attempts[certain:])
        while len(self._try(attempts[start:end], way) & doubtful) > count / _BATCH / 2:
            start, end, count = end, end + 2 * count, 2 * count

    def _try(self, attempts: Sequence[Attempt], way: _Way) -> set[Attempt]:
        """Read them in one way. Gives those that it helped."""
        groups = self._cut({each: [way] for each in attempts})
        return {trial.attempt for group in groups for trial in self._read(group)}

    def _cut(self, ways: dict[Attempt, list[_Way]]) -> Iterator[list[_Trial]]:
        """The lines that these ways show, in groups of a bounded size."""
        cuttings: dict[tuple[Attempt, _Way], Cutting] = {}
        room = 0.0
        for number, (each, own) in enumerate(ways.items(), 1):
            usual = Strip(self._view, each.track)
            for way in own:
                same = way.swell == way.stretch == 1
                strip = usual if same else Strip(self._view, each.track.resized(way.swell), way.stretch)
                cuttings[each, way] = Cutting(strip, self._turn + way.turn, way.look)
            room += (each.track.length + 2) * len(own)
            if room > _TOGETHER or number == len(ways):
                lines = zip(cuttings, cut(list(cuttings.values())), strict=True)
                self._view.scan.release()
                yield [_Trial(*key, line) for key, line in lines if line]
                cuttings, room = {}, 0

    def _read(self, trials: Sequence[_Trial]) -> list[_Trial]:
        """Let each attempt take the better reading. Gives the trials that helped."""
        helped = []
        for trial, answer in zip(trials, self._reader.read([trial.line for trial in trials]), strict=True):
            if answer is None or trial.attempt.final:
                continue
            each, line = trial.attempt, answer.line
            gain, earlier = merit(line) - merit(each.line), each.line
            each.final = trial.way.overrules and quality([line]) > 0.6
            plainly = gain > 0.1 + 0.02 * each.track.length
            if each.final or not earlier or plainly or (gain > 0 and quality([line]) > _CERTAIN):
                each.take(replace(line, vertical=self._is_vertical(each)))
                each.promise = answer.promise
                if earlier and not each.final:
                    each.amend(earlier)
                if each.final or (each.is_text and gain > 0.08 * each.track.length):
                    helped.append(trial)
            else:
                each.amend(line)
        return helped

    def _is_vertical(self, attempt: Attempt) -> bool:
        return attempt.track.upright != (self._turn % 180 == 90)


def _over(rivals: Sequence[Track], poor: Sequence[Track]) -> list[Track]:
    """The rivals that lie mostly over poor tracks, and that the finder thought nearly as well of."""
    if not rivals or not poor:
        return []
    these, those = (np.array([track.box for track in tracks]) for tracks in (rivals, poor))
    first, second = meeting(these, those, poor[0].size)
    near = np.array(
        [rivals[a].score > poor[b].score - 0.25 for a, b in zip(first, second, strict=True)], np.bool_
    )
    shares = np.bincount(first, shared(these[first], those[second]) * near, len(rivals)) / shared(
        these, these
    )
    return [track for track, share in zip(rivals, shares, strict=True) if share > 0.4]
