"""A track with its best reading, and what happens where two readings claim the same ink."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import compress, pairwise

import numpy as np

from firmware.hangul import is_syllable
from host_tools.page import Track
from host_tools.page.boxes import Mask, overlapping, quantile, shared
from host_tools.reading.merit import quality
from host_tools.results import Box, Line

_BARE = 1.7  # syllables of a track without a character, which is more than the finder spans
_NARROW = 0.72  # of its height
_SAME = 0.7  # of the area of two boxes round one character that is in both
_SURER = 50  # thousandths by which a character of a worse line must lead to take its ink


@dataclass(eq=False)
class Attempt:
    """A track, and its best reading so far."""

    track: Track
    line: Line | None = None
    quality: float = 0.0
    sureness: float = 0.0
    """The quality; half that if some of the track was left bare."""

    promise: float = 0.0
    """What a glance made of the same ink."""

    final: bool = False

    def take(self, line: Line) -> None:
        track, axis = self.track, int(self.track.upright)
        spans = sorted((char.box[axis], char.box[axis + 2]) for char in line.chars)
        ends = [(0, track.start - 0.9 * track.size), *spans, (track.end + 0.9 * track.size, 0)]
        bare = max(after[0] - before[1] for before, after in pairwise(ends)) > _BARE * track.size
        self.line, self.quality = line, quality([line])
        self.sureness = self.quality / 2 if bare else self.quality

    def amend(self, other: Line) -> None:
        """Take over the characters of a worse reading that stand in the same places and are surer."""
        if self.line is None:
            return
        own, offered = (np.array([char.box for char in line.chars]) for line in (self.line, other))
        common = shared(own[:, None], offered)
        same = common > _SAME * (shared(own, own)[:, None] + shared(offered, offered) - common)
        chars = list(self.line.chars)
        for place, number in np.argwhere(same).tolist():
            if other.chars[number].confidence > chars[place].confidence + _SURER:
                chars[place] = replace(other.chars[number], space_before=chars[place].space_before)
        self.take(replace(self.line, chars=tuple(chars)))

    def drop(self, gone: Mask) -> None:
        if self.line and gone.any():
            chars = tuple(compress(self.line.chars, ~gone))
            box = Box.around(char.box for char in chars) if chars else self.line.box
            self.line = replace(self.line, chars=chars, box=box)

    @property
    def standing(self) -> float:
        return self.sureness + self.track.score + 0.08 * math.log(self.track.length)

    @property
    def is_condensed(self) -> bool:
        """Whether most of its syllables are so narrow that two may have been taken for one."""
        if self.line is None or self.line.vertical:
            return False
        boxes = [char.box for char in self.line.chars if is_syllable(char.text)]
        sides = [
            (box.right - box.left, box.bottom - box.top)[:: -1 if self.track.upright else 1] for box in boxes
        ]
        return 2 * sum(along < _NARROW * across for along, across in sides) > len(boxes) > 2

    @property
    def is_text(self) -> bool:
        """The longer a track is and the surer the finder, the less the recogniser has to prove."""
        evidence = self.track.score**2 * min(self.track.length / 6, 1) ** 0.5
        return self.line is not None and self.quality > max(0.6 - 0.65 * evidence, 0.12)


def settled(attempts: list[Attempt]) -> list[Attempt]:
    """Ink that two readings claim goes to the surer character. A reading that loses most is dropped."""
    texts = sorted((each for each in attempts if each.is_text), key=lambda each: -each.standing)
    lines = [each.line for each in texts if each.line]
    if not lines:
        return attempts
    betters = defaultdict(list)
    band = quantile(np.array([each.track.size for each in texts]), 0.5)
    pairs = np.sort(np.stack(overlapping(np.array([line.box for line in lines]), band)), axis=0)
    for better, worse in pairs.T.tolist():
        betters[worse].append(better)
    beaten = set()
    for number, others in sorted(betters.items()):
        each, rivals = texts[number], [texts[k] for k in others if texts[k] not in beaten]
        if 2 * _lost(each, rivals, by_character=False).sum() > len(lines[number].chars):
            beaten.add(each)
            continue
        for rival in rivals:
            rival.drop(_lost(rival, [each], by_character=True))
        each.drop(_lost(each, rivals, by_character=False))
    return [each for each in attempts if each not in beaten and (each.line is None or each.line.chars)]


def _lost(attempt: Attempt, rivals: Sequence[Attempt], by_character: bool) -> Mask:
    """Which characters lie mostly under the rivals'; `by_character`, under those that are much surer."""
    own, claims = (
        np.array(
            [(*char.box, char.confidence) for each in side if each.line for char in each.line.chars]
        ).reshape(-1, 5)
        for side in ([attempt], rivals)
    )
    areas = shared(own[:, None, :4], claims[:, :4])
    if by_character:
        areas = areas * (claims[:, 4] > own[:, None, 4] + _SURER)
    return np.asarray(areas.sum(axis=1) > 0.55 * shared(own[:, :4], own[:, :4]))
